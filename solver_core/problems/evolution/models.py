"""The presets of `models.toml`, fitted to a domain."""

import tomllib
from importlib.resources import files
from typing import Any

import numpy as np

from ...domains import Domain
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
    low, sides = domain.mesh.points.min(axis=0), np.ptp(domain.mesh.points, axis=0)
    across = [_scaled(*each) for each in zip("xy", low, sides, strict=False)]
    words = {"x": across[0], "y": across[-1], "size": f"{sides.max():.6g}"}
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
