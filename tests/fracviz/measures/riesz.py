"""The numbers in the lesson on the two fractional Laplacians."""

import numpy as np

from fracviz.plots.riesz import wall_exponents
from tests.fracviz.captions import after
from tests.fracviz.measures.paper import changed

STRAIT = [0.25, 0.5]


def exponents(u):
    return after("the slope is", wall_exponents(u.problem).caption)


OF_SOLUTION = {
    "spectral_exponent": lambda u: exponents(u)[0],
    "riesz_exponent": lambda u: exponents(u)[1],
    "riesz_height": lambda u: np.max(changed(u, definition="riesz").values),
    "across_the_strait": lambda u: u(STRAIT),
    "riesz_across_the_strait": lambda u: changed(u, definition="riesz")(STRAIT),
}
