"""Weighted sums of shifted solves: rational functions of the operator, by full solves."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..fem.matrices import Matrices
from ..shifted.blocks import grouped
from ..shifted.engines import Engine, Prepared, engine
from ..shifted.solves import TOLERANCE, Solves
from ..support.arrays import Floats
from ..support.simd import WIDTH

# The shifts and weights of Σ weight / (λ + shift).
Factor = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Applied:
    """A result on the unknowns, with CG's relative residuals for each system that it took.

    `factored` counts the systems for which a factorisation took the place of multigrid.
    """

    unknowns: Floats
    residuals: tuple[Floats, ...] = ()
    factored: int = 0
    # For each system, |weight| times CG's estimate of its error in the energy norm.
    defects: tuple[float, ...] = ()


def resolvent_sum(
    matrices: Matrices,
    shifts: Floats,
    weights: Floats,
    load: Floats,
    tolerance: float = TOLERANCE,
    path: Engine | None = None,
) -> Applied:
    """Σ weight (S + shift·M)⁻¹ load, for a load that is orthogonal to the null space of S."""
    solve = (path or engine("fused")[1]).solve_shifted
    return _sum(matrices, lambda b: solve(matrices, shifts, b, tolerance), weights, load)


def each_resolvent(matrices: Matrices, shifts: Floats, load: Floats, tolerance: float) -> Floats:
    """(S + shift·M)⁻¹ load, with a column for each shift."""
    if not (scale := np.abs(load).max()):
        return np.zeros((matrices.n, len(shifts)))
    groups = engine("fused")[1].solve_shifted(matrices, shifts, load / scale, tolerance)
    return scale * np.hstack([group.vectors for group in groups])


class Resolvents(Prepared):
    """The shifted systems for fixed shifts, set up once for many loads and weights."""

    def sum(self, weights: Floats, load: Floats, tolerance: float = TOLERANCE) -> Applied:
        """Σ weight (S + shift·M)⁻¹ load, for a load that is orthogonal to the null space of S.

        A group of shifts whose weights are all 0 is not solved for.
        """
        wanted = np.array([group.any() for group in grouped(weights)])
        weights = weights[wanted.repeat(WIDTH)[: len(weights)]]
        return _sum(self.matrices, lambda b: self.solve(b, tolerance, wanted), weights, load)


def _sum(
    matrices: Matrices, solve: Callable[[Floats], Iterable[Solves]], weights: Floats, load: Floats
) -> Applied:
    unknowns, scale = np.zeros(matrices.n), np.abs(load).max()
    if not 0 < scale < np.inf:
        return Applied(unknowns + scale)
    residuals: list[Floats] = []
    defects: list[float] = []
    factored = 0
    for group in solve(load / scale):
        own = scale * weights[len(residuals) : len(residuals) + len(group.residuals)]
        unknowns += np.einsum("ij,j->i", group.vectors, own)
        last = [history[-1] for history in group.residuals]
        defects += (np.abs(own) * last * np.sqrt(np.abs(group.energies))).tolist()
        residuals += group.residuals
        factored += group.factored * len(own)
    return Applied(matrices.without_constants(unknowns), tuple(residuals), factored, tuple(defects))


def resolvent_product(
    matrices: Matrices,
    factors: Iterable[Factor],
    load: Floats,
    tolerance: float = TOLERANCE,
    path: Engine | None = None,
) -> Applied:
    """Apply a product of rational functions, each given by its shifts and weights, to M⁻¹ load."""
    steps: list[Applied] = []
    for shifts, weights in factors:
        if steps:
            load = matrices.split_load(matrices.pencil.mass @ steps[-1].unknowns)[0]
        steps.append(resolvent_sum(matrices, shifts, weights, load, tolerance, path))
    return Applied(
        steps[-1].unknowns,
        sum((step.residuals for step in steps), ()),
        sum(step.factored for step in steps),
        sum((step.defects for step in steps), ()),
    )
