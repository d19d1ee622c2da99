"""The right-hand side f + R(u) of a run with time steps, as values at the unknowns."""

import numpy as np

from ...fem.load import load_vector
from ...inputs.expression.tree import Node, Number
from ...inputs.fields import Field
from ...support.arrays import Floats, Indices
from ...support.cache import cached
from .medium import Medium
from .options import SPECIES, Data
from .problem import EvolutionProblem
from .timed import at_time, separated

_GAUSS = np.polynomial.legendre.leggauss(6)


class Source:
    """The projection of f. Each product a(t) b(x) in it is integrated only once."""

    def __init__(self, problem: EvolutionProblem, medium: Medium) -> None:
        f, self._medium = problem.f, medium
        self._moving: Field | None = None
        parts: list[tuple[Node, Data]] = []
        if isinstance(f, Field) and "t" in f.names:
            terms = None if f.formula is None else separated(f.formula.tree)
            self._moving = None if terms else f
            parts = [(in_time, f.part(in_space)) for in_time, in_space in terms or ()]
        elif f is not None:
            parts = [(Number(1), f)]
        self._terms = [(in_time, self._projected(data)) for in_time, data in parts]
        self.notes = tuple({note: 0 for _, data in parts for note in medium.load(data)[1]})
        if medium.inflow is not None:
            self._terms.append((Number(problem.diffusions[0]), medium.inflow))

    def __call__(self, t: float) -> Floats:
        medium = self._medium
        values = np.zeros(medium.matrices.n)
        for in_time, in_space in self._terms:
            values += at_time(in_time, t) * in_space
        if self._moving is not None:
            load = load_vector(medium.space, self._moving, {"t": t})
            values += medium.project(load[medium.matrices.free])
        return values

    def _projected(self, data: Data) -> Floats:
        medium = self._medium
        key = "projection", medium.matrices.key, data
        return cached(key, lambda: medium.project(medium.load(data)[0]))


class Reaction:
    """R at the nodes, for each species. Between the nodes it is interpolated."""

    def __init__(self, problem: EvolutionProblem, medium: Medium) -> None:
        self._fields, self._medium = problem.reactions, medium
        space, free = medium.space, medium.matrices.free
        fixed = np.setdiff1d(np.arange(space.numbering.count), free, assume_unique=True)
        names = {name for field in self._fields if field is not None for name in field.names}
        self._named = space.named(names - {"t", *SPECIES}, None, space.points.T)
        self._fixed, self._is_timed = fixed, "t" in names
        self._inside, self._outside = self._places(free), self._places(fixed)
        self._fixed_share = self._from_sides(0.0)

    def __call__(self, t: float, unknowns: Floats) -> Floats:
        rates = self._at(self._inside, t, unknowns)
        if len(self._fixed):
            rates += self._from_sides(t) if self._is_timed else self._fixed_share
        return rates

    def potential(self, t: float, values: Floats) -> float:
        """∫ W(u) with W′ = −R and W(0) = 0, for the values of one species on every node."""
        everywhere = self._medium.space.points.T, self._named
        mean = sum(
            weight / 2 * self._at(everywhere, t, (1 + at) / 2 * values[None])[0]
            for at, weight in zip(*_GAUSS, strict=True)
        )
        return -float(self._medium.weights @ np.where(values == 0, 0, values * mean))

    def _places(self, nodes: Indices) -> tuple[Floats, dict[str, Floats]]:
        points = np.ascontiguousarray(self._medium.space.points[nodes].T)
        return points, {name: values[nodes] for name, values in self._named.items()}

    def _at(self, places: tuple[Floats, dict[str, Floats]], t: float, values: Floats) -> Floats:
        points, named = places
        given = {**named, "t": t, **dict(zip(SPECIES, values, strict=False))}
        rates = np.zeros(values.shape)
        for row, field in zip(rates, self._fields, strict=True):
            if field is not None:
                row[:] = field(points, given)
        return rates

    def _from_sides(self, t: float) -> Floats | float:
        """R need not vanish on a Dirichlet side, and the cells there pass it on to the unknowns."""
        medium, values = self._medium, np.zeros((len(self._fields), len(self._fixed)))
        values[0] = medium.lift[self._fixed]
        rates = np.zeros((len(values), len(medium.lift)))
        # u log u has a limit at 0.
        rates[:, self._fixed] = np.nan_to_num(self._at(self._outside, t, values), False, 0, 0, 0)
        if not rates.any():
            return 0.0
        loads = (medium.whole_mass @ rates.T)[medium.matrices.free]
        return np.array([medium.project(load) for load in loads.T])
