"""Tell where one ring of a vertex file ends and the next begins."""

from itertools import combinations

import numpy as np

from ..support.arrays import Floats
from ..support.errors import InputError
from .outline import Outline, outline_of
from .vertices import Listing

# With up to this many gaps, every subset of them is tried, since some may be stray blank lines.
_FEW_GAPS = 4


def outline_in(listing: Listing) -> tuple[Outline, list[str]]:
    """Split a list of vertices into rings. Return the outline, and notes on any guess.

    A ring always ends at a break, or on returning to its first vertex. A gap, such as a blank line,
    may be mere layout: gaps end rings only if one ring then lies in another, or if the vertices
    make no polygon otherwise.
    """
    vertices = listing.vertices
    sure = _closed(vertices, listing.breaks)
    gaps = sorted(set(listing.gaps) - set(sure))
    sizes = range(len(gaps), 0, -1) if len(gaps) <= _FEW_GAPS else [len(gaps)]
    found: list[tuple[Outline, tuple[int, ...]]] = []
    failures = []
    for chosen in [(), *(each for size in sizes for each in combinations(gaps, size))]:
        rings = np.split(vertices, _closed(vertices, sorted([*sure, *chosen])))
        if not chosen or min(map(len, rings)) >= 3:
            try:
                found.append((outline_of(rings), chosen))
            except InputError as error:
                failures.append(error)
    if not found:
        raise failures[:2][-1]  # the error of the attempt with the most rings
    outline, chosen = max(found, key=lambda each: _nested(each[0]))
    if skipped := [gap for gap in gaps if gap not in chosen and gap < len(vertices) - 1]:
        return outline, [
            f"The vertices before and from line {listing.lines[skipped[0]]} were taken as one "
            "ring. To end a ring there, repeat its first vertex."
        ]
    return outline, []


def _nested(outline: Outline) -> int:
    return sum(bool(ring.within) for ring in outline.rings)


def _closed(vertices: Floats, breaks: list[int]) -> list[int]:
    """Where rings start: at the `breaks`, and after each return to a ring's first vertex."""
    found = []
    for start, stop in zip([0, *breaks], [*breaks, len(vertices)], strict=True):
        rows = vertices[start:stop].tolist()
        first = 0
        for index, row in enumerate(rows[:-3]):
            if index >= first + 3 and row == rows[first] != rows[index + 1]:
                first = index + 1
                found.append(start + first)
    return sorted([*breaks, *found])
