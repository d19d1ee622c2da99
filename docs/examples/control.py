"""The operator inside an optimiser: which bounded source gives a wanted solution?

Minimise ½‖u − target‖² + ½α‖f‖² over 0 ≤ f ≤ 12, where (−Δ)^s u = f.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import Bounds, minimize

import fracviz

S, ALPHA = 0.4, 1e-4
L = fracviz.operator("square", level=5)
solve, mass = L.power(-S), L.mass
x, y = L.points.T
target = 1.0 * (np.abs(np.hypot(x - 0.5, y - 0.5) - 0.28) < 0.09)


def cost(f):
    """L is self-adjoint in the inner product of the mass matrix, so the gradient is one solve."""
    miss = solve @ f - target
    return (miss @ mass @ miss + ALPHA * f @ mass @ f) / 2, mass @ (solve @ miss + ALPHA * f)


best = minimize(cost, np.zeros(L.n), jac=True, method="L-BFGS-B", bounds=Bounds(0, 12), tol=1e-7)
assert best.success and best.fun < cost(np.zeros(L.n))[0] / 4

fields = {"Target": target, "Best source $f$": best.x, "Its solution $u$": solve @ best.x}
figure, axes = plt.subplots(1, 3, figsize=(9, 2.7), layout="constrained")
for axis, (title, values) in zip(axes, fields.items(), strict=True):
    figure.colorbar(axis.tripcolor(x, y, values, shading="gouraud"))
    axis.set(title=title, aspect="equal")
figure.savefig("control.png")
