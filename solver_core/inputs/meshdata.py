"""The plain mesh that every reader of a domain returns."""

from dataclasses import dataclass, field

from solver_core.support.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class MeshData:
    """Conforming simplices in d = 1, 2 or 3 dimensions, in either orientation.

    No node is unused or doubled, and no cell is doubled or degenerate.

    Attributes
    ----------
    points
        Coordinates, of shape (N, d).
    cells
        Indices into `points`, of shape (C, d + 1).
    tags
        The vertex indices, of shape (F, d), of the facets that bear each name or number.
    notes
        Sentences for the user on what was changed while reading.
    """

    points: Floats
    cells: Indices
    tags: dict[str, Indices] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
