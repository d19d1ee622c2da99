"""Names for the array types in signatures, and protecting arrays that are shared."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def read_only(*values: object) -> None:
    """Forbid writing to each value that is an array, so that a cache can hand it out."""
    for value in values:
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
