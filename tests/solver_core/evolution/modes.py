"""Seeded random problems on the unit interval and square, and their solutions by cosine or sine
modes with Strang splitting. Nothing here uses the solver's meshes or formulas.

    python -m tests.solver_core.evolution.modes FIRST LAST [estimate]

runs `evolve` with its defaults on these seeds, and counts how it fares.
"""

import sys
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import fft

from solver_core import InputError, StoppedEarly, evolve

NAMES = {name: getattr(np, name) for name in ("exp", "sin", "cos", "tanh", "abs", "pi")}
# Each with the time that it takes to do something, in units of 1/rate.
REACTIONS = {
    "{r}*u*(1-u)": 14,
    "{r}*u*(1-u)*(u-0.25)": 80,
    "{r}*(u-u**3)": 12,
    "-{r}*u": 4,
    "-{r}*u**2": 10,
    "{r}*sin(3*u)": 4,
    "{r}*u*(cos(3*x)-u)": 10,
}


@dataclass(frozen=True)
class Case:
    dim: int
    options: dict

    def run(self, **more):
        return evolve("interval" if self.dim == 1 else "square", **self.options | more)

    def solution(self, points, steps):
        """The centres of a grid's cells, and u there.

        The eigenvalues are those of second differences, which keep u within its range.
        """
        options, axis = self.options, (np.arange(points) + 0.5) / points
        grid = np.meshgrid(*[axis] * self.dim, indexing="ij")
        is_closed = options["bc"] == "neumann"
        there, back = (fft.dctn, fft.idctn) if is_closed else (fft.dstn, fft.idstn)
        waves = (2 * points * np.sin(np.pi * (np.arange(points) + 1 - is_closed) / 2 / points)) ** 2
        rates = options["diffusion"] * sum(np.meshgrid(*[waves] * self.dim)) ** options["s"]
        u0, f, reaction = (
            partial(_value, compile(options.get(name, "0"), name, "eval"), grid)
            for name in ("u0", "f", "reaction")
        )
        is_linear = "reaction" not in options and "t" not in options.get("f", "").replace("ta", "")
        steps = 1 if is_linear else steps
        u, step = u0(), options["t"] / steps
        kept = np.exp(-step * rates)
        gained = np.where(rates > 0, -np.expm1(-step * rates) / (rates + 1e-300), step)

        def react(u):
            if "reaction" not in options:
                return u
            return u + step / 2 * reaction(u=u + step / 4 * reaction(u=u))

        for t in (np.arange(steps) + 0.5) * step:
            added = gained * there(f(t=t)) if "f" in options else 0
            u = react(back(kept * there(react(u)) + added))
        return np.stack(grid, axis=-1), u

    def truth(self):
        """Points and values, or None if two resolutions differ by more than 1%."""
        points, steps = (4096, 400) if self.dim == 1 else (256, 120)
        (_, rough), (grid, u) = (self.solution(points // n, steps // n) for n in (2, 1))
        means = u.reshape([points // 2, 2] * self.dim).mean(axis=(1, 3)[: self.dim])
        return (grid, u) if np.linalg.norm(rough - means) < 0.01 * np.linalg.norm(means) else None


def _value(code, grid, **more):
    return eval(code, NAMES | dict(zip("xy", grid, strict=False)) | more) + np.zeros(grid[0].shape)


def _shape(random, dim):
    """A peak, a jump, a wave or a constant, with values from 0 to 1."""
    centre = random.integers(2, 15, 2) / 16 + 1 / 256
    width = f"{10 ** random.uniform(-2.3 if dim == 1 else -1.6, -0.6):.3g}"
    square = "+".join(f"({name}-{c})**2" for name, c in zip("xy"[:dim], centre, strict=False))
    wave = "*".join(f"cos({random.integers(1, 40 // dim**2)}*{name})" for name in "xy"[:dim])
    shapes = [
        f"exp(-({square})/{width}**2)",
        f"1.0*(x<{centre[0]})",
        f"0.5+0.5*{wave}",
        f"0.5+0.5*tanh((x-{centre[0]})/{width})",
        f"{random.uniform(0.1, 1):.2f}",
    ]
    return str(random.choice(shapes, p=[0.35, 0.2, 0.2, 0.15, 0.1]))


def random_case(seed):
    """One seed in six gives a problem on the square."""
    random, dim = np.random.default_rng(seed), 2 if seed % 6 == 5 else 1
    options = {
        "s": 1.0 if random.random() < 0.2 else round(random.uniform(0.15, 1), 2),
        "diffusion": float(f"{10 ** random.uniform(-4, 0):.2g}"),
        "bc": "neumann" if random.random() < 0.7 else "dirichlet",
        "u0": _shape(random, dim),
        "t": float(f"{10 ** random.uniform(-1.5, 0.5):.2g}"),
    }
    if random.random() < 0.6:
        reaction = str(random.choice(list(REACTIONS)))
        rate = float(f"{10 ** random.uniform(-0.3, 1):.2g}")
        options["reaction"] = reaction.format(r=rate)
        options["t"] = float(f"{REACTIONS[reaction] * random.uniform(0.1, 1) / rate:.2g}")
        if "u**3" in reaction:
            options["u0"] = f"{options['u0']}-0.3"
    if random.random() < 0.35:
        end = options["t"]
        moving = f"exp(-(x-{1.4 / end:.3g}*t+0.2)**2/{10 ** random.uniform(-1.8, -0.8):.2g}**2)"
        courses = [_shape(random, dim), f"({_shape(random, dim)})*sin({4 / end:.3g}*t)**2", moving]
        options["f"] = f"{0.5 / end:.2g}*({random.choice(courses)})"
    # Otherwise u decays past all meaning.
    if options["bc"] == "dirichlet":
        most = 12 / (options["t"] * (dim * np.pi**2) ** options["s"])
        options["diffusion"] = float(f"{min(options['diffusion'], most):.2g}")
    return Case(dim, options)


def relative_error(run, truth):
    points, u = truth
    return np.linalg.norm(run(points) - u) / np.linalg.norm(u)


def outcome(seed, estimate=False):
    """How the default run of a seed fares, in a word, and its estimate over its error."""
    case = random_case(seed)
    if (truth := case.truth()) is None:
        return "beyond the modes", None
    try:
        run = case.run()
    except (InputError, StoppedEarly) as error:
        return "FALSE BLOW-UP" if "blows up" in str(error) else "refused", None
    error, is_default = relative_error(run, truth), run.problem.setting.level == 9 - 2 * case.dim
    if run.notes:
        word = "noted" if error > 0.01 else "noted, though within 1%"
    elif error < 0.05:
        word = "right on the default mesh" if is_default else "right on a finer mesh"
    else:
        word = "SILENTLY WRONG"
    # The modes themselves are good to a few parts in a thousand.
    if not estimate or error < 0.005:
        return word, None
    return word, (run.estimate or np.nan) / error


if __name__ == "__main__":
    words, ratios = Counter(), []
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        word, ratio = outcome(seed, "estimate" in sys.argv)
        words[word] += 1
        ratios += [] if ratio is None else [ratio]
        print(seed, word, ratio or "", flush=True)
    print(dict(words))
    if ratios:
        print(f"{len(ratios)} estimates, {np.isnan(ratios).sum()} declined; over the error:")
        print(np.nanpercentile(ratios, [0, 5, 50, 95, 100]).round(2))
