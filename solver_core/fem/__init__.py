"""The finite element space V_h on Ω, its matrices and its load vector (Section 4).

Nothing here depends on s. scikit-fem supplies the coarse meshes and the quadrature tables, and is
the reference in the tests; refinement and assembly are specialised to simplices for speed.
"""

from ..inputs.tensors import Tensor
from .boundary import Boundary
from .drawing import Drawing, element_edges
from .geometry import inverse
from .lagrange import subdivision
from .mesh import faces
from .sampling import values_at
from .shape import Shape
from .space import Space
