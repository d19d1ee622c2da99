"""One solve: problem → space → nodes → shifts and weights → shifted solves → solution."""

from time import perf_counter

import numpy as np

from solver_core import limits
from solver_core.approximation.power import Power
from solver_core.approximation.rational import rational_from_nodes
from solver_core.exact import extension_error
from solver_core.fem.field_notes import boundary_notes, coefficient_notes
from solver_core.nodes.rule import Selection, Setting
from solver_core.nodes.tolerance import ToleranceRule
from solver_core.operators.resolvents import resolvent_product
from solver_core.riesz import RieszOperator
from solver_core.shifted.engines import engine
from solver_core.shifted.solves import TOLERANCE
from solver_core.support.arrays import Floats
from solver_core.support.cache import cached
from solver_core.support.errors import InputError, unknown
from solver_core.support.threads import serial_blas

from .problem import Problem
from .riesz import solve_riesz
from .solution import Solution
from .sources import source_notes
from .system import System
from .tolerances import solve_tolerance

SOLVERS = ("fused", "pyamg", "reduced")


def check_solver(solver: object) -> None:
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)


@serial_blas
def solve_problem(
    problem: Problem, solver: str = "fused", max_nodes: int = limits.NODES
) -> Solution:
    check_solver(solver)
    path_name, path = engine(solver)
    start = perf_counter()
    system = System.of(problem)
    matrices, mean_notes = system.matrices, system.check_mean(problem.drops_mean)
    selection, power = approximate(problem, max_nodes)
    _ = matrices.hierarchy  # counts as set-up
    set_up = perf_counter()

    unknowns: Floats
    residuals: tuple[Floats, ...] | None
    lowest, highest = system.operator.lowest, system.operator.highest
    name = "reduced" if solver == "reduced" and not problem.is_riesz else path_name
    if problem.is_riesz:
        riesz = _riesz_operator(problem)
        found = solve_riesz(system, riesz, solver)
        unknowns, energy, factored = found.unknowns, found.energy, found.factored
        residuals, (lowest, highest) = (found.residuals,), riesz.spectrum
    elif solver == "reduced":
        combination, residuals, factored = system.reduced(power), None, 0
        unknowns, energy = combination.coefficients @ combination.rows, combination.energy
    else:
        factors = power.factors(system.offset)
        applied = resolvent_product(
            matrices, factors, system.load.vector, cg_tolerance(problem), path
        )
        unknowns, residuals, factored = applied.unknowns, applied.residuals, applied.factored
        energy = float((system.load.vector * unknowns).sum())
    if (constant := system.constant_part(problem.s)) is not None:
        unknowns, energy = unknowns + constant[0], energy + constant[1]
    values = matrices.spread(unknowns)
    if lifted := system.lifting:
        values, energy = values + lifted.values, energy + system.load.lifted_energy
    if not np.isfinite(energy):
        raise InputError("The solution overflows: rescale f, the coefficients or the domain.")
    solved = perf_counter()

    error, error_notes = exact_error(problem, energy)
    fields = problem.a, problem.kappa, problem.exact
    data = problem.g.values if problem.g else ()
    solution = Solution(
        problem=problem,
        space=matrices.space,
        values=values,
        n=matrices.n,
        energy=energy,
        error=error,
        lowest=lowest,
        highest=highest,
        selection=selection,
        power=power,
        solver=name,
        residuals=residuals,
        factored=factored,
        setup_seconds=set_up - start,
        solve_seconds=solved - set_up,
        notes=problem.domain.notes
        + system.load.notes
        + source_notes(system.source, matrices, problem.s)
        + sum((coefficient_notes(each, matrices.space) for each in fields), ())
        + sum((boundary_notes(each, matrices.space) for each in data), ())
        + mean_notes
        + _idle_notes(problem)
        + _rule_notes(problem)
        + selection.notes
        + error_notes,
    )
    if problem.estimate or problem.accuracy:
        _ = solution.estimate
    return solution


def approximate(problem: Problem, max_nodes: int = limits.NODES) -> tuple[Selection, Power]:
    """The nodes that the problem's rule chooses, and the approximation of λ^(−s) that they give.

    Under the Riesz operator the approximation is of λ^(s − 1).
    """
    if problem.is_riesz:
        rational = _riesz_operator(problem).rational
        return Selection(rational.nodes), Power(0, rational)
    whole, fraction = problem.powers
    if not fraction:
        return Selection(np.empty(0)), Power(whole, None)
    operator, matrices, rule = problem.operator(), problem.matrices(), problem.rule_in_use

    def build() -> tuple[Selection, Power]:
        spectrum = operator.lowest, operator.highest
        selection = rule.select(Setting(matrices, fraction, problem.r, *spectrum, max_nodes))
        return selection, Power(whole, rational_from_nodes(fraction, selection.nodes))

    key = matrices.key, operator.offset, problem.s, problem.r, rule, max_nodes
    return cached(("approximation", *key), build)


def _riesz_operator(problem: Problem) -> RieszOperator:
    rule = problem.rule_in_use
    assert isinstance(rule, ToleranceRule)
    return RieszOperator(System.of(problem).whole_space, problem.s, rule.tol)


def cg_tolerance(problem: Problem) -> float:
    """CG's tolerance: the default under a node rule, whose error is larger, or else the mesh's."""
    is_ruled = not isinstance(problem.rule_in_use, ToleranceRule)
    return TOLERANCE if is_ruled else solve_tolerance(problem.space)


def _idle_notes(problem: Problem) -> tuple[str, ...]:
    bc = problem.bc
    inside = [
        part for part, kind in bc.parts if kind == "neumann" and part in problem.domain.inner_tags
    ]
    idle = {
        "r has no effect, since f is given.": problem.f is not None and problem.r != 0.5,
        "robin has no effect, since bc is not robin.": problem.robin != 1
        and "robin" not in bc.values,
        "bc has no effect, since the surface has no boundary.": problem.domain.is_closed
        and not bc.parts
        and bc.rest != "dirichlet",
        "A Neumann condition has no effect where its tag runs inside the domain.": inside,
    }
    return tuple(note for note, holds in idle.items() if holds)


def _rule_notes(problem: Problem) -> tuple[str, ...]:
    if problem.rule is None or problem.rule_in_use is problem.rule:
        return ()
    name = "paper's" if problem.rule.name == "paper" else problem.rule.name
    why = f"does not apply, as {problem.departure}" if problem.departure else "gives way to tol"
    instead = "the nodes meet a tolerance instead" if problem.powers[1] else "no nodes are needed"
    return (f"The {name} rule {why}: {instead}.",)


def exact_error(problem: Problem, energy: float) -> tuple[float | None, tuple[str, ...]]:
    """The error of the extension that belongs to ⟨f, u_h⟩, or None and a note that says why."""
    if why := problem.why_no_series:
        return None, (f"The paper's exact error does not apply: {why}.",)
    error = extension_error(problem.powers[1], problem.exact_energy(), energy)
    if error is None:
        return None, ("The error is too small to tell from round-off in the energy.",)
    return error, ()
