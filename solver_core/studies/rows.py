"""The row that a case gives."""

from ..domains import Domain
from ..inputs.fields import Field
from ..problems.poisson.pipeline import solve_problem
from ..problems.poisson.problem import Problem
from ..problems.poisson.solution import Solution
from ..support.cancel import Cancelled, checkpoint
from ..support.errors import ConvergenceError, InputError, quoted
from .axes import is_built_in
from .case import Case
from .columns import COLUMNS, SAFE_ESTIMATES, Row, columns_for, needs_safe_estimate
from .faults import OUT_OF_MEMORY


def solve_case(case: Case) -> Row:
    """Solve a case and give its row, without the rates that need other rows."""
    checkpoint()
    try:
        problem = case.problem()
        summary = _solve(problem, case).summary()
    except Cancelled:
        raise
    except (InputError, ConvergenceError) as error:
        return failed_row(case, str(error))
    except MemoryError:
        return failed_row(case, OUT_OF_MEMORY)
    except Exception as error:
        # The user's own function may raise anything, and one case must not end a night's work.
        return failed_row(case, f"{type(error).__name__}: {quoted(error, 300)}")
    summary["notes"] = " ".join(summary["notes"]) or None
    return _row(case, summary | {"predicted_rate": problem.predicted_rate, "status": "ok"})


def failed_row(case: Case, reason: str) -> Row:
    """The row of a case that failed, with the parameters that were asked for."""
    asked = {name: _shown(value) for name, value in case.options.items()}
    if asked["f"] is not None:
        asked["r"] = None
    if asked["tol"] is not None:
        asked["rule"] = "tolerance"
    outcome = {"status": "failed", "reason": " ".join(reason.split()), "estimate": None}
    return _row(case, asked | outcome | {"domain": case.domain.name, "solver": case.solver})


def mesh_digest(domain: Domain) -> str | None:
    """The value of the column `mesh`: a digest of the user's mesh, or None for a built-in one."""
    return None if is_built_in(domain) else f"m{domain.identity[:12]}"


def _solve(problem: Problem, case: Case) -> Solution:
    if case.solver is None and case.reduced:
        try:
            return solve_problem(problem, "reduced", case.max_nodes)
        except ConvergenceError:
            pass  # The basis was only a short cut.
    return solve_problem(problem, case.solver or "fused", case.max_nodes)


def _row(case: Case, known: Row) -> Row:
    columns = columns_for(case.extras)
    is_plain = columns == COLUMNS and isinstance(case.options["kappa"], float)
    known |= {"mesh": mesh_digest(case.domain), "case": case.key}
    row = {name: known.get(name) for name in columns}
    version = SAFE_ESTIMATES if needs_safe_estimate(row) else 1 if is_plain else 2
    return row | {"format_version": version}


def _shown(value: object) -> object:
    if isinstance(value, Field):
        return "callable"
    return "mixed" if isinstance(value, tuple) else getattr(value, "name", value)
