"""Where a solution is to be cut."""

from dataclasses import dataclass

import numpy as np

from fracviz.scene.look import Cuts, Look
from fracviz.scene.peak import peak_node
from fracviz.scene.region import Region
from solver_core import Solution
from solver_core.analysis import overshoot
from solver_core.problems.poisson import solve_problem
from solver_core.support import cached


@dataclass(frozen=True)
class Aim:
    """Where to cut on each axis: at the coordinate in `at`, else at `cuts`, else at the peak."""

    cuts: Cuts | None = None
    at: tuple[float | None, ...] = (None, None, None)

    def through(self, solution: Solution) -> Cuts:
        """The cut as the `cuts` of a `Look`. A coordinate beyond the domain is moved to its end."""
        region = Region.drawn(solution.space)
        if self.cuts is None:
            cuts = region.cuts(solution.points[summit(solution)])
        else:
            cuts = Look(cuts=self.cuts).cuts
        given = region.cuts(np.array(self.at[: region.dim], dtype=float))
        x, y, z = (a if np.isnan(b) else b for a, b in zip(cuts, given, strict=True))
        return x, y, z if region.dim == 3 else 0.0


def summit(solution: Solution) -> int:
    """The index of the point where u_h peaks. For an overshoot, that of the peak for s = 1/2."""
    region = Region.drawn(solution.space)
    node = peak_node(region, solution.points, solution.values)
    # With `accuracy`, another s would have another mesh.
    rough = solution.problem.s < 0.5 and solution.problem.accuracy is None
    if rough and overshoot(solution, 1 if solution.values[node] > 0 else -1):
        smoother = solution.problem.replace(s=0.5, tol=1e-4)
        return cached(("summit", smoother), lambda: summit(solve_problem(smoother, "reduced")))
    return node
