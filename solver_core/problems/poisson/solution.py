"""The result of a solve."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver_core.approximation.power import Power
from solver_core.approximation.zolotarev import enclosure
from solver_core.fem.norms import distances
from solver_core.fem.space import Space
from solver_core.nodes.rule import Selection
from solver_core.support.arrays import Floats

from ..option import shown
from ..points import evaluate_at
from ..preview import preview
from ..saving import save
from .estimates import Estimate, estimate_error
from .options import OPTIONS
from .problem import Problem
from .system import System

# The figures of `Solution.summary`, which are also the columns of a study.
FIGURES = (
    "n", "h", "measure", "M", "M_tilde", "iterations", "energy", "error", "bound", "u_max",
    "seconds",
)  # fmt: skip
_FURTHER_FIGURES = tuple(
    name for option in OPTIONS.values() for name in option.figures if name != "estimate"
)


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The finite element solution u_h that `solve` returns, with the figures of the solve.

    Call it to evaluate u_h at points. In a notebook it shows itself as a picture.

    Attributes
    ----------
    problem : Problem
        The problem that was solved.
    points : ndarray
        The mesh points, which hold the nodal values, one to a row.
    values : ndarray
        u_h at each of the `points`.
    n : int
        The number of unknowns.
    h : float
        The longest edge of the mesh.
    measure : float
        The length, area or volume of the mesh.
    u_max : float
        The largest of the `values`.
    energy : float
        ⟨f, u_h⟩.
    error : float or None
        The exact error ‖U − U_h‖ of the extension in H¹_α. If it is unknown, `notes` says why.
    estimate : float or None
        An estimate of the relative error √(1 − ⟨f, u_h⟩/⟨f, u⟩). Its first use costs a few solves.
    indicators : ndarray or None
        Each cell's part of the `estimate`.
    l2_error, max_error : float or None
        The L² and maximum distances from the problem's `exact` solution, if it has one.
    nodes, shifts, weights : ndarray
        The nodes, shifts and weights of the rational function R(λ) that stands in for λ^(−s).
    M : int or None
        The number of eigenvalues before decimation, if the rule is the paper's.
    M_tilde : int
        The number of nodes, which is also the number of shifted systems.
    bound : float
        The largest relative error of R(λ) over the discrete spectrum.
    lowest, highest : float
        The estimate of λ_0 that the rule used, and an upper bound of the discrete spectrum.
    iterations : float or None
        The mean number of CG iterations for a shifted system, or None from the reduced basis.
    residuals : tuple of ndarray or None
        CG's relative residuals for each shifted system, or None from the reduced basis.
    factored : int
        The number of shifted systems for which a factorisation took the place of multigrid.
    seconds : float
        The time that the solve took.
    notes : tuple of str
        Whatever was capped, replaced or left out, in sentences.

    Notes
    -----
    Under the Riesz operator, R stands in for λ^(s − 1) from `lowest` to `highest`. `iterations` and
    `residuals` are then those of the one outer CG, each step of which solves the shifted systems.

    Examples
    --------
    >>> u = fracviz.solve("square", s=0.5, level=5)
    >>> u([[0.5, 0.5], [0.25, 0.5]]).round(2)
    array([0.29, 0.25])
    >>> u.summary()["n"]
    961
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
    factored: int
    setup_seconds: float
    solve_seconds: float
    notes: tuple[str, ...]

    @property
    def dim(self) -> int:
        """The dimension of the cells. On a surface it is 2, though `points` have 3 coordinates."""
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
        return self.power.rational.shifts.copy() if self.power.rational else np.empty(0)

    @property
    def weights(self) -> Floats:
        return self.power.rational.weights.copy() if self.power.rational else np.empty(0)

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

    @cached_property
    def distances(self) -> tuple[float, float] | None:
        """`l2_error` and `max_error`, or None unless the problem has an `exact` solution."""
        exact = self.problem.exact
        return None if exact is None else distances(self.space, self.values, exact)

    @property
    def l2_error(self) -> float | None:
        """‖u − u_h‖ in L², for the `exact` u."""
        return None if self.distances is None else self.distances[0]

    @property
    def max_error(self) -> float | None:
        """The largest |u − u_h| at the mesh points and the quadrature points."""
        return None if self.distances is None else self.distances[1]

    @property
    def estimate(self) -> float | None:
        """An estimate of the relative error √(1 − ⟨f, u_h⟩/⟨f, u⟩).

        The first use costs a few solves. If it is None, `notes` then say why.
        """
        return self._estimated.value

    @property
    def indicators(self) -> Floats | None:
        """Each cell's part of the `estimate`: their squares add up to the mesh's part of it."""
        return self._estimated.indicators

    @cached_property
    def _estimated(self) -> Estimate:
        problem = self.problem
        system, cautious = System.of(problem), problem.accuracy is not None
        found = estimate_error(system, problem.s, self.power, self.energy, cautious=cautious)
        self.__dict__["notes"] = self.notes + _estimate_notes(problem, found)
        return found

    @property
    def _has_estimate(self) -> bool:
        return "_estimated" in self.__dict__

    def __call__(self, points: ArrayLike, *, outside: float | None = None) -> Any:
        """Evaluate u_h at points.

        Parameters
        ----------
        points
            One point, or an array of points whose last axis holds the coordinates.
        outside
            The value at points outside the domain. Without it, such a point raises `InputError`.

        Returns
        -------
        float or ndarray
            A float for one point, and otherwise an array with a value for each point.
        """
        return evaluate_at(self.problem.domain, self.space, self.values, points, outside)

    def summary(self) -> dict[str, Any]:
        """Return the problem's arguments and the solve's figures, as values that JSON can hold."""
        problem = self.problem
        return {
            **{name: shown(getattr(problem, name)) for name in OPTIONS},
            "r": problem.r if problem.f is None else None,
            "rule": self.rule,
            "tol": getattr(problem.rule_in_use, "tol", None),
            "solver": self.solver,
            **{name: getattr(self, name) for name in (*FIGURES, *_FURTHER_FIGURES)},
            "estimate": self.estimate if self._has_estimate else None,
            "notes": list(self.notes),
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .vtu file for ParaView, or an .npz file for NumPy."""
        fields = {"u": self.values, "f": self.problem.source(self.points)}
        rational = {"nodes": self.nodes, "shifts": self.shifts, "weights": self.weights}
        indicators = self.indicators if self._has_estimate else None
        by_cell = {} if indicators is None else {"indicator": indicators}
        save(path, self.space, fields, self.summary(), rational, by_cell)

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        names = ("domain", "s", "r", "f", "k", "level", "n", "M_tilde", "energy", "error", "u_max")
        summary = self.summary()
        figures = {name: summary[name] for name in (*names, "estimate")}
        return preview(self.space, self.values, figures, self.notes)

    def __repr__(self) -> str:
        problem = self.problem
        return (
            f"<Solution on {problem.domain.name!r}: s={problem.s:g}, k={problem.k}, "
            f"level={problem.level}, n={self.n}, M_tilde={self.M_tilde}, energy={self.energy:.6g}>"
        )


def _estimate_notes(problem: Problem, found: Estimate) -> tuple[str, ...]:
    notes = () if found.reason is None else (f"The estimate does not apply: {found.reason}.",)
    if problem.accuracy is None or (found.value is not None and found.value <= problem.accuracy):
        return notes
    why = problem.fitted.limit or (problem.tol and f"tol = {problem.tol:g} is too loose for it")
    if not why:
        return notes
    reached = "" if found.value is None else f" The estimate is {found.value:.2g}."
    return *notes, f"accuracy = {problem.accuracy:g} was not reached: {why}.{reached}"
