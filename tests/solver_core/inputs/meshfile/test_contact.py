"""Pieces that overlap or touch, and meshes that only come close to that."""

import numpy as np
import pytest
import skfem
from scipy.spatial.transform import Rotation

from solver_core.inputs.meshfile.boxes import meeting_boxes
from solver_core.inputs.meshfile.clean import clean
from solver_core.inputs.meshfile.raw import Block, RawMesh
from solver_core.support.errors import InputError
from tests.solver_core.inputs.meshes import boundary_measure, measure

pytestmark = pytest.mark.filterwarnings("error")
SHAPES = {1: "line", 2: "triangle", 3: "tetra"}


def box(dim, cells, size=1.0, shift=0.0):
    axis = np.linspace(0, 1, cells + 1)
    kinds = {2: skfem.MeshTri, 3: skfem.MeshTet}
    mesh = skfem.MeshLine(axis) if dim == 1 else kinds[dim].init_tensor(*[axis] * dim)
    return mesh.p.T * size + shift, mesh.t.T


def together(*pieces, keep_cracks=False):
    starts = np.cumsum([0, *(len(points) for points, _ in pieces)])
    cells = np.vstack([cells + start for (_, cells), start in zip(pieces, starts, strict=False)])
    points = np.vstack([points for points, _ in pieces])
    return clean(RawMesh(points, [Block(SHAPES[points.shape[1]], cells)]), 10**6, keep_cracks)


def circle(count, radius):
    turn = radius * np.exp(2j * np.pi * np.arange(count) / count)
    return np.c_[turn.real, turn.imag]


def disc(count):
    rim = np.arange(count)
    return np.vstack([circle(count, 1), [0, 0]]), np.c_[rim, np.roll(rim, 1), np.full(count, count)]


def ring(count):
    a = np.arange(count)
    b = np.roll(a, 1)
    cells = np.vstack([np.c_[a, b, a + count], np.c_[b, b + count, a + count]])
    return np.vstack([circle(count, 1), circle(count, 2)]), cells


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize(
    "other",
    [(1, 0.01, 0.43), (3, 1, 0), (2, 1, 0.9), (1, 3, -0.9)],
    ids=["tiny one inside", "meshed twice", "corners", "around"],
)
def test_overlap(dim, other):
    with pytest.raises(InputError, match="overlap"):
        together(box(dim, 2), box(dim, *other))


@pytest.mark.parametrize("dim", [2, 3])
def test_bars_that_cross_with_no_node_in_the_other(dim):
    first, second = ([9, 1, 1][:dim], [1, 9, 0.5][:dim])
    with pytest.raises(InputError, match="overlap"):
        together(box(dim, 1, first), box(dim, 1, second, [1, -1, 0.2][:dim]))


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(("cells", "gap", "slide"), [(3, 0, 0), (4, 3e-7, 0), (2, 0, 0.9)])
@pytest.mark.parametrize("keep_cracks", [False, True])
def test_touching_without_matching_nodes(dim, cells, gap, slide, keep_cracks):
    other = box(dim, cells, shift=[1 + gap, slide, 0][:dim])
    with pytest.raises(InputError, match="without matching nodes"):
        together(box(dim, 2), other, keep_cracks=keep_cracks)


@pytest.mark.parametrize(("inner", "outer"), [(8, 16), (16, 8), (4, 8), (12, 17)])
def test_curved_interface_that_does_not_match(inner, outer):
    with pytest.raises(InputError, match="without matching nodes"):
        together(disc(inner), ring(outer))


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_narrow_gap_is_a_gap(dim):
    mesh = together(box(dim, 2), box(dim, 3, shift=[1.0001, 0, 0][:dim]))
    assert measure(mesh) == pytest.approx(2)


def test_checkerboard_touches_only_at_nodes():
    squares = [box(2, 1, shift=[i, j]) for i in range(4) for j in range(4) if (i + j) % 2]
    assert measure(together(*squares)) == pytest.approx(8)


def test_sharp_notch():
    points = np.array([(0, 0), (1, 1e-4), (0, 1), (-1, 0), (0, -1), (1, -1e-4)])
    assert len(together((points, np.array([[0, i, i + 1] for i in range(1, 5)]))).cells) == 4


@pytest.mark.parametrize("dim", [2, 3])
def test_stretched_turned_and_far_away(dim):
    points, cells = box(dim, 4, [1, 1e-4, 1][:dim])
    turn = Rotation.from_rotvec([0.2 * (dim - 2), 0, 0.7]).as_matrix()[:dim, :dim]
    assert len(together((points @ turn + 1e4, cells)).cells) == len(cells)


@pytest.mark.parametrize(("keep_cracks", "surface"), [(False, 10), (True, 12)])
@pytest.mark.parametrize("seed", range(3))
def test_crack_between_hexahedra_under_any_numbering(keep_cracks, surface, seed):
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    points = np.array([(x + i, y, z) for i in (0, 1) for z in (0, 1) for x, y in square], float)
    order = np.random.default_rng(seed).permutation(16)
    raw = RawMesh(points[order], [Block("hexahedron", np.argsort(order).reshape(2, 8))])
    assert boundary_measure(clean(raw, 100, keep_cracks)) == pytest.approx(surface)


@pytest.mark.parametrize("count", [1, 2, 37, 600])
def test_boxes_against_all_pairs(count):
    low, query = np.random.default_rng(count).random((2, count, 2))
    found = {
        pair
        for batch in meeting_boxes(low, low + 0.3, query, query + 0.1)
        for pair in zip(*batch, strict=True)
    }
    meet = ((low <= query[:, None] + 0.1) & (query[:, None] <= low + 0.3)).all(axis=2)
    assert found == set(zip(*np.nonzero(meet), strict=True))
