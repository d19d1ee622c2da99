"""Tiny and huge domains and high contrasts, whose lowest eigenvalue round-off hides in S.

The oracle never forms S = BᵀB. It takes the singular values of B, from scikit-fem's gradients,
and so keeps twice the range of a dense eigendecomposition.
"""

import numpy as np
import pytest
import skfem
from scipy.linalg import cholesky, solve_triangular, svd
from skfem.models import mass

from solver_core import InputError, limits, operator, polygon, solve
from solver_core.shifted import eigenvalues
from solver_core.support.cache import empty_cache

INCLUSION = "1 + {:g}*(abs(x - .5) < .25)*(abs(y - .5) < .25)"
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])


def weighted(basis, weight, derivative=None):
    """The rows √(weight·dx) Φ, or with a derivative of Φ, at all quadrature points."""
    root = np.sqrt(weight(*np.asarray(basis.global_coordinates())) * basis.dx)
    rows = np.zeros((root.size, basis.N))
    for (shape,), dofs in zip(basis.basis, basis.element_dofs, strict=True):
        values = np.asarray(shape) if derivative is None else shape.grad[derivative]
        rows[np.arange(root.size), np.repeat(dofs, root.shape[1])] = (root * values).ravel()
    return rows


class Trial:
    """A seeded problem on a square of 8 × 8 blocks, some of which have another a."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.k, self.s = int(random.integers(1, 3)), random.choice([0.2, 0.5, 0.85, 1, 1.5])
        self.size = size = 10.0 ** random.choice([-7, -6, -4, 0, 0, 0, 5, 8])
        contrast = 10.0 ** random.choice([-14, -12, 0, 9, 12, 15]) if size >= 1 else 1.0
        blocks = np.where(random.random((8, 8)) < 0.25, contrast, 1.0)
        self.bc = random.choice(["dirichlet", "neumann", "robin"])
        self.robin, kappa = 10.0 ** random.integers(-3, 4), random.choice([0, 1.0])
        self.a = lambda x, y: blocks[
            (8 * x / size).astype(int).clip(0, 7), (8 * y / size).astype(int).clip(0, 7)
        ]
        self.kappa = lambda x, y: kappa * (1 + x / size) / max(size, 1)
        self.f = lambda x, y: 1 + x / size
        self.floats = self.bc == "neumann" and not kappa
        self.coarse = skfem.MeshTri().scaled(size)
        self.level = 5 - self.k
        self.options = {
            "k": self.k,
            "level": self.level,
            "bc": self.bc,
            "a": self.a,
            "robin": self.robin,
        }
        self.options["kappa"] = self.kappa if kappa else 0

    def truth(self):
        """The eigenvalues, and the nodes (P, 2), values and energy of the discrete solution."""
        element = (skfem.ElementTriP1, skfem.ElementTriP2)[self.k - 1]()
        basis = skfem.Basis(self.coarse.refined(self.level), element, intorder=2 * self.k + 2)
        gradients = skfem.Basis(basis.mesh, element, intorder=2)
        rows = [weighted(gradients, self.a, axis) for axis in range(2)]
        rows.append(np.linalg.qr(weighted(basis, lambda x, y: self.kappa(x, y) ** 2), "r"))
        if self.bc == "robin":
            rows.append(weighted(basis.boundary(), lambda x, y: self.robin))
        free = np.arange(basis.N)
        if self.bc == "dirichlet":
            free = basis.complement_dofs(basis.get_dofs())
        M = mass.assemble(basis).toarray()
        inverse = solve_triangular(cholesky(M[free][:, free]), np.eye(len(free)))
        _, roots, axes = svd(np.linalg.qr(np.vstack(rows)[:, free] @ inverse, "r"))
        last = len(roots) - self.floats
        values, modes = roots[:last] ** 2, inverse @ axes[:last].T
        shares = modes.T @ (M @ self.f(*basis.doflocs))[free]
        u = modes @ (shares * values**-self.s)
        return values[::-1], basis.doflocs.T[free], u, shares**2 @ values**-self.s


def check(seed):
    trial = Trial(seed)
    values, points, exact, energy = trial.truth()
    for solver in ("fused", "reduced", "pyamg"):
        u = solve(trial.coarse, trial.s, f=trial.f, project=True, solver=solver, **trial.options)
        assert u.energy == pytest.approx(energy, rel=2e-5, abs=0), solver
        assert np.abs(u(points) - exact).max() < 2e-5 * np.abs(exact).max(), solver
    found = operator(trial.coarse, **trial.options).eigenpairs(4 + trial.floats)[0]
    assert found[-4:] == pytest.approx(values[:4], rel=1e-5, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_seeded_scales_and_contrasts(seed):
    check(seed)


@pytest.mark.parametrize("seed", range(12))
def test_seeded_eigenvalues_by_arpack(seed, monkeypatch):
    monkeypatch.setattr(eigenvalues, "_DENSE", 0)
    trial = Trial(seed)
    matrices = operator(trial.coarse, **trial.options).matrices
    found = eigenvalues.lower_spectrum(matrices, 20)
    assert found == pytest.approx(trial.truth()[0][:20], rel=1e-5, abs=0)


@pytest.mark.parametrize("size", [1e-6, 1e-9])
def test_a_square_of_a_micrometre_or_a_nanometre(size):
    u = solve(polygon(size * SQUARE), f=1, bc="neumann", kappa="1 + x", level=5)
    assert u.values == pytest.approx(1, rel=1e-5)


def test_an_inclusion_of_contrast_1e12():
    u = solve("square", f=1, a=INCLUSION.format(1e12), level=5)
    assert u([0.5, 0.5]) == pytest.approx(0.23902, rel=1e-4)


def test_what_double_precision_cannot_hold_is_refused_by_name(monkeypatch):
    with pytest.raises(InputError, match=r"lost in round-off.*contrast of a"):
        solve("square", f=1, a=INCLUSION.format(1e30), level=5)
    with pytest.raises(InputError, match=r"lost in round-off.*unit of length"):
        solve(polygon(1e-14 * SQUARE), f=1, bc="neumann", kappa="1 + x", level=5)
    with pytest.raises(InputError, match=r"lost in round-off.*too thin for its a"):
        solve("square", f=1, a="diag(1e13, 1e-3)", bc="left=neumann, right=neumann", level=5)
    monkeypatch.setattr(limits, "FACTOR_BYTES", 0)
    with empty_cache(), pytest.raises(InputError, match="too large to factorise"):
        solve("square", f=1, a=INCLUSION.format(1e15), level=5)
