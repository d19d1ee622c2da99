"""The domains Ω. A new built-in one is a file here and an entry in `BUILT_IN`."""

import os
from pathlib import PurePath

from ..support.errors import InputError, quoted, unknown
from .annulus import ANNULUS
from .balls import BALL, DISC
from .boxes import CUBE, INTERVAL, SQUARE
from .domain import MAX_LEVEL, Domain
from .islands import ISLANDS
from .lshape import LSHAPE
from .own import from_object, polygon, read_domain, uploaded
from .surfaces import SPHERE, TORUS

BUILT_IN = {
    each.name: each
    for each in (INTERVAL, DISC, SQUARE, CUBE, LSHAPE, ANNULUS, ISLANDS, BALL, SPHERE, TORUS)
}


def built_in(name: object) -> Domain:
    if not isinstance(name, str) or name not in BUILT_IN:
        raise unknown("domain", name, BUILT_IN)
    return BUILT_IN[name]


def as_domain(given: object, keep_cracks: bool = False) -> Domain:
    """The domain for a `Domain`, a built-in name or a mesh object. No path is opened."""
    if isinstance(given, Domain):
        return given
    if isinstance(given, str):
        return built_in(given)
    if domain := from_object(given, keep_cracks):
        return domain
    raise InputError(
        f"Unknown domain {quoted(given)} of type {type(given).__name__}. Give a Domain, a mesh of "
        f"scikit-fem, meshio or PyVista, or one of: {', '.join(BUILT_IN)}."
    )


def find_domain(given: object, keep_cracks: bool = False) -> Domain:
    """The domain for a path, a name or a mesh object. Never call this on text from a web page."""
    if isinstance(given, str) and given not in BUILT_IN:
        path = PurePath(given)
        if path.suffix or path.name != given or os.path.isfile(given):
            return read_domain(given, keep_cracks)
    if isinstance(given, os.PathLike):
        return read_domain(given, keep_cracks)
    return as_domain(given, keep_cracks)
