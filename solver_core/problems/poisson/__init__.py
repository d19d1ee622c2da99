"""The fractional Poisson problem L^s u = f."""

from .estimates import estimate_error
from .options import OPTIONS
from .pipeline import SOLVERS, cg_tolerance, exact_error, solve_problem
from .problem import levels_of, most_unknowns, open_problem
from .saving import SUFFIXES, save
from .sources import PRESETS, source_at
from .system import System
