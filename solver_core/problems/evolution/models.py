"""The presets of `models.toml`, fitted to a domain."""

import tomllib
from importlib.resources import files
from math import floor, log10
from typing import Any

import numpy as np

from ...domains import Domain
from ...fem.space import Space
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
    """The options that a model sets on this domain, for elements of order k."""
    table = dict(MODELS[name])
    resolved = table.pop("resolved", {})
    table |= resolved if k == 3 else {}
    del table["title"]
    table.pop("drop", None)
    unknowns = table.pop("unknowns")
    words = _on_surface(domain) if domain.is_surface else _in_box(domain)
    return {
        **_SHARED,
        "level": _level(domain, k, unknowns if domain.dim > 1 else _UNKNOWNS_IN_1D),
        **{name: _filled(value, words) for name, value in table.items()},
    }


def model_order(name: str, domain: Domain) -> int:
    """The order of the elements on which a model's pattern is resolved."""
    return 3 if "resolved" in MODELS[name] and domain.dim < 3 else 1


def moved(axis: str, origin: float) -> str:
    """The formula for a coordinate that is counted from `origin`."""
    return axis if origin == 0 else f"({axis} {'-' if origin > 0 else '+'} {abs(origin):.12g})"


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text.lower()))


def _in_box(domain: Domain) -> dict[str, str]:
    low, sides = domain.mesh.points.min(axis=0), np.ptp(domain.mesh.points, axis=0)
    across = [_scaled(*each) for each in zip("xy", low, sides, strict=False)]
    return {"x": across[0], "y": across[-1], "size": f"{sides.max():.6g}"}


def _on_surface(domain: Domain) -> dict[str, str]:
    """The size is that of a square with the same area, so that a pattern needs as many unknowns.

    The third coordinate bends the start. Without it the two halves of a sphere would be twins.
    """
    points, size = domain.mesh.points, float(f"{Space(domain, 0, 1).measure ** 0.5:.3g}")
    low = ((points.min(axis=0) + points.max(axis=0) - size) / 2).round(4 - floor(log10(size)))
    longest_first = np.argsort(-(np.ptp(points, axis=0) / size).round(1), kind="stable")
    x, y, z = (_scaled("xyz"[axis], low[axis], size) for axis in longest_first)
    return {"x": x, "y": f"({y} + 0.1sin(9{z}))", "size": f"{size:g}"}


def _scaled(axis: str, low: float, side: float) -> str:
    return moved(axis, low) if side == 1 else f"({moved(axis, low)}/{side:.6g})"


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
