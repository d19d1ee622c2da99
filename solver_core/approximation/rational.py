"""From nodes λ̃ to shifts and weights (Section 7)."""

from dataclasses import dataclass
from math import expm1, log, pi, sin

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats, read_only
from ..support.cancel import checkpoint

# Beyond this ratio of the nodes, which thin boundary layers reach, the outer shifts lose digits.
_WIDE = 1e12


@dataclass(frozen=True, eq=False)
class Rational:
    """R(λ) = Σ weight / (λ + shift), which touches λ^(−s) from below at each node."""

    s: float
    nodes: Floats
    shifts: Floats
    weights: Floats

    def __post_init__(self) -> None:
        read_only(self.nodes, self.shifts, self.weights)

    def __call__(self, eigenvalues: ArrayLike) -> Floats:
        return (self.weights / np.add.outer(eigenvalues, self.shifts)).sum(axis=-1)

    def mode_error(self, eigenvalues: ArrayLike) -> Floats:
        """β(λ) = 1 − λ^s R(λ), the relative energy error of a mode."""
        return 1 - np.power(eigenvalues, self.s) * self(eigenvalues)

    def largest_error(self, low: float, high: float) -> float:
        """The largest |β| from `low` to `high`: at an end, or at its one peak between two nodes."""
        inner = self.nodes[(self.nodes > low) & (self.nodes < high)]
        start, end = np.log(np.r_[low, inner]), np.log(np.r_[inner, high])
        # Peaks between nodes this close are at round-off.
        wide = np.argsort(start - end)[: max(64, np.count_nonzero(end - start > 0.3))]
        wide = np.union1d(wide, [0, len(start) - 1])
        start, end = start[wide], end[wide]
        for _ in range(3):
            grid = np.linspace(start, end, 13, axis=1)
            errors = np.abs(self.mode_error(np.exp(grid)))
            peak, rows = errors.argmax(axis=1), np.arange(len(grid))
            start, end = grid[rows, np.maximum(peak - 1, 0)], grid[rows, np.minimum(peak + 1, 12)]
        return float(errors.max())


def rational_from_nodes(s: float, nodes: ArrayLike) -> Rational:
    """The paper's Galerkin projection in y, for 0 < s < 1, in a basis that double precision holds.

    The paper's Cholesky factorisation of M_σ breaks down from about ten nodes on. Here the profiles
    ψ̃ are functions 1/(z + λ̃) under the measure of λ^(−s) = ∫ dμ(z)/(z + λ), and rational Arnoldi
    makes them orthonormal without forming their Gram matrix.
    """
    nodes = np.sort(np.asarray(nodes, dtype=float))
    centre = np.sqrt(nodes[0]) * np.sqrt(nodes[-1])
    scaled, count = nodes / centre, len(nodes)

    # The trapezoidal rule in log z. Its tails are folded into the end points, which is exact to
    # round-off for any λ within a factor of 10⁴ of the nodes.
    span = log(scaled[-1]) + 44
    step = min(0.35, max(3 / count, 0.03), span / count)
    z = np.exp(step * np.arange(-int(span / step) - 1, int(span / step) + 2))
    root = np.sqrt(trapezoidal_weights(s, z, step) / (z + 1))

    is_wide = nodes[-1] > _WIDE * nodes[0]
    if is_wide and s < 0.5:
        # Round-off grows along the recurrence, unless it starts where the measure decays slowly.
        scaled = scaled[::-1]
    basis = np.empty((count, len(z)))
    vector = root * (z + 1) / (z + scaled[0])
    for j in range(count):
        if j % 16 == 15:
            checkpoint()
        if j:
            vector = basis[j - 1] * (z - scaled[j - 1]) / (z + scaled[j])
            for _ in range(2):
                vector -= (basis[:j] @ vector) @ basis[:j]
        basis[j] = vector / np.sqrt(vector @ vector)

    # A singular value decomposition separates small values well and those near 1 badly, so the
    # mass form decides the large shifts, and the stiffness form, which is 1 less it, the small.
    sizes, modes = _diagonalise(basis, 1 / (z + 1))
    if np.count_nonzero(large := sizes > 0.5) > 1:
        modes[large] = _diagonalise(modes[large], z / (z + 1))[1]
    if is_wide:
        modes = _newton_step(modes, 1 / (z + 1), z / (z + 1))
    mass, stiffness = modes**2 @ (1 / (z + 1)), modes**2 @ (z / (z + 1))
    shifts, weights = centre * stiffness / mass, centre ** (1 - s) * (modes @ root) ** 2 / mass
    order = np.argsort(shifts)
    return Rational(s, nodes, shifts[order], weights[order])


def trapezoidal(s: float, low: float, high: float, tol: float) -> Rational:
    """λ^(−s) = ∫ dμ(z)/(z + λ) by the trapezoidal rule in log z, within `tol` from low to high.

    It needs more shifts than Zolotarev's nodes do, but holds over a spectrum of any width.
    """
    step = 2 * pi**2 / log(8 / tol)
    z = np.exp(np.arange(log(low * tol), log(high / tol) + step, step))
    return Rational(s, z, z, trapezoidal_weights(s, z, step))


def trapezoidal_weights(s: float, z: Floats, step: float) -> Floats:
    """The trapezoidal weights of μ at points `step` apart in log z, with the tails folded in."""
    measure = step * z ** (1 - s) * sin(pi * min(s, 1 - s)) / pi
    measure[0] /= -expm1(-(1 - s) * step)
    measure[-1] /= -expm1(-s * step)
    return measure


def _newton_step(modes: Floats, mass_form: Floats, stiffness_form: Floats) -> Floats:
    """One Newton step towards modes that diagonalise both forms, each relative to its own size."""
    mass, stiffness = ((modes * form) @ modes.T for form in (mass_form, stiffness_form))
    shifts = np.diag(stiffness) / np.diag(mass)
    gaps = np.diag(mass)[:, None] * (shifts[:, None] - shifts)
    np.fill_diagonal(gaps, np.inf)
    return modes + ((shifts * mass - stiffness) / gaps).T @ modes


def _diagonalise(rows: Floats, form: Floats) -> tuple[Floats, Floats]:
    """The values of a diagonal quadratic form on the span of orthonormal rows, and its axes."""
    _, roots, rotation = np.linalg.svd((rows * np.sqrt(form)).T, full_matrices=False)
    return roots**2, rotation @ rows
