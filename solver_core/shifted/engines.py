"""Choosing between the compiled solver and PyAMG's, and compiling in the background."""

import os
import platform
import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.metadata import version
from itertools import compress
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Protocol

import numpy as np

from ..fem.matrices import Matrices
from ..support.arrays import Floats, Mask
from ..support.disk import DiskCache
from ..support.simd import WIDTH
from . import pyamg_path
from .solves import Solves

_FUSED = f"{__package__}.fused"
# Importing these modules compiles every kernel, including those of factorisations and estimates.
KERNEL_MODULES = (
    _FUSED,
    f"{__package__}.cholesky.inverse",
    f"{__package__}.cholesky.many",
    "solver_core.estimate.kernels",
)
# The notes that the kernels are compiled stand beside Numba's cache, and go when that goes.
_NOTES = DiskCache(
    Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).with_name("__pycache__")), 100_000
)
_compiling = Event()
_importing = Lock()


class Engine(Protocol):
    """A solver of shifted systems. The modules `fused` and `pyamg_path` are the two there are."""

    def solve_shifted(
        self, matrices: Matrices, shifts: Floats, load: Floats, tolerance: float
    ) -> Iterator[Solves]: ...

    def factor_if_slow(
        self, matrices: Matrices, shift: float
    ) -> Callable[[Floats], Floats] | None: ...

    def stiffness_times(self, matrices: Matrices, columns: Floats) -> Floats: ...


def engine(solver: str) -> tuple[str, Engine]:
    """The engine and its name. It is PyAMG's if asked for, or while the kernels are compiling."""
    if solver == "pyamg" or _compiling.is_set():
        return "pyamg", pyamg_path
    return "fused", import_module(_FUSED)


class Prepared:
    """Shifted systems to be solved for many loads. They are factorised if that is affordable."""

    def __init__(self, matrices: Matrices, shifts: Floats) -> None:
        self.matrices, self.shifts = matrices, np.asarray(shifts, dtype=float)
        # Many solves repay the wait for the compiler.
        self._fused = import_module(_FUSED)
        # A `cholesky.Factor` for each group of shifts, or None.
        self.factors = self._fused.factorise(matrices, self.shifts)

    @property
    def nbytes(self) -> int:
        return sum(factor.nbytes for factor in self.factors or ())

    def solve(self, load: Floats, tolerance: float, wanted: Mask | None = None) -> Iterator[Solves]:
        """Solve for the groups of shifts that are `wanted`, by default for all of them."""
        if wanted is None:
            wanted = np.ones(-(-len(self.shifts) // WIDTH), dtype=bool)
        if self.factors is None:
            shifts = self.shifts[wanted.repeat(WIDTH)[: len(self.shifts)]]
            return self._fused.solve_shifted(self.matrices, shifts, load, tolerance)
        factors = list(compress(self.factors, wanted))
        return self._fused.solve_factored(self.matrices, factors, load, tolerance)


def compiling() -> bool:
    return _compiling.is_set()


def compile_in_background() -> None:
    """Get the kernels ready. If they need compiling, no solve waits for that.

    A note tells later starts that the kernels only need loading, which takes half a second.
    """
    if _compiling.is_set() or _FUSED in sys.modules:
        return
    root = Path(__file__).parents[2]
    # Numba compiles again whenever a file's date changes.
    dates = [os.path.getmtime(path) for path in sorted(root.glob("solver_core/**/[!.]*.py"))]
    note = f"kernels {root} {sys.version} {version('numba')} {platform.node()} {dates}"

    def compile_kernels() -> None:
        try:
            if _compiling.is_set():
                # The compiler holds the GIL, so another process fills Numba's cache first. Its
                # priority is low, so that it does not hold up the server and the browser.
                lower = "import os; hasattr(os, 'nice') and os.nice(10)"
                command = [sys.executable, "-c", f"{lower}; import {', '.join(KERNEL_MODULES)}"]
                if not subprocess.run(command, cwd=root, capture_output=True).returncode:
                    _NOTES.write(note, np.empty(0))
            with _importing:
                import_module(_FUSED)
        finally:
            _compiling.clear()

    if _NOTES.read(note) is None:
        _compiling.set()
    Thread(target=compile_kernels, name="compile kernels", daemon=True).start()


def _after_fork() -> None:
    """Stop waiting for the compiler in a forked child, which does not inherit its thread."""
    _importing.release()
    _compiling.clear()


if hasattr(os, "register_at_fork"):
    # A child must not inherit a half-loaded module either.
    os.register_at_fork(
        before=_importing.acquire, after_in_parent=_importing.release, after_in_child=_after_fork
    )
