"""Choosing the order, the tolerance and the mesh for a given accuracy."""

from dataclasses import dataclass
from math import factorial, log, sqrt

import numpy as np

from ... import limits
from ...domains import Domain
from ...fem.discretisation import Discretisation
from ...meshing.draft import Draft
from ...meshing.forecast import Forecast
from ...meshing.layers import cuts, most_layers, pieces_of
from ...support.arrays import Floats
from ...support.cache import cached
from ...support.errors import ConvergenceError
from ...support.progress import report
from .sizes import most_refined
from .sources import BubblePower
from .system import Data

# Shares of the squared accuracy: the error allowed to the nodes λ̃, the error allowed to the
# boundary layers, and the total error that a refinement step aims at.
_NODE_SHARE, _LAYER_SHARE, _AIM = 0.1, 0.2, 0.7
# The number of cells of the first mesh before its layers are cut, by dimension.
_FIRST_CELLS = {1: 8, 2: 64, 3: 100}
# A coarse mesh with more unknowns than this gets a lower order, if the accuracy allows.
_LARGE_START = 100_000
# For each order k, the accuracy below which at least that order is needed.
_ORDER_NEEDED_BELOW = {1: np.inf, 2: 1e-2, 3: 3e-4}
# In 2D, an accuracy below `_QUINTIC_BELOW` gets elements of order 5, if the mesh to start from then
# has at most `_QUINTIC_START` unknowns. A higher order would make the first mesh too dear.
QUINTIC, _QUINTIC_BELOW, _QUINTIC_START = 5, 5e-4, 5_000
_GROWTH = 4


@dataclass(frozen=True, eq=False)
class Fitted:
    """A refined mesh. If it misses the accuracy, `limit` says what stopped the refinement."""

    domain: Domain
    limit: str | None = None


def allows_quintic(domain: Domain, is_riesz: bool) -> bool:
    """Whether a solve with an accuracy may use order 5, which is not among `domain.orders`."""
    return domain.dim == 2 and not (is_riesz or domain.is_surface)


def order_for(domain: Domain, level: int, accuracy: float, is_riesz: bool) -> int:
    """The highest order k, or a lower one if the mesh to start from is fine already."""
    is_coarse = domain.unknowns(level, QUINTIC) <= _QUINTIC_START
    if accuracy < _QUINTIC_BELOW and is_coarse and allows_quintic(domain, is_riesz):
        return QUINTIC
    sizes = {k: domain.unknowns(level, k) for k in domain.orders}
    most = most_refined(domain.dim, is_riesz)
    fitting = (
        k
        for k, n in sizes.items()
        if n <= (most / 2 if accuracy < _ORDER_NEEDED_BELOW[k] else _LARGE_START)
    )
    return max(fitting, default=1)


def tolerance_for(accuracy: float) -> float:
    """The tolerance β of the nodes λ̃, which adds to the squared relative error."""
    return float(f"{_NODE_SHARE * accuracy**2:.0e}") if accuracy < 1 else _NODE_SHARE


def fit_mesh(uniform: Discretisation, data: Data, s: float, accuracy: float) -> Fitted:
    """Estimate and refine, starting from the uniform mesh, until the estimate is low enough."""
    key = "fitted", uniform.key, data.key, s, accuracy
    return cached(key, lambda: _Search(uniform, data, s, accuracy).run())


def _thinnest(power: float) -> float:
    """The thinnest usable layer for f like dist^power: round-off there is a twentieth of ∫f²."""
    return float(4e-15 * 20 ** (1 / (1 + 2 * power)))


@dataclass(frozen=True, eq=False)
class _Step:
    """One mesh of the search, with its squared relative errors by cell of the mesh before layers.

    `at_wall` is the part of `errors` in the thinnest layer. `stuck` is the error in layers that
    round-off keeps from being thinner, and is not in `errors`.
    """

    domain: Domain
    cells: int
    errors: Floats
    at_wall: Floats
    stuck: float
    resolved: bool

    @property
    def total(self) -> float:
        return float(self.errors.sum()) + self.stuck


class _Search:
    """The adaptive loop: estimate the error, then bisect cells and add layers, and repeat."""

    def __init__(self, uniform: Discretisation, data: Data, s: float, accuracy: float) -> None:
        self.uniform, self.data, self.s, source = uniform, data, s, data.source
        self.k, self.dim, self.square = uniform.space.k, uniform.dim, accuracy**2
        # The loop knows the energy only roughly, hence the margin.
        self.target = 0.97 * self.square - tolerance_for(accuracy)
        # Near a Dirichlet wall, u behaves like dist^(2·steepness).
        pole = min(source.power, 0) if isinstance(source, BubblePower) else 0.0
        # The Riesz solution's dist^s has as much error there as the spectral one has for s → 0.
        self.steepness = min(s + pole, 0.0) if data.is_riesz else s + pole
        self.most = most_refined(self.dim, data.is_riesz)
        self.most_cells = 0.9 * self.most * factorial(self.dim) / self.k**self.dim
        self.start = Draft.of(uniform.at_level(0), _thinnest(pole))

    def run(self) -> Fitted:
        draft, layers = self._first_draft()
        best = step = self._measure(draft, layers)
        # `trust` is the share of the forecast fall in log(error) that the last step achieved.
        trust, stalls = 1.0, 0
        for _ in range(limits.ACCURACY_STEPS):
            if step.total <= self.target:
                report("solving on that mesh")
                return Fitted(step.domain)
            if step.stuck > max(step.total / 2, self.target):
                return Fitted(best.domain, "round-off allows no thinner layers")
            more, errors = self._layers_after(step, draft, layers)
            aim = max(_AIM * self.square - step.stuck, step.stuck / 2)
            goal = float(errors.sum()) * min(float(aim / errors.sum()), 1) ** (1 / trust)
            budget = min(step.cells * _GROWTH**trust, self.most_cells)
            forecast = Forecast.of(self.start, self.steepness)
            finer, expected = forecast.refine(draft, more, budget, errors, goal)
            if finer is draft and more <= layers:
                # The wall's part was misjudged, or the next bisection is beyond the budget.
                more, budget = layers, self.most_cells
                goal = float(step.errors.sum()) / 2
                finer, expected = forecast.refine(draft, more, budget, step.errors, goal)
                if finer is draft:
                    return self._stopped(best, step)
            try:
                after = self._measure(finer, more)
            except ConvergenceError:
                return Fitted(best.domain, "the solves failed on a finer mesh")
            if 0 < (expected := expected + step.stuck) < step.total and after.total > 0:
                made = log(after.total / step.total) / log(expected / step.total)
                trust = min(max(made, 0.4), 1.0)
            stalls = stalls + 1 if after.resolved and after.total > 0.95 * best.total else 0
            draft, layers, step = finer, more, after
            best = step if step.total < best.total or not best.resolved else best
            if stalls == 4:
                return Fitted(best.domain, "finer meshes did not lower the estimate")
        return Fitted(best.domain, f"the limit of {limits.ACCURACY_STEPS} steps came first")

    def _stopped(self, best: _Step, last: _Step) -> Fitted:
        if last.cells > self.most_cells / 2:
            return Fitted(best.domain, f"the limit of {self.most:,} unknowns came first")
        return Fitted(best.domain, "round-off allows no smaller cells")

    def _first_draft(self) -> tuple[Draft, int]:
        """The first mesh, and the number of layers that f = 1 would need on it."""
        draft, forecast = self.start, Forecast.of(self.start, self.steepness)
        if level := self.uniform.space.level:
            origins = draft.mesh.cells.origins
            done = np.log2(np.bincount(origins)[origins]).astype(int)
            draft = draft.bisected(np.maximum(self.dim * level - done, 0))[0]
        draft = forecast.refine(draft, 1, _FIRST_CELLS[self.dim], None)[0]
        walled = draft.on_wall[draft.mesh.cells.corners].any(axis=1)
        width = draft.widths[walled].max(initial=0) / forecast.size
        uncut = 2 * self.dim / (self.k + 1) ** 2 * width ** (1 + 2 * self.steepness)
        return draft, self._layers_for(draft, float(uncut), 1.0)

    def _layers_for(self, draft: Draft, at_wall: float, thinnest: float) -> int:
        """The fewest layers that meet their share of the accuracy.

        A first layer of the relative thickness `thinnest` is known to have the error `at_wall`.
        """
        count, cells = 2, draft.mesh.cells.corners
        while (
            count < most_layers(self.k, self.steepness)
            and at_wall * self._gain(count, thinnest) * count > _LAYER_SHARE * self.square
            and pieces_of(cells, draft.on_wall, count + 1).sum() < self.most_cells
        ):
            count += 1
        return count

    def _gain(self, count: int, thinnest: float) -> float:
        """The error of the first of `count` layers, relative to a layer of width `thinnest`."""
        return float(cuts(count, self.k, self.steepness)[0] / thinnest) ** (1 + 2 * self.steepness)

    def _layers_after(self, step: _Step, draft: Draft, layers: int) -> tuple[int, Floats]:
        """The next number of layers, and the errors that the cells would have with it."""
        thinnest, at_wall = cuts(layers, self.k, self.steepness)[0], step.at_wall.sum()
        if layers >= most_layers(self.k, self.steepness) and at_wall > step.total / 2:
            # f itself is singular at the wall.
            self.steepness = max((self.steepness + 0.5) * 0.6 - 0.5, -0.4)
        more = max(self._layers_for(draft, float(at_wall), thinnest), layers - 1)
        gain = self._gain(more, thinnest)
        across = np.minimum(step.at_wall * max(1, layers / 2), 0.9 * step.errors)
        return more, step.errors + (gain - 1) * (across if gain < 1 else step.at_wall)

    def _measure(self, draft: Draft, layers: int) -> _Step:
        s, matrices = self.s, draft.matrices(cuts(layers, self.k, self.steepness))
        system = self.data.on(matrices)
        found, hidden = system.mesh_defects(s), system.hidden_defects(s)
        lifted = system.lifted_defects(s)
        errors = found + hidden + lifted.cells
        whole = (system.rough_energy(s) + lifted.square + errors.sum()) or 1.0
        errors /= whole
        mesh = matrices.space.mesh
        walled = np.pad(draft.on_wall, (0, len(mesh.points) - len(draft.on_wall)))
        # The lifting is smooth across a wall, so thinner layers would not lower its error.
        own = (errors - (lifted.cells + lifted.doubts) / whole).clip(min=0)
        at_wall = draft.gathered(matrices, own * walled[mesh.cells].any(axis=1))
        first = cuts(layers, self.k, self.steepness)[0]
        stuck = at_wall * (first * draft.widths <= draft.thinnest)
        report(f"n = {matrices.n:,}, estimate {sqrt(errors.sum()):.2e}")
        assert isinstance(matrices.space.domain, Domain)
        return _Step(
            matrices.space.domain,
            len(mesh.cells),
            (draft.gathered(matrices, errors) - stuck).clip(min=0),
            at_wall - stuck,
            float(stuck.sum()),
            bool(hidden.sum() <= (found + lifted.cells).sum()),
        )
