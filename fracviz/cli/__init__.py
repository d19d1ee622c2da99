"""The `fracviz` command. Only serving loads the dashboard's libraries."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from fracviz import __version__
from solver_core import ConvergenceError, InputError

from . import evolve, export, krige, sample, serve, solve, study

_COMMANDS = {
    "solve": (solve, "solve one problem and print its figures"),
    "evolve": (evolve, "follow fractional diffusion, with or without a reaction, in time"),
    "study": (study, "solve every combination of some values, and save a row for each"),
    "sample": (sample, "draw Matérn random fields, with or without observations"),
    "krige": (krige, "fit a Matérn field to a table of stations, and map it"),
    "export": (export, "save a screen, or all lessons, as one page that needs no server"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{' '.join(message.split())} (see {self.prog} --help)")


def main(words: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code.

    The code is 2 for bad input, 1 for a failed solve, 130 after Ctrl-C and 141 for a closed pipe.
    """
    for stream in (sys.stdout, sys.stderr):
        # A console or pipe that cannot show λ must not lose the result over it.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = _parser().parse_args(_attach_values(sys.argv[1:] if words is None else words))
        code = int(arguments.run(arguments))
        print(end="", flush=True)
    except InputError as error:
        return _fail(str(error), 2)
    except ConvergenceError as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("Out of memory: use a lower level.", 1)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would flush again on exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return code


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="fracviz",
        description="The spectral fractional Poisson problem. With no command, open the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"fracviz {__version__}")
    serve.add_arguments(parser)
    parser.set_defaults(run=serve.run)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _attach_values(words: Sequence[str]) -> list[str]:
    """Join `--at -0.5,0` and `--f -x` with "=": argparse would take the value for an option."""
    joined: list[str] = []
    for word in words:
        is_value = re.match(r"-(?!h$|-[a-z]{2}|-[a-w]0?(=|$))", word)
        if is_value and joined and re.fullmatch(r"--[a-z0-9-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _fail(message: str, code: int) -> int:
    print(f"fracviz: {message}", file=sys.stderr)
    return code
