"""Periodic conditions, against Fourier modes and problems with fewer dimensions."""

from math import pi

import numpy as np
import pytest
from scipy.special import jn_zeros

from solver_core import InputError, operator, polygon, solve
from solver_core.domains import BUILT_IN
from tests.solver_core.inputs.meshes import WRITTEN, read_here

WAVES = {"interval": ("x", 1), "square": ("x - y", 2), "cube": ("x", 1)}
CHANNEL = "periodic, bottom=dirichlet, top=dirichlet"


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("domain", WAVES)
def test_rates_are_optimal_for_a_fourier_mode(domain, k):
    phase, square = WAVES[domain]
    f, factor = f"sin(2 pi ({phase}) + 1)", (4 * pi**2 * square) ** -0.6
    levels = (3, 4) if domain != "cube" or k == 1 else (2, 3)
    coarse, fine = (
        solve(domain, 0.6, k=k, level=level, bc="periodic", f=f, exact=f"{factor} {f}")
        for level in levels
    )
    assert fine.n == (k * 2 ** levels[1]) ** fine.dim
    assert np.log2(coarse.l2_error / fine.l2_error) == pytest.approx(k + 1, abs=0.2)
    assert fine.iterations < 10
    if domain != "cube":
        assert fine.estimate == pytest.approx((1 - 2 * fine.energy / factor) ** 0.5, rel=0.15)


@pytest.mark.parametrize(
    ("bc", "expected"),
    [
        ("periodic", [0, 4, 4, 4, 4, 8]),
        ("left=periodic, right=periodic", [1, 4, 5, 5, 8, 8]),
        ("neumann, bottom=periodic, top=periodic", [0, 1, 4, 4, 4, 5]),
    ],
)
def test_spectra_by_pairs_of_sides(bc, expected):
    values = operator("square", k=3, level=3, bc=bc).eigenpairs(6)[0]
    np.testing.assert_allclose(values / pi**2, expected, rtol=1e-4)


@pytest.mark.parametrize("domain", ["square", "cube"])
def test_accuracy_is_met_between_two_walls(domain):
    """The solution is that of the interval, and the two sides are refined alike."""
    u = solve(domain, 0.3, bc=CHANNEL, accuracy=0.03)
    assert 0 < 1 - u.energy / BUILT_IN["interval"].exact.energy(0.3, 0.5) < 0.03**2


def test_an_adaptive_mesh_follows_a_peak_across_the_seam():
    peak = "exp(20 (cos(2 pi (x - {0})) + cos(2 pi (y - {0})) - 2))"
    across, inside = (
        solve("square", bc="periodic", f=peak.format(at), kappa=1, accuracy=0.01)
        for at in (0.03, 0.5)
    )
    assert across.energy == pytest.approx(inside.energy, rel=1e-4)
    assert across([0, 0.1]) == pytest.approx(across([1, 0.1]), rel=1e-12)


def test_boundary_data_on_the_other_sides():
    v = "sin(2 pi x + 1) exp(-2 pi y)"
    u = solve("square", k=2, level=4, f=0, bc=CHANNEL, g=v, exact=v)
    assert u.l2_error < 2e-4
    assert u.estimate == pytest.approx(u.l2_error * (8 * pi) ** 0.5, rel=0.3)


@pytest.mark.parametrize("version", ["2.2", "2.2-binary", "4.0", "4.1", "4.1-binary"])
def test_gmsh_links_of_a_parallelogram(version):
    domain = read_here(WRITTEN / f"periodic-{version}.msh")
    assert domain.notes == ()
    values = operator(domain, k=3, level=1, bc="periodic").eigenpairs(5)[0]
    np.testing.assert_allclose(values / (2 * pi) ** 2, [0, 1, 1, 1.25, 1.25], rtol=1e-4)
    assert operator(domain, level=1).eigenpairs(1)[0] > 2 * pi**2  # Dirichlet, unless asked for


def test_gmsh_links_that_turn():
    """A quarter of the disc keeps the modes whose angular order is a multiple of 4."""
    sector = read_here(WRITTEN / "periodic-sector.msh")
    values = operator(sector, k=2, level=2, bc="linked=periodic").eigenpairs(4)[0]
    np.testing.assert_allclose(values**0.5, [*jn_zeros(0, 2), *[*jn_zeros(4, 1)] * 2], rtol=2e-4)
    with pytest.raises(InputError, match="write linked=periodic"):
        solve(sector, bc="periodic")


def test_gmsh_links_of_an_unstructured_solid_survive_refinement():
    box = read_here(WRITTEN / "periodic-box.msh")
    u = solve(box, 0.3, bc="linked=periodic", f="1 + sin(2 pi x)", accuracy=0.06)
    odd = np.arange(1, 2_000_000, 2) * pi
    exact = (8 / odd**2 * (odd**-0.6 + (odd**2 + 4 * pi**2) ** -0.3 / 2)).sum()
    assert 0 < 1 - u.energy / exact < 0.06**2


@pytest.mark.parametrize(
    ("domain", "options", "message"),
    [
        ("square", {"bc": "left=periodic"}, "'left' .* its partner, the side 'right' .* is not"),
        ("square", {"bc": "periodic, top=robin"}, "'bottom' .* its partner, the side 'top'"),
        ("disc", {"bc": "periodic"}, "'boundary' .* has no partner"),
        (polygon([(0, 0), (1, 0), (0, 1)]), {"bc": "periodic"}, "has no partner"),
        ("square", {"bc": "periodic", "g": "x", "kappa": 1}, "every side is periodic"),
        ("square", {"bc": CHANNEL, "g": "left=1"}, "'left', which is periodic"),
    ],
)
def test_refusals(domain, options, message):
    with pytest.raises(InputError, match=message):
        solve(domain, level=2, **options)


def test_f_needs_zero_mean():
    with pytest.raises(InputError, match="A periodic problem needs f of zero mean"):
        solve("interval", bc="periodic")
