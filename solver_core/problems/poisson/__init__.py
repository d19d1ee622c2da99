"""The fractional Poisson problem L^s u = f."""

from ..saving import SUFFIXES, save
from .estimates import estimate_error
from .options import OPTIONS
from .pipeline import SOLVERS, cg_tolerance, exact_error, solve_problem
from .problem import open_problem
from .sizes import levels_of, most_unknowns
from .sources import PRESETS, source_at
from .system import System
