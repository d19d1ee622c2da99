"""The estimate and `accuracy` with boundary data, against liftings that are known exactly."""

from math import pi

import numpy as np
import pytest
from skfem import MeshTri

from solver_core import polygon, solve, study
from tests.solver_core.accuracy.series import energy, ones
from tests.solver_core.accuracy.trials import true_error


def corner(x, y):
    """Harmonic on the L-shape, and singular at its re-entrant corner."""
    angle = (np.arctan2(y, x) - pi / 2 + 1e-12) % (2 * pi)
    return np.hypot(x, y) ** (2 / 3) * np.sin(2 * angle / 3)


LIFTINGS = {
    "corner": ("lshape", corner, {}),
    "jump": ("square", lambda x, y: np.arctan2(y, x - 0.37), {}),
    "peak between the nodes": ("square", "(y + 0.005)/((x - 0.33)^2 + (y + 0.005)^2)", {}),
    "tensor": ("square", "exp(x)*cos(y/10)", {"a": [[1, 0], [0, 100]]}),
    "thin layer": ("interval", "exp(-3000*x)", {"kappa": 3000}),
}


@pytest.mark.parametrize("mesh", [{"level": 4}, {"k": 3, "level": 3}, {"accuracy": 1e-2}])
@pytest.mark.parametrize("name", LIFTINGS)
def test_the_error_of_the_lifting(name, mesh):
    domain, v, options = LIFTINGS[name]
    u = solve(domain, f=0, g=v, **options, **mesh)
    assert 1 / 1.5 < u.estimate / true_error(u, 0, v) < 1.5
    assert u.estimate <= mesh.get("accuracy", 1)
    assert np.linalg.norm(u.indicators) == pytest.approx(u.estimate)


def test_without_a_source_it_is_the_relative_error_in_l2():
    v = "exp(x)*cos(y)"
    error, norm = (solve("disc", f=0, g=v, exact=each, k=2, level=3) for each in (v, "0"))
    assert error.estimate == pytest.approx(error.l2_error / norm.l2_error, rel=0.15)


def test_accuracy_serves_both_parts_of_u():
    v = "0.1*exp(-10*x)*cos(10*y)"
    u = solve("square", s=0.3, g=v, accuracy=3e-3)
    assert u.estimate <= 3e-3
    assert u.estimate == pytest.approx(true_error(u, energy(0.3, ones(), ones()), v), rel=0.3)


def test_it_tends_to_the_estimate_without_data():
    plain, *with_data = (
        solve("square", f=1, g=g, level=3).estimate for g in (None, "1e-2*x^2", "1e-4*x^2")
    )
    assert with_data == [pytest.approx(plain, rel=1e-3), pytest.approx(plain, rel=1e-7)]


def test_the_unit_of_length_does_not_matter():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    small, large = (
        solve(polygon(side * square), f=1 / side, g=f"(x/{side})^2", k=2) for side in (1e-3, 1e3)
    )
    assert small.estimate == pytest.approx(large.estimate, rel=1e-6)


def test_values_at_the_nodes():
    x, y = (mesh := MeshTri().refined(3)).p
    u = solve(mesh, f=0, g=x**2 - y**2, accuracy=1e-3)
    assert 0 < u.estimate <= 1e-3 and u([0.3, 0.6]) == pytest.approx(-0.27, abs=3e-3)


def test_a_coefficient_that_jumps_within_a_cell():
    def v(x):
        return (np.minimum(x, 0.37) + np.maximum(x - 0.37, 0) / 101) / (0.37 + 0.63 / 101)

    options = {"f": 0, "g": "x", "a": "1 + 100*(x > 0.37)"}
    u = solve("interval", level=4, **options)
    assert u.estimate is None and "a jumps within cells" in u.notes[-1]
    assert true_error(solve("interval", accuracy=1e-4, **options), 0, v) <= 1e-4


def test_the_adaptive_mesh_follows_the_data():
    domain, v, _ = LIFTINGS["jump"]
    uniform, adaptive = (
        true_error(solve(domain, f=0, g=v, level=5, refinement=family), 0, v)
        for family in ("uniform", "adaptive")
    )
    assert adaptive < uniform / 3


def test_studies():
    rows = study("interval", g="1 + x", kappa=30, accuracy=[1e-2, 1e-4], progress=False)
    assert (rows["estimate"] <= rows["accuracy"]).all()
