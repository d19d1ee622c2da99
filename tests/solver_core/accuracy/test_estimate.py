"""The estimate against exact energies. It must be within 1.5 of the error; these ask for 1.3."""

from math import pi

import meshio
import numpy as np
import pytest
from scipy.sparse.linalg import spsolve
from scipy.special import ive
from skfem import MeshTet, MeshTri

from solver_core import Problem, limits, solve
from solver_core.estimate.enriched import Enriched
from solver_core.problems.poisson.system import System
from tests.solver_core.accuracy import series, trials
from tests.solver_core.accuracy.series import energy, error, ones, paper_energy

POWERS = 0.05, 0.25, 0.5, 0.75, 0.95
LEVELS = {"interval": 4, "square": 3, "disc": 2, "cube": 2, "ball": 2, "lshape": 2}
ORDERS = [(name, k) for name in LEVELS for k in (1, 2, 3) if k < 3 or name not in ("cube", "ball")]


def assert_close(domain, exact, powers=POWERS, **options):
    solutions = [solve(domain, s=s, **options) for s in powers]
    ratios = np.array([u.estimate / error(u, exact(u.problem.s)) for u in solutions])
    assert (np.abs(np.log(ratios)) < np.log(1.3)).all(), ratios


@pytest.mark.parametrize("refinement", ["uniform", "graded"])
@pytest.mark.parametrize(("domain", "k"), ORDERS)
def test_a_constant_source(domain, k, refinement):
    powers = series.LSHAPE if domain == "lshape" else POWERS[::2]
    options = {"k": k, "level": LEVELS[domain], "refinement": refinement}
    assert_close(domain, lambda s: paper_energy(domain, s), powers, **options)


@pytest.mark.parametrize("r", [0.1, 1, 2])
@pytest.mark.parametrize(
    ("domain", "k"), [("interval", 3), ("square", 1), ("disc", 2), ("ball", 2)]
)
def test_the_papers_sources(domain, k, r):
    options = {"k": k, "level": LEVELS[domain], "r": r}
    assert_close(domain, lambda s: paper_energy(domain, s, r), POWERS[::2], **options)


WAVE = "sin(pi*x)*sin(pi*y)"
DATA = {
    "smooth": ({"f": WAVE, "k": 3}, lambda s: (2 * pi**2) ** -s / 4),
    "checkerboard": ({"f": "checkerboard"}, lambda s: 4**-s * energy(s, ones(), ones())),
    "reaction": ({"kappa": 100, "k": 3}, lambda s: energy(s, ones(), ones(), kappa=100)),
    "varying reaction": (
        {"kappa": "30 + 0*x", "k": 2},
        lambda s: energy(s, ones(), ones(), kappa=30),
    ),
    "varying a": ({"a": "50 + 0*x"}, lambda s: energy(s, ones(50), ones(50))),
    "tensor": ({"a": [[1, 0], [0, 1e4]], "k": 2}, lambda s: energy(s, ones(), ones(1e4))),
    "tensor, linear": ({"a": [[1, 0], [0, 1e4]]}, lambda s: energy(s, ones(), ones(1e4))),
    "mixed": ({"bc": "left=neumann", "k": 2}, lambda s: energy(s, ones(0.25), ones())),
    "neumann": ({"bc": "neumann", "f": "x", "project": True}, lambda s: energy(s, series.ramp())),
    "robin": ({"bc": "robin", "robin": 5}, lambda s: energy(s, *[series.robin_ones(5)] * 2)),
    "stiff robin": ({"bc": "robin", "robin": 1e10, "k": 2}, lambda s: energy(s, ones(), ones())),
    "loose nodes": ({"f": "1", "k": 3, "tol": 0.05}, lambda s: energy(s, ones(), ones())),
}


@pytest.mark.parametrize("name", DATA)
def test_other_data_on_the_square(name):
    options, exact = DATA[name]
    assert_close("square", exact, level=3, **options)


def test_a_jump_within_the_cells():
    thirds = MeshTri.init_tensor(*[np.linspace(0, 1, 10)] * 2)
    assert_close(
        thirds, lambda s: 4**-s * energy(s, ones(), ones()), f="sign((x - 0.5)*(y - 0.5))", k=2
    )


@pytest.mark.parametrize("k", [1, 2])
def test_stretched_cells(k):
    strip = MeshTri.init_tensor(np.linspace(0, 1000, 17), np.linspace(0, 1, 17))
    assert_close(strip, lambda s: 1000 * energy(s, ones(1e-6), ones()), k=k)
    needles = MeshTet.init_tensor(*(np.linspace(0, 1, count) for count in (3, 3, 60)))
    assert_close(needles, lambda s: energy(s, *[ones()] * 3), POWERS[::2], k=k)


@pytest.mark.parametrize(
    ("domain", "options"),
    [
        ("square", {}),
        ("disc", {}),
        ("lshape", {"bc": "robin"}),
        ("square", {"bc": "left=periodic; right=periodic"}),
    ],
)
def test_the_hierarchical_preconditioner_finds_what_a_factorisation_does(domain, options):
    system = System.of(Problem(domain, level=4, a=[[1500, -3500], [-3500, 8170]], **options))
    richer, shifts = Enriched(system.matrices), np.array([1.0, 1e2, 1e4, 1e6])
    pencil, free = richer.matrices.pencil, richer.matrices.free
    load = np.zeros(richer.space.numbering.count)
    load[free] = pencil.mass @ np.cos(3 * richer.space.points[free].sum(axis=1))
    own = system.matrices.pencil
    solved = np.array([spsolve(own.shifted(z), richer.prolongation.T @ load) for z in shifts]).T
    found = richer.improve(shifts, solved, load, np.arange(0)).errors.sum(axis=0)
    for shift, lifted, energy_found in zip(
        shifts, (richer.prolongation @ solved).T, found, strict=True
    ):
        residual = load[free] - pencil.shifted(shift) @ lifted[free]
        exact = residual @ spsolve(pencil.shifted(shift), residual)
        assert 0.95 * exact < energy_found < 1.0001 * exact


def test_the_gap_to_a_curve_counts():
    """The elements hold this u exactly, so the polygon causes the whole error."""
    assert_close("disc", lambda s: pi * 4**-s, [0.5], bc="neumann", kappa=2, level=3)


@pytest.mark.parametrize(("s", "accuracy"), [(1, 0.01), (0.75, 0.03)])
def test_a_peak_that_one_order_more_does_not_see(s, accuracy):
    waves = pi * np.arange(1, 2_000)
    squares = 2 * pi * (0.02 * np.exp(-((0.01 * waves) ** 2)) * np.sin(0.59 * waves)) ** 2
    options = {"f": "exp(-((x-0.59)/0.02)^2)", "accuracy": accuracy}
    assert_close("interval", lambda s: squares @ waves ** (-2.0 * s), [s], **options)


@pytest.mark.parametrize("a", [[[1, 0], [0, 1000]], [[1000, 0], [0, 1]]])
def test_such_a_peak_along_and_across_the_anisotropy(a):
    formula, transform = trials.peak("x", 0.59, 0.02)
    eigenvalues, squares = trials.modes(transform, [np.inf] * 2)
    options = {"f": formula, "a": a, "bc": "top=neumann; bottom=neumann", "k": 3, "level": 3}
    assert_close("square", lambda _: squares @ (1 / eigenvalues) / a[0][0], [1], **options)


def robin_energy(kappa, gamma):
    """⟨1, u⟩ on the interval for s = 1 and a large κ."""
    return (1 - 2 * gamma / (kappa * (gamma + kappa))) / kappa**2


def test_robin_layers_far_thinner_than_the_cells():
    options = {"f": 1, "kappa": 3000, "bc": "robin", "robin": 30}
    assert_close("interval", lambda _: robin_energy(3000, 30), [1], accuracy=1e-4, **options)

    bessel = ive(1, 3000) / ive(0, 3000)
    disc = pi / 3000**2 * (1 - 2 * 30 * bessel / (3000 * (30 + 3000 * bessel)))
    assert_close("disc", lambda _: disc, [1], k=2, level=3, **options)

    options.update(bc="neumann; left=robin; right=robin", a=[[4, 0], [0, 1]], kappa="3000 + 0*x")
    assert_close("square", lambda _: robin_energy(1500, 7.5) / 4, [1], level=3, **options)


def test_the_layers_at_a_leak_inside_the_domain():
    halves = MeshTri().refined(1).with_boundaries({"cut": lambda x: x[0] == 0.5}, False)
    options = {"f": 1, "kappa": 3000, "bc": "neumann; cut=robin", "robin": 60, "k": 2, "level": 2}
    assert_close(halves, lambda _: robin_energy(3000, 30), [1], **options)


def test_the_series_of_the_random_problems():
    """They agree with closed forms, though their terms fall slowly."""
    constant = trials.layer("x", 0)[1]
    walls, leaks = (series.content(*trials.modes(constant, [each] * 2)) for each in (np.inf, 30))
    assert energy(0.05, walls) == pytest.approx(paper_energy("interval", 0.05), rel=1e-11)
    assert energy(1, leaks, kappa=3000) == pytest.approx(robin_energy(3000, 30), rel=1e-11)


@pytest.mark.parametrize(
    ("seeds", "with_data"), [(range(70, 95), False), (range(1000, 1015), True)]
)
def test_a_sample_of_random_problems(seeds, with_data):
    """The benchmark `estimates` runs the whole sweep."""
    done = list(trials.trials(seeds, with_data))
    assert len(done) > 0.8 * len(seeds)
    for trial in done:
        assert 1 / 1.5 < trial.estimate / trial.error < 1.5, trial
        assert trial.estimate <= trial.options.get("accuracy", 1), trial


def test_the_ordinary_problem():
    assert_close("disc", lambda _: pi / 8, [1], level=3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"s": 1.5}, "s is above 1"),
        ({"a": "1 + 100*(x > 0.37)", "k": 2}, "a jumps within cells"),
        ({"f": lambda x, y: 1.0 * (x > 0.37), "k": 3, "s": 0.9}, "Type it as a formula"),
        ({"f": "delta(x - 0.3, y - 0.4)"}, "point source"),
        ({"f": "sin(pi*x)*sin(pi*y) + sin(300*x)", "s": 0.1, "k": 2}, "does not resolve f"),
    ],
)
def test_it_says_where_it_does_not_apply(options, words):
    u = solve("square", level=3, **options)
    assert u.estimate is None and u.indicators is None
    assert words in u.notes[-1]


def test_the_limit_on_memory(monkeypatch):
    monkeypatch.setattr(limits, "ESTIMATE_BYTES", 1_000)
    assert "1,000 bytes" in solve("square", level=3, estimate=True).summary()["notes"][-1]


def test_no_source_has_no_error():
    assert solve("square", f=0, level=2).estimate == 0


def test_the_indicators_are_saved_once_they_are_known(tmp_path):
    u, path = solve("lshape", s=0.9, k=2, level=2, tol=1e-10), tmp_path / "u.vtu"
    u.save(path)
    assert u.summary()["estimate"] is None and not meshio.read(path).cell_data
    assert np.linalg.norm(u.indicators) == pytest.approx(u.estimate, rel=1e-4)
    u.save(path)
    saved = meshio.read(path)
    (indicators,) = saved.cell_data["indicator"]
    assert np.linalg.norm(indicators) == pytest.approx(u.summary()["estimate"], rel=1e-4)
    worst = saved.points[saved.cells[0].data[indicators.argmax()]]
    assert np.abs(worst).max() <= 0.25, "the re-entrant corner"
