"""The reactions R of a run, at the mesh points. Between the points they are interpolated."""

from dataclasses import dataclass

import numpy as np

from ...fem.domain_data import named_values
from ...support.arrays import Floats, Indices
from .medium import Medium
from .options import SPECIES
from .problem import EvolutionProblem

# Points (d, P), and the mesh's own data at them.
Places = tuple[Floats, dict[str, Floats]]

_GAUSS_RULES = [np.polynomial.legendre.leggauss(count) for count in (3, 4)]


@dataclass(frozen=True, eq=False)
class Slopes:
    """The Jacobian of the reactions at each unknown, as (species, species, unknowns).

    `growth` is the largest real part of its eigenvalues at each unknown, and `stiffness` their
    largest modulus anywhere.
    """

    matrix: Floats
    growth: Floats
    stiffness: float

    @classmethod
    def of(cls, matrix: Floats) -> "Slopes":
        if len(matrix) == 1:
            return cls(matrix, matrix[0, 0], float(np.abs(matrix).max()))
        (a, b), (c, d) = matrix
        mean, square = (a + d) / 2, ((a - d) / 2) ** 2 + b * c
        root = np.sqrt(np.abs(square))
        spread = np.where(square > 0, root, 0)
        return cls(matrix, mean + spread, float(np.hypot(abs(mean) + spread, root - spread).max()))


class Reaction:
    """R for each species, as rows of values at the unknowns."""

    def __init__(self, problem: EvolutionProblem, medium: Medium) -> None:
        self._fields, self._medium, self._reacts = problem.reactions, medium, problem.reacts
        space, free, self._fixed = medium.space, medium.matrices.free, medium.matrices.fixed
        names = {name for field in self._fields if field is not None for name in field.names}
        self._named = named_values(space, names - {"t", *SPECIES}, None, space.points.T)
        self.is_timed = "t" in names
        self._inside, self._outside = self._places(free), self._places(self._fixed)
        is_steady = not (self.is_timed or medium.has_timed_data)
        self._steady_share = self._from_sides(0.0, is_steady) if is_steady else None

    def __call__(self, t: float, unknowns: Floats) -> Floats:
        """The rates for a `Moment`'s unknowns, with what the Dirichlet sides pass on."""
        rates = self.at_unknowns(t, self._values(t, unknowns))
        if len(self._fixed):
            rates += self._from_sides(t) if self._steady_share is None else self._steady_share
        return rates

    def at_unknowns(self, t: float, values: Floats) -> Floats:
        """R itself, where the species have these values."""
        return self._at(self._inside, t, values)

    def slopes(self, t: float, unknowns: Floats, sizes: Floats) -> Slopes:
        """The Jacobian by finite differences, whose steps suit species of these `sizes`."""
        matrix = np.zeros((len(unknowns), *unknowns.shape))
        if self._reacts:
            values = self._values(t, unknowns)
            rates = self.at_unknowns(t, values)
            for species, size in enumerate(sizes):
                moved, step = values.copy(), 1e-7 * (size or 1.0)
                moved[species] += step
                matrix[:, species] = (self.at_unknowns(t, moved) - rates) / step
            matrix[~np.isfinite(matrix)] = 0
        return Slopes.of(matrix)

    def potential(self, t: float, values: Floats) -> float:
        """∫ W(u) with W′ = −R and W(0) = 0, for the values of one species on every node."""
        everywhere = self._medium.space.points.T, self._named

        def along(share: float) -> float:
            rates = self._at(everywhere, t, share * values[None])[0]
            return -float(self._medium.weights @ np.where(values == 0, 0, values * rates))

        # The two rules agree for a polynomial of up to the fifth degree.
        low, high = (
            sum(weight / 2 * along((1 + at) / 2) for at, weight in zip(*rule, strict=True))
            for rule in _GAUSS_RULES
        )
        if not abs(high - low) > 1e-11 * abs(high) + 1e-300:
            return high
        from scipy.integrate import quad_vec  # too slow to import at start-up

        return float(quad_vec(along, 0, 1, epsrel=1e-8, limit=100)[0])

    def _values(self, t: float, unknowns: Floats) -> Floats:
        if not self._medium.has_timed_data:
            return unknowns
        return np.array([unknowns[0] - self._medium.lift(t).overlap, *unknowns[1:]])

    def _places(self, nodes: Indices) -> Places:
        points = np.ascontiguousarray(self._medium.space.points[nodes].T)
        return points, {name: values[nodes] for name, values in self._named.items()}

    def _at(self, places: Places, t: float, values: Floats) -> Floats:
        points, named = places
        given = {**named, "t": t, **dict(zip(SPECIES, values, strict=False))}
        rates = np.zeros(values.shape)
        for row, field in zip(rates, self._fields, strict=True):
            if field is not None:
                row[:] = field(points, given)
        return rates

    def _from_sides(self, t: float, once: bool = False) -> Floats | float:
        """The L² projection onto the unknowns of R on the Dirichlet sides, if it is not 0 there."""
        medium, values = self._medium, np.zeros((len(self._fields), len(self._fixed)))
        values[0] = medium.lift(t).values[self._fixed]
        rates = np.zeros((len(values), medium.space.numbering.count))
        # u log u has a limit at 0.
        rates[:, self._fixed] = np.nan_to_num(self._at(self._outside, t, values), False, 0, 0, 0)
        if not rates.any():
            return 0.0
        project = medium.project if once else medium.project_quickly
        return np.array([project(b) for b in medium.matrices.gather(medium.whole_mass @ rates.T).T])
