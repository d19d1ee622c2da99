"""The linear equation with f fixed in time, which needs no steps.

A mode with the eigenvalue λ is E_α(−x) u0 + t^α (1 − E_α(−x))/x f, where x = K λ^s t^α. Both are
functions of the operator applied to one load, so two reduced bases serve every t, s, K and α.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...approximation.mittag_leffler import relaxation, response
from ...operators.functions import Function
from ...operators.reduced import Combination
from ...support.arrays import Floats
from ...support.cache import cached
from ...support.threads import serial_blas
from .check import Verdict, judge_linear
from .frame import Frame
from .medium import Medium
from .problem import EvolutionProblem

# Once the start has decayed below this share of its mean size, its error need not fall further.
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class _Load:
    """`rest` + M `mean`, where `mean` is constant on each piece that floats, and 0 elsewhere."""

    key: Hashable
    rest: Floats
    mean: Floats
    size: float


class LinearFlow:
    """A linear run, which gives the frame at any time. `loads` are those of u0 and f."""

    steps = 0

    def __init__(self, problem: EvolutionProblem) -> None:
        self.problem, self.medium = problem, Medium(problem.setting)
        medium, u0, f = self.medium, problem.u0, problem.f
        self._diffusion = problem.diffusions[0]
        self._start = self._split(("u0", u0), lambda: medium.start_load(u0))
        inflow = medium.lift().inflow
        if inflow is None or medium.matrices.nullity:
            self._source = self._split(("f", f), lambda: medium.load(f).vector)
            self._mean_source = self._source.mean + (
                0 if inflow is None else self._diffusion * inflow
            )
        else:
            fed = medium.load(f).vector + self._diffusion * (medium.matrices.pencil.mass @ inflow)
            self._source = self._split(("f", f, problem.s, self._diffusion), lambda: fed)
            self._mean_source = self._source.mean
        self.loads = medium.load(u0), medium.load(f)

    def __reduce__(self) -> tuple[Any, ...]:
        return LinearFlow, (self.problem,)

    def frame(self, t: float) -> Frame:
        values = self._values(t)
        energy, verdict = partial(self._energy, t), partial(self._verdict, t, values)
        return Frame(t, {"u": values}, self.medium, energy, verdict)

    def _verdict(self, t: float, values: Floats) -> Verdict:
        earlier = self._values(t * 0.9 ** (1 / self.problem.caputo)) if t else values
        change = (values - earlier) / 0.1
        return judge_linear(self.problem, self.medium, t, values, change, self.loads)

    @serial_blas
    def _values(self, t: float) -> Floats:
        operator, start, source = self.medium.operator, self._start, self._source
        unknowns = self._means(t)
        for load, function, least in (
            (start, self._kept, _NEGLIGIBLE * start.size),
            (source, self._gained, 0.0),
        ):
            if load.size:
                part = operator.reduced(partial(function, t), load.rest, load.key, least)
                unknowns = unknowns + part.coefficients @ part.rows
        return self.medium.lift().values + self.medium.matrices.spread(unknowns)

    @serial_blas
    def history(self, times: Floats) -> tuple[Floats, Floats]:
        """The mass and the energy at each time, with no frame formed.

        Integrals converge about twice as fast as values, so the bases serve as they are.
        """
        medium, column = self.medium, times[:, None]
        weights, lifted = medium.free_weights, medium.weights @ medium.lift().values
        mass = lifted + self._mean_integrals(times, weights)
        for load, function in ((self._start, self._kept), (self._source, self._gained)):
            if load.size:
                part = self._rough(load, partial(function, column))
                mass += part.coefficients @ (part.rows @ weights)
        return mass, self._energies(times)

    def _energy(self, t: float) -> float:
        return float(self._energies(np.array([t]))[0])

    def _energies(self, times: Floats) -> Floats:
        """Each mode w = E u0 + F f has the energy w (Kλ^s w/2 − f), and Kλ^s F = 1 − E."""
        start, source, column = self._start, self._source, times[:, None]
        kept, gained = partial(self._kept, column), partial(self._gained, column)
        energies = self._mean_energies(times)
        if start.size:
            part = self._rough(start, lambda z: self._rate(z) * kept(z) ** 2 / 2)
            energies += part.coefficients @ part.loads
        if source.size:
            part = self._rough(source, lambda z: gained(z) * (1 + kept(z)) / 2)
            energies -= part.coefficients @ part.loads
        if start.size and source.size:
            part = self._rough(start, lambda z: kept(z) ** 2)
            energies -= part.coefficients @ (part.rows @ source.rest)
        return energies

    def _means(self, t: float) -> Floats:
        """The part of u in the null space of S, whose eigenvalue is κ²."""
        if not self.medium.matrices.nullity:
            return np.zeros(self.medium.matrices.n)
        offset = np.float64(self.medium.operator.offset)
        return (
            self._kept(t, offset) * self._start.mean + self._gained(t, offset) * self._mean_source
        )

    def _mean_integrals(self, times: Floats, load: Floats) -> Floats:
        offset = np.float64(self.medium.operator.offset)
        of_start, of_source = load @ self._start.mean, load @ self._mean_source
        return self._kept(times, offset) * of_start + self._gained(times, offset) * of_source

    def _mean_energies(self, times: Floats) -> Floats:
        if not self.medium.matrices.nullity:
            return np.zeros(len(times))
        means, offset = np.array([self._start.mean, self._mean_source]), self.medium.operator.offset
        products = means @ (self.medium.matrices.pencil.mass @ means.T)
        shares = np.array([each(times, np.float64(offset)) for each in (self._kept, self._gained)])
        squares = (shares * (products @ shares)).sum(axis=0)
        return self._rate(offset) * squares / 2 - products[1] @ shares

    def _rate(self, eigenvalues: Floats | float) -> Floats:
        return self._diffusion * np.power(eigenvalues, self.problem.s)

    def _kept(self, t: Floats | float, eigenvalues: Floats | float) -> Floats:
        order = self.problem.caputo
        return relaxation(order, t**order * self._rate(eigenvalues))

    def _gained(self, t: Floats | float, eigenvalues: Floats | float) -> Floats:
        order = self.problem.caputo
        return t**order * response(order, t**order * self._rate(eigenvalues))

    def _rough(self, load: _Load, function: Function) -> Combination:
        return self.medium.operator.reduced(function, load.rest, load.key, np.inf)

    def _split(self, name: Hashable, assemble: Callable[[], Floats]) -> _Load:
        medium = self.medium
        key = name, medium.key

        def build() -> _Load:
            rest, mean = medium.matrices.split_load(assemble())
            measure = medium.matrices.pencil.diagonals[1].sum()
            return _Load(key, rest, mean, float(np.abs(rest).sum() / measure))

        return cached(("split load", key), build)
