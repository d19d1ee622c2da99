"""All of a fractional solve against one ordinary Poisson solve by scikit-fem and PyAMG."""

import pyamg
import skfem
from skfem.models.poisson import laplace, unit_load

from solver_core import solve
from tests.benchmarks.measure import Figure, seconds


def poisson():
    basis = skfem.Basis(skfem.MeshTri().refined(9), skfem.ElementTriP1())
    system = laplace.assemble(basis), unit_load.assemble(basis)
    matrix, load = skfem.condense(*system, D=basis.get_dofs(), expand=False)
    pyamg.smoothed_aggregation_solver(matrix).solve(load, tol=1e-8, accel="cg")


def run():
    solve(level=2)  # loads the kernels
    ours = seconds(lambda: solve("square", s=0.5, r=0.5, level=9).summary(), cold=True)
    theirs = seconds(poisson)
    detail = f"{ours:.2f} s / {theirs:.2f} s"
    yield Figure("square, level 9: against one Poisson solve", ours / theirs, detail, at_most=1.5)
