"""`fracviz`: serve the dashboard."""

import argparse
import gc

from solver_core.support import whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=5006, metavar="N", help="0 takes any free port (default: 5006)"
    )
    parser.add_argument(
        "--address",
        default="127.0.0.1",
        metavar="A",
        help="where to listen; 0.0.0.0 lets other machines in (default: 127.0.0.1)",
    )
    parser.add_argument(
        "--prefix", default="", metavar="PATH", help="serve under a path, such as /user/me/"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(arguments: argparse.Namespace) -> int:
    port = whole("port", arguments.port, range(65_536))
    # Imports make many objects and no garbage, so no collection need ever walk through them.
    gc.disable()
    try:
        from ..server import serve
    finally:
        gc.freeze()
        gc.enable()

    serve(port, arguments.address, not arguments.no_browser, arguments.prefix)
    return 0
