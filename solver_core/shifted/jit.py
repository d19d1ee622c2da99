"""Compiling a kernel with Numba, through its disk cache where that works."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

from numba import njit, types

from ..support.simd import WIDTH
from . import lanes

BLOCK = types.float64[:, ::1]
PENCIL = types.Tuple((types.uint32[::1], types.uint32[::1], BLOCK))

# Numba watches only a kernel's own file, so its cache files are also named after the lanes.
_LANES_DIGEST = sha256(Path(lanes.__file__).read_bytes()).hexdigest()[:8] + f"x{WIDTH}"


def kernel(*arguments: Any) -> Callable[[Any], Any]:
    """Compile a function for arguments of these types, to run without the interpreter's lock."""

    def compile_it(function: Any) -> Any:
        function.__qualname__ += f"_{_LANES_DIGEST}"
        try:
            return njit(arguments, nogil=True, cache=True)(function)
        except (RuntimeError, OSError, EOFError, UnpicklingError):
            # There is no folder to cache in, or its files cannot be written or read.
            return njit(arguments, nogil=True)(function)

    return compile_it
