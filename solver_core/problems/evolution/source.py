"""The source f of a run with time steps, as values at the unknowns."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from math import log2

import numpy as np

from ...fem import lagrange, quadrature
from ...fem.geometry import volume
from ...fem.load import FieldLoad, field_load
from ...fem.sampling import values_at
from ...fem.space import Space
from ...inputs.expression.tree import Node, Number
from ...inputs.fields import Field
from ...support.arrays import Floats, Indices
from ...support.cache import cached
from .medium import Medium
from .options import Data
from .problem import EvolutionProblem
from .timed import Pulses, at_time, separated

# How often a cell is halved further where a moving source is rough, by dimension.
_HALVINGS = {1: 4, 2: 2, 3: 1}
# On a coarse mesh every cell is halved, until there are about so many pieces.
_FEWEST_PIECES = 512
# A cell is rough if its samples stray from a polynomial by this share of the largest.
_ROUGH = 0.01
# The sampled load serves if it is this close to the adaptive one.
_CLOSE = 0.03
_PROBES = 4
# The share of its limit of work that the adaptive quadrature gets in a time step.
_EFFORT = 0.02


class Source:
    """The L² projection of f at any time. Each product a(t) b(x) in f is integrated only once.

    `noise` is about the error of the quadrature of a moving source, as a share of its height.
    """

    def __init__(self, problem: EvolutionProblem, medium: Medium, pulses: Pulses) -> None:
        f, self._medium, self._diffusion = problem.f, medium, problem.diffusions[0]
        self._moving: _MovingSource | None = None
        parts: list[tuple[Node, Data]] = []
        if isinstance(f, Field) and "t" in f.names:
            terms = None if f.formula is None else separated(f.formula.tree)
            self._moving = None if terms else _MovingSource(f, medium, _probes(pulses, problem.t))
            parts = [(in_time, f.part(in_space)) for in_time, in_space in terms or ()]
        elif f is not None:
            parts = [(Number(1), f)]
        self._terms = [(in_time, self._projected(data)) for in_time, data in parts]
        self._loads = [(in_time, medium.load(data)) for in_time, data in parts]
        self.noise = self._moving.noise if self._moving else 0.0

    def __call__(self, t: float) -> Floats:
        values = np.zeros(self._medium.matrices.n) if self._moving is None else self._moving(t)
        for in_time, in_space in self._terms:
            values += at_time(in_time, t) * in_space
        if (inflow := self._medium.lift(t).inflow) is not None:
            values += self._diffusion * inflow
        return values

    def loads(self, times: Floats) -> list[FieldLoad]:
        """How well the mesh holds each part of f, at its strongest among these times."""
        scaled = [(np.abs(at_time(each, times)).max(), load) for each, load in self._loads]
        if (moving := self._moving) is not None:
            now = max(np.abs(moving.load(t)).sum() for t in times.tolist())
            scaled = [(now / (np.abs(moving.strongest.vector).sum() or 1), moving.strongest)]
        return [replace(load, norm=by * load.norm, lost=by * load.lost) for by, load in scaled]

    def _projected(self, data: Data) -> Floats:
        medium = self._medium
        key = "projection", medium.matrices.key, data
        return cached(key, lambda: medium.project(medium.load(data).vector))


class _MovingSource:
    """A source in which x and t mix, and which must be integrated anew at each time.

    It is sampled on every cell, and more finely where the samples show a jump or a steep flank.
    A typed formula is integrated adaptively instead, at ten times the cost, if the samples miss
    part of it at one of the `probes`.
    """

    def __init__(self, field: Field, medium: Medium, probes: Floats) -> None:
        self._field, self._medium, space = field, medium, medium.space
        count = len(space.mesh.cells)
        self._base = int(np.clip(log2(_FEWEST_PIECES / count) // space.dim, 0, 5))
        self._everywhere = list(_mapped(space, np.arange(count), self._base))
        loads = [self._adaptive(t, 10 * _EFFORT) for t in probes.tolist()]
        # A source may well be faint or zero at some of the times.
        self.strongest = max(loads, key=lambda load: np.abs(load.vector).sum())
        self._is_sampled, self.noise = not field.has_deltas, 0.0
        if not self._is_sampled:
            return
        halvings = self._halvings = self._base + _HALVINGS[space.dim]
        if field.formula is None:
            right = [self._sampled(t, halvings + 1) for t in probes.tolist()]
        else:
            right = [load.vector for load in loads]
        for t, load in zip(probes.tolist(), right, strict=True):
            if np.abs(load).sum() > 1e-6 * max(np.abs(each).sum() for each in right):
                gaps = np.abs(self._sampled(t, halvings) - load)
                self.noise = max(self.noise, float(gaps.max() / np.abs(load).max()))
        if self.noise > _CLOSE and field.formula is not None:
            self._is_sampled, self.noise = False, _CLOSE / 10 * (space.dim > 1)

    def __call__(self, t: float) -> Floats:
        return self._medium.project_quickly(self._medium.matrices.gather(self.load(t)))

    def load(self, t: float) -> Floats:
        """⟨f, Φ⟩ on every node."""
        if self._is_sampled:
            return self._sampled(t, self._halvings)
        return self._adaptive(t, _EFFORT).vector

    def _adaptive(self, t: float, effort: float) -> FieldLoad:
        space = self._medium.space
        return field_load(space, self._field, {"t": t}, effort=effort, note_detail=False)

    def _sampled(self, t: float, halvings: int) -> Floats:
        space = self._medium.space
        nodes = space.numbering.cells
        entries, strays, height = np.empty(nodes.shape), np.empty(len(nodes)), 0.0
        for cells, points, sizes in self._everywhere:
            values = values_at(self._field, space, cells, points, {"t": t})
            entries[cells] = (values * sizes) @ _rule(space.dim, space.k, self._base)[1]
            shapes, fit = _polynomial_fit(space.dim, space.k, self._base)
            strays[cells] = np.abs(shapes @ (fit @ values.T) - values.T).max(axis=0)
            height = max(height, values.max(), -values.min())
        for cells, points, sizes in _mapped(
            space, np.flatnonzero(strays > _ROUGH * height), halvings
        ):
            values = values_at(self._field, space, cells, points, {"t": t})
            entries[cells] = (values * sizes) @ _rule(space.dim, space.k, halvings)[1]
        return np.asarray(np.bincount(nodes.ravel(), entries.ravel(), space.numbering.count), float)


def _probes(pulses: Pulses, end: float) -> Floats:
    """A few times at which a source is likely to show its narrowest features."""
    picks = np.linspace(0, len(pulses.times) - 1, min(_PROBES, len(pulses.times)), dtype=int)
    return np.unique(np.r_[pulses.times[picks], end * np.array([0.01, 0.382, 0.99])])


def _mapped(
    space: Space, cells: Indices, halvings: int
) -> Iterator[tuple[Indices, Floats, Floats]]:
    """In batches: cells, their quadrature points, and the size of each cell by its Jacobian."""
    at = _rule(space.dim, space.k, halvings)[0]
    for part, bent in space.batches(space.mesh.cells[cells], 3 * len(at)) if len(cells) else ():
        points, jacobian = space.geometry.map(space.mesh.cells[cells[part]], at, bent)
        yield cells[part], points, volume(jacobian)


@cache
def _rule(dim: int, k: int, halvings: int) -> tuple[Floats, Floats]:
    """Barycentric points on a cell that is halved so often, and the weighted shape functions."""
    at, weights = quadrature.cheap(dim, quadrature.usual_degree(dim, k))
    children = lagrange.children(dim)
    for _ in range(halvings):
        at = (at @ children).reshape(-1, dim + 1)
        weights = np.tile(weights, len(children)) / len(children)
    return at, weights[:, None] * lagrange.shape_values(k, at)


@cache
def _polynomial_fit(dim: int, k: int, halvings: int) -> tuple[Floats, Floats]:
    """The shape functions of the order k + 1 at a rule's points, and their pseudoinverse."""
    shapes = lagrange.shape_values(k + 1, _rule(dim, k, halvings)[0])
    return shapes, np.linalg.pinv(shapes)
