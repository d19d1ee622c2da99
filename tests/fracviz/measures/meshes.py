"""The numbers in the lesson on graded and adaptive meshes."""

import numpy as np
import pytest

from solver_core.analysis import Fit, compare_families, way_in
from tests.fracviz.measures.paper import changed, last
from tests.solver_core.accuracy.series import peak


def slope(u, family):
    rows = last(compare_families(u.problem)).rows[family]
    return -Fit.of(*rows[-3:, 1:].T).exponent


def line_peak(u):
    return u(np.linspace(*way_in(u.problem), 4001)).max()


def true_line_peak(u):
    assert line_peak(u) == pytest.approx(peak(u.problem.s, u.dim), rel=0.01)
    return line_peak(u)


OF_SOLUTION = {
    "uniform_slope": lambda u: slope(u, "uniform"),
    "graded_slope": lambda u: slope(u, "graded"),
    "uniform_line_peak": lambda u: line_peak(changed(u, refinement="uniform")),
    "graded_line_peak": true_line_peak,
}
