"""The Riesz solution of a problem, where a series gives it."""

import numpy as np

from fracviz.jobs import Unavailable
from solver_core import Problem
from solver_core.domains import BUILT_IN
from solver_core.exact import TERMS, riesz_interval, riesz_radial
from solver_core.support import Floats

_BALLS = tuple(BUILT_IN[name] for name in ("interval", "disc", "ball"))


def has_riesz(problem: Problem) -> bool:
    """Whether the problem is (−Δ)^s u = f with s < 1 and zero Dirichlet data, on a ball."""
    return (
        problem.domain in _BALLS
        and problem.s < 1
        and problem.replace(f=None, r=0.5).equation_departure is None
    )


def riesz_solution(problem: Problem, points: Floats) -> Floats:
    """The Riesz solution at points (P, d). Raises Unavailable if no series gives it."""
    if not has_riesz(problem):
        raise Unavailable(
            r"The Riesz solution is known for $-\Delta$ with zero Dirichlet data on the interval, "
            "the disc and the ball."
        )
    if problem.dim > 1:
        _require_radial(problem)
    values, rough = (_series(problem, points, terms) for terms in (TERMS, TERMS // 2))
    peak = np.abs(values).max()
    gap = max(np.quantile(np.abs(values - rough), 0.9), abs(np.abs(rough).max() - peak) / 5)
    if not gap <= 0.02 * peak:
        raise Unavailable("This $f$ is too rough for the series of the Riesz solution.")
    return values


def _series(problem: Problem, points: Floats, terms: int) -> Floats:
    s, axis = problem.s, np.eye(problem.dim)[0]
    if problem.dim == 1:
        x = 2 * points[:, 0] - 1
        return 4**-s * riesz_interval(s, lambda t: problem.source((t + 1) / 2), x, terms)
    radii = np.linalg.norm(points, axis=1)
    return riesz_radial(s, problem.dim, lambda r: problem.source(np.outer(r, axis)), radii, terms)


def _require_radial(problem: Problem) -> None:
    if problem.f is None:
        return
    radii = np.linspace(0.001, 0.95, 4000)[:, None]
    directions = np.random.default_rng(0).normal(size=(len(radii), problem.dim))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    along, around = (problem.source(radii * each) for each in (np.eye(problem.dim)[0], directions))
    # The eigenfunction is the mesh's, and so radial only to its error.
    slack = 0.02 if getattr(problem.f, "text", "") == "eigenfunction" else 1e-9
    if not np.abs(along - around).max() <= slack * np.abs(along).max():
        raise Unavailable("The Riesz solution is known only for a radial $f$.")
