"""The solution along a line."""

from dataclasses import replace

import numpy as np

from fracviz.charts import Axis, Chart, Role, Series, dashed, line, marker, points, scientific
from fracviz.plots.circles import circle_through
from fracviz.plots.overshoot import remedy
from fracviz.plots.riesz import riesz_solution
from fracviz.plots.words import described
from fracviz.scene.aim import Aim, summit
from fracviz.scene.fields import require_pin
from fracviz.scene.look import Cuts, Look
from fracviz.scene.region import Region, drawing_of
from fracviz.scene.tags import MOST_TAGS, distinct_tags
from solver_core import Domain, InputError, Solution
from solver_core.analysis import is_unbounded, overshoot, sampled, source_within, wiggles
from solver_core.problems.poisson import System
from solver_core.support import Floats

SAMPLES = 401
# A curve this many times higher than u_h would flatten it, and is scaled down.
_DWARFING = 25
LABELS = {"u": "$u_h$", "f": "$f$", "difference": "$u_h$ − pinned"}


@described
def solution_curve(
    solution: Solution, *, field: str = "u", pinned: Solution | None = None, mesh: bool = False
) -> Chart:
    """A 1D solution, its f, or its difference from `pinned`. With `mesh`, its points are marked.

    Parameters
    ----------
    solution
        A result of `solve`.
    field
        What to show: "u", "f", or "difference" from `pinned`.
    pinned
        Another solution to compare with.
    mesh
        Show the mesh too.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> u = fracviz.solve("interval", level=3)
    >>> solution_curve(u).save("curve.csv")
    """
    if solution.dim != 1:
        raise InputError("Only a 1D solution is a curve: use line_profile, or fracviz.scene.")
    look, drawing = Look(field), drawing_of(solution.space)
    x = np.union1d(line_through(solution, look.cuts), drawing.points)
    at = x[:, None]
    values = solution(at, outside=np.nan)
    kept = np.empty(0)
    if field == "f":
        values = source_within(solution, at, values)
    elif field == "difference":
        values = values - require_pin(pinned)(at, outside=np.nan)
    elif pinned is not None:
        kept = pinned(at, outside=np.nan)
    label = LABELS[field]
    role: Role = "source" if field == "f" else "solution"
    marked, some = np.isin(x, drawing.points) & mesh, "some " * drawing.coarsened
    series = (
        line(x[: len(kept)], kept, "pinned", "kept"),
        line(x, values, label, role),
        points(x[marked], values[marked], f"{some}mesh points", role, file_name=f"{some}nodes"),
    )
    return Chart(Axis("$x$"), Axis(label), series)


@described
def line_profile(
    solution: Solution,
    poisson: Solution,
    *,
    pinned: Solution | None = None,
    cuts: Cuts | None = None,
    normalise: bool = False,
    riesz: bool = False,
) -> Chart:
    """u along x₁ between its limits: f as s → 0, and `poisson`, the solution for s = 1.

    The line passes through the solution's peak, or through the point `cuts`. With
    `normalise` each curve is divided by its own peak, so that only the shapes differ. `riesz` adds
    to a spectral solution that of the integral fractional Laplacian, and their difference.

    Parameters
    ----------
    solution
        A result of `solve`.
    poisson
        The result of `solve` for the same problem with s = 1.
    pinned
        Another solution to compare with.
    cuts
        A point to cut through. On each axis, 0 is the centroid, and −1 and 1 are the ends.
    normalise
        Divide each curve by its own peak.
    riesz
        Add the solution of the Riesz operator.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> u = fracviz.solve("square", level=3)
    >>> line_profile(u, fracviz.solve("square", s=1, level=3)).save("profile.csv")
    """
    drawing, through = drawing_of(solution.space), Aim(cuts).through(solution)
    region, at = Region.of(drawing), line_through(solution, through)
    x, none = at[:, 0], at[:0, 0]
    places = [f"$x_{axis + 1}$ = {region.coordinate(through, axis)}" for axis in range(region.dim)]
    where = f"Along {' and '.join(places[1:])}," if region.dim > 1 else "Here"
    across, steps = Axis("$x_1$" if region.dim > 1 else "$x$"), x
    if region.is_surface:
        circle = circle_through(solution.space, solution.points[summit(solution)])
        x, where, across = circle.degrees, f"{circle.where},", Axis(circle.label)
        steps = np.radians(x)

    u, ordinary = (sampled(each, at) for each in (solution, poisson))
    kept = none if pinned is None else sampled(pinned, at)
    source = source_within(solution, at, u)
    f, limit = _limit(solution, at, source)
    f_nodes = np.abs(solution.problem.source(drawing.points))
    # Beside a pole f would dwarf the rest, so its scale then comes from the bulk of its values.
    unbounded = bool(np.isinf(f_nodes).any() and np.isfinite(f).any())
    f_peak = float(np.quantile(np.abs(f[np.isfinite(f)]), 0.6)) if unbounded else _peak(f)

    reach, other = abs(_peak(solution.values)), none
    # Along a line on which u changes sign there is only the discretisation error to see.
    faint = region.dim > 1 and abs(_peak(u)) < 0.1 * reach
    if not np.isfinite(u).any():
        caption = f"{where} the line misses the domain: move it."
    elif not reach:
        caption = "$u_h$ is 0 everywhere."
    elif faint:
        caption = (
            f"{where} $u_h$ stays within {scientific(abs(_peak(u)), 2)} of zero, though it "
            f"reaches {scientific(reach)} elsewhere: move the line to see more."
        )
    else:
        # A layer forms where u is held and f is not zero.
        matrices = solution.problem.matrices()
        held = matrices.spread(np.ones(matrices.n))[drawing.nodes] == 0
        layer = (f_nodes[held] > 0.05 * abs(f_peak)).any()
        rival = f"the Poisson solution {scientific(_peak(ordinary))}"
        remark = f"As $s$ falls from {solution.problem.s:g}, $u_h$ nears {limit}"
        remark += " outside an ever thinner boundary layer." if layer else "."
        if solution.problem.g:
            remark += " $v$ is the part that the boundary data bring."
        if is_unbounded(solution.problem):
            remark = "At a point source $u$ is infinite, and $f$ is drawn as a spike on its cell."
        if riesz and not solution.problem.is_riesz:
            try:
                other = np.where(np.isfinite(u), riesz_solution(solution.problem, at)[0], np.nan)
            except InputError as reason:
                remark = str(reason)
            else:
                rival = f"the Riesz solution {scientific(_peak(other))}"
                remark = "The two solve different problems for the same $f$."
        caption = f"{where} $u_h$ reaches {scientific(_peak(u))}, and {rival}. "
        caption += _artefact(solution, steps, u, source) or remark

    label, poisson_label = limit, "Poisson"
    if normalise and not faint:
        u, ordinary, kept, other = (c / (abs(_peak(c)) or 1) for c in (u, ordinary, kept, other))
        f, f_peak = f / (abs(f_peak) or 1), 1.0
    else:
        factor, label = _scale(abs(f_peak), reach, limit if limit == "$f$" else f"({limit})", limit)
        f, f_peak = f / factor, f_peak / factor
        factor, poisson_label = _scale(abs(_peak(ordinary)), reach, "Poisson", "Poisson")
        ordinary = ordinary / factor
    series = (
        dashed(x, f, rf"{label} ($s \to 0$)", "source", fit=not unbounded),
        dashed(x, ordinary, f"{poisson_label} ($s = 1$)", "reference"),
        line(x[: len(kept)], kept, "pinned", "kept"),
        *([line(x, other, "Riesz", "riesz")] if len(other) else []),
        *([dashed(x, other - u, "difference", "kept")] if len(other) and not len(kept) else []),
        line(x, u, "$u_h$, spectral" if len(other) else "$u_h$", "solution"),
    )
    top = 1.1 * max(f_peak, *map(_peak, (u, ordinary, kept, other))) if unbounded else None
    vertical = Axis("value / peak" if normalise else "value", limits=(None, top or None))
    if faint:
        vertical = Axis("value", limits=(-reach, reach))
    return Chart(across, vertical, series, caption)


def line_through(solution: Solution, cuts: Cuts) -> Floats:
    """Points across the domain along x₁, closer together at the ends and about the peak.

    On the sphere and the torus they lie on a circle through the peak.
    """
    region = Region.drawn(solution.space)
    if region.is_surface:
        return circle_through(solution.space, solution.points[summit(solution)]).points
    peak = region.scaled(solution.points[summit(solution)])[0]
    near = peak + np.linspace(-4, 4, 65) * solution.h / np.ptp(region.box[:, 0])
    along = (1 - np.cos(np.linspace(0, np.pi, SAMPLES))) / 2
    along = np.unique(np.r_[along, near[(near > 0) & (near < 1)]].round(12))
    at = np.tile(region.place(cuts), (len(along), 1))
    at[:, 0] = along
    return region.unscaled(at)


def tag_markers(domain: Domain) -> list[Series]:
    """Upright lines at the tagged points of a 1D domain."""
    mesh, places = domain.mesh, dict[str, list[float]]()
    for facets, masks in ((mesh.facets, domain.tags), (mesh.inner, domain.inner_tags)):
        for name, mask in masks.items():
            places.setdefault(name, []).extend(mesh.points[facets[mask], 0].ravel())
    names = distinct_tags(domain)[:MOST_TAGS]
    return [
        replace(marker(places[name], name[:40].replace("$", "＄")), shade=i / len(names))
        for i, name in enumerate(names)
    ]


def _limit(solution: Solution, at: Floats, f: Floats) -> tuple[Floats, str]:
    """What u tends to as s → 0, and its label."""
    system, space, tex = System.of(solution.problem), solution.space, "f"
    mean, lifting = system.load.mean, system.lifting
    if mean is not None and not system.offset and (lifting or system.lost_mean is not None):
        f, tex = f - space.evaluate(system.matrices.spread(mean), at), r"f - \bar f"
    if lifting:
        f, tex = f + space.evaluate(lifting.values, at), tex + " + v"
    return f, f"${tex}$"


def _scale(height: float, reach: float, divided: str, label: str) -> tuple[float, str]:
    """The power of ten to divide a curve by, and its label."""
    if not reach or height <= _DWARFING * reach:
        return 1.0, label
    factor = 10.0 ** np.floor(np.log10(height / reach))
    return factor, f"{divided} / {scientific(factor)}"


def _artefact(solution: Solution, x: Floats, u: Floats, f: Floats) -> str:
    """Sentences on what the mesh has added to this line, or ""."""
    if solution.problem.s < 0.5 and len(wiggles(x, u, f, solution.h, abs(_peak(u)))):
        return f"The wiggles are the mesh's overshoot. {remedy(solution, 'them')}"
    for sign, word in ((1, "peak"), (-1, "dip")):
        beyond = overshoot(solution, sign)
        limit = np.inf if beyond is None or beyond.limit is None else sign * beyond.limit
        if np.nanmax(sign * u) > limit + 0.002 * abs(_peak(u)):
            return f"The {word} is the mesh's overshoot. {remedy(solution, 'it')}"
    return ""


def _peak(values: Floats) -> float:
    """The finite value that is largest in size; the positive one, if two nearly tie."""
    finite = values[np.isfinite(values)]
    low, high = float(finite.min(initial=0)), float(finite.max(initial=0))
    return low if -low > 1.02 * high else high
