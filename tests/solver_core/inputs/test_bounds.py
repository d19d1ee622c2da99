import numpy as np
import pytest

from solver_core.inputs.expression.bounds import bounds
from solver_core.inputs.expression.intervals import Interval
from solver_core.inputs.expression.names import FUNCTIONS
from solver_core.inputs.expression.tree import Symbol
from solver_core.inputs.formula import parse_formula

CALLS = [
    f"np.{name}({', '.join('xyx'[: function.arguments])})"
    for name, function in FUNCTIONS.items()
    if name != "delta"
]
OTHERS = [
    *("x*y - x", "x/y", "x^2", "x^3", "x^40", "x^-1", "x^-2", "x^0.3", "x^0", "2^x", "x^y"),
    *("(-1)^floor(x)", "x^floor(y)", "x < y <= 1", "floor(x) == 1", "x > 0 and y > 0 or not x"),
    *("max(x, 0) > 0", "(x > 0) > 0", "where(x < y, exp(9x), y)", "heaviside(floor(x), 0.2)"),
]


@pytest.mark.parametrize("text", CALLS + OTHERS)
def test_bounds_hold_the_values_and_smooth_boxes_are_easy_to_integrate(text):
    generator = np.random.default_rng(1)
    low = generator.uniform(-4, 4, (2, 600))
    low[:, :100] = np.rint(low[:, :100])
    width = 10 ** generator.uniform(-2, 1, (2, 600))
    formula = parse_formula(text)

    def sampled(count):
        t, w = np.polynomial.legendre.leggauss(count)
        at = np.array(np.meshgrid(t, t)).reshape(2, 1, -1) / 2 + 0.5
        values = formula(*(low[..., None] + width[..., None] * at))
        return values, values @ np.outer(w, w).ravel() / 4

    with np.errstate(all="ignore"):
        boxes = {Symbol(name): Interval(low[i], low[i] + width[i]) for i, name in enumerate("xy")}
        found = bounds(formula.tree, boxes)
        (values, fine), coarse = sampled(12), sampled(4)[1]
        kept = np.isfinite(values).all(axis=1) & ~np.asarray(found.pole)
        # Γ and Bessel's functions are bounded by samples.
        slack = (0.1 if text.startswith(("np.gamma", "np.j")) else 1e-12) * found.most + 1e-14
        assert kept.sum() > 30
        assert (values.min(axis=1) >= found.low - slack)[kept].all()
        assert (values.max(axis=1) <= found.high + slack)[kept].all()
        assert (np.abs(fine - coarse) <= found.rough + 1e-3 * found.most + 1e-14)[kept].all()
