"""A domain: a coarse mesh, and what else is known about its shape."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .. import limits
from ..exact import Exact
from ..fem.mesh import Mesh, edge_keys, faces
from ..fem.numbering import Snap
from ..support.arrays import Floats, Indices, Mask

MAX_LEVEL = 30


@dataclass(frozen=True, eq=False, repr=False)
class Domain:
    """A shape to solve on. Get one from `read_domain` or `polygon`, or use a built-in name.

    `name`, `dim`, `tags` (the named parts of the boundary) and `notes` describe it.
    """

    name: str
    mesh: Mesh
    # For each tag, whether each boundary facet of the mesh has it.
    tags: Mapping[str, Mask] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    title: str = ""
    default_level: int = 0
    # A curved boundary: the nearest point on it, and whether points (P, d) are within it.
    snap: Snap | None = None
    contains: Callable[[Floats], Mask] | None = None
    # w of f = w^(r − 1/2), as a function of coordinates (d, ...).
    bubble: Callable[[Floats], Floats] | None = None
    source_latex: str = "1"
    exact: Exact | None = None
    # The rate that a re-entrant corner allows, where that is known.
    corner_rate: float | None = None

    @classmethod
    def of(
        cls,
        name: str,
        points: Floats,
        cells: Indices,
        tags: Mapping[str, Indices | Callable[[Floats], Mask]],
        **known: Any,
    ) -> "Domain":
        """A tag is given by the vertices of its facets, or by a test of their centres (d, F)."""
        dim, count = points.shape[1], len(points)
        ends = np.divmod(edge_keys(cells, count).ravel(), count)
        order = reverse_cuthill_mckee(csr_array((np.ones(len(ends[0])), ends), (count, count)))
        number = np.argsort(order).astype(np.int32)
        points, cells = np.array(points[order], dtype=float), number[cells]
        cells = cells[np.argsort(cells.min(axis=1), kind="stable")]
        sides, holders = faces(cells, dim)
        facets = sides[holders == 1]

        def marked(tag: Indices | Callable[[Floats], Mask]) -> Mask:
            if callable(tag):
                return tag(points[facets].mean(axis=1).T)
            listed = set(map(tuple, np.sort(number[tag], axis=1).tolist()))
            return np.array([tuple(facet) in listed for facet in facets.tolist()])

        masks = {label: mask for label, tag in tags.items() if (mask := marked(tag)).any()}
        return cls(name, Mesh(points, cells, facets), masks, **{"title": name, **known})

    @property
    def dim(self) -> int:
        return self.mesh.dim

    @cached_property
    def key(self) -> str:
        """A digest of the mesh and its tags."""
        digest = sha256(repr((self.source_latex, *self.tags)).encode())
        for array in (self.mesh.points, self.mesh.cells, *self.tags.values()):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()[:24]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and (self.key, self.name) == (other.key, other.name)

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"<Domain {self.name!r}: {self.dim}D, {len(self.mesh.cells)} cells at level 0>"

    @property
    def orders(self) -> range:
        return range(1, 3 if self.dim == 3 else 4)

    def unknowns(self, level: int, k: int, *, dirichlet: bool = True) -> int:
        """The number of nodes, less those on the boundary if `dirichlet`, with no mesh built."""
        vertices, edges, triangles, tetrahedra = self._counts[dirichlet]
        for _ in range(level):
            vertices, edges = vertices + edges, 2 * edges + 3 * triangles + tetrahedra
            triangles, tetrahedra = 4 * triangles + 8 * tetrahedra, 8 * tetrahedra
        return vertices + (k - 1) * edges + (k == 3) * triangles

    def levels(self, k: int, *, dashboard: bool = False, dirichlet: bool = True) -> range:
        """The levels that have an unknown and are within the limit."""
        most = limits.unknowns(self.dim, k, dashboard=dashboard)
        sizes = [self.unknowns(level, k, dirichlet=dirichlet) for level in range(MAX_LEVEL + 1)]
        return range(sizes.count(0), sum(size <= most for size in sizes))

    @cached_property
    def _counts(self) -> dict[bool, list[int]]:
        """Vertices, edges, triangles and tetrahedra: all, and those not on the boundary."""
        whole, boundary = (
            [len(faces(simplices, corners)[0]) for corners in (1, 2, 3, 4)]
            for simplices in (self.mesh.cells, self.mesh.facets)
        )
        return {False: whole, True: [a - b for a, b in zip(whole, boundary, strict=True)]}
