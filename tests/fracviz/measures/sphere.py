"""The numbers in the lesson on the sphere."""

from math import cos, radians, sin

from tests.fracviz.measures.random import field

OF_SOLUTION = {
    "harmonic_factor": lambda u: u([3**-0.5] * 3) * 3**1.5,
    "at_the_pole": lambda u: u([0, 0, 1]),
    "near_the_equator": lambda u: u([cos(radians(10)), 0, sin(radians(10))]),
}
OF_STATE = {
    "variance_at_pole": lambda state: field(state).covariance([0, 0, 1])([0, 0, 1]),
    "variance_at_equator": lambda state: field(state).covariance([0, 1, 0])([0, 1, 0]),
    "covariance_beside": lambda state: field(state).covariance([0.05, 0.5])([0.15, 0.5]),
    "covariance_round_the_back": lambda state: field(state).covariance([0.05, 0.5])([0.95, 0.5]),
}
