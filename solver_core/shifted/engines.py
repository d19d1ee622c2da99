"""Choosing between the compiled solver and PyAMG's, and compiling in the background."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Protocol

import numpy as np

from ..fem.matrices import Matrices
from ..support.arrays import Floats
from . import pyamg_path
from .solves import Solves

_FUSED = f"{__package__}.fused"
# Kernels that only variances and kriging need.
_LATER = f"{__package__}.cholesky.inverse, {__package__}.cholesky.many"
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

    def solve(self, load: Floats, tolerance: float) -> Iterator[Solves]:
        if self.factors is None:
            return self._fused.solve_shifted(self.matrices, self.shifts, load, tolerance)
        return self._fused.solve_factored(self.matrices, self.factors, load, tolerance)


def compiling() -> bool:
    return _compiling.is_set()


def compile_in_background() -> None:
    """Get the kernels ready without making any solve wait for them."""
    if _compiling.is_set() or _FUSED in sys.modules:
        return

    def compile_kernels() -> None:
        try:
            # The compiler holds the GIL, so another process fills the disk cache first.
            command = [sys.executable, "-c", f"import {_FUSED}, {_LATER}"]
            subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=False)
            with _importing:
                import_module(_FUSED)
        finally:
            _compiling.clear()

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
