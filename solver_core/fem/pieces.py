"""Adaptive quadrature: subdividing cells until interval bounds show a formula to be smooth."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from .. import limits
from ..inputs.expression.bounds import bounds
from ..inputs.expression.intervals import Interval, exactly
from ..inputs.expression.names import COORDINATES
from ..inputs.expression.tree import Name, Node, Symbol
from ..inputs.fields import Named
from ..inputs.formula import Formula
from ..inputs.globe import ANGLE_RANGES
from ..support.arrays import Floats, Indices, Mask
from . import lagrange
from .domain_data import named_values
from .geometry import volume
from .mesh import chunks
from .space import Space

# A piece is not subdivided if the integral of its non-smooth part is below this share of ∫|f|.
TOLERANCE = 1e-10
# The most halvings of a cell's edges. Beyond this, round-off merges the corners of a piece.
DEEPEST = 36
_ROUNDS = 300
# A piece of a bent cell costs this many straight pieces of the budget.
_BENT_COST = 4


@dataclass(frozen=True)
class Pieces:
    """Simplices within cells, by their barycentric corners (P, d + 1, d + 1)."""

    cells: Indices
    corners: Floats
    bent: Mask
    depth: Indices
    # From interval arithmetic: an upper bound of the integral of the non-smooth part, a lower bound
    # of ∫|f|, an upper bound of |f|, and whether f may have a pole.
    risk: Floats
    mass: Floats
    peak: Floats
    pole: Mask

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, chosen: Any) -> Self:
        return type(self)(*(getattr(self, each.name)[chosen] for each in fields(self)))

    @classmethod
    def joined(cls, groups: list[Self]) -> Self:
        return cls(
            *(np.concatenate([getattr(g, each.name) for g in groups]) for each in fields(cls))
        )


def map_pieces(
    space: Space, cells: Indices, corners: Floats, at: Floats, bent: bool
) -> tuple[Floats, Floats]:
    """Map barycentric points of the pieces to space (d, P, Q), and give their cells' volumes."""
    simplices = space.mesh.cells[cells]
    if bent:
        points, jacobian = space.geometry.map(simplices, at @ corners, True)
        return points, volume(jacobian)
    ends, jacobian = space.geometry.map(simplices, corners, False)
    return ends @ at.T, volume(jacobian)


def cut(
    space: Space, formula: Formula, cells: Indices, named: Named, share: float
) -> Pieces | None:
    """Subdivide the cells in which the formula is not smooth. Return None if there are none.

    The pieces with the largest possible error are halved first, until every error is negligible or
    this `share` of the subdivision budget is spent.
    """
    if not formula.variables | formula.names or _smooth_throughout(space, formula, named):
        return None
    dim, groups, mass = space.dim, [], 0.0
    for part, bent in space.batches(space.mesh.cells[cells], 16, 100):
        whole = _bounded(space, formula, named, cells[part], None, bent, np.zeros(len(part), int))
        mass += float(whole.mass.sum())
        groups.append(whole[whole.risk > TOLERANCE * mass])
    active = Pieces.joined(groups)
    active = active[active.risk > TOLERANCE * mass]
    if not len(active):
        return None

    children = lagrange.children(dim)
    budget = share * limits.LOAD_PIECES + len(cells) / limits.CELLS_PER_LOAD_PIECE
    done, settled = [], mass - float(active.mass.sum())
    for _ in range(_ROUNDS):
        floor = TOLERANCE * (max(settled, 0) + active.mass.sum())
        is_open = (active.risk > floor) & (active.depth < DEEPEST)
        done.append(active[~is_open])
        settled += float(done[-1].mass.sum())
        active = active[is_open]
        order = np.flatnonzero(active.risk >= active.risk.max(initial=0) / 2 ** (dim + 2))
        order = order[np.argsort(-active.risk[order], kind="stable")]
        cost = np.cumsum(np.where(active.bent[order], _BENT_COST, 1)) * len(children)
        order = order[cost <= budget]
        if not len(order):
            break
        budget -= cost[len(order) - 1]
        groups = [active[np.delete(np.arange(len(active)), order)]]
        for bent in (False, True):
            chosen = order[active.bent[order] == bent]
            for rows in chunks(len(chosen), (100 if bent else 16) * len(children)):
                parents = active[chosen[rows]]
                corners = (children @ parents.corners[:, None]).reshape(-1, dim + 1, dim + 1)
                owner, depth = (
                    np.repeat(each, len(children)) for each in (parents.cells, parents.depth + 1)
                )
                groups.append(_bounded(space, formula, named, owner, corners, bent, depth))
        active = Pieces.joined(groups)
    return Pieces.joined([*done, active])


def _bounded(
    space: Space,
    formula: Formula,
    named: Named,
    cells: Indices,
    corners: Floats | None,
    bent: bool,
    depth: Indices,
) -> Pieces:
    """The pieces with these corners, or the whole cells, with the formula's bounds on them."""
    dim, simplices = space.dim, space.mesh.cells[cells]
    eye = np.broadcast_to(np.eye(dim + 1), (len(cells), dim + 1, dim + 1))
    if bent:
        at = lagrange.lattice(dim, 2) / 2
        points, sizes = map_pieces(space, cells, eye if corners is None else corners, at, True)
        # A quadratic cell lies within the hull of its Bézier points.
        ends = points[..., np.array(lagrange.edges(dim))].mean(axis=-1)
        hull = np.concatenate([points[..., : dim + 1], 2 * points[..., dim + 1 :] - ends], axis=-1)
    else:
        hull, jacobian = space.geometry.map(
            simplices, eye[0] if corners is None else corners, False
        )
        points, sizes = hull, volume(jacobian)

    variables = _given(named)
    variables |= {Symbol(name): _range(hull[i]) for i, name in enumerate(COORDINATES[: len(hull)])}
    for name, values in named_values(space, formula.names - named.keys(), cells, points).items():
        variables[Name(name)] = _range(values)
    with np.errstate(all="ignore"):
        found = bounds(formula.tree, variables)
    size = sizes.mean(axis=1) * 0.5 ** (dim * depth)
    return Pieces(
        cells,
        eye if corners is None else corners,
        np.full(len(cells), bent),
        depth,
        risk=found.rough * size,
        mass=np.minimum(found.least, 1e100) * size,
        peak=np.broadcast_to(found.most, len(cells)),
        pole=np.broadcast_to(found.pole, len(cells)),
    )


def _smooth_throughout(space: Space, formula: Formula, named: Named) -> bool:
    """Whether bounds on a coarse grid of boxes show the formula to be smooth everywhere.

    Most formulas pass this cheap test, and need no bounds cell by cell.
    """
    domain, variables = space.domain, _given(named)
    across = round(min(len(space.mesh.cells) / 32, 30_000) ** (1 / space.ambient_dim)) or 1
    for axis, coordinate in enumerate(space.geometry.coordinates):
        margin = space.h / 2 if space.geometry.is_curved else 0
        marks = np.linspace(coordinate.min() - margin, coordinate.max() + margin, across + 1)
        marks = marks.reshape(-1, *[1] * axis)
        variables[Symbol(COORDINATES[axis])] = Interval(marks[:-1], marks[1:])
    ranges = {name: np.array(ends) for name, ends in ANGLE_RANGES.items()}
    for name in formula.names - named.keys():
        values = {**ranges, **domain.regions, **domain.point_data, **domain.cell_data}[name]
        low, high = float(values.min()), float(values.max())
        # Data may stay at an end of its range on whole cells, so the ends must lie within.
        margin = 1e-6 * (high - low)
        variables[Name(name)] = Interval(np.float64(low - margin), np.float64(high + margin))
    with np.errstate(all="ignore"):
        found = bounds(formula.tree, variables)
        return bool(np.max(found.rough) <= TOLERANCE * np.mean(np.minimum(found.least, 1e100)))


def _given(named: Named) -> dict[Node, Interval]:
    return {Name(name): exactly(value) for name, value in named.items()}


def _range(values: Floats) -> Interval:
    """The interval from the minimum to the maximum along the last axis, which is short."""
    columns = np.ascontiguousarray(values.T)
    return Interval(columns.min(axis=0), columns.max(axis=0))
