"""Matérn samples beside gstlearn and GSTools, a new ν or range, and the boundary."""

from importlib.util import find_spec
from itertools import count
from math import sqrt

import numpy as np

from solver_core import matern, polygon
from solver_core.problems.matern.prior import SAMPLE_TOL
from tests.benchmarks.measure import Figure, seconds

NU, RANGE = 0.8, 0.2
# Each mode's standard deviation to this share gives every variance to 1%.
TOL = 0.004


def gstlearn_sampler(side):
    """`simulateSPDE` on a grid that is also its mesh, so that it has no more points than ours."""
    import gstlearn as gl

    grid = gl.DbGrid.create([side, side], [1 / (side - 1)] * 2)
    model = gl.Model.createFromParam(
        gl.ECov.MATERN, range=RANGE / sqrt(8 * NU), param=NU, flagRange=False
    )
    meshes = gl.VectorMeshes([gl.MeshETurbo(grid)])
    return lambda: gl.simulateSPDE(None, grid, model, 1, 0, meshes)


def gstools_sampler(side):
    import gstools

    model = gstools.Matern(dim=2, len_scale=RANGE / sqrt(8), nu=NU)
    generator, axis, seeds = gstools.SRF(model), np.linspace(0, 1, side), count()
    return lambda: generator.structured([axis, axis], seed=next(seeds))


def one_more(level):
    field, seeds = matern("square", nu=NU, range=RANGE, level=level), count()
    rough, default, exact = field.sample(0, tol=TOL), field.sample(0), field.sample(0, tol=1e-8)
    name = f"one more sample, {len(field.points):,} points"
    ours, usual = (
        seconds(lambda options=options: field.sample(next(seeds), **options), repeats=5)
        for options in ({"tol": TOL}, {})
    )
    error = 2 * np.linalg.norm(rough - exact) / np.linalg.norm(exact)
    yield Figure(f"{name}: 2 |error| / |sample|", error, at_most=0.01)
    error = np.linalg.norm(default - exact) / np.linalg.norm(exact)
    yield Figure(f"{name}: |error| / |sample|, default tol", error, at_most=SAMPLE_TOL)
    yield Figure(f"{name}: default tol against 1%", usual / ours, f"{usual:.3f} s / {ours:.3f} s")
    for peer, sampler, target in (
        ("gstlearn", gstlearn_sampler, 5),
        ("gstools", gstools_sampler, 20),
    ):
        if find_spec(peer) is None:
            print(f"matern   {peer} is not installed: skipped")
            continue
        theirs = seconds(sampler(2**level + 1), repeats=2)
        yield Figure(
            f"{name}: against {peer}", theirs / usual, f"{theirs:.2f} s / {usual:.3f} s", target
        )


def new_parameters(level):
    def sample(nu, reach, solver, **options):
        return matern("square", nu=nu, range=reach, level=level).sample(1, solver=solver, **options)

    plain, first = (
        seconds(lambda solver=solver: sample(NU, RANGE, solver), repeats=1, cold=True)
        for solver in ("fused", "reduced")
    )
    pairs = [(nu, reach) for nu in (0.3, 0.8, 1.5, 3) for reach in (0.03, 0.1, 0.35, 1)]
    new = np.median([seconds(lambda pair=pair: sample(*pair, "reduced"), 1) for pair in pairs])
    gap = max(
        np.abs(sample(*pair, "reduced") - sample(*pair, "fused", tol=1e-6)).max()
        for pair in pairs[::5]
    )

    name, ms = "new nu and range", f"{1000 * new:.1f} ms"
    yield Figure(f"{name}: against the first sample", first / new, f"{first:.2f} s / {ms}", 50)
    yield Figure(f"{name}: against a first one with no basis", plain / new, f"{plain:.2f} s / {ms}")
    yield Figure(f"{name}: largest difference / sigma", gap, at_most=5e-3)


def boundaries():
    """The least and the greatest variance at the nodes, for σ = 1 and a range of 0.3 widths."""
    lake = polygon([(0, 0), (4, 0), (4, 3), (0, 3)], holes=[[(1, 1), (1, 2), (2, 2), (2, 1)]])
    for domain, reach, level in (("square", 0.3, 5), ("disc", 0.6, 4), (lake, 1.2, 3)):
        for nu in (0.5, 1, 2.5):
            choices = {"default": {}, "robin = kappa/1.42": {"robin": sqrt(8 * nu) / reach / 1.42}}
            choices |= {bc: {"bc": bc} for bc in ("neumann", "dirichlet")}
            found = {
                name: matern(domain, nu, reach, k=2, level=level, **options)
                .variance(tol=1e-3)
                .values
                for name, options in choices.items()
            }
            found["mean of those two"] = (found["neumann"] + found["dirichlet"]) / 2
            spans = (f"{name} {each.min():.2f}-{each.max():.2f}" for name, each in found.items())
            name = (
                f"variance, {'lake' if domain is lake else domain}, nu = {nu:g}: worst distortion"
            )
            yield Figure(name, np.abs(found["default"] - 1).max(), ", ".join(spans))


def run(level=9):
    matern("square", nu=1, range=0.5, level=3).sample()  # loads the kernels
    yield from one_more(level)
    yield from new_parameters(level)
    yield from boundaries()
