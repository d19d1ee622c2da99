"""The curved edges of second-order cells, for the simplices that the cells are split into."""

from itertools import combinations, product

import numpy as np

from solver_core.inputs.meshfile.raw import Block
from solver_core.inputs.meshfile.simplices import place
from solver_core.inputs.meshfile.split import FACES
from solver_core.support.arrays import Floats, Indices, Mask
from solver_core.support.errors import InputError


def _around(*corners: int) -> list[tuple[int, int]]:
    return list(zip(corners, [*corners[1:], corners[0]], strict=True))


# The numbers of nodes that a second-order cell may have, and the edges of those after its corners.
_EDGES = {
    "triangle": ({6, 7}, _around(0, 1, 2)),
    "quad": ({8, 9}, _around(0, 1, 2, 3)),
    "tetra": ({10, 15}, [*_around(0, 1, 2), (0, 3), (1, 3), (2, 3)]),
    "pyramid": ({13, 14, 19}, [*_around(0, 1, 2, 3), (0, 4), (1, 4), (2, 4), (3, 4)]),
    "wedge": ({15, 18, 21}, [*_around(0, 1, 2), *_around(3, 4, 5), (0, 3), (1, 4), (2, 5)]),
    "hexahedron": (
        {20, 24, 27},
        [*_around(0, 1, 2, 3), *_around(4, 5, 6, 7), (0, 4), (1, 5), (2, 6), (3, 7)],
    ),
}
BY_CORNERS = "Higher-order cells were taken by their corners, so their sides are straight."


def curved_edges(
    all_points: Floats,
    body: list[Block],
    numbers: Indices,
    frame: Floats,
    points: Floats,
    cells: Indices,
) -> tuple[tuple[Indices, Floats] | None, list[str]]:
    """The curved edges of the mesh, as in `MeshData.curves`, and notes.

    `numbers` maps the file's nodes to the rows of `points`, and `frame` maps its coordinates to
    theirs.
    """
    higher = [block for block in body if block.nodes.shape != block.corners.shape]
    if not higher:
        return None, []
    size, count = float(np.ptp(points, axis=0).max()), len(points)
    if points.shape[1] == 1:
        triples = (all_points[block.nodes.T[:3]] for block in higher)
        bends = (_offsets(start, end, middle, size) for start, end, middle in triples)
        return None, [BY_CORNERS] if any(each is None or each.any() for each in bends) else []
    if any(block.nodes.shape[1] not in _EDGES[block.shape][0] for block in higher):
        return None, [BY_CORNERS]
    sides, diagonals = [], []
    for block in higher:
        edges = np.array(_EDGES[block.shape][1])
        ends = all_points[block.corners[:, edges]]
        middles = block.nodes[:, block.corners.shape[1] :][:, : len(edges)]
        offsets = _offsets(ends[:, :, 0], ends[:, :, 1], all_points[middles], size)
        if offsets is None:
            return None, [BY_CORNERS]
        corners = numbers[block.corners]
        sides.append((_keys(corners[:, edges], count), offsets))
        for diagonal, weights in _diagonals(block.shape):
            diagonals.append((_keys(corners[:, diagonal], count), weights @ offsets))

    listed = np.concatenate([keys.ravel() for keys, _ in sides + diagonals])
    given = np.vstack([offsets.reshape(-1, len(frame)) for _, offsets in sides + diagonals])
    keys, first, same = np.unique(listed, return_index=True, return_inverse=True)
    real = sum(each.size for each, _ in sides)
    if np.abs(given[first[same[:real]]] - given[:real]).max() > 1e-5 * size:
        return None, [BY_CORNERS]  # Neighbours disagree, so the nodes are in some other order.
    if np.abs(given - given @ frame @ frame.T).max() > 1e-4 * size:
        raise InputError(
            "The mesh is a curved surface whose corners all lie in one plane. Mesh it more finely."
        )
    curved = given[first].any(axis=1)
    if not curved.any():
        return None, []
    keys, offsets = keys[curved], given[first[curved]] @ frame

    wanted = _keys(cells[:, list(combinations(range(cells.shape[1]), 2))], count)
    found = np.where(np.isin(wanted, keys), np.searchsorted(keys, wanted), -1)
    bent = (found >= 0).any(axis=1)
    offsets, notes = _unfolded(points[cells[bent]], found[bent], offsets)
    used = np.unique(found[found >= 0])
    notes.insert(0, "Second-order cells keep their curves; with k = 1, as the mesh is refined.")
    return (np.column_stack(np.divmod(keys[used], count)), offsets[used]), notes


def _keys(ends: Indices, count: int) -> Indices:
    return ends.min(axis=-1) * count + ends.max(axis=-1)


def _offsets(start: Floats, end: Floats, middle: Floats, size: float) -> Floats | None:
    """The step from each chord's midpoint to its mid-edge node, or None if one is far off.

    The step is zero if the node is on the chord, to the six or seven digits that files have.
    """
    chords, offsets = end - start, middle - (start + end) / 2
    lengths = np.linalg.norm(chords, axis=-1, keepdims=True)
    if not (np.linalg.norm(offsets, axis=-1, keepdims=True) <= 0.6 * lengths + 1e-6 * size).all():
        return None
    along = chords / np.where(lengths > 0, lengths, 1)
    across = offsets - along * (offsets * along).sum(axis=-1, keepdims=True)
    noise = np.minimum(2e-6 * size, 1e-3 * lengths)
    return offsets * ((np.linalg.norm(across, axis=-1, keepdims=True) > noise) & (lengths > 0))


def _diagonals(shape: str) -> list[tuple[list[int], Floats]]:
    """The diagonals that splitting may add, each with weights for the offsets of the edges.

    With these weights, a diagonal passes through the centre of its face or cell under the
    serendipity map.
    """
    edges = _EDGES[shape][1]
    faces = [[0, 1, 2, 3]] if shape == "quad" else FACES.get(int(np.max(edges)) + 1, [])
    found: list[tuple[list[int], Floats]] = [
        (diagonal, np.isin(edges, face).min(axis=1) / 2)
        for face in faces
        if len(face) == 4
        for diagonal in (face[::2], face[1::2])
    ]
    if shape == "hexahedron":
        found += [(diagonal, np.full(12, 0.25)) for diagonal in ([0, 6], [1, 7], [2, 4], [3, 5])]
    return found


def _unfolded(corners: Floats, edges: Indices, offsets: Floats) -> tuple[Floats, list[str]]:
    """The offsets, reduced until no cell is inverted, and a note.

    `edges` gives each cell's rows in `offsets`, or −1 for a straight edge.
    """
    offsets = np.vstack([offsets, np.zeros(offsets.shape[1])])
    folded = _folded(corners, offsets[edges])
    if not folded.any():
        return offsets, []
    note = (
        f"Curved cells that fold over were flattened until they do not: {folded.sum():,}, as at "
        f"{place(corners[folded][0])}. In gmsh, Mesh.HighOrderOptimize prevents them."
    )
    while folded.any():
        changed = np.setdiff1d(edges[folded], -1)
        offsets[changed] *= 0.8
        near = np.isin(edges, changed).any(axis=1)
        folded[near] = _folded(corners[near], offsets[edges[near]])
    return offsets, [note]


def _folded(corners: Floats, offsets: Floats) -> Mask:
    """Whether the Jacobian of each quadratic simplex nears 0 at a point of a lattice in it."""
    dim = corners.shape[1] - 1
    straight = corners[:, 1:] - corners[:, :1]
    # On a surface, the Jacobians are projected onto the plane of the straight triangle.
    inverses = np.linalg.pinv(straight)
    folded = np.zeros(len(corners), dtype=bool)
    for steps in product(range(5), repeat=dim + 1):
        if sum(steps) == 4:
            # The derivatives of 4 λ_a λ_b by each λ, at λ = steps / 4.
            slopes = np.zeros((dim + 1, offsets.shape[1]))
            for edge, (a, b) in enumerate(combinations(range(dim + 1), 2)):
                slopes[[a, b], edge] = steps[b], steps[a]
            folded |= (
                np.linalg.det((straight + (slopes[1:] - slopes[0]) @ offsets) @ inverses) < 1e-3
            )
    return folded
