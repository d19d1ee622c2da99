"""The fracviz dashboard and command line, and its parts for notebooks and Panel apps."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Explorer", "extension"]

# They load on first use, so that `fracviz solve` starts without the dashboard's libraries.
_MODULES = {"Explorer": "fracviz.explorer", "extension": "fracviz.notebook"}

if TYPE_CHECKING:
    from fracviz.explorer import Explorer
    from fracviz.notebook import extension


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'fracviz' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
