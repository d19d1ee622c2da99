"""Pictures against fields and shapes that are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from fracviz.scene import extension_scene, solution_scene, to_pyvista
from fracviz.scene.extension import extension_picture
from fracviz.scene.fields import solution_picture
from fracviz.scene.look import MODES, Look
from fracviz.scene.scale import Scale
from solver_core import InputError, polygon, solve

SLOPE = np.array([1.0, 2.0, 3.0])
CENTRE = (0.0, 0.0, 0.0)


def solved(domain, **options):
    return solve(domain, solver="reduced", **options)


def linear(domain, **options):
    """A solution whose values are a linear function, which every section must reproduce."""
    solution = solved(domain, **options)
    return replace(solution, values=solution.points @ SLOPE[: solution.dim])


def coordinates(picture):
    low, high = picture.surface.box
    return low + picture.surface.patch.points[:, : len(low)] * (high - low)


def area(picture):
    a, b, c = coordinates(picture)[picture.surface.patch.triangles].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("cuts", [CENTRE, (0.3, -0.45, 0.7), (1, -1, 1), (-1, 1, -1)])
@pytest.mark.parametrize(("domain", "k"), [("cube", 1), ("ball", 2)])
def test_sections_reproduce_a_linear_field(domain, k, cuts, mode):
    picture = solution_picture(linear(domain, k=k, level=2), Look(mode=mode, cuts=cuts))
    assert picture.values == pytest.approx(coordinates(picture) @ SLOPE, abs=1e-9)
    # Any cell would do for a linear field, but only the right one needs no extrapolation.
    assert picture.surface.patch.weights.data.min(initial=0) > -1e-5


@pytest.mark.parametrize("cuts", [CENTRE, (0.3, -0.45, 0.7)])
@pytest.mark.parametrize(("mode", "expected"), [("slices", 3), ("clip", 6)])
def test_sections_of_the_cube_have_no_gap_or_overlap(mode, expected, cuts):
    picture = solution_picture(linear("cube", level=2), Look(mode=mode, cuts=cuts))
    assert area(picture) == pytest.approx(expected, abs=1e-6)


def test_isosurfaces_lie_at_their_levels():
    picture = solution_picture(linear("cube", level=2), Look(mode="isosurfaces", iso=0.25))
    on_surfaces = picture.values[picture.surface.patch.triangles]
    assert set(np.round(on_surfaces, 5).ravel()) == {1.5, 3.0, 4.5}
    assert "surfaces at 1.5, 3, 4.5" in picture.notes


def test_mesh_lines_on_a_slice_are_edges_of_the_mesh():
    picture = solution_picture(linear("cube", level=2), Look())
    # Each of three planes holds 40 sides of squares and 16 diagonals.
    assert len(picture.surface.patch.edges) == 3 * 56


@pytest.mark.parametrize(("domain", "mode"), [("disc", "slices"), ("cube", "clip")])
def test_a_new_s_keeps_the_surface(domain, mode):
    first, second = (
        solution_picture(solved(domain, s=s, level=2), Look(mode=mode)) for s in (0.3, 0.6)
    )
    assert first.surface is second.surface
    assert first.values.max() > second.values.max()


def test_higher_orders_are_drawn_with_all_their_nodes():
    picture = solution_picture(linear("square", k=3, level=2), Look())
    assert len(picture.values) == 13**2
    assert not picture.notes


def test_a_coarser_picture_says_so():
    picture = solution_picture(linear("square", level=8), Look())
    assert picture.notes == ("drawn coarser: 16,641 of 66,049 points",)
    assert picture.values == pytest.approx(coordinates(picture) @ SLOPE[:2])


@pytest.mark.parametrize("domain", ["disc", "square", "lshape", "annulus", "ball"])
def test_an_infinite_source_is_capped_at_its_values_inside(domain):
    picture = solution_picture(solved(domain, r=0.1, level=3), Look("f"))
    assert "capped where f is infinite" in picture.notes
    assert np.isfinite(picture.values).all()
    assert picture.extremes[1] < 100


def test_a_pinned_solution_on_another_mesh_gives_a_ghost_and_a_difference():
    solution, pinned = solved("lshape", level=3), linear("lshape", s=0.9, level=2)
    plain = solution_picture(solution, Look(), pinned)
    difference = solution_picture(solution, Look("difference"), pinned)
    assert plain.values - difference.values == pytest.approx(coordinates(plain) @ SLOPE[:2])
    ghost = np.vstack(plain.ghost)
    at = 2 * ghost[:, :2] - 1
    assert ghost[:, 2] == pytest.approx(at @ SLOPE[:2])
    assert at.min(axis=1).max() < 1e-9


def test_a_small_shape_far_away_survives_single_precision():
    corners = 1e4 + 1e-2 * np.array([[0, 0], [2, 0], [2, 1], [0, 1]])
    scene = solution_scene(solved(polygon(corners), level=2))
    points = scene.geometry["points"].reshape(-1, 3)
    assert len(np.unique(points, axis=0)) == len(points)
    assert scene.geometry["size"][:2] == pytest.approx((1, 0.5))


@pytest.mark.parametrize("layers", [False, True])
@pytest.mark.parametrize(("domain", "dim"), [("interval", 1), ("square", 2), ("cube", 3)])
def test_the_extension_of_a_mode_decays_exponentially_for_s_one_half(domain, dim, layers):
    f = "*".join(f"sin(pi*{name})" for name in "xyz"[:dim])
    solution = solved(domain, s=0.5, k=2, level=3, f=f)
    picture = extension_picture(solution, (0.2, 0.0, -0.5), layers=layers)
    *x, y = coordinates(picture).T
    root = np.pi * np.sqrt(dim)
    exact = np.sin(np.pi * np.array(x)).prod(axis=0) * np.exp(-root * y) / root
    exact *= np.sin(np.pi / 4) if dim == 3 else 1
    # Linear interpolation between nodes 1/16 apart is good to (π/16)²/8 in each direction.
    assert picture.values == pytest.approx(exact, abs=dim * 0.005 / root)


@pytest.mark.parametrize(
    ("values", "palette", "limits"),
    [
        ((0.2, 3), "sequential", (0, 3)),
        ((-0.001, 3), "sequential", (0, 3)),
        ((-3, -1), "sequential", (-3, 0)),
        ((-1, 3), "diverging", (-3, 3)),
        ((0, 0), "sequential", (0, 1)),
    ],
)
def test_scales(values, palette, limits):
    scale = Scale.covering(*values)
    assert (scale.palette, scale.limits) == (palette, limits)


def test_a_lock_holds_for_one_quantity_until_it_is_lifted():
    low, high = solved("disc", s=0.8, level=2), solved("disc", s=0.2, level=3)
    scene = solution_scene(low)
    scene.locked = True
    scene.draw(solution_picture(high, Look()))
    assert scene.frame["limits"] == scene.frame["heights"] == (0, low.u_max)
    assert scene.frame["beyond"] == (False, True)
    scene.locked = False
    assert scene.frame["limits"] == (0, high.u_max)
    scene.locked = True
    scene.draw(solution_picture(high, Look("f")))
    assert scene.frame["limits"] == (0, 1)


@pytest.mark.parametrize(
    ("domain", "size"), [("interval", "Length"), ("square", "Area"), ("cube", "Volume")]
)
def test_to_pyvista_fills_the_domain_with_all_the_nodes(domain, size):
    grid = to_pyvista(linear(domain, k=2, level=1))
    assert grid.n_points in (5, 25, 125)
    assert grid["u"] == pytest.approx(grid.points @ SLOPE)
    assert grid.compute_cell_sizes()[size].sum() == pytest.approx(1)


def test_bad_options_are_named():
    disc = solved("disc", level=1)
    for options, cause in [
        ({"mode": "slice"}, "Did you mean 'slices'"),
        ({"field": "difference"}, "needs a pinned"),
        ({"cuts": (2, 0, 0)}, "from −1 to 1"),
        ({"pinned": solved("square", level=1)}, "same domain"),
    ]:
        with pytest.raises(InputError, match=cause):
            solution_scene(disc, **options)
    with pytest.raises(InputError, match="is a curve"):
        solution_scene(solved("interval", level=2))
    with pytest.raises(InputError, match="s below 1"):
        extension_scene(solved("disc", s=1.5, level=1))
