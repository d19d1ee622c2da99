"""Kriging in a lake: a measurement says little of the water on the far side of a long island."""

import matplotlib.pyplot as plt
import numpy as np

import fracviz

turn = np.linspace(0, 2 * np.pi, 48, endpoint=False)
radius = 1 + 0.12 * np.sin(3 * turn) + 0.06 * np.cos(5 * turn)
shore = np.column_stack([1.4 * radius * np.cos(turn), radius * np.sin(turn)])
island = np.column_stack([0.07 * np.cos(turn) + 0.12 * np.sin(turn), 0.62 * np.sin(turn)])[::3]
field = fracviz.matern(fracviz.polygon(shore, holes=[island]), nu=1.5, range=1, level=2)

truth = field.interpolate(field.sample(seed=6))
stations = np.random.default_rng(1).uniform([-1.05, -0.6], [-0.2, 0.6], (14, 2))
kriging = field.condition(stations, truth(stations), noise=0.02)
mean, std = kriging.mean(), kriging.std()
assert std([-0.2, 0]) < 0.5 < 0.9 < std([0.15, 0])

fields = {"A sample": truth, "Kriged from 14 stations": mean, "Standard deviation": std}
figure, axes = plt.subplots(1, 3, figsize=(9, 2.2), layout="constrained")
for axis, (title, each) in zip(axes, fields.items(), strict=True):
    colours = {"vmin": 0} if each is std else {"cmap": "RdBu_r", "vmin": -3, "vmax": 3}
    drawn = axis.tripcolor(*field.points.T, field.cells, each.values, shading="gouraud", **colours)
    figure.colorbar(drawn)
    axis.plot(*stations.T, "o", color="white", markeredgecolor="black", markersize=3)
    axis.set(title=title, aspect="equal")
figure.savefig("kriging.png")
