"""`fracviz solve`: one problem."""

import argparse
import json
from collections.abc import Iterator

from solver_core import Solution
from solver_core.problems.points import check_points
from solver_core.problems.poisson.options import OPTIONS
from solver_core.problems.poisson.pipeline import SOLVERS, solve_problem
from solver_core.problems.poisson.problem import open_problem
from solver_core.problems.poisson.saving import SUFFIXES
from solver_core.support.files import check_target
from solver_core.support.progress import reporting

from .options import add_options, read_options, read_points


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, OPTIONS)
    parser.add_argument("--solver", default="fused", help=f"{', '.join(SOLVERS)} (default: fused)")
    parser.add_argument(
        "--at", action="append", default=[], metavar="X,Y", help="print u there; may be repeated"
    )
    parser.add_argument("--out", metavar="FILE", help="save the solution as .vtu or .npz")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    problem = open_problem(**read_options(arguments, OPTIONS))
    points = read_points(arguments.at, problem.dim)
    check_points(points, problem.domain)
    if arguments.out is not None:
        check_target(arguments.out, SUFFIXES)

    with reporting():
        solution = solve_problem(problem, arguments.solver)
    probes = solution(points).tolist() if len(points) else []
    if arguments.json:
        print(json.dumps({**solution.summary(), "probes": probes}, allow_nan=False))
    else:
        print("\n".join(_report(solution, dict(zip(arguments.at, probes, strict=True)))))
    if arguments.out is not None:
        solution.save(arguments.out)
    return 0


def _report(solution: Solution, probes: dict[str, float]) -> Iterator[str]:
    u, summary = solution, solution.summary()
    usual = {
        name: OPTIONS[name].default
        for name in ("bc", "g", "kappa", "a", "robin", "refinement", "accuracy")
    }
    settings = (
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"
        for name in ("s", "r", "f", "k", "level", *usual)
        if (value := summary[name]) not in (None, usual.get(name))
    )
    yield f"{u.problem.domain.title}: {', '.join(settings)}"
    rule = f"tol = {summary['tol']:g}" if summary["tol"] else f"the {u.rule} rule"
    estimate = summary["estimate"]
    rows = [
        ("n", f"{u.n:,}", "unknowns"),
        ("h", f"{u.h:.4g}", "longest edge"),
        ("measure", f"{u.measure:.8g}", "of the mesh"),
        ("M", None if u.M is None else f"{u.M:,}", "eigenvalues before decimation"),
        ("M_tilde", f"{u.M_tilde}", f"shifted systems, by {rule}"),
        ("iterations", None if u.iterations is None else f"{u.iterations:.1f}", "of CG for each"),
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
