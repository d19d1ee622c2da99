"""The Riesz operator on a mesh, and CG for it with the domain's own spectral preconditioner."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, sqrt

import numpy as np

from ..approximation.rational import Rational, trapezoidal
from ..approximation.zolotarev import enclosure, fewest_nodes
from ..fem.matrices import Matrices
from ..operators.resolvents import Resolvents, resolvent_sum
from ..shifted.eigenvalues import lowest_eigenvalue
from ..shifted.engines import engine
from ..support.arrays import Floats, read_only
from ..support.cache import cached
from ..support.errors import ConvergenceError
from ..support.simd import WIDTH
from .exterior import REACH
from .whole import WholeSpace

# The largest relative residual, in the norm of the preconditioner, at which CG stops.
_TOLERANCE = 1e-6
_MOST_ITERATIONS = 60
# The relative error that the preconditioner may have.
_ROUGH = 0.03
# Over a wider spectrum, as on graded intervals, round-off spoils the paper's rational function.
_WIDEST = 1e30


@dataclass(frozen=True, eq=False)
class Solved:
    """u_h at the unknowns, ⟨f, u_h⟩, CG's relative residuals, and the factorised systems' count."""

    unknowns: Floats
    energy: float
    residuals: Floats
    factored: int


@dataclass(frozen=True)
class RieszOperator:
    """A = M L^s of the `whole` space, restricted to the unknowns of the domain inside it.

    L^s is taken as L R(L), where R approximates λ^(s − 1) to the relative error `tol`. That is
    scaled up to lie above λ^s, so that ⟨f, u_h⟩ stays below ⟨f, u⟩ as in a Galerkin method.
    """

    whole: WholeSpace
    s: float
    tol: float
    # R is fitted up to this eigenvalue, if the spectrum ends below it.
    highest: float = 0.0

    @cached_property
    def spectrum(self) -> tuple[float, float]:
        """The lowest eigenvalue that matters, and an upper bound of the spectrum.

        The whole space has no lowest eigenvalue. But on a domain of diameter 1, the modes below λ
        hold only a share of about λ^(d/2 + s) of the energy, and R still has most of that share.
        """
        size, dim = np.ptp(self.whole.inside.space.mesh.points, axis=0).max(), self.whole.dim
        share = min(10 ** (dim - 1) * self.tol, 1)
        lowest = max(share ** (1 / (dim / 2 + self.s)), REACH[dim] ** -2)
        return float(lowest / size**2), max(self.whole.highest, self.highest)

    @cached_property
    def rational(self) -> Rational:
        low, high = enclosure(*self.spectrum)
        rule = fewest_nodes if high < _WIDEST * low else trapezoidal
        arguments = 1 - self.s, low, high, self.tol
        return cached(("Riesz nodes", *arguments), lambda: rule(*arguments))

    def solve(self, load: Floats, within: float, solver: str = "fused") -> Solved:
        """Solve A u = load. `within` is the tolerance of the shifted solves in the first product.

        Later products only correct the solution, and are as much looser as the residual is less.
        """
        inside, scale = self.whole.inside, float(np.abs(load).max())
        if not 0 < scale < inf:
            return Solved(np.zeros(inside.n), scale, np.ones(1), 0)
        rough = fewest_nodes(self.s, *enclosure(lowest_eigenvalue(inside), inside.highest), _ROUGH)
        multiply = _Product(self, solver)
        precondition = _Sum(inside, rough.shifts, rough.weights, solver, multiply.factorises)

        unknowns: Floats
        direction: Floats
        image: Floats
        residual, unknowns, energy = load / scale, np.zeros(inside.n), 0.0
        direction, image, curvature = unknowns, unknowns, 1.0
        norms: list[float] = []
        while True:
            correction = precondition(residual, _ROUGH)
            norms.append(sqrt(abs(residual @ correction)))
            if (fallen := norms[-1] / norms[0]) <= min(_TOLERANCE, sqrt(within)):
                read_only(residuals := np.array(norms) / norms[0])
                return Solved(
                    scale * unknowns, scale * scale * energy, residuals, multiply.factored
                )
            if len(norms) > _MOST_ITERATIONS or not np.isfinite(fallen):
                raise ConvergenceError(
                    "CG did not converge for the Riesz operator: the relative residual is "
                    f"{fallen:.2g} after {len(norms) - 1} iterations."
                )
            # The preconditioner varies a little, so the direction is made conjugate explicitly.
            direction = correction - (correction @ image) / curvature * direction
            image = multiply(direction, min(within / fallen, _ROUGH))
            curvature, slope = float(direction @ image), float(direction @ residual)
            step = slope / curvature
            unknowns, residual = unknowns + step * direction, residual - step * image
            energy += step * slope


class _Product:
    """v ↦ A v = M Σ weight (S + shift·M)⁻¹ S v, for v extended by 0.

    Beside thin cells S v has much round-off, which small shifts would magnify. Their terms are
    therefore taken as v − shift (S + shift·M)⁻¹ M v, which would cancel for the large shifts.
    """

    def __init__(self, operator: RieszOperator, solver: str) -> None:
        whole = self._whole = operator.whole
        self._solver = solver
        rational, inside, self._mass = operator.rational, whole.inside, whole.pencil.mass
        shifts, error = rational.shifts, rational.largest_error(*enclosure(*operator.spectrum))
        weights, lowest = rational.weights / (1 - error), lowest_eigenvalue(inside)
        # At this shift the two forms have equal round-off.
        between = lowest * (whole.highest / lowest) ** (rational.s / 2)
        # Shifts for waves that are longer than the whole mesh need no solve: their term is v.
        first = int(np.searchsorted(shifts, np.ptp(whole.outside.mesh.points) ** -2.0))
        small = first + WIDTH * round((np.searchsorted(shifts, between) - first) / WIDTH)
        self.factorises = whole.dim == 1 or (whole.dim == 2 and bool(inside.space.mesh.layers))
        self._constant = weights[:small].sum()
        self._sums = [
            _Sum(whole, shifts[part], own[part], solver, self.factorises)
            for part, own in (
                (slice(first, small), shifts * weights),
                (slice(small, None), weights),
            )
        ]

    @property
    def factored(self) -> int:
        return sum(each.factored for each in self._sums)

    def __call__(self, unknowns: Floats, tolerance: float) -> Floats:
        whole, (small, large), v = self._whole, self._sums, np.zeros(self._whole.n)
        v[whole.inside.free] = unknowns
        stiff = engine(self._solver)[1].stiffness_times(whole, v[:, None])[:, 0]
        power = self._constant * v - small(self._mass @ v, tolerance) + large(stiff, tolerance)
        return (self._mass @ power)[whole.inside.free]


class _Sum:
    """Σ weight (S + shift·M)⁻¹ load, for one load after another.

    Factors are made and kept if the caller `factorises`, or once multigrid has given way to them.
    """

    def __init__(
        self, matrices: Matrices, shifts: Floats, weights: Floats, solver: str, factorises: bool
    ) -> None:
        self._matrices, self._shifts, self._weights = matrices, shifts, weights
        self._solver, self._factorises = solver, factorises
        self._kept: Resolvents | None = None
        self.factored = 0

    def __call__(self, load: Floats, tolerance: float) -> Floats:
        matrices, shifts, (name, path) = self._matrices, self._shifts, engine(self._solver)
        if not len(shifts):
            return np.zeros(len(load))
        if name == "fused" and (self._factorises or self.factored):
            self._kept = self._kept or Resolvents(matrices, shifts)
            applied = self._kept.sum(self._weights, load, tolerance)
        else:
            applied = resolvent_sum(matrices, shifts, self._weights, load, tolerance, path)
        self.factored = applied.factored
        return applied.unknowns
