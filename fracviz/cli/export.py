"""`fracviz export`: a screen, or all lessons, as one page that needs no server."""

import argparse
import re
from urllib.parse import parse_qsl

from solver_core import InputError, limits
from solver_core.support import bar, check_target, quoted, replacing

_BAR = "Recording {percentage:3.0f}% {bar} {elapsed}, about {remaining} to go"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"A file may hold {limits.EXPORT_STATES:,} states with {limits.EXPORT_UNKNOWNS:,} "
        f"unknowns together, and have {limits.EXPORT_BYTES // 10**6} MB."
    )
    parser.add_argument(
        "link",
        nargs="?",
        default="",
        metavar="LINK",
        help="a link from the dashboard, or its query, in quotes (default: the first screen)",
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="the .html file to write")
    parser.add_argument(
        "--vary",
        action="append",
        metavar="NAMES",
        help="the live sliders, as s,level or with values as s=0.1:0.9:0.1,k=1,2 (default: s)",
    )
    parser.add_argument("--lessons", action="store_true", help="all lessons, in place of a link")
    parser.add_argument("--no-progress", action="store_true", help="show no progress bar")


def run(arguments: argparse.Namespace) -> int:
    target, settings = check_target(arguments.out, (".html", ".htm")), _settings(arguments.link)
    if arguments.lessons and (arguments.vary or settings.keys() - {"theme", "presentation"}):
        raise InputError(
            "With --lessons each step chooses its own screen and sliders: leave out --vary, and "
            "all of the link but theme and presentation."
        )
    from ..link import restore
    from ..page.export import export_course, export_screen

    state, refused = restore(settings)
    if refused:
        raise InputError(refused[0])
    vary = None if arguments.vary is None else ",".join(arguments.vary)
    steps = export_course(state) if arguments.lessons else export_screen(state, vary)
    step = next(steps)  # any refusal comes before the bar
    with bar(not arguments.no_progress, _BAR, 1.0, smoothing=0) as move:
        while not isinstance(step, bytes):
            move(step.fraction)
            step = next(steps)
        move(1.0)
    with replacing(target) as draft:
        draft.write_bytes(step)
    print(f"{target}: {len(step) / 1e6:.1f} MB")
    return 0


def _settings(link: str) -> dict[str, str]:
    """The settings in a whole link, or in its query alone."""
    link = link.strip()
    if re.match(r"\w+=", link):
        query = link
    elif not link or re.match(r"[?/]|https?://|[\w.-]+(:\d+|/)", link):
        query = link.partition("?")[2].partition("#")[0]
    else:
        raise InputError(f'{quoted(link)} is not a link. Give one such as "?domain=square&s=0.5".')
    pairs = parse_qsl(query, keep_blank_values=True)
    return {name: text for name, text in pairs if not name.startswith("bokeh-")}
