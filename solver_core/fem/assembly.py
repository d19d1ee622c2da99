"""Assembly of S = ∫ ∇Φ_i·a∇Φ_j + ∫ κ² Φ_i Φ_j + ∫_Robin γ Φ_i Φ_j and M = ∫ Φ_i Φ_j."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, diags_array

from ..inputs.fields import Field
from ..inputs.tensors import Entries, Tensor
from ..support.arrays import Floats, Indices
from ..support.errors import InputError
from . import lagrange, quadrature
from .geometry import inverse, volume
from .pencil import Pencil
from .sampling import ByRegion, values_at
from .sides import side_quadrature
from .space import Space

# Entries gathered before their duplicates are summed, which bounds the memory of assembly.
_MAX_PENDING_ENTRIES = 8_000_000

Block = tuple[Indices, NDArray[Any]]


def assemble(
    space: Space,
    unknown: Indices,
    n: int,
    a: Field | float,
    robin_facets: Indices,
    robin: float,
    kappa: Field | None = None,
) -> tuple[Pencil, Floats]:
    """S and M on `n` unknowns, and the row sums of S computed without cancellation.

    `unknown` gives the number of each node's unknown, or n for a fixed node.

    The row sums give (S x)_i = Σ_j S_ij (x_j − x_i) + sum_i x_i. For smooth x this form keeps
    digits that a plain product loses, and the exact error, a difference of energies, needs them.
    Pass `kappa` only if it varies: a constant κ² is added to every shift instead.
    """
    row_sums = np.zeros(n + 1)

    def blocks() -> Iterator[Block]:
        yield from cell_blocks(space, a)
        for nodes, entries, sums in chain(
            robin_blocks(space, robin_facets, robin), reaction_blocks(space, kappa)
        ):
            np.add.at(row_sums, unknown[nodes], sums)
            yield nodes, entries

    half = _sum_blocks(blocks(), unknown, n + 1)
    whole = half + half.T
    row_sums -= whole[[n]].toarray()[0].real
    return Pencil(whole[:n, :n]), row_sums[:n]


def _sum_blocks(blocks: Iterator[Block], unknown: Indices, size: int) -> csr_array:
    """Sum the upper triangles of element matrices into H, so that the whole matrix is H + Hᵀ."""
    diagonal = np.zeros(size, dtype=complex)
    gathered: list[tuple[Any, ...]] = []
    summed = csr_array((size, size), dtype=complex)

    def add_gathered() -> csr_array:
        entries, rows, columns = (np.concatenate(part) for part in zip(*gathered, strict=True))
        gathered.clear()
        return summed + coo_array((entries, (rows, columns)), shape=(size, size)).tocsr()

    for nodes, entries in blocks:
        if sum(len(part[0]) for part in gathered) > _MAX_PENDING_ENTRIES:
            summed = add_gathered()
        index, local = unknown[nodes], nodes.shape[1]
        i, j = (index[:, side[local:]].ravel() for side in _pairs(local))
        np.add.at(diagonal, index.ravel(), entries[:, :local].ravel())
        # The fixed nodes share the last number. As a row it would be slow to sort, so the larger
        # index is always the column.
        gathered.append((entries[:, local:].ravel(), np.minimum(i, j), np.maximum(i, j)))
    return add_gathered() + diags_array(diagonal / 2, format="csr")


def cell_blocks(
    space: Space, a: Field | float, chosen: Indices | None = None, *, rough: bool = False
) -> Iterator[Block]:
    """Yield batches of cells' nodes and the upper triangles of their element matrices S + iM.

    It covers all cells, or only the `chosen` ones. Straight cells come before curved ones. If it
    may be `rough`, a curved quadratic tetrahedron gets 14 quadrature points in place of 64. The
    relative error of its matrices is then about the square of its relative bulge.
    """
    dim, k, cells = space.dim, space.k, space.mesh.cells
    varies = isinstance(a, Field) and not is_cellwise(a, space)
    rule, degree = quadrature.gauss, quadrature.usual_degree(dim, k)
    if rough and (dim, k) == (3, 2):
        rule, degree = quadrature.cheap, 5
    width = len(rule(dim, degree)[1]) * dim * space.ambient_dim
    local = space.numbering.cells.shape[1]
    some = cells if chosen is None else cells[chosen]
    for rows, bent in space.batches(some, width if varies else local**2, width):
        part = rows if chosen is None else chosen[rows]
        at, mass, stiffness = _reference(
            dim, k, *((rule, degree) if bent else (quadrature.gauss, 2 * k))
        )
        if bent or varies:
            points, jacobian = space.geometry.map(cells[part], at, bent)
        elif isinstance(a, Field):
            points, jacobian = space.geometry.map(cells[part], at.mean(axis=0)[None], False)
        else:
            jacobian = space.geometry.jacobian(cells[part])
        size, inverted = volume(jacobian), inverse(jacobian)
        if isinstance(a, Tensor):
            tensor = a.definite(points, values_at(a, space, part, points))
            flux = (inverted[:, :, None] * tensor[None]).sum(axis=1)
            metric = (flux[:, None] * inverted[None]).sum(axis=2) * size
        else:
            scale = size * (_positive(a, space, part, points) if isinstance(a, Field) else a)
            metric = (inverted[:, None] * inverted[None]).sum(axis=2) * scale
        if not bent:
            mass = mass.sum(axis=0, keepdims=True)
            stiffness = stiffness if varies else stiffness.sum(axis=2, keepdims=True)
        entries = np.empty((len(part), mass.shape[1]), dtype=complex)
        entries.real = np.tensordot(metric, stiffness, axes=([0, 1, 3], [0, 1, 2]))
        entries.imag = np.einsum("cq,qp->cp", size, mass)
        yield space.numbering.cells[part], entries


def is_cellwise(field: Field, space: Space) -> bool:
    """Whether the field is known to be constant on each cell, so that one sample is enough."""
    function = field.function
    if isinstance(function, Entries):
        return all(is_cellwise(entry, space) for row in function.rows for entry in row)
    if isinstance(function, ByRegion):
        return all(is_cellwise(part, space) for _, part in function.parts)
    formula = field.formula
    varying = {*space.domain.point_data, *space.domain.angles}
    return not (formula is None or formula.variables or formula.names & varying)


def reaction_blocks(space: Space, kappa: Field | None) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Yield batches of cells' nodes, upper triangles of ∫ κ² Φ_i Φ_j, and their row sums."""
    if kappa is None:
        return
    at, weights = quadrature.gauss(space.dim, quadrature.usual_degree(space.dim, space.k))
    shapes = lagrange.shape_values(space.k, at)
    i, j = _pairs(shapes.shape[1])
    for part, bent in space.batches(space.mesh.cells, 3 * len(weights), 10 * len(weights)):
        points, jacobian = space.geometry.map(space.mesh.cells[part], at, bent)
        values = values_at(kappa, space, part, points)
        if (bad := (values < 0) | (values > 1e12)).any():
            raise InputError(
                f"{kappa} is {values[bad][0]:.4g} at {kappa.place(points, bad)}: it must be from 0 "
                "to 1e+12 on the domain."
            )
        weighted = values**2 * volume(jacobian) * weights
        nodes = space.numbering.cells[part]
        yield nodes, weighted @ (shapes[:, i] * shapes[:, j]), weighted @ shapes


def robin_blocks(
    space: Space, facets: Indices, robin: float
) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Yield batches of facets' nodes, upper triangles of ∫ γ Φ_i Φ_j, and their row sums."""
    for nodes, _, weights, shapes in side_quadrature(space, facets):
        i, j = _pairs(shapes.shape[1])
        yield nodes, robin * weights @ (shapes[:, i] * shapes[:, j]), robin * weights @ shapes


def _positive(a: Field, space: Space, cells: Indices, points: Floats) -> Floats:
    values = values_at(a, space, cells, points)
    if values.min() <= 0:
        where = a.place(points, values <= 0)
        raise InputError(f"{a} is not positive at {where}: it must be positive on the domain.")
    return values


@cache
def _pairs(local: int) -> tuple[Indices, Indices]:
    """Rows and columns of an element matrix's upper triangle, with the diagonal first."""
    i, j = np.triu_indices(local, 1)
    return np.r_[np.arange(local), i], np.r_[np.arange(local), j]


@cache
def _reference(
    dim: int, k: int, rule: Callable[[int, int], quadrature.Rule], degree: int
) -> tuple[Floats, Floats, Floats]:
    """Quadrature points and the reference element's mass and stiffness terms at each of them.

    The terms include the weights, and have the shapes (Q, pairs) and (d, d, Q, pairs).
    """
    at, weights = rule(dim, degree)
    values, slopes = lagrange.shape_functions(k, at)
    i, j = _pairs(values.shape[1])
    weights = weights[:, None]
    return (
        at,
        weights * values[:, i] * values[:, j],
        weights * slopes[:, None, :, i] * slopes[..., j],
    )
