"""The operator on scikit-fem's matrices: fractional powers on curved quadrilaterals."""

import matplotlib.pyplot as plt
import numpy as np
import skfem
from skfem.models import laplace, mass

import fracviz

# A quarter of a ring, in elements that fracviz itself does not have.
grid = skfem.MeshQuad.init_tensor(np.linspace(0.4, 1, 21), np.linspace(0, np.pi / 2, 41))
radius, angle = grid.p
mesh = skfem.MeshQuad(radius * [np.cos(angle), np.sin(angle)], grid.t)
basis = skfem.Basis(mesh, skfem.ElementQuad2())
free = basis.complement_dofs(basis.get_dofs())

L = fracviz.operator(
    stiffness=laplace.assemble(basis)[free][:, free], mass=mass.assemble(basis)[free][:, free]
)
f = np.ones(L.n)
u = L.power(-0.25) @ f
assert np.allclose(L.power(0.25) @ u, f, atol=1e-4)

fields = {
    r"$L^{-1/4}\,1$": u,
    r"$\exp(-0.2\,L^{1/2})\,1$": L.apply(lambda z: np.exp(-0.2 * np.sqrt(z)), f),
    "The fourth eigenvector": L.eigenpairs(4)[1][:, 3],
}
figure, axes = plt.subplots(1, 3, figsize=(9, 3.3), layout="constrained")
for axis, (title, unknowns) in zip(axes, fields.items(), strict=True):
    values = basis.zeros()
    values[free] = unknowns
    axis.tripcolor(*mesh.p, mesh.to_meshtri().t.T, values[: mesh.nvertices], shading="gouraud")
    axis.set(title=title, aspect="equal")
figure.savefig("matrices.png")
