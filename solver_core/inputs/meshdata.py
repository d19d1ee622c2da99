"""The plain mesh that every reader of a domain returns."""

from dataclasses import dataclass, field

from scipy.sparse import csr_array

from solver_core.inputs.links import Link
from solver_core.support.arrays import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class MeshData:
    """Conforming simplices in d = 1, 2 or 3 dimensions, in either orientation, or triangles in 3D.

    No node is unused, and no cell is doubled or degenerate. Nodes coincide only along a crack.

    Attributes
    ----------
    points
        Coordinates, of shape (N, d).
    cells
        Indices into `points`, of shape (C, d + 1), or (C, 3) for a surface.
    tags
        The vertex indices, of shape (F, d), of the facets that bear each name or number.
    notes
        Sentences for the user on what was changed while reading.
    extra_tags
        The tags that are no part of the mesh's identity. Studies store that identity, so a kind
        of tag that a reader learns to keep must be listed here.
    regions, point_data, cell_data
        Sets of cells, and a number for each point or cell, by their names in formulas.
    curves
        The ends (E, 2) of the curved edges, and the steps (E, d) from their chords' middles.
    from_nodes
        The matrix from values at the nodes of the file, in its order, to `points`.
    crs
        The coordinate system that the file states, as a code or as well-known text.
    corrections
        The corrections to the readers that make this mesh differ from an earlier release's.
    links
        The periodic links that the file states.
    has_closed_piece
        Whether some connected piece of a surface has no boundary.
    """

    points: Floats
    cells: Indices
    tags: dict[str, Indices] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    extra_tags: frozenset[str] = frozenset()
    regions: dict[str, Mask] = field(default_factory=dict)
    point_data: dict[str, Floats] = field(default_factory=dict)
    cell_data: dict[str, Floats] = field(default_factory=dict)
    curves: tuple[Indices, Floats] | None = None
    from_nodes: csr_array | None = None
    crs: str = ""
    corrections: tuple[str, ...] = ()
    links: tuple[Link, ...] = ()
    has_closed_piece: bool = False
