"""A fit and a map beside GSTools and PyKrige, and 1,000 stations on a mesh of 66,000 nodes."""

import subprocess
import sys
from importlib.util import find_spec

import numpy as np

from solver_core import fit_matern
from tests.benchmarks.measure import Figure, seconds
from tests.solver_core.matern.classical import drawn, random_case

MANY = """
import threading, time
import numpy as np, psutil
from solver_core import fit_matern, matern

matern("square", nu=1, range=0.5, level=3).condition([0.5, 0.5], 1).std().values  # loads kernels
sizes = []

def watch(process=psutil.Process()):
    while True:
        sizes.append(process.memory_info().rss)
        time.sleep(0.005)

def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start

threading.Thread(target=watch, daemon=True).start()
field, generator = matern("square", nu=0.8, range=0.2, level=8), np.random.default_rng(0)
points = generator.random((1000, 2))
values = field.interpolate(field.sample(0))(points) + 0.1 * generator.standard_normal(1000)
print(timed(lambda: field.sample(1)))
kriging = field.condition(points, values, 0.1)
print(timed(lambda: kriging.mean().values), max(sizes))
print(timed(lambda: kriging.std().values))
print(timed(lambda: fit_matern(points, values, "square", nu=0.8, level=8)))
"""


def with_fracviz(points, values, axes):
    kriging = fit_matern(points, values).kriging
    grid = np.stack(np.meshgrid(*axes), axis=-1)
    return kriging.mean()(grid), kriging.std()(grid)


def with_gstools(points, values, axes):
    import gstools

    model = gstools.Exponential(dim=2)
    model.fit_variogram(*gstools.vario_estimate(points.T, values), nugget=True)
    return gstools.krige.Ordinary(model, points.T, values).structured(axes, return_var=True)


def with_pykrige(points, values, axes):
    from pykrige import OrdinaryKriging

    return OrdinaryKriging(*points.T, values, "exponential").execute("grid", *axes)


def survey():
    """Made-up data with the size and the fitted parameters of the Meuse survey of zinc."""
    generator = np.random.default_rng(0)
    points = generator.uniform(0, [2800, 3900], (155, 2))
    values = 6.6 + 1.36 * drawn(generator, points, 0.5, 4290, 0.137)
    axes = [np.linspace(0, side, 200) for side in (2800, 3900)]
    ours = seconds(lambda: with_fracviz(points, values, axes))
    for peer, work in ("gstools", with_gstools), ("pykrige", with_pykrige):
        if find_spec(peer) is None:
            print(f"kriging  {peer} is not installed: skipped")
            continue
        theirs = seconds(lambda work=work: work(points, values, axes))
        name = f"155 stations, a fit and a map of 200²: against {peer}"
        yield Figure(name, theirs / ours, f"{theirs:.2f} s / {ours:.2f} s", at_least=1)


def many_stations():
    """In a process of its own, whose peak memory is a figure."""
    printed = subprocess.check_output([sys.executable, "-c", MANY], text=True)
    sample, mean, peak, std, fit = map(float, printed.split())
    name = "1,000 stations, 66,049 nodes"
    detail = f"{mean:.2f} s / {sample:.3f} s"
    yield Figure(f"{name}: the mean in samples", mean / sample, detail, at_most=23)
    yield Figure(f"{name}: the mean's peak GB", peak / 1e9, at_most=1)
    for what, took, most in ("std", std, 10), ("a fit", fit, 30):
        detail = f"{took:.1f} s / {mean:.2f} s"
        yield Figure(f"{name}: {what} in means", took / mean, detail, at_most=most)


def accuracy():
    """Seeded cases on the default mesh against classical kriging, a range from the boundary."""
    for dim, count in (1, 150), (2, 50), (3, 30):
        errors = [random_case(seed, dim)[1] for seed in range(count)]
        name = f"{count} random cases in {dim}D: largest error / sigma"
        yield Figure(name, max(errors), f"median {np.median(errors):.3f}", at_most=0.05)


def run():
    yield from survey()
    yield from many_stations()
    yield from accuracy()
