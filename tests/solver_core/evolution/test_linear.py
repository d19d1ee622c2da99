from math import gamma, pi

import numpy as np
import pytest
from scipy.special import erfcx, rgamma

from solver_core import InputError, evolve, solve
from solver_core.approximation.mittag_leffler import relaxation, response
from solver_core.problems.evolution.linear import LinearFlow
from tests.solver_core.truth import Dense

POINTS = np.array([[0.3, 0.4], [0.8, 0.15], [0.5, 0.5]])
MODE = np.sin(pi * POINTS).prod(axis=1)
DECAY = {1: lambda x: np.exp(-x), 0.5: erfcx}


@pytest.mark.parametrize("order", [0.05, 0.3, 0.5, 0.8, 0.999, 1])
def test_mittag_leffler_against_its_series(order):
    terms = np.arange(200)[:, None]
    small = np.array([0, 1e-12, 0.1, 0.7])
    series = [((-small) ** terms * rgamma(order * terms + b)).sum(0) for b in (1, 1 + order)]
    assert relaxation(order, small) == pytest.approx(series[0], abs=1e-12)
    assert response(order, small) == pytest.approx(series[1], abs=1e-12)
    large = np.array([1e3, 1e6, 1e30])
    far = -((-large) ** -terms[1:8] * rgamma(1 - order * terms[1:8])).sum(0)
    assert relaxation(order, large) == pytest.approx(far, rel=1e-8, abs=1e-300)


def test_mittag_leffler_of_order_one_half():
    x = np.geomspace(1e-8, 1e8, 200)
    assert relaxation(0.5, x) == pytest.approx(erfcx(x), rel=1e-11)


@pytest.mark.parametrize("order", DECAY)
@pytest.mark.parametrize("s", [0.1, 0.5, 1])
def test_an_eigenfunction_decays_as_its_eigenvalue_says(s, order):
    mode = "sin(pi x) sin(pi y)"
    u = evolve("square", s, u0=mode, f=f"3 {mode}", diffusion=0.7, caputo=order, k=3, level=5)
    rate = 0.7 * (2 * pi**2) ** s
    assert u.steps == 0
    for t in (0, 1e-3, 0.1, 5):
        kept = DECAY[order](rate * t**order)
        assert u(POINTS, t) == pytest.approx((kept + 3 * (1 - kept) / rate) * MODE, abs=2e-6)


@pytest.mark.parametrize("order", DECAY)
@pytest.mark.parametrize(("bc", "robin"), [("dirichlet", 0), ("robin", 2)])
def test_a_rough_start_against_a_dense_eigendecomposition(bc, robin, order):
    options = {"bc": bc, "robin": robin or 1, "a": "1 + x", "kappa": 2, "level": 4}
    first = evolve("square", u0="(x < 0.5)(y > 0.25)", f="x y", caputo=order, **options)
    start, source = (
        Dense(first.problem.setting, data, a=lambda x, y: 1 + x, robin=robin)
        for data in (lambda x, y: (x < 0.5) * (y > 0.25), lambda x, y: x * y)
    )
    for s, t in [(0.05, 1), (0.5, 0), (0.5, 1e-4), (0.75, 0.05), (1, 1e-5), (1, 0.01), (1, 2)]:
        u, rates = first.replace(s=s, t=t), (start.eigenvalues + 4) ** s
        kept = DECAY[order](rates * t**order)
        shares = kept * start.shares + (1 - kept) / rates * source.shares
        right = start.at(lambda _, k=kept: k, POINTS)
        right += source.at(lambda _, k=kept, r=rates: (1 - k) / r, POINTS)
        assert u(POINTS) == pytest.approx(right, abs=2e-6 * u.values.max())
        assert u.energy == pytest.approx(shares @ (rates * shares / 2 - source.shares), rel=1e-6)


@pytest.mark.parametrize("order", [1, 0.4])
def test_under_neumann_conditions_only_f_changes_the_mass(order):
    options = {"u0": "x < -0.5", "bc": "neumann", "caputo": order, "level": 3}
    for t in (0, 0.01, 1e6):
        assert evolve("lshape", 0.3, t=t, **options).mass == pytest.approx(1, rel=1e-12)
    fed = evolve("lshape", 0.3, t=2, f=5, **options)
    assert fed.mass == pytest.approx(1 + 15 * 2**order / gamma(1 + order), rel=1e-12)


@pytest.mark.parametrize("options", [{"bc": "neumann", "kappa": 2}, {"bc": "neumann"}, {"g": "x"}])
def test_the_history_is_that_of_the_frames(options):
    u = evolve("square", 0.6, u0="bump", f="1 + x", caputo=0.7, level=4, **options)
    times = np.array([0, 0.01, 0.3, 2])
    mass, energy = LinearFlow(u.problem).history(times)
    assert mass == pytest.approx([frame.mass for frame in u.frames(times)], rel=1e-6)
    assert (np.diff(energy) < 0).all()


def test_a_start_with_no_share_in_the_first_mode_may_decay_to_nothing():
    u = evolve("square", 1, u0="sin(2 pi x) sin(4 pi y)", t=3, level=5)
    assert np.abs(u.values).max() < 1e-15


@pytest.mark.parametrize(
    "options",
    [
        {"domain": "disc", "g": "x^2 - y^2", "level": 3},
        {"domain": "square", "bc": "right=neumann;top=robin", "g": "1 + y", "kappa": 1, "level": 3},
        {"domain": "ball", "level": 2},
        {"domain": "interval", "k": 2, "g": "right=2"},
    ],
)
def test_the_steady_state_is_that_of_solve(options):
    steady = solve(s=0.4, f="1 + x", tol=1e-9, **options)
    assert evolve(s=0.4, u0="bump", f="1 + x", t=100, **options).values == pytest.approx(
        steady.values, abs=3e-6
    )


def test_a_start_that_has_the_boundary_data_and_is_harmonic_stays():
    u = evolve("square", 0.5, u0="x^2 - y^2", g="x^2 - y^2", t=0.01, k=2, level=3)
    assert u(POINTS) == pytest.approx(POINTS**2 @ [1, -1], abs=1e-9)


def test_a_net_flux_feeds_ordinary_diffusion_alone():
    options = {"bc": "neumann", "g": "right=2", "diffusion": 3, "t": 0.5, "level": 3}
    assert evolve("square", 1, **options).mass == pytest.approx(3)
    assert evolve("square", 1, reaction="0", tol=0.01, **options).mass == pytest.approx(3)
    with pytest.raises(InputError, match="zero integral"):
        evolve("square", 0.5, **options)


def test_a_point_source_spreads_as_the_cauchy_kernel_with_its_images():
    u = evolve("interval", 0.5, u0="delta(x - 0.5)", t=0.02, bc="neumann", k=2, level=9)
    x, q = np.array([0.5, 0.55, 0.9]), np.exp(-2 * pi * 0.02)
    assert u(x) == pytest.approx(
        (1 - q * q) / (1 - 2 * q * np.cos(2 * pi * (x - 0.5)) + q * q), 1e-4
    )
