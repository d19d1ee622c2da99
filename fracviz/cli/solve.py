"""`fracviz solve`: one problem."""

import argparse
import json
from collections.abc import Iterator

import numpy as np

from solver_core import InputError, Problem, Solution
from solver_core.domains import find_domain
from solver_core.problems.poisson.pipeline import SOLVERS, solve_problem
from solver_core.problems.poisson.saving import check_target
from solver_core.problems.poisson.solution import check_points
from solver_core.support.errors import quoted

from .options import OPTIONS, PROJECT_HELP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for option in OPTIONS:
        parser.add_argument(f"--{option.name}", metavar=option.metavar, help=option.help)
    parser.add_argument("--project", action="store_true", help=PROJECT_HELP)
    parser.add_argument("--solver", default="fused", help=f"{', '.join(SOLVERS)} (default: fused)")
    parser.add_argument(
        "--at", action="append", default=[], metavar="X,Y", help="print u there; may be repeated"
    )
    parser.add_argument("--out", metavar="FILE", help="save the solution as .vtu or .npz")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    given = {
        option.name: option.read(text)
        for option in OPTIONS
        if (text := getattr(arguments, option.name)) is not None
    }
    problem = Problem(find_domain(given.pop("domain", "disc")), **given, project=arguments.project)
    points = np.reshape([_point(text, problem.dim) for text in arguments.at], (-1, problem.dim))
    check_points(points, problem)
    if arguments.out is not None:
        check_target(arguments.out)

    solution = solve_problem(problem, arguments.solver)
    probes = solution(points).tolist() if len(points) else []
    if arguments.json:
        print(json.dumps({**solution.summary(), "probes": probes}, allow_nan=False))
    else:
        print("\n".join(_report(solution, dict(zip(arguments.at, probes, strict=True)))))
    if arguments.out is not None:
        solution.save(arguments.out)
    return 0


def _point(text: str, dim: int) -> list[float]:
    try:
        point = [float(part) for part in text.replace("−", "-").strip("() ").split(",")]
    except ValueError:
        point = []
    if len(point) != dim or not np.isfinite(point).all():
        form = ",".join("XYZ"[:dim])
        raise InputError(f"--at {quoted(text)} is not a point in {dim}D: give numbers as {form}.")
    return point


def _report(solution: Solution, probes: dict[str, float]) -> Iterator[str]:
    u, summary = solution, solution.summary()
    usual = {"bc": "dirichlet", "kappa": 0, "a": 1, "robin": 1}
    settings = (
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"
        for name in ("s", "r", "f", "k", "level", *usual)
        if (value := summary[name]) not in (None, usual.get(name))
    )
    yield f"{u.problem.domain.title}: {', '.join(settings)}"
    rule = f"tol = {summary['tol']:g}" if summary["tol"] else f"the {u.rule} rule"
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
        ("u_max", f"{u.u_max:.8g}", ""),
        *((f"u({where})", f"{value:.8g}", "") for where, value in probes.items()),
        ("seconds", f"{u.seconds:.2f}", ""),
    ]
    width = max(len(name) for name, _, _ in rows)
    for name, value, meaning in rows:
        if value is not None:
            yield f"  {name:{width}}  {value:18} {meaning}".rstrip()
    yield from (f"Note: {note}" for note in u.notes)
