"""The entry point of the `fracviz` script, and of `python -m fracviz`."""

import gc


def run() -> int:
    """Load the command and run it. Returns its exit code."""
    # Imports make many objects and no garbage, so no collection need ever walk through them.
    gc.disable()
    from .cli import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    raise SystemExit(run())
