"""Tell where one ring of a vertex file ends and the next begins."""

from contextlib import suppress

import numpy as np

from solver_core.inputs.outline import Outline, outline_of
from solver_core.inputs.vertices import Listing
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError


def outline_in(listing: Listing) -> tuple[Outline, list[str]]:
    """The outline and notes. A ring surely ends at a separator or back at its first vertex.

    A blank line, a comment or a new label may be mere layout. They end rings if one then lies in
    another, or if the vertices make no polygon otherwise.
    """
    vertices = listing.vertices
    sure = _closed(vertices, listing.breaks)
    possible = _closed(vertices, sorted({*sure, *listing.gaps}))
    if possible == sure:
        return outline_of(np.split(vertices, sure)), []
    line = listing.lines[min(set(possible) - set(sure))]
    skipped = (
        f"The vertices before and from line {line} were taken as one ring. "
        "To end a ring there, repeat its first vertex."
    )
    if min(map(len, np.split(vertices, possible))) < 3:
        return outline_of(np.split(vertices, sure)), [skipped]
    try:
        joined = outline_of(np.split(vertices, sure))
    except InputError:
        return outline_of(np.split(vertices, possible)), []
    with suppress(InputError):
        apart = outline_of(np.split(vertices, possible))
        if _nested(apart) > _nested(joined):
            return apart, []
    return joined, [skipped]


def _nested(outline: Outline) -> int:
    return sum(bool(ring.within) for ring in outline.rings)


def _closed(vertices: Floats, breaks: list[int]) -> list[int]:
    """The `breaks`, and one after each return to a ring's first vertex that a ring follows."""
    found = []
    for start, stop in zip([0, *breaks], [*breaks, len(vertices)], strict=True):
        rows = vertices[start:stop].tolist()
        first = 0
        for index, row in enumerate(rows[:-3]):
            if index >= first + 3 and row == rows[first] != rows[index + 1]:
                first = index + 1
                found.append(start + first)
    return sorted([*breaks, *found])
