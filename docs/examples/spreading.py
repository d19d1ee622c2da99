"""A drop spreads with heavy tails, and Allen-Cahn's fronts are sharper, when s is below 1."""

import matplotlib.pyplot as plt
import numpy as np

from fracviz import evolve

figure, (tails, *maps) = plt.subplots(1, 3, figsize=(11, 3.4), layout="constrained")

# The equation is linear, so one reduced basis serves every s, with no time steps.
x = np.linspace(0, 1, 401)
drop = {"u0": "exp(-((x - 0.5)/0.01)^2)", "diffusion": "0.03^(2s)", "bc": "neumann", "level": 10}
for s in (0.3, 0.6, 0.9, 1):
    tails.semilogy(x, evolve("interval", s, t=1, **drop)(x), label=f"$s$ = {s}")
tails.set(xlabel="$x$", ylabel="$u$", ylim=(1e-6, 1), title="A drop at $t$ = 1")
tails.legend(loc="lower left")

for axes, s in zip(maps, (0.6, 1), strict=True):
    u = evolve(model="allen-cahn", s=s, t=6, tol=1e-3)
    image = axes.tripcolor(*u.points.T, u.values, shading="gouraud", cmap="RdBu_r", clim=(-1, 1))
    axes.set(aspect="equal", title=f"Allen-Cahn at $t$ = 6, $s$ = {s}")
figure.colorbar(image, ax=maps, label="$u$")
figure.savefig("spreading.png", dpi=120)
