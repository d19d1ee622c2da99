"""The domains Ω. A new built-in one is a file here and an entry in `BUILT_IN`."""

import os
from pathlib import PurePath

from ..support.errors import unknown
from .annulus import ANNULUS
from .balls import BALL, DISC
from .boxes import CUBE, INTERVAL, SQUARE
from .domain import Domain
from .lshape import LSHAPE
from .own import polygon, read_domain, uploaded

__all__ = ["BUILT_IN", "Domain", "built_in", "find_domain", "polygon", "read_domain", "uploaded"]

BUILT_IN = {each.name: each for each in (INTERVAL, DISC, SQUARE, CUBE, LSHAPE, ANNULUS, BALL)}


def built_in(name: object) -> Domain:
    if not isinstance(name, str) or name not in BUILT_IN:
        raise unknown("domain", name, BUILT_IN)
    return BUILT_IN[name]


def find_domain(given: "str | os.PathLike[str] | Domain") -> Domain:
    """A built-in domain or a file. Never call this on text from a web page: it opens paths."""
    if isinstance(given, Domain):
        return given
    if isinstance(given, str):
        looks_like_path = PurePath(given).suffix or PurePath(given).name != given
        if given in BUILT_IN or not (looks_like_path or os.path.isfile(given)):
            return built_in(given)
    return read_domain(given) if isinstance(given, str | os.PathLike) else built_in(given)
