"""The spectral fractional Poisson problem by the hybrid finite element - spectral method.

The names here are public, and `fracviz` offers each of them too. The modules below may change.
"""

from .analysis import Convergence
from .api import convergence, operator, solve, sweep
from .domains import Domain, polygon, read_domain
from .nodes import GreedyRule, PaperRule
from .operators.operator import Operator
from .problems.evolution.api import evolve
from .problems.evolution.moment import StoppedEarly
from .problems.evolution.run import Evolution
from .problems.matern.api import matern
from .problems.matern.field import MaternField
from .problems.matern.fitting.api import fit_matern
from .problems.matern.fitting.result import MaternFit
from .problems.matern.kriging import Kriging
from .problems.poisson.problem import Problem
from .problems.poisson.solution import Solution
from .studies.api import read_study, study
from .support.errors import ConvergenceError, InputError

__all__ = [
    "Convergence",
    "ConvergenceError",
    "Domain",
    "Evolution",
    "GreedyRule",
    "InputError",
    "Kriging",
    "MaternField",
    "MaternFit",
    "Operator",
    "PaperRule",
    "Problem",
    "Solution",
    "StoppedEarly",
    "convergence",
    "evolve",
    "fit_matern",
    "matern",
    "operator",
    "polygon",
    "read_domain",
    "read_study",
    "solve",
    "study",
    "sweep",
]
