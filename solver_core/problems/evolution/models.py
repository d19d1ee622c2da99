"""The presets of `models.toml`, fitted to a domain."""

import tomllib
from importlib.resources import files
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ...domains import Domain
from ...fem.space import Space
from ...support.arrays import Floats
from ...support.cache import cached
from ...support.errors import unknown

MODELS: dict[str, dict[str, Any]] = tomllib.loads(
    (files(__package__) / "models.toml").read_text(encoding="utf-8")
)
DOMAIN = "square"
_SHARED = {"bc": "neumann", "s": 0.75}
_UNKNOWNS_IN_1D = 1_000


def model_name(given: object) -> str:
    """The name of a model, however its words are joined or capitalised."""
    for name in MODELS:
        if _letters(name) == _letters(str(given)):
            return name
    raise unknown("model", given, MODELS)


def model_options(name: str, domain: Domain, k: int = 1) -> dict[str, Any]:
    """What the model sets on this domain, for elements of order k."""
    table = dict(MODELS[name])
    del table["title"]
    table.pop("drop", None)
    unknowns = table.pop("unknowns")
    low, sides = domain.mesh.points.min(axis=0), np.ptp(domain.mesh.points, axis=0)
    across = [_scaled(*each) for each in zip("xy", low, sides, strict=False)]
    words = {"x": across[0], "y": across[-1], "size": f"{sides.max():.6g}"}
    return {
        **_SHARED,
        "level": _level(domain, k, unknowns if domain.dim > 1 else _UNKNOWNS_IN_1D),
        **{name: _filled(value, words) for name, value in table.items()},
    }


def spreading_drop(domain: Domain) -> dict[str, Any]:
    """A start, a K and a time with which to watch diffusion alone, whatever the domain's size."""
    size = np.ptp(domain.mesh.points, axis=0).max()
    digits = 3 - int(np.floor(np.log10(size)))
    centre = zip("xyz", innermost(domain).round(digits), strict=False)
    squares = " + ".join(f"{_scaled(axis, middle, 1)}^2" for axis, middle in centre)
    u0 = f"exp(-({squares})/{0.06 * size:.3g}^2)"
    return {"u0": u0, "diffusion": f"{0.05 * size:.3g}^(2s)", "t": 4.0}


def innermost(domain: Domain) -> Floats:
    """A point that is about as far from the boundary as any."""

    def find() -> Floats:
        mesh = Space(domain, _level(domain, 1, 600), 1).mesh
        rim, inner = KDTree(mesh.points[np.unique(mesh.facets)]), mesh.points
        if rim.n == len(inner):
            inner = mesh.points[mesh.cells].mean(axis=1)
        inner = inner[:: 1 + len(inner) // 5_000]
        return inner[rim.query(inner)[0].argmax()]

    return cached(("innermost", domain.key), find)


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text.lower()))


def _scaled(axis: str, low: float, side: float) -> str:
    moved = axis if low == 0 else f"({axis} {'-' if low > 0 else '+'} {abs(low):.12g})"
    return moved if side == 1 else f"({moved}/{side:.6g})"


def _filled(value: Any, words: dict[str, str]) -> Any:
    if not isinstance(value, str):
        return value
    return (value.replace("*{size}^(2s)", "") if words["size"] == "1" else value).format(**words)


def _level(domain: Domain, k: int, unknowns: int) -> int:
    """The first level with at least half as many unknowns."""
    level = 0
    while 2 * domain.unknowns(level, k, dirichlet=False) < unknowns:
        level += 1
    return level
