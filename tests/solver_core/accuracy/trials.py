"""Seeded random problems on the unit interval, square and cube, whose true errors are known.

f is a product of one profile for each axis, so ⟨f, u⟩ follows from eigenfunction series on the
interval. Boundary data are taken from a function v that solves (κ² − Δ) v = 0.
"""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from scipy.special import wofz

from solver_core import solve
from solver_core.fem import lagrange, quadrature
from solver_core.fem.geometry import volume
from solver_core.problems.poisson.system import System
from tests.solver_core.accuracy import series

DOMAINS = {1: "interval", 2: "square", 3: "cube"}
SIDES = {
    1: [("left", "right")],
    2: [("left", "right"), ("bottom", "top")],
    3: [("left", "right"), ("front", "back"), ("bottom", "top")],
}
LEVELS = {1: (2, 8), 2: (2, 6), 3: (1, 3)}
ACCURACIES = {1: (1e-4, 0.1), 2: (5e-3, 0.1), 3: (0.1, 0.2)}
FINE = 1e-4, 4.9e-4
# So many modes are summed one by one. The sum of the others is taken as an integral.
_MODES = 4000
# A smaller true error is lost in the round-off of the energies.
SMALLEST = 3e-6


@dataclass(frozen=True)
class Trial:
    options: dict
    estimate: float | None
    error: float


def between(rng, low, high):
    """A number of three digits, uniform in its logarithm."""
    return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")


def peak(x, centre, width):
    """A formula, and A(ω) and B(ω) such that ∫₀¹ f exp(iωx) dx = A + B exp(iω)."""

    def beyond(waves, distance):
        scaled = distance / width
        return width * sqrt(pi) / 2 * np.exp(-(scaled**2)) * wofz(waves * width / 2 + 1j * scaled)

    def transform(waves):
        whole = width * sqrt(pi) * np.exp(1j * waves * centre - (waves * width / 2) ** 2)
        return whole - beyond(-waves, centre), -beyond(waves, 1 - centre)

    return f"exp(-(({x}-{centre})/{width})^2)", transform


def layer(x, rate):
    """Like `peak`, for exp(−rate·x)."""

    def transform(waves):
        return 1 / (rate - 1j * waves), -np.exp(-rate) / (rate - 1j * waves)

    return f"exp(-{rate}*{x})", transform


def modes(transform, ends):
    """The eigenvalues, and the squares of f's coefficients, for u' = ±γu with γ of both `ends`.

    Mode j is sin(ωx + δ₀), where tan δ = ω/γ at each end and ω + δ₀ + δ₁ = jπ.
    """
    at, weights = np.polynomial.legendre.leggauss(6)
    logs = (np.arange(40)[:, None] + (at + 1) / 2).ravel()
    numbers = np.arange(1.0, _MODES + 1)
    rows = [(numbers, (-1) ** numbers, np.ones(_MODES))]
    for start, sign in ((_MODES, -1), (_MODES + 1, 1)):
        far = start * np.exp(logs)
        rows.append((far, np.full(len(far), sign), far * np.tile(weights, 40) / 4))
    numbers, signs, counts = np.hstack(rows)

    low, high = (numbers - 1) * pi, numbers * pi
    for _ in range(60):
        waves = (low + high) / 2
        phases = [np.arctan2(waves, gamma) for gamma in ends]
        above = waves + sum(phases) > numbers * pi
        low, high = np.where(above, low, waves), np.where(above, waves, high)
    first, second = transform(waves)
    moments = (np.exp(1j * phases[0]) * first + signs * np.exp(-1j * phases[1]) * second).imag
    norms = 0.5 + (np.sin(2 * phases[0]) + np.sin(2 * phases[1])) / (4 * waves)
    if not any(ends):
        # The constant mode is the limit of small ω, where the transform's two terms cancel.
        first, second = transform(np.array([1e-7]))
        waves[0], moments[0], norms[0] = 0, (first + second * np.exp(1e-7j)).real[0], 1
    return waves**2, counts * moments**2 / norms


def harmonic(rng, dim, kappa):
    """A formula for a solution v of (κ² − Δ) v = 0, and the formulas of its derivatives."""
    size = between(rng, 0.01, 10)
    if dim == 2 and not kappa and rng.random() < 0.5:
        # A pole just below the square gives the data a peak.
        x, y = f"(x-{rng.uniform(0.1, 0.9):.2f})", f"(y+{between(rng, 0.01, 0.3)})"
        r2, size = f"({x}^2+{y}^2)", size / 10
        slopes = f"-2*{size}*{x}*{y}/{r2}^2", f"{size}*({x}^2-{y}^2)/{r2}^2"
        return f"{size}*{y}/{r2}", slopes
    wave = between(rng, 1, 20) if dim > 1 else 0
    rate = sqrt(kappa**2 + wave**2)
    decay = f"{size}*exp(-{rate!r}*x)"
    if dim == 1:
        return decay, (f"-{rate!r}*{decay}",)
    v = f"{decay}*cos({wave}*y+1)"
    return v, (f"-{rate!r}*{v}", f"-{wave}*{decay}*sin({wave}*y+1)", "0")[:dim]


def draw(seed, with_data=False):
    """The arguments of `solve`, ⟨f, u⟩ for zero boundary data, and the formula of v or None."""
    rng = np.random.default_rng(seed)
    dim = int(rng.choice([1, 2, 3], p=[0.5, 0.44, 0.06]))
    s = 1.0 if rng.random() < 0.2 else round(rng.uniform(0.05, 0.99), 2)
    robin = between(rng, 0.1, 1e4)
    kappa = 0.0 if rng.random() < 0.5 else between(rng, 1, {1: 5000, 2: 300, 3: 30}[dim])
    gammas = {"dirichlet": np.inf, "neumann": 0.0, "robin": robin}
    kinds = rng.choice(list(gammas), size=(dim, 2) if rng.random() < 0.4 else 1)
    kinds = np.broadcast_to(kinds, (dim, 2))
    if (kinds == "neumann").all():
        kappa = kappa or 1.0

    shape = rng.choice(["peak", "layer", "constant"], p=[0.55, 0.25, 0.2])
    width = between(rng, {1: 0.005, 2: 0.02, 3: 0.1}[dim], 0.3)
    profiles = [
        peak(x, round(rng.uniform(0.05, 0.95), 2), width)
        if shape == "peak"
        else layer(x, round(1 / width, 1) if shape == "layer" and x == "x" else 0)
        for x in "xyz"[:dim]
    ]
    contents = [
        series.content(*modes(transform, [gammas[kind] for kind in ends]))
        for (_, transform), ends in zip(profiles, kinds, strict=True)
    ]
    sides = list(zip(np.ravel(SIDES[dim]), kinds.ravel(), strict=True))
    options = {
        "domain": DOMAINS[dim],
        "s": s,
        "f": "1" if shape == "constant" else "*".join(formula for formula, _ in profiles),
        "k": int(rng.integers(1, 4 if dim < 3 else 3)),
        "kappa": kappa,
        "bc": "; ".join(f"{side}={kind}" for side, kind in sides),
        "robin": robin if "robin" in kinds else 1.0,
    }
    choice = rng.random()
    if choice < 0.4:
        options["accuracy"] = between(rng, *ACCURACIES[dim])
        if dim > 1 or rng.random() < 0.6:
            del options["k"]
    elif choice < 0.9 or dim == 3:
        options["level"] = int(rng.integers(*LEVELS[dim], endpoint=True))
        options["refinement"] = str(rng.choice(["uniform", "graded"], p=[0.8, 0.2]))
    else:
        options["k"] = 1

    v = None
    if with_data:
        v, slopes = harmonic(rng, dim, kappa)
        data = []
        for index, (side, kind) in enumerate(sides):
            flux = f"{'-+'[index % 2]}({slopes[index // 2]})"
            g = {"dirichlet": v, "neumann": flux, "robin": f"{robin}*{v}{flux}"}[kind]
            data.append(f"{side}={g}")
        options["g"] = "; ".join(data)
    return options, series.energy(s, *contents, kappa=kappa), v


def true_error(u, energy, v=None):
    """The relative error as the manual defines it. `v` is the exact lifting, as a formula."""
    system = System.of(u.problem)
    found = u.energy - system.load.lifted_energy
    defect = energy - found
    if v is not None:
        space, exact = u.space, u.problem.replace(exact=v).exact
        at, weights = quadrature.gauss(space.dim, {1: 1500, 2: 24, 3: 10}[space.dim])
        points, jacobian = space.geometry.map(space.mesh.cells, at, False)
        weights = weights * volume(jacobian) * u.lowest**u.problem.s
        v_h = system.lifting.values[space.numbering.cells] @ lagrange.shape_values(space.k, at).T
        found += (weights * v_h**2).sum()
        defect += (weights * (exact.finite(points) - v_h) ** 2).sum()
    return sqrt(abs(defect) / (found + defect))


def trials(seeds, with_data=False, fine=False):
    """Those in which both the error and its estimate are round-off are left out.

    With `fine`, only the problems on the square are solved, to an accuracy that takes order 5.
    """
    for seed in seeds:
        options, energy, v = draw(seed, with_data)
        if fine and options["domain"] != "square":
            continue
        if fine:
            accuracy = between(np.random.default_rng(seed), *FINE)
            options |= {"k": None, "level": None, "refinement": "uniform", "accuracy": accuracy}
        u = solve(**options)
        error = true_error(u, energy, v)
        if u.estimate is None or max(error, u.estimate / 2) > SMALLEST:
            yield Trial(options, u.estimate, error)
