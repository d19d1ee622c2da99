"""What adaptive integration adds to the load of a typed f, against sampling it as a function."""

from functools import partial

from solver_core import Problem
from solver_core.fem.load import load_vector
from solver_core.inputs.fields import Field
from tests.benchmarks.measure import Figure, seconds

FORMULAS = {
    "smooth": ("sin(pi*x)*sin(pi*y)", 1.2),
    "wide Gaussian": ("exp(-16*((x-.5)^2 + (y-.5)^2))", 1.2),
    "narrow Gaussian": ("exp(-1e10*((x-.3)^2 + (y-.4)^2))", None),
    "jump": ("hypot(x-.3, y-.4) < .2", None),
}


def run(level=9):
    for name, (text, at_most) in FORMULAS.items():
        problem = Problem("square", f=text, level=level)
        space, typed = problem.matrices().space, problem.f
        sampled = Field.of("f", typed.formula, space.dim)
        adaptive, plain = (seconds(partial(load_vector, space, f)) for f in (typed, sampled))
        yield Figure(
            f"square, level {level}, {name} f: typed / sampled",
            adaptive / plain,
            f"{adaptive:.3f} s / {plain:.3f} s",
            at_most=at_most,
        )
