"""The check of Theorem 2's orthogonality assumptions on the disc (the paper's Figure 1)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import jv

from ..domains import BUILT_IN
from ..exact.bessel import bessel_zeros
from ..fem import quadrature
from ..fem.geometry import inverse, volume
from ..fem.space import Space
from ..support.arrays import Floats
from ..support.cancel import checkpoint


@dataclass(frozen=True, eq=False)
class Orthogonality:
    """For M = 1, 2, ...: λ_M, and ρ(D⁻¹E) of the interpolation errors and of their gradients."""

    vertices: int
    eigenvalues: Floats
    values: Floats
    gradients: Floats


def orthogonality(level: int = 5, modes: int = 100) -> Orthogonality:
    """Measure how nearly orthogonal the interpolation errors of the disc's lowest modes are.

    The elements are linear. Since the modes are smooth, π_h is the nodal interpolant.
    """
    space = Space(BUILT_IN["disc"], level, 1)
    mesh, (at, weights) = space.mesh, quadrature.cheap(2, 6)
    points, jacobian = space.geometry.map(mesh.cells, at, False)
    root_weights, inverted = np.sqrt(volume(jacobian) * weights), inverse(jacobian)

    listed = _modes(modes + 1)
    value_errors: list[Floats] = []
    gradient_errors: list[Floats] = []
    for mode in listed[:modes]:
        checkpoint()
        value, gradient = _evaluate(*mode, points)
        corners = _evaluate(*mode, mesh.points.T)[0][mesh.cells]
        slope = np.einsum("mdcq,cm->dcq", inverted, corners[:, 1:] - corners[:, :1])
        value_errors.append(((value - corners @ at.T) * root_weights).ravel())
        gradient_errors.append(((gradient - slope) * root_weights).ravel())
    eigenvalues = np.array([zero**2 for zero, _, _ in listed[1:]])
    return Orthogonality(
        len(mesh.points), eigenvalues, _radii(value_errors), _radii(gradient_errors)
    )


def _modes(count: int) -> list[tuple[float, int, float]]:
    """The Bessel zero, the order and the phase of the lowest eigenfunctions."""
    below = 2 * count**0.5 + 4
    return sorted(
        (float(zero), order, phase)
        for order in range(int(below))
        for zero in bessel_zeros(order, below)
        for phase in ((0.0, np.pi / 2) if order else (0.0,))
    )[:count]


def _evaluate(zero: float, order: int, phase: float, x: Floats) -> tuple[Floats, Floats]:
    """J_order(zero·ρ) cos(order·θ − phase), and its gradient."""
    from scipy.interpolate import CubicSpline  # too slow to import at start-up

    table = np.linspace(0, 1, 2_000)
    radial = CubicSpline(table, jv(order, zero * table))
    radius, angle = np.hypot(*x).clip(min=1e-12), np.arctan2(x[1], x[0])
    height, turn = radial(radius), order * angle - phase
    outward, around = radial(radius, 1) * np.cos(turn), -order * height * np.sin(turn) / radius
    gradient = np.array([outward * x[0] - around * x[1], outward * x[1] + around * x[0]]) / radius
    return height * np.cos(turn), gradient


def _radii(errors: list[Floats]) -> Floats:
    rows = np.array(errors)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    gram = rows @ rows.T
    return np.array([np.linalg.eigvalsh(gram[:m, :m])[-1] for m in range(1, len(gram) + 1)])
