"""Finding overshoots and wiggles of u_h that the mesh causes, and that u does not have.

For s ≤ 1, L^(−s) keeps signs, so u ≥ 0 if f ≥ 0. And L^(−s) 1 = E[τ^s] / Γ(1 + s), where τ is the
lifetime of L's diffusion, whose mean is w = L⁻¹ 1. So by Jensen's inequality
u ≤ max f · (max w)^s / Γ(1 + s). That bound is sharp as s → 0, which is where meshes overshoot.
"""

from dataclasses import dataclass
from hashlib import sha256
from itertools import product
from math import gamma, inf

import numpy as np
from scipy.sparse import csr_array

from ..fem.points import point_sources, shape_matrix
from ..inputs.fields import Field
from ..problems.poisson.pipeline import solve_problem
from ..problems.poisson.problem import Problem
from ..problems.poisson.solution import Solution
from ..problems.poisson.sources import Eigenfunction
from ..problems.poisson.system import System
from ..support.arrays import Floats, Indices, Mask
from ..support.cache import cached

# A wiggle or an excess below these shares of the largest |u_h| cannot be seen in a plot.
_VISIBLE_WIGGLE = 0.01
_VISIBLE_EXCESS = 0.002
# Above this s the wiggles are too weak to be the peak, which saves looking for them.
RINGING_ORDER = 0.2


@dataclass(frozen=True)
class Overshoot:
    """An extreme `value` of u_h that u does not reach. `limit` is a bound on u, if one is known."""

    value: float
    limit: float | None


def overshoot(solution: Solution, sign: int) -> Overshoot | None:
    """The overshoot at the maximum of u_h (`sign` = 1) or the minimum (−1), or None."""
    values, problem = solution.values, solution.problem
    node = int((sign * values).argmax())
    extreme, visible = sign * float(values[node]), _VISIBLE_EXCESS * np.abs(values).max()
    if extreme <= visible or problem.s > 1 or isinstance(problem.data, Eigenfunction):
        return None
    # The bounds are for the part of u that has zero boundary data.
    lifting = System.of(problem).lifting
    own = extreme - (sign * lifting.values[node] if lifting else 0.0)
    limit = _violated_bound(solution, sign, node, own)
    if own > limit + visible:
        return Overshoot(sign * extreme, None if lifting else sign * limit + 0.0)
    # Beside a pole of f, u may well go higher still.
    bounded = problem.s <= RINGING_ORDER and np.isfinite(_highest_at_nodes(solution, sign))
    if bounded and _rings_at(solution, node):
        return Overshoot(sign * extreme, None)
    return None


def wiggles(x: Floats, u: Floats, f: Floats, h: float, peak: float) -> Indices:
    """Indices of samples on a line where u turns twice within 1.5 h while f is monotone."""
    slopes = np.sign(np.diff(u))
    moving = np.flatnonzero(slopes)  # NaN, outside the domain, stays in and ends a run
    turns = moving[1:][slopes[moving[1:]] * slopes[moving[:-1]] < 0]
    close = (np.diff(x[turns]) <= 1.5 * h) & (np.abs(np.diff(u[turns])) > _VISIBLE_WIGGLE * peak)
    found = []
    for first, second in zip(turns[:-1][close], turns[1:][close], strict=True):
        near = f[(x > x[first] - h) & (x < x[second] + h)]
        steps = np.diff(near[np.isfinite(near)])
        if np.isfinite(u[first:second]).all() and ((steps >= 0).all() or (steps <= 0).all()):
            found += [first, second]
    return np.unique(np.array(found, dtype=np.intp))


def _rings_at(solution: Solution, node: int) -> bool:
    x = np.linspace(-3, 3, 97) * solution.h
    for direction in np.eye(solution.space.ambient_dim):
        at = solution.points[node] + np.outer(x, direction)
        u = sampled(solution, at)
        turns = wiggles(x, u, source_within(solution, at, u), solution.h, np.nanmax(np.abs(u)))
        if (np.abs(x[turns]) < 0.3 * solution.h / solution.problem.k).any():
            return True
    return False


def point_strengths(problem: Problem) -> Floats:
    """The strengths of the point sources in f, without any that lie on a Dirichlet boundary."""
    if not isinstance(problem.f, Field):
        return np.empty(0)
    places, strengths = point_sources(problem.space, problem.f)
    if not len(places):
        return strengths
    matrices = problem.matrices()
    free = abs(shape_matrix(problem.space, places)) @ matrices.spread(np.ones(matrices.n))
    return strengths[free > 1e-9]


def is_unbounded(problem: Problem) -> bool:
    """Whether a point source makes u, and so its energy, infinite."""
    return 2 * problem.s <= problem.dim and bool(point_strengths(problem).any())


def sampled(solution: Solution, at: Floats) -> Floats:
    """u_h at the points, with NaN outside the domain. Their location is cached for the mesh."""

    def locate() -> tuple[Mask, csr_array]:
        inside = np.isfinite(solution(at, outside=np.nan))
        return inside, shape_matrix(solution.space, at[inside])

    inside, weights = cached(("samples", solution.space.key, sha256(at.tobytes()).digest()), locate)
    values = np.full(len(at), np.nan)
    values[inside] = weights @ solution.values
    return values


def source_within(solution: Solution, at: Floats, u: Floats) -> Floats:
    """f at the points where the samples `u` are finite, and NaN at the others."""
    f, inside = np.full_like(u, np.nan), np.isfinite(u)
    f[inside] = solution.problem.source(at[inside])
    return f


def _violated_bound(solution: Solution, sign: int, node: int, extreme: float) -> float:
    """An upper bound of sign · u that `extreme`, the value at `node`, exceeds; or infinity."""
    problem, system = solution.problem, System.of(solution.problem)
    if system.load.mean is not None and not system.offset:
        return inf
    if (sign * point_strengths(problem) > 0).any():
        return inf
    highest = _highest_at_nodes(solution, sign)
    s, lowest = problem.s, solution.lowest if system.load.mean is None else system.offset
    # max w ≥ 1/λ_0, so most solutions are seen to be within the bound without solving for w.
    if highest and (s >= 0.5 or extreme <= highest * lowest**-s / gamma(1 + s)):
        return inf
    if highest and (problem.accuracy is not None or problem.is_riesz):
        return inf  # w would need a mesh fitted to it, and bounds only the spectral solution
    one = "1" if problem.domain.is_surface else None
    unit = problem.replace(s=1.0, f=one, r=0.5, g=None, exact=None, definition="spectral")
    # One solve costs less than a reduced basis, unless f = 1 has that basis already.
    solver = "reduced" if unit.data == problem.data else "fused"
    # The mesh's w may fall short of the true one by about h² λ_0.
    w = cached(("lifetime", unit), lambda: solve_problem(unit, solver).u_max) if highest else 0.0
    factor = (w * (1.05 + solution.h**2 * solution.lowest)) ** s / gamma(1 + s)
    if extreme <= highest * factor:
        return inf

    def nearby() -> float:
        # f may have a spike between the nodes.
        dim = solution.space.ambient_dim
        steps = np.linspace(-1.5, 1.5, (601, 61, 15)[dim - 1]) * solution.h
        around = solution.points[node] + np.array(list(product(steps, repeat=dim)))
        return _highest(solution, sign, around[np.isfinite(solution(around, outside=np.nan))])

    spike = cached(("highest source", system.key, sign, node), nearby)
    return inf if spike > highest else highest * factor


def _highest_at_nodes(solution: Solution, sign: int) -> float:
    key = "highest source", System.of(solution.problem).key, sign
    return cached(key, lambda: _highest(solution, sign, solution.points))


def _highest(solution: Solution, sign: int, points: Floats) -> float:
    values = sign * solution.problem.source(points)
    return float(values[~np.isnan(values)].max(initial=0))
