import re
from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from solver_core.inputs.meshfile.clean import clean
from solver_core.inputs.meshfile.raw import Block, RawMesh
from solver_core.inputs.meshfile.simplices import row_ids
from solver_core.support.errors import InputError
from tests.solver_core.inputs.meshes import assert_clean, boundary_measure, measure, measures

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
CUBE = np.array([*SQUARE, *np.add(SQUARE, (0, 0, 1))])


def cleaned(points, max_cells=1000, **cells):
    """Each block bears its shape's name as a tag."""
    blocks = [
        Block(shape, np.array(nodes), {shape: np.ones(len(nodes), dtype=bool)})
        for shape, nodes in cells.items()
    ]
    mesh = clean(RawMesh(np.array(points, dtype=float), blocks), max_cells)
    assert_clean(mesh)
    return mesh


@pytest.mark.parametrize("seed", range(10))
def test_mixed_solids_conform_under_any_numbering(seed):
    """A 2 × 2 × 2 block of hexahedra, wedges and pyramids, each cube with nodes of its own."""
    corners = np.array([CUBE + shift for shift in product((0, 1), repeat=3)])
    points = np.vstack([*corners, corners[7].mean(axis=0)])
    cubes = np.arange(64).reshape(8, 8)
    faces = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
    cells = {
        "hexahedron": [*cubes[2:6], cubes[6, ::-1], cubes[1, [0, 1, 2, 2, 4, 5, 6, 6]]],
        "wedge": [
            *cubes[0, [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]],
            cubes[1, [0, 2, 3, 4, 6, 7]],
        ],
        "pyramid": [[*cubes[7, face], 64] for face in faces],
        "quad": cubes[[2, 4, 6], :4],
    }
    order = np.random.default_rng(seed).permutation(len(points))
    mesh = cleaned(points[order], **{k: np.argsort(order)[np.array(v)] for k, v in cells.items()})
    assert len(mesh.points) == 28
    assert measure(mesh) == pytest.approx(8)
    assert boundary_measure(mesh) == pytest.approx(24)
    assert measures(mesh.points, mesh.tags["quad"]).sum() == pytest.approx(3)


def test_twisted_hexahedron_gets_a_centre():
    points = CUBE - 0.5
    points[4:] = Rotation.from_euler("z", 50, degrees=True).apply(points[4:])
    mesh = cleaned(points, hexahedron=[range(8)])
    assert (len(mesh.points), len(mesh.cells)) == (9, 12)


@pytest.mark.parametrize("start", range(4))
def test_dart_is_cut_inside(start):
    mesh = cleaned([(0, 0), (1, -0.2), (0.8, 0), (1, 0.2)], quad=[np.roll(range(4), start)])
    assert measure(mesh) == pytest.approx(0.16)


def test_polygon_cell_and_collapsed_quad():
    points = [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    mesh = cleaned(points, polygon=[range(7)], quad=[[3, 5, 4, 4]])
    assert measure(mesh) == pytest.approx(3.5)
    assert boundary_measure(mesh) == pytest.approx(6 + 2**0.5)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-12, 0), (1e9, 0), (1, 1e6)])
def test_untidy_mesh_in_any_unit(scale, shift):
    points = np.array([(np.nan, 9, 9), *SQUARE, (1 + 1e-9, 1, 0), (3, 0, 0), (4, 0, 0), (3, 1, 0)])
    mesh = cleaned(
        points * scale + shift,
        triangle=[[1, 2, 3], [1, 4, 5], [3, 2, 1], [6, 7, 8]],
        line=[[4, 5], [2, 6], [0, 1]],
        vertex=[[1]],
    )
    assert mesh.cells.tolist() == [[0, 1, 2], [0, 3, 2], [4, 5, 6]]
    assert {name: facets.tolist() for name, facets in mesh.tags.items()} == {"line": [[3, 2]]}
    assert [re.search(r": (\d)", note)[1] for note in mesh.notes[:-1]] == ["1", "1", "2"]
    assert mesh.notes[-1] == "Left out, as groups of points in a 2D mesh: 'vertex'."
    assert "--keep-cracks" in mesh.notes[0]


def test_graded_interval_keeps_its_smallest_cells():
    x = np.array([0, *np.logspace(-12, 0, 13)])
    mesh = cleaned(np.outer(x, [0, 1, 0]), line=[(i, i + 1) for i in range(13)], vertex=[[13]])
    np.testing.assert_array_equal(mesh.points[:, 0], x)
    assert mesh.tags["vertex"].tolist() == [[13]]
    assert mesh.notes == ("The file's y became x.",)


def test_tilted_plane_keeps_its_lengths():
    points = Rotation.from_rotvec([0.3, -1, 0.5]).apply(SQUARE) + 7
    mesh = cleaned(points, quad=[range(4)])
    assert (measure(mesh), boundary_measure(mesh)) == pytest.approx((1, 4), rel=1e-13)
    assert "tilted plane" in mesh.notes[0]


@pytest.mark.parametrize(
    ("points", "cells", "message"),
    [
        (SQUARE, {"vertex": [[0]]}, "no lines, areas or volumes"),
        (SQUARE, {"triangle": [[0, 1, 4]]}, "does not have"),
        ([(0, 0), (1, np.inf), (0, 1)], {"triangle": [[0, 1, 2]]}, "not finite"),
        (SQUARE, {"line": [[0, 1], [1, 2]]}, "bent line"),
        ([*SQUARE, (2, 0, 0)], {"triangle": [[0, 1, 2], [0, 1, 4]]}, r"\(1, 0\) is degenerate"),
        (SQUARE, {"triangle": [[0, 0, 0]]}, "degenerate"),
        (SQUARE, {"line": [[0, 1], [1, 1]]}, "no length"),
        (SQUARE, {"tetra": [range(4)]}, "no volume"),
        (SQUARE * 2, {"hexahedron": [range(8)]}, "degenerate"),
        (SQUARE, {"quad": [[0, 1, 3, 2]]}, "tangled"),
        (SQUARE, {"triangle": [[0, 1, 2], [0, 1, 3]]}, "overlap"),
        ([*SQUARE, (0.3, 0.3, 0)], {"triangle": [[0, 1, 2], [0, 4, 3], [4, 2, 3]]}, "hanging"),
        (
            [*SQUARE, (0, 0, 1), (0, 0, -1)],
            {"tetra": [[0, 1, 2, 4], [0, 2, 3, 4], [0, 1, 3, 5], [1, 2, 3, 5]]},
            "not conforming",
        ),
        (CUBE, {"hexahedron": [range(8)], "max_cells": 5}, "6 cells; the limit is 5"),
    ],
)
def test_refusal_names_the_cause(points, cells, message):
    with pytest.raises(InputError, match=message):
        cleaned(points, **cells)


def test_row_ids_do_not_overflow():
    last = 2**32 - 1
    ids = row_ids(np.array([[0, 5, last], [1, 5, last], [last, 0, 5]]))
    assert ids[0] == ids[2] != ids[1]
