"""The solution along a line."""

import numpy as np

from fracviz.charts import Axis, Chart, Role, dashed, line, points, scientific
from fracviz.scene.fields import drawing_of, require_pin
from fracviz.scene.look import Cuts, Look
from fracviz.scene.region import Region
from solver_core import Solution
from solver_core.problems.poisson.system import removed_mean
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError

SAMPLES = 401
LABELS = {"u": "$u_h$", "f": "$f$", "difference": "$u_h$ − pinned"}


def solution_curve(
    solution: Solution, *, field: str = "u", pinned: Solution | None = None, mesh: bool = False
) -> Chart:
    """A 1D solution, its f, or its difference from `pinned`. With `mesh`, the nodes are marked."""
    if solution.dim != 1:
        raise InputError("Only a 1D solution is a curve: use line_profile, or fracviz.scene.")
    look, drawing = Look(field), drawing_of(solution)
    x = np.union1d(_line(solution, look.cuts), drawing.points)
    at = x[:, None]
    values = solution(at, outside=np.nan)
    kept = np.empty(0)
    if field == "f":
        values = _source(solution, at, values)
    elif field == "difference":
        values = values - require_pin(pinned)(at, outside=np.nan)
    elif pinned is not None:
        kept = pinned(at, outside=np.nan)
    label = LABELS[field]
    role: Role = "source" if field == "f" else "solution"
    marked = np.isin(x, drawing.points) & mesh
    series = (
        line(x[: len(kept)], kept, "pinned", "kept"),
        line(x, values, label, role),
        points(x[marked], values[marked], "some nodes" if drawing.coarsened else "nodes", role),
    )
    return Chart(Axis("$x$"), Axis(label), series)


def line_profile(
    solution: Solution,
    poisson: Solution,
    *,
    pinned: Solution | None = None,
    cuts: Cuts = (0.0, 0.0, 0.0),
    normalise: bool = False,
) -> Chart:
    """u along x₁ between its limits: f as s → 0, and `poisson`, the solution for s = 1.

    The line passes through the point `cuts` (see `Look`). With `normalise` each curve is divided
    by its own peak, so that only the shapes differ.
    """
    drawing = drawing_of(solution)
    region = Region.of(drawing)
    at = _line(solution, Look(cuts=cuts).cuts)
    u, ordinary = (each(at, outside=np.nan) for each in (solution, poisson))
    mean = removed_mean(solution.problem, at)
    f, limit = _source(solution, at, u), "$f$"
    if mean is not None:
        f, limit = f - mean, r"$f - \bar f$"
    kept = np.empty(0) if pinned is None else pinned(at, outside=np.nan)
    where = " and ".join(
        f"$x_{axis + 1}$ = {region.coordinate(cuts, axis)}" for axis in range(1, region.dim)
    )
    f_nodes = np.abs(solution.problem.source(drawing.points))
    # Beside a pole f would dwarf the rest, so its scale then comes from the bulk of its values.
    unbounded = bool(np.isinf(f_nodes).any() and np.isfinite(f).any())
    f_peak = float(np.quantile(np.abs(f[np.isfinite(f)]), 0.6)) if unbounded else _peak(f)
    # A layer forms where u is held at zero and f is not.
    layer = (f_nodes[solution.values[drawing.nodes] == 0] > 0.05 * abs(f_peak)).any()
    caption = (
        f"{f'Along {where},' if where else 'Here'} $u_h$ peaks at {scientific(_peak(u))} and the "
        f"Poisson solution at {scientific(_peak(ordinary))}. As $s$ falls from "
        f"{solution.problem.s:g}, $u_h$ nears {limit}"
        + (" outside an ever thinner boundary layer." if layer else ".")
    )
    # Along a line on which u changes sign there is only the discretisation error to see.
    reach = abs(_peak(solution.values))
    faint = region.dim > 1 and abs(_peak(u)) < 0.1 * reach
    if faint:
        caption = (
            f"Along {where}, $u_h$ stays within {scientific(abs(_peak(u)), 2)} of zero, though it "
            f"reaches {scientific(reach)} elsewhere: move the line to see more."
        )
    elif normalise:
        u, ordinary, kept = (curve / (abs(_peak(curve)) or 1) for curve in (u, ordinary, kept))
        f = f / (abs(f_peak) or 1)
        f_peak = 1.0
    x = at[:, 0]
    series = (
        dashed(x, f, rf"{limit} ($s \to 0$)", "source", fit=not unbounded),
        dashed(x, ordinary, "Poisson ($s = 1$)", "reference"),
        line(x[: len(kept)], kept, "pinned", "kept"),
        line(x, u, "$u_h$", "solution"),
    )
    top = 1.1 * max(f_peak, _peak(u), _peak(ordinary), _peak(kept)) if unbounded else None
    vertical = Axis("value / peak" if normalise else "value", limits=(None, top))
    if faint:
        vertical = Axis("value", limits=(-reach, reach))
    return Chart(Axis("$x_1$" if where else "$x$"), vertical, series, caption)


def _line(solution: Solution, cuts: Cuts) -> Floats:
    """Points across the domain along x₁, closer together at the ends, where the layers are."""
    region = Region.of(drawing_of(solution))
    at = np.tile(region.place(cuts), (SAMPLES, 1))
    at[:, 0] = (1 - np.cos(np.linspace(0, np.pi, SAMPLES))) / 2
    return region.unscaled(at)


def _source(solution: Solution, at: Floats, u: Floats) -> Floats:
    """f where u is defined, which is inside the domain."""
    f, inside = np.full_like(u, np.nan), np.isfinite(u)
    f[inside] = solution.problem.source(at[inside])
    return f


def _peak(values: Floats) -> float:
    """The finite value that is largest in size; the positive one, if two nearly tie."""
    finite = values[np.isfinite(values)]
    low, high = float(finite.min(initial=0)), float(finite.max(initial=0))
    return low if -low > 1.02 * high else high
