"""Answers that the solver did not make: reference values, and scikit-fem with dense eigenpairs.

The reference energies and centre values are eigenfunction series, good to 11 digits. The values of
R are the paper's Section 7 in 400-digit arithmetic.
"""

import csv
from pathlib import Path

import numpy as np
import skfem
from scipy.linalg import eigh
from skfem.helpers import dot, grad

_ELEMENTS = {
    1: (skfem.MeshLine1, [skfem.ElementLineP1(), skfem.ElementLineP2(), skfem.ElementLinePp(3)]),
    2: (skfem.MeshTri1, [skfem.ElementTriP1(), skfem.ElementTriP2(), skfem.ElementTriP3()]),
    3: (skfem.MeshTet1, [skfem.ElementTetP1(), skfem.ElementTetP2()]),
}


def reference(name):
    with open(Path(__file__).parent / "reference" / f"{name}.csv", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return [(first, *map(float, rest)) for first, *rest in rows]


class Dense:
    """A problem on the straight cells of its mesh, assembled by scikit-fem and diagonalised."""

    def __init__(self, problem, f=lambda *x: 1, a=lambda *x: 1, dirichlet=None, robin=0):
        own = problem.matrices().space.mesh
        kind, elements = _ELEMENTS[problem.dim]
        mesh, element = kind(own.points.T.copy(), own.cells.T.copy()), elements[problem.k - 1]
        self.basis = basis = skfem.Basis(mesh, element, intorder=2 * problem.k + 4)
        product = skfem.BilinearForm(lambda u, v, _: u * v)
        stiffness = skfem.BilinearForm(lambda u, v, w: a(*w.x) * dot(grad(u), grad(v))).assemble(
            basis
        )
        if robin:
            stiffness += robin * product.assemble(skfem.FacetBasis(mesh, element))
        facets = mesh.facets_satisfying(lambda x: dirichlet(*x), True) if dirichlet else None
        fixed = basis.get_dofs(facets).all() if dirichlet or str(problem.bc) == "dirichlet" else []
        self.free = free = np.setdiff1d(np.arange(basis.N), fixed)
        matrices = (
            each.toarray()[np.ix_(free, free)] for each in (stiffness, product.assemble(basis))
        )
        self.eigenvalues, self.modes = eigh(*matrices)
        load = skfem.LinearForm(lambda v, w: f(*w.x) * v).assemble(basis)
        self.shares = self.modes.T @ load[free]

    def energy(self, function):
        return self.shares**2 @ function(self.eigenvalues)

    def at(self, function, points):
        probes = self.basis.probes(np.transpose(points)).tocsr()[:, self.free]
        return probes @ (self.modes @ (function(self.eigenvalues) * self.shares))
