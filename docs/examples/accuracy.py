"""How long does a particle stay in an L-shaped room, to three digits?

For the process whose generator is −(−Δ)^s, the mean lifetime u solves (−Δ)^s u = 1. At s = 0.25 it
rises from the walls like the root of the distance, which a uniform mesh follows badly.
"""

import matplotlib.pyplot as plt
import numpy as np

from fracviz import solve

S = 0.25
u = solve("lshape", s=S, accuracy=1e-3)
uniform = solve("lshape", s=S, k=3, level=5)
assert u.estimate <= 1e-3 and uniform.n > u.n and uniform.estimate > 10 * u.estimate

figure, (room, layer) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
mesh = u.space.mesh
colours = room.tripcolor(*mesh.points.T, mesh.cells, u(mesh.points), shading="gouraud")
room.triplot(*mesh.points.T, mesh.cells, color="black", linewidth=0.15)
room.set(title="Mean lifetime, and the mesh", aspect="equal")
figure.colorbar(colours)

distances = np.geomspace(1e-5, 0.5, 300)
inwards = np.column_stack([distances - 1, np.full_like(distances, -0.45)])
for name, each in (("uniform", uniform), ("accuracy=1e-3", u)):
    label = f"{name}: n = {each.n:,}, error ≈ {each.estimate:.1e}"
    layer.loglog(distances, each(inwards), label=label)
layer.set(title="Into the boundary layer", xlabel="distance from the left wall", ylabel="$u_h$")
layer.set_ylim(bottom=2e-5)
layer.legend(loc="lower right")
figure.savefig("accuracy.png")
