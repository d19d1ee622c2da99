"""The two paths to the shifted solves, and getting the fast one compiled."""

import subprocess
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from threading import Event, Thread
from typing import Protocol

from ..fem.matrices import Matrices
from ..support.arrays import Floats
from . import pyamg_path
from .solves import Solves

_FUSED = f"{__package__}.fused"
_compiling = Event()


class Engine(Protocol):
    """What the modules `fused` and `pyamg_path` both offer."""

    def solve_shifted(
        self, matrices: Matrices, shifts: Floats, load: Floats, tolerance: float
    ) -> Iterator[Solves]: ...

    def stiffness_times(self, matrices: Matrices, columns: Floats) -> Floats: ...


def engine(solver: str) -> tuple[str, Engine]:
    """The path to take, by name: PyAMG's if asked for, or while the kernels are being compiled."""
    if solver == "pyamg" or _compiling.is_set():
        return "pyamg", pyamg_path
    return "fused", import_module(_FUSED)


def compiling() -> bool:
    return _compiling.is_set()


def compile_in_background() -> None:
    """Get the kernels ready without making any solve wait for them."""
    if _compiling.is_set() or _FUSED in sys.modules:
        return

    def compile_kernels() -> None:
        try:
            # The compiler holds the GIL, so another process fills the disk cache first.
            command = [sys.executable, "-c", f"import {_FUSED}"]
            subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=False)
            import_module(_FUSED)
        finally:
            _compiling.clear()

    _compiling.set()
    Thread(target=compile_kernels, name="compile kernels", daemon=True).start()
