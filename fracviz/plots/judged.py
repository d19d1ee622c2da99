"""The modes by which the plots of the eigenvalues judge a solution's nodes."""

import numpy as np

from fracviz.charts import Axis
from fracviz.jobs import Unavailable
from solver_core import Solution
from solver_core.analysis import reference_spectrum, sample_modes
from solver_core.nodes import Weyl
from solver_core.support import Floats

# Values this small are round-off, and would only stretch the axis.
TINY = 1e-15
MODE_AXIS = Axis("mode number $m+1$", log=True)


class JudgedModes:
    """The modes that a solution's rule must serve, as far as their eigenvalues are known."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.s = solution, fraction_of(solution)
        self.reference = reference_spectrum(solution.problem)
        self.weyl = Weyl(solution.dim, solution.measure)
        wanted = solution.M or solution.n
        self.eigenvalues = self.reference.values[:wanted]
        self.sample = sample_modes(count := len(self.eigenvalues))
        self.against = "" if self.reference.exact else " (against finer-mesh eigenvalues)"
        these = f"{'first ' * (count < wanted)}{count:,} modes" if count > 1 else "lowest mode"
        self.described = f"the {these}{self.against}"

    def some(self, count: int) -> str:
        """A phrase such as "3 of the 80 modes". A `count` of 0 stands for all the modes."""
        return f"{count:,} of " * (0 < count < len(self.eigenvalues)) + self.described

    def allowed(self) -> Floats:
        """The error that the rule allows in each mode."""
        condition = self.solution.selection.condition
        if condition is None:
            return np.full(len(self.eigenvalues), self.solution.summary()["tol"])
        return condition.allowed(self.eigenvalues)

    def mode_errors(self) -> Floats:
        """The true error β of each mode."""
        rational = self.solution.power.rational
        assert rational is not None
        return np.maximum(rational.mode_error(self.eigenvalues), TINY)


def fraction_of(solution: Solution) -> float:
    """The fractional part of s, which the nodes serve. Raises Unavailable if s is whole."""
    if solution.power.rational is None:
        raise Unavailable("A whole power $s$ is solved exactly, with no nodes.")
    return solution.power.rational.s
