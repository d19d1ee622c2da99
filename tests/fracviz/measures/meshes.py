"""The numbers in the lesson on graded and adaptive meshes."""

import numpy as np

from tests.fracviz.measures.paper import changed, rate
from tests.solver_core.accuracy.series import peak


def wall_share(u):
    mesh = u.space.mesh
    squares = u.indicators**2
    return 100 * squares[np.isin(mesh.cells, mesh.facets).any(axis=1)].sum() / squares.sum()


OF_SOLUTION = {
    "wall_share": wall_share,
    "gain_over_uniform": lambda u: changed(u, refinement="uniform").error / u.error,
    "uniform_rate": lambda u: rate(u.problem.replace(refinement="uniform", rule="paper")),
    "uniform_peak": lambda u: changed(u, refinement="uniform").u_max,
    "true_peak": lambda u: peak(u.problem.s, u.dim),
    "graded_estimate": lambda u: changed(u, refinement="graded").estimate,
}
