"""A domain: a coarse mesh, and what else is known about its shape."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .. import limits
from ..exact import Exact
from ..fem.mesh import Mesh, faces
from ..fem.numbering import Snap
from ..fem.tube import Tube
from ..inputs.globe import ANGLES
from ..inputs.links import LINKED, Link
from ..inputs.meshfile.corrections import DOUBLE_COORDINATES
from ..support.arrays import Floats, Indices, Mask, read_only
from ..support.errors import InputError
from .coarse import Tag, coarse_mesh

MAX_LEVEL = 30


@dataclass(frozen=True, eq=False, repr=False)
class Domain:
    """A shape to solve on: a coarse mesh with named parts. `read_domain` and `polygon` return one.

    Attributes
    ----------
    name : str
        The name of the built-in domain or of the file.
    dim : int
        The dimension of the cells, from 1 to 3.
    ambient_dim : int
        The number of coordinates. It is `dim`, except on a surface in space, where it is 3.
    tags : Mapping
        The named parts of the boundary, which `bc` and `g` may use.
    inner_tags : Mapping
        The named lines or surfaces inside the domain.
    names
        The names of the file's regions and data, which formulas may use.
    notes : tuple of str
        What was changed or left out when the file was read, in sentences.

    Examples
    --------
    >>> square = fracviz.Problem("square").domain
    >>> square.dim, sorted(square.tags)
    (2, ['bottom', 'left', 'right', 'top'])
    """

    name: str
    mesh: Mesh
    # For each tag, whether each boundary facet of the mesh has it.
    tags: Mapping[str, Mask] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    title: str = ""
    default_level: int = 0
    # The projection onto a curved boundary or surface, and for a boundary a test of whether points
    # (P, d) are inside.
    snap: Snap | None = None
    contains: Callable[[Floats], Mask] | None = None
    # The function w of the paper's f = w^(r − 1/2), which takes coordinates (d, ...).
    bubble: Callable[[Floats], Floats] | None = None
    source_latex: str = "1"
    exact: Exact | None = None
    # The rate that a re-entrant corner allows, where that is known.
    corner_rate: float | None = None
    # For each tag, whether each facet of `mesh.inner` has it. A name may also be in `tags`.
    inner_tags: Mapping[str, Mask] = field(default_factory=dict)
    # What formulas may use, by name: sets of cells, and a number for each vertex or each cell.
    regions: Mapping[str, Mask] = field(default_factory=dict)
    point_data: Mapping[str, Floats] = field(default_factory=dict)
    cell_data: Mapping[str, Floats] = field(default_factory=dict)
    # The matrix from values at the nodes of the user's file or mesh object to the vertices.
    from_nodes: csr_array | None = None
    # The tags that `identity` leaves out.
    extra_tags: frozenset[str] = frozenset()
    # The coordinate system that its file states, which only maps use.
    crs: str = ""
    # How this mesh differs from an earlier release's reading of the file. A resumed study says so.
    corrections: tuple[str, ...] = ()
    # The motions that pair sides for periodic conditions: a file's own, or those of a box.
    links: tuple[Link, ...] = ()
    # The default f, as a formula, where f = 1 would have no solution.
    default_f: str | None = None

    def __post_init__(self) -> None:
        """Make the arrays read-only, since the caches identify a domain by their digest."""
        for arrays in (self.tags, self.inner_tags, self.regions, self.point_data, self.cell_data):
            read_only(*arrays.values())
        for holder in (self.mesh, self.mesh.curves, self.from_nodes, *self.links):
            read_only(*getattr(holder, "__dict__", {}).values())

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @classmethod
    def of(
        cls,
        name: str,
        points: Floats,
        cells: Indices,
        tags: Mapping[str, Tag],
        *,
        regions: Mapping[str, Mask] | None = None,
        point_data: Mapping[str, Floats] | None = None,
        cell_data: Mapping[str, Floats] | None = None,
        curves: tuple[Indices, Floats] | None = None,
        from_nodes: csr_array | None = None,
        links: Iterable[Link] = (),
        **known: Any,
    ) -> "Domain":
        """A domain on these points (N, d) and cells (C, m + 1), which are renumbered.

        m is d, or 2 for a surface in space.

        A tag is given by the vertices of its facets, on the boundary or inside, or by a test of
        the centres (d, F) of the boundary facets. `curves` are the ends (E, 2) of the curved edges,
        and the vectors (E, d) from the midpoints of their chords to the midpoints of the curves.
        """
        coarse = coarse_mesh(points, cells, tags, curves, links)
        return cls(
            name,
            coarse.mesh,
            coarse.tags,
            inner_tags=coarse.inner_tags,
            regions=_reordered(regions, coarse.cell_order, bool),
            point_data=_reordered(point_data, coarse.point_order, float),
            cell_data=_reordered(cell_data, coarse.cell_order, float),
            from_nodes=None if from_nodes is None else from_nodes[coarse.point_order],
            links=coarse.links,
            **{"title": name, **known},
        )

    @property
    def dim(self) -> int:
        """The dimension of the cells: 2 for a surface, as for a flat area."""
        return self.mesh.dim

    @property
    def ambient_dim(self) -> int:
        """The number of coordinates of a point: 3 for a surface in space, and otherwise `dim`."""
        return self.mesh.ambient_dim

    @property
    def is_surface(self) -> bool:
        """Whether the domain is a surface in space, so that L is the Laplace-Beltrami operator."""
        return self.mesh.is_surface

    @property
    def is_closed(self) -> bool:
        """Whether the domain is a surface with no boundary."""
        return not len(self.mesh.facets)

    @property
    def angles(self) -> tuple[str, ...]:
        """The names "lon" and "lat" on the sphere, and none on any other domain."""
        return ANGLES if isinstance(self.snap, Tube) and not self.snap.ring else ()

    @property
    def curved(self) -> bool:
        """Whether the cells of level 0, taken with straight sides, differ from the true shapes."""
        return self.snap is not None or self.mesh.curves is not None

    @property
    def names(self) -> tuple[str, ...]:
        """The regions, data and angles that a formula may use beside the coordinates."""
        return (*self.regions, *self.point_data, *self.cell_data, *self.angles)

    def at_vertices(self, values: Floats) -> Floats:
        """Values at the nodes of the user's file or mesh object, moved to `mesh.points`."""
        if self.from_nodes is None:
            raise InputError(f"The domain {self.name!r} has no nodes of a file or a mesh object.")
        if np.shape(values) != (count := self.from_nodes.shape[1],):
            raise InputError(
                f"The mesh has {count:,} nodes, but the values have the shape {np.shape(values)}."
            )
        return self.from_nodes @ np.asarray(values, dtype=float)

    @cached_property
    def identity(self) -> str:
        """A digest of the mesh and its tags, without `extra_tags`.

        Studies store it, so its value must never change. `digest` covers the other tags and the
        data.
        """
        tags = {label: mask for label, mask in self.tags.items() if label not in self.extra_tags}
        arrays = [self._points_of_identity, self.mesh.cells, *tags.values()]
        if self.mesh.curves is not None:
            arrays += [self.mesh.curves.keys, self.mesh.curves.offsets]
        return _digest((self.source_latex, *tags), arrays)

    @property
    def _points_of_identity(self) -> Floats:
        """The points in single precision, if earlier releases rounded them so and did no harm."""
        points = self.mesh.points
        if DOUBLE_COORDINATES not in self.corrections:
            return points
        rounded = points.astype(np.float32).astype(float)
        is_slight = np.abs(rounded - points).max() < 2e-7 * np.ptp(points, axis=0).max()
        return rounded if is_slight else points

    def digest(self, labels: Iterable[str]) -> str:
        """A digest of the tags, regions and data with these labels that `identity` leaves out.

        It is "" if there are none.
        """
        found: list[tuple[str, str, Any]] = []
        for label in sorted(set(labels)):
            if label in self.extra_tags and label in self.tags:
                found.append((label, "tag", self.tags[label]))
            if label == LINKED and label in self.extra_tags:
                found += [(label, "link", np.c_[each.matrix, each.offset]) for each in self.links]
            if label in self.inner_tags:
                found.append((label, "inner tag", self.mesh.inner[self.inner_tags[label]]))
            kinds = {"region": self.regions, "point": self.point_data, "cell": self.cell_data}
            found += [(label, kind, each[label]) for kind, each in kinds.items() if label in each]
        return _digest([each[:2] for each in found], [each[2] for each in found]) if found else ""

    @cached_property
    def key(self) -> str:
        """A digest of everything that a result can depend on."""
        rest = self.digest([*self.tags, *self.inner_tags, *self.names])
        nodes = self.from_nodes
        if not rest and nodes is None:
            return self.identity
        arrays = [] if nodes is None else [nodes.indices, self.mesh.points]
        return _digest((self.identity, rest), arrays)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and (self.key, self.name) == (other.key, other.name)

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        kind = "surface" if self.is_surface else f"{self.dim}D"
        return f"<Domain {self.name!r}: {kind}, {len(self.mesh.cells)} cells at level 0>"

    @property
    def orders(self) -> range:
        return range(1, 3 if self.dim == 3 else 4)

    def unknowns(self, level: int, k: int, *, dirichlet: bool = True) -> int:
        """Count the nodes without building the mesh. With `dirichlet`, omit the boundary's."""
        vertices, edges, triangles, tetrahedra = self._counts[dirichlet]
        for _ in range(level):
            vertices, edges = vertices + edges, 2 * edges + 3 * triangles + tetrahedra
            triangles, tetrahedra = 4 * triangles + 8 * tetrahedra, 8 * tetrahedra
        return vertices + (k - 1) * edges + (k - 1) * (k - 2) // 2 * triangles

    def levels(self, k: int, *, dashboard: bool = False, dirichlet: bool = True) -> range:
        """The levels that have at least one unknown, and no more than the limit allows."""
        most = limits.unknowns(self.dim, k, dashboard=dashboard)
        sizes = [self.unknowns(level, k, dirichlet=dirichlet) for level in range(MAX_LEVEL + 1)]
        return range(sizes.count(0), sum(size <= most for size in sizes))

    @cached_property
    def _counts(self) -> dict[bool, list[int]]:
        """The numbers of vertices, edges, triangles and tetrahedra at level 0.

        The key False gives all of them, and True only those that are not on the boundary.
        """
        whole, boundary = (
            [len(faces(simplices, corners)[0]) for corners in (1, 2, 3, 4)]
            for simplices in (self.mesh.cells, self.mesh.facets)
        )
        return {False: whole, True: [a - b for a, b in zip(whole, boundary, strict=True)]}


def _reordered(arrays: Mapping[str, Any] | None, order: Indices, kind: type) -> dict[str, Any]:
    return {name: np.asarray(values, dtype=kind)[order] for name, values in (arrays or {}).items()}


def _digest(labels: object, arrays: Iterable[Any]) -> str:
    digest = sha256(repr(labels).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:24]
