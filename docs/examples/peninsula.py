"""A peninsula misleads classical kriging: a river's load fills only one arm of the lake."""

import matplotlib.pyplot as plt
import numpy as np

import fracviz

turn = np.linspace(0.06, 2 * np.pi - 0.06, 40) + np.pi / 2
radius = 1 + 0.1 * np.sin(3 * turn) + 0.05 * np.cos(5 * turn)
shore = np.column_stack([1.4 * radius * np.cos(turn), radius * np.sin(turn)])
lake = fracviz.polygon([*shore, (0.1, 0.3), (0.06, -0.4), (-0.04, -0.45), (-0.02, 0.3)])

# The truth is no Matérn field: the load diffuses from the river's mouth, and slowly decays.
river = "60 * exp(-((x + 0.3)^2 + (y - 0.6)^2) / 0.1)"
truth = fracviz.solve(lake, s=1, kappa=1, f=river, bc="neumann", level=2)
random = np.random.default_rng(1)
places = random.uniform([-1.5, -1.1], [1.5, 1.1], (60, 2))
stations = places[np.isfinite(truth(places, outside=np.nan))]
values = truth(stations) + 0.05 * random.standard_normal(len(stations))

fits = {
    "Classical kriging": fracviz.fit_matern(stations, values, nu=1.5),
    "Kriging in the lake": fracviz.fit_matern(stations, values, lake, nu=1.5),
}
grid = np.dstack(np.meshgrid(np.linspace(-1.6, 1.6, 200), np.linspace(-1.15, 1.15, 144)))
exact = truth(grid, outside=np.nan)
errors = {name: fit.kriging.mean()(grid, outside=np.nan) - exact for name, fit in fits.items()}
sizes = {name: np.sqrt(np.nanmean(error**2)) for name, error in errors.items()}
assert sizes["Kriging in the lake"] < sizes["Classical kriging"] / 2

figure, axes = plt.subplots(1, 3, figsize=(9, 2.3), layout="constrained")
pictures = {f"The truth, and {len(stations)} stations": exact}
pictures |= {f"{name}\nRMS error {sizes[name]:.2f}": error for name, error in errors.items()}
for axis, (title, picture) in zip(axes, pictures.items(), strict=True):
    colours = {} if picture is exact else {"cmap": "RdBu_r", "vmin": -2, "vmax": 2}
    drawn = axis.imshow(picture, origin="lower", extent=(-1.6, 1.6, -1.15, 1.15), **colours)
    figure.colorbar(drawn, shrink=0.8)
    axis.plot(*lake.mesh.points[lake.mesh.facets].T, color="grey", linewidth=0.7)
    axis.plot(*stations.T, "o", color="white", markeredgecolor="black", markersize=3)
    axis.set_title(title, fontsize=10)
    axis.set_axis_off()
figure.savefig("peninsula.png")
