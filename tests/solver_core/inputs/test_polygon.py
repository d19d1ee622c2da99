from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import limits
from solver_core.inputs.polygon import mesh_polygon
from solver_core.support.errors import InputError
from tests.solver_core.inputs.meshes import assert_clean, boundary, measure, measures


def ring(radii):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def shoelace(vertices):
    x, y = np.transpose(vertices)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


SHAPES = {
    "square": np.array([(0, 0), (0.5, 0), (1, 0), (1, 1), (0, 1)]),
    "clockwise L": np.array([(-1, 1), (1, 1), (1, 0), (0, 0), (0, -1), (-1, -1)]),
    "star": ring(np.tile([1, 0.45], 5)),
    "strip": np.array([(0, 0), (30, 0), (30, 1), (0, 1)]),
    "disc": ring(np.ones(40)),
}
shapes = pytest.mark.parametrize("vertices", SHAPES.values(), ids=SHAPES)


@shapes
def test_mesh_is_coarse_and_good(vertices):
    mesh = mesh_polygon(vertices)
    assert_clean(mesh)
    assert measure(mesh) == pytest.approx(shoelace(vertices), rel=1e-13)
    assert 30 <= len(mesh.cells) <= 400
    assert len(mesh.points) - len(boundary(mesh)) >= 10
    corners = (mesh.points @ [1, 1j])[mesh.cells]
    angles = np.angle((np.roll(corners, 1, 1) - corners) / (np.roll(corners, -1, 1) - corners))
    assert np.degrees(np.abs(angles)).min() > 25


@shapes
def test_tags_are_the_edges(vertices):
    mesh = mesh_polygon(vertices)
    assert list(mesh.tags) == [str(number + 1) for number in range(len(vertices))]
    ends = np.roll(vertices, -1, axis=0)
    for facets, start, end in zip(mesh.tags.values(), vertices, ends, strict=True):
        length = np.linalg.norm(end - start)
        assert measures(mesh.points, facets).sum() == pytest.approx(length, rel=1e-13)
        detour = sum(np.linalg.norm(mesh.points[facets] - tip, axis=2) for tip in (start, end))
        np.testing.assert_allclose(detour, length, rtol=1e-13)


@shapes
@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (1e-3, 0), (1, 4321.1), (1e-30, 0)])
def test_unit_origin_direction_and_start_do_not_matter(vertices, scale, shift):
    other = np.roll(vertices[::-1], 2, axis=0) * scale + shift
    mesh, moved = mesh_polygon(vertices), mesh_polygon([*other, other[0]])
    np.testing.assert_array_equal(moved.cells, mesh.cells)
    np.testing.assert_allclose((moved.points - shift) / scale, mesh.points, rtol=0, atol=1e-10)


def test_threads_agree():
    with ThreadPoolExecutor(4) as pool:
        first, *rest = pool.map(mesh_polygon, [SHAPES["disc"]] * 16)
    assert all(np.array_equal(mesh.points, first.points) for mesh in rest)


@pytest.mark.parametrize(
    ("vertices", "message"),
    [
        ([], "at least 3"),
        ([(0, 0), (1, 0), (0, 0)], "at least 3"),
        ([(0, 0), (1, 0), (0,)], "pairs of numbers"),
        (np.eye(3), "pairs of numbers"),
        ([(0, 0), (1, np.nan), (0, 1)], "Vertex 2 .* not finite"),
        ([(0, 0), (1, 1), (3, 3)], "one line"),
        ([(0, 0), (1, 1), (1, 0), (0, 1)], "crosses itself: edges 1 and 3"),
        ([(0, 0), (2, 0), (2, 2), (1, 0), (0, 2)], "vertex 4 lies on edge 1"),
        ([(0, 0), (1, 0), (1, 1e-5), (0, 1e-5)], "too thin"),
        ([(0, 0), (2, 0), (2, 1e-5), (1, 1e-5), (1, 1), (0, 1)], "too thin"),
        (np.random.default_rng(0).random((40_000, 2)), "out of order"),
        (ring(np.ones(limits.POLYGON_VERTICES + 1)), "limit"),
    ],
)
def test_refusal_names_the_cause(vertices, message):
    with pytest.raises(InputError, match=message):
        mesh_polygon(vertices)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=7))
def test_any_clicks_give_a_mesh_or_a_message(vertices):
    try:
        mesh = mesh_polygon(vertices)
    except InputError:
        assert not shapely.Polygon(vertices).is_valid
        return
    assert_clean(mesh)
    assert measure(mesh) == pytest.approx(shoelace(vertices), rel=1e-10)
