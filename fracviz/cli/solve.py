"""`fracviz solve`: one problem."""

import argparse
import json
import sys
from collections.abc import Iterator

from solver_core import ConvergenceError, InputError, Solution
from solver_core.problems import check_points
from solver_core.problems.poisson import (
    OPTIONS,
    SOLVERS,
    SUFFIXES,
    System,
    estimate_error,
    open_problem,
    solve_problem,
)
from solver_core.support import check_target, reporting

from .options import add_options, heading, read_options, read_points

# Up to this many unknowns an estimate takes about a second, and is made without being asked for.
# Boundary data or the Riesz operator make it several times slower.
_CHEAP, _CHEAP_IF_DEAR = 50_000, 10_000
# From this relative error on, the command advises --accuracy.
_LARGE = 0.1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, OPTIONS)
    parser.add_argument(
        "--solver",
        default="fused",
        help=f"how the shifted systems are solved: {', '.join(SOLVERS)} (default: fused)",
    )
    parser.add_argument(
        "--at", action="append", default=[], metavar="X,Y", help="print u there; may be repeated"
    )
    parser.add_argument("--out", metavar="FILE", help="save the solution as .vtu or .npz")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    options = read_options(arguments, OPTIONS)
    problem = open_problem(**options)
    points = read_points(arguments.at, problem.domain)
    check_points(points, problem.domain)
    if arguments.out is not None:
        check_target(arguments.out, SUFFIXES)

    with reporting():
        solution = solve_problem(problem, arguments.solver)
    probes = solution(points).tolist() if len(points) else []
    estimate = solution.summary()["estimate"]
    default_mesh = options.get("level") is None and problem.accuracy is None
    if default_mesh and not problem.estimate:
        estimate = _cheap_estimate(solution)
    advice = _advice(estimate) if default_mesh else None
    if arguments.json:
        print(json.dumps({**solution.summary(), "probes": probes}, allow_nan=False))
    else:
        print("\n".join(_report(solution, estimate, dict(zip(arguments.at, probes, strict=True)))))
    if advice:
        print(advice, file=sys.stderr if arguments.json else sys.stdout)
    if arguments.out is not None:
        solution.save(arguments.out)
    return 0


def _cheap_estimate(solution: Solution) -> float | None:
    """The estimate, if there is one and it is cheap. It stays out of the JSON and the files."""
    problem = solution.problem
    # Whoever chose PyAMG should not wait for the kernels that an estimate needs.
    is_dear = problem.g or problem.is_riesz
    if solution.solver == "pyamg" or solution.n > (_CHEAP_IF_DEAR if is_dear else _CHEAP):
        return None
    try:
        return estimate_error(System.of(problem), problem.s, solution.power, solution.energy).value
    except (InputError, ConvergenceError):
        # The estimate samples the data at more points than the solve, whose result stands.
        return None


def _advice(estimate: float | None) -> str | None:
    if estimate is None or estimate < _LARGE:
        return None
    return (
        f"Note: On the default mesh the relative error is about {estimate:.0%}. Add "
        "--accuracy 0.01 to refine the mesh until it is below 1%."
    )


def _report(solution: Solution, estimate: float | None, probes: dict[str, float]) -> Iterator[str]:
    u, summary = solution, solution.summary()
    others = "definition", "bc", "g", "kappa", "a", "robin", "refinement", "accuracy"
    changed = (name for name in others if summary[name] != OPTIONS[name].default)
    shown = (name for name in ("s", "r", "f", "k", "level", *changed) if summary[name] is not None)
    yield heading(u.problem.domain.title, ((name, summary[name]) for name in shown))
    rule = f"tol = {summary['tol']:g}" if summary["tol"] else f"the {u.rule} rule"
    each = "for the Riesz operator" if u.problem.is_riesz else "for each"
    rows = [
        ("n", f"{u.n:,}", "unknowns"),
        ("h", f"{u.h:.4g}", "longest edge"),
        ("measure", f"{u.measure:.8g}", "of the mesh"),
        ("M", None if u.M is None else f"{u.M:,}", "eigenvalues before decimation"),
        ("M_tilde", f"{u.M_tilde}", f"shifted systems, by {rule}"),
        ("iterations", None if u.iterations is None else f"{u.iterations:.1f}", f"of CG {each}"),
        ("bound", f"{u.bound:.2g}", "largest relative error of a mode"),
        ("energy", f"{u.energy:.12g}", "<f, u_h>"),
        ("error", "unknown" if u.error is None else f"{u.error:.4e}", "of the extension"),
        ("estimate", None if estimate is None else f"{estimate:.2e}", "of the relative error"),
        ("l2_error", u.distances and f"{u.l2_error:.4e}", "against the exact solution"),
        ("max_error", u.distances and f"{u.max_error:.4e}", "against the exact solution"),
        ("u_max", f"{u.u_max:.8g}", ""),
        *((f"u({where})", f"{value:.8g}", "") for where, value in probes.items()),
        ("seconds", f"{u.seconds:.2f}", ""),
    ]
    width = max(len(name) for name, _, _ in rows)
    for name, value, meaning in rows:
        if value is not None:
            yield f"  {name:{width}}  {value:18} {meaning}".rstrip()
    yield from (f"Note: {note}" for note in u.notes)
