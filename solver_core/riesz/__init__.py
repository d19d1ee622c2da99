"""The integral (Riesz) fractional Laplacian, for functions that vanish outside the domain Ω.

It is the operator of the whole space. So it is approximated by the spectral operator of a far
larger mesh that contains the mesh of Ω, restricted to the unknowns of Ω. No singular integral and
no dense matrix is needed.
"""

from .defects import RieszDefects, measure_defects
from .operator import RieszOperator, Solved
from .whole import WholeSpace

__all__ = ["RieszDefects", "RieszOperator", "Solved", "WholeSpace", "measure_defects"]
