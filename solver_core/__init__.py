"""The spectral fractional Poisson problem by the hybrid finite element - spectral method.

The names here are the public interface. The modules below them may change.
"""

from .api import convergence, solve, sweep
from .domains import Domain, polygon, read_domain
from .nodes import GreedyRule, PaperRule
from .problems.poisson.problem import Problem
from .problems.poisson.solution import Solution
from .studies.api import read_study, study
from .support.errors import ConvergenceError, InputError

__all__ = [
    "ConvergenceError",
    "Domain",
    "GreedyRule",
    "InputError",
    "PaperRule",
    "Problem",
    "Solution",
    "convergence",
    "polygon",
    "read_domain",
    "read_study",
    "solve",
    "study",
    "sweep",
]
