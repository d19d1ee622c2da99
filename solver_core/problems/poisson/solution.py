"""The result of a solve."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver_core.approximation.power import Power
from solver_core.approximation.zolotarev import enclosure
from solver_core.fem.preview import preview
from solver_core.fem.space import Space
from solver_core.nodes.rule import Selection
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError, quoted

from .problem import Problem

# The figures of `Solution.summary`, which are also the columns of a study.
FIGURES = (
    "n", "h", "measure", "M", "M_tilde", "iterations", "energy", "error", "bound", "u_max",
    "seconds",
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """u_h, and the figures of the solve that gave it. Call it to evaluate u_h at points.

    Attributes
    ----------
    values
        u_h at each of `points`, the nodes of the elements.
    n
        The number of unknowns.
    energy
        ⟨f, u_h⟩.
    error
        ‖U − U_h‖ in H¹_α, or None where it is unknown; `notes` then says why.
    lowest, highest
        The estimate of λ_0 that the rule used, and an upper bound of the discrete spectrum.
    residuals
        CG's relative residuals for each system, or None if the reduced basis gave the result.
    notes
        Whatever was capped, replaced or left out, in sentences.
    """

    problem: Problem
    space: Space
    values: Floats
    n: int
    energy: float
    error: float | None
    lowest: float
    highest: float
    selection: Selection
    power: Power
    solver: str
    residuals: tuple[Floats, ...] | None
    setup_seconds: float
    solve_seconds: float
    notes: tuple[str, ...]

    @property
    def dim(self) -> int:
        return self.problem.dim

    @property
    def points(self) -> Floats:
        return self.space.points

    @property
    def h(self) -> float:
        """The longest edge of the mesh."""
        return self.space.h

    @property
    def measure(self) -> float:
        """The length, area or volume of the mesh."""
        return self.space.measure

    @property
    def rule(self) -> str:
        """The name of the rule that chose the nodes."""
        return self.problem.rule_in_use.name

    @property
    def M(self) -> int | None:
        """How many eigenvalues the paper's rule approximates; None for the other rules."""
        return self.selection.M

    @property
    def M_tilde(self) -> int:
        """The number of nodes, which is that of the shifted systems."""
        return len(self.nodes)

    @property
    def nodes(self) -> Floats:
        return np.sort(self.selection.nodes)

    @property
    def shifts(self) -> Floats:
        return self.power.rational.shifts if self.power.rational else np.empty(0)

    @property
    def weights(self) -> Floats:
        return self.power.rational.weights if self.power.rational else np.empty(0)

    @property
    def bound(self) -> float:
        """The largest |1 − λ^s R(λ)| over the discrete spectrum."""
        rational = self.power.rational
        return rational.largest_error(*enclosure(self.lowest, self.highest)) if rational else 0.0

    @property
    def iterations(self) -> float | None:
        """CG iterations for each system, on average; None if the reduced basis gave the result."""
        if self.residuals is None:
            return None
        return float(np.mean([len(each) - 1 for each in self.residuals] or 0))

    @property
    def u_max(self) -> float:
        """The largest of `values`."""
        return float(self.values.max())

    @property
    def seconds(self) -> float:
        return self.setup_seconds + self.solve_seconds

    def __call__(self, points: ArrayLike, *, outside: float | None = None) -> Any:
        """u_h at one point, as a float, or at an array of them with the coordinates last.

        A point outside the domain is an error, unless `outside` gives a value for it.
        """
        at = _as_points(points, self.dim)
        values = self.space.evaluate(self.values, at.reshape(-1, self.dim))
        if (missed := np.isnan(values)).any():
            if outside is None:
                raise _outside_error(at.reshape(-1, self.dim)[missed][0], self.problem)
            values[missed] = outside
        return values.reshape(at.shape[:-1]) if at.ndim > 1 else float(values[0])

    def summary(self) -> dict[str, Any]:
        """The problem and the figures, as values that JSON can hold."""
        problem = self.problem
        return {
            "domain": problem.domain.name,
            "s": problem.s,
            "r": problem.r if problem.f is None else None,
            "k": problem.k,
            "level": problem.level,
            "rule": self.rule,
            "tol": getattr(problem.rule_in_use, "tol", None),
            "f": None if problem.f is None else problem.f.text or "callable",
            "bc": str(problem.bc),
            "kappa": problem.kappa,
            "a": problem.a if isinstance(problem.a, float) else problem.a.text or "callable",
            "robin": problem.robin,
            "project": problem.project,
            "solver": self.solver,
            **{name: getattr(self, name) for name in FIGURES},
            "notes": list(self.notes),
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .vtu file for ParaView, or an .npz file for NumPy."""
        from .saving import save

        save(self, path)

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        shown = ("domain", "s", "r", "f", "k", "level", "n", "M_tilde", "energy", "error", "u_max")
        summary = self.summary()
        return preview(self.space, self.values, {name: summary[name] for name in shown}, self.notes)

    def __repr__(self) -> str:
        problem = self.problem
        return (
            f"<Solution on {problem.domain.name!r}: s={problem.s:g}, k={problem.k}, "
            f"level={problem.level}, n={self.n}, M_tilde={self.M_tilde}, energy={self.energy:.6g}>"
        )


def check_points(points: Floats, problem: Problem) -> None:
    """Refuse points (P, d) outside the domain before the fine mesh is built."""
    coarse = Space(problem.domain, 0, 1)
    if len(points):
        values = coarse.evaluate(np.zeros(coarse.numbering.count), _as_points(points, problem.dim))
        if (missed := np.isnan(values)).any():
            raise _outside_error(points[missed][0], problem)


def _as_points(points: ArrayLike, dim: int) -> Floats:
    """An array with `dim` coordinates last; in 1D plain numbers will do."""
    try:
        at = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The point {quoted(points)} is not made of numbers.") from None
    if dim == 1 and (at.ndim < 2 or at.shape[-1] != 1):
        at = at[..., None]
    if at.shape[-1:] != (dim,) or not (np.abs(at) < 1e100).all():
        raise InputError(
            f"The point {quoted(points)} is not allowed: give {dim} finite coordinates."
        )
    return at


def _outside_error(point: Floats, problem: Problem) -> InputError:
    corners = problem.domain.mesh.points
    box = " × ".join(f"[{a:g}, {b:g}]" for a, b in zip(corners.min(0), corners.max(0), strict=True))
    return InputError(
        f"The point ({', '.join(f'{x:.10g}' for x in point)}) is outside the domain "
        f"{quoted(problem.domain.name)}, which lies within {box}."
    )
