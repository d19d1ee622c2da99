"""The terms of the equation on a mesh: the diffusion, the reactions and the source."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from ...inputs.fields import Field
from ...support.arrays import Floats, Mask
from .implicit import RUNGS, FractionalSolver, OrdinarySolver
from .medium import Medium
from .options import SPECIES
from .problem import EvolutionProblem
from .reaction import Reaction
from .source import Source
from .timed import Pulses

# Each of the two stages of a step is implicit over this share of it.
THETA = 1 - sqrt(0.5)


@dataclass(frozen=True, eq=False)
class Rates:
    """R for each species, and f, at the unknowns."""

    reaction: Floats
    source: Floats

    @property
    def total(self) -> Floats:
        return np.array([self.reaction[0] + self.source, *self.reaction[1:]])


class Equation:
    """The terms act on arrays with a row for each species and a column for each unknown.

    Where the boundary data change, the row of u is the L² projection of u onto the unknowns. The
    equation for the projection has no derivative of g in it, so g may even jump.

    `longest` is the longest time step, and `tol` the relative error allowed in the eigenvalues.
    """

    def __init__(
        self, problem: EvolutionProblem, medium: Medium, pulses: Pulses, longest: float, tol: float
    ) -> None:
        self.problem, self.medium, self.diffusions = problem, medium, problem.diffusions
        self.source, self.reaction = Source(problem, medium, pulses), Reaction(problem, medium)
        self.solvers: list[FractionalSolver | OrdinarySolver]
        if problem.s == 1:
            time, rungs = (THETA * longest) ** problem.caputo, RUNGS / problem.caputo
            self.solvers = [
                OrdinarySolver(medium.operator, time * each, rungs) for each in self.diffusions
            ]
        else:
            self.solvers = [FractionalSolver(medium.operator, problem.s, tol)] * len(problem.starts)

    def rates(self, t: float, unknowns: Floats) -> Rates:
        return Rates(self.reaction(t, unknowns), self.source(t))

    def lift(self, t: float) -> Floats | float:
        """The steady state of u under diffusion alone with the boundary data of the time t."""
        if self.problem.setting.g is None:
            return 0.0
        lift = self.medium.lift(t)
        return lift.values[self.medium.matrices.free] + lift.overlap

    def diffuse(self, t: float, time: float, known: Floats, source: Floats) -> Floats:
        """An implicit Euler step of the diffusion and f, of the length `time`, that ends at t."""
        lift = self.lift(t)
        rows = np.array([known[0] + time * source - lift, *known[1:]])
        if np.isfinite(rows).all():
            for row, solver, diffusion in zip(rows, self.solvers, self.diffusions, strict=True):
                row[:] = solver.solve(time * diffusion, row)
        rows[0] += lift
        return rows

    def outflow(self, t: float, unknowns: Floats) -> Floats:
        """K L^s applied to each species, less its lift."""
        rows = [unknowns[0] - self.lift(t), *unknowns[1:]]
        terms = zip(rows, self.solvers, self.diffusions, strict=True)
        return np.array([K * solver.power(row) if K else 0 * row for row, solver, K in terms])

    def energy(self, t: float, fields: dict[str, Floats]) -> float:
        """K/2 ⟨L^s u, u⟩ − ⟨f, u⟩ and, for one species, the potential of its reaction."""
        matrices = self.medium.matrices
        moving = (fields["u"] - self.medium.lift(t).values)[matrices.free]
        energy = self.diffusions[0] / 2 * self.solvers[0].form(moving)
        with np.errstate(all="ignore"):
            if (source := self.source(t)).any():
                energy -= moving @ (matrices.pencil.mass @ source)
            if self.problem.reacts and len(fields) == 1:
                energy += self.reaction.potential(t, fields["u"])
        return float(energy)

    def place(self, where: Mask) -> str:
        """The position of the first of some unknowns, for a message."""
        return Field.place(self.medium.space.points[self.medium.matrices.free].T, where)

    def undefined(self, t: float, unknowns: Floats, largest: float) -> str | None:
        """Which of f and the reactions has no value, if any. Species past `largest` are ignored."""
        if not np.isfinite(self.source(t)).all():
            return f"{self.problem.f} is not finite"
        for field, rates in zip(self.problem.reactions, self.reaction(t, unknowns), strict=True):
            if (bad := ~np.isfinite(rates) & (np.abs(unknowns).max(axis=0) < largest)).any():
                pairs = zip(SPECIES, unknowns[:, bad.argmax()], strict=False)
                values = " and ".join(f"{name} = {value:.3g}" for name, value in pairs)
                return f"{field} is not finite at {self.place(bad)}, where {values}"
        return None
