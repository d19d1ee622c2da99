"""See, learn and solve the spectral fractional Poisson problem.

This package is the whole public interface: the solver's functions and classes, the modules
`plots`, `scene` and `screen`, and the dashboard's parts for notebooks. Each name loads its
libraries when it is first used, so a script that only solves never imports Panel or Matplotlib.

Examples
--------
>>> import fracviz
>>> round(fracviz.solve("disc", s=0.25, level=5)([0, 0]), 2)
0.75
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__: str

if TYPE_CHECKING:
    # Editors and type checkers read these imports. At run time `__getattr__` does their work.
    from fracviz import plots, scene, screen
    from fracviz.explorer import Explorer
    from fracviz.notebook import extension
    from solver_core import *  # noqa: F403
else:
    _HOMES = {"Explorer": "fracviz.explorer", "extension": "fracviz.notebook"}
    _MODULES = ("plots", "scene", "screen")

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("fracviz")
        if name in _MODULES:
            return import_module(f"fracviz.{name}")
        homes = _HOMES | dict.fromkeys(import_module("solver_core").__all__, "solver_core")
        if name in homes:
            return getattr(import_module(homes[name]), name)
        if name == "__all__":
            return sorted(homes)
        raise AttributeError(f"module 'fracviz' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return ["__version__", *__getattr__("__all__"), *_MODULES]
