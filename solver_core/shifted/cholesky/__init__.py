"""Sparse Cholesky factorisations of S + shift·M, for a group of shifts at once.

The shifts share one ordering and one pattern, and fill the lanes of the processor's vectors.
SciPy's SuperLU takes them one by one, each at several times the cost of a whole group.
"""

from .factor import Factor, affordable

__all__ = ["Factor", "affordable"]
