"""Charts of a Matérn field: its covariance, its variogram, and its curves on an interval."""

import numpy as np
from scipy.spatial.distance import pdist

from fracviz.charts import Axis, Chart, Series, band, dashed, line, marker, points, scientific
from fracviz.scene.region import drawing_of
from solver_core.fem import Space, Tensor, values_at
from solver_core.inputs import Field
from solver_core.problems.matern import Model, correlation, periods
from solver_core.support import Floats, Indices

_DOTS = 1_200
_RANGES_SHOWN = 2.5
_MOST_CLASSES = 15
# A difference from the formula below this share of σ² is not mentioned.
_SLIGHT = 0.02


def distances(model: Model, point: Floats) -> Floats:
    """The straight distance from the point to each node, in the metric of a at the point.

    Across periodic sides, the nearest image of a node counts.
    """
    steps, repeats = model.space.points - point, periods(model.mesh_matrices)
    if len(repeats):
        steps = steps - np.rint(steps @ np.linalg.pinv(repeats)) @ repeats
    return np.linalg.norm(steps @ _shrinking(model, point), axis=1)


def _shrinking(model: Model, point: Floats) -> Floats:
    """The matrix a^(−1/2) at the point, which maps steps (P, d) into the metric of a."""
    a = model.problem.a
    local = values_at(a, model.space, None, point[:, None])[..., 0] if isinstance(a, Field) else a
    metric = local if isinstance(a, Tensor) else local * np.eye(len(point))
    values, axes = np.linalg.eigh(metric)
    return axes / np.sqrt(values.clip(min=1e-30))


def formula(model: Model, distance: Floats) -> Floats:
    """Matérn's covariance, for a range and a σ that do not vary."""
    return model.sigmas[0] ** 2 * correlation(model.nu, distance / model.ranges[0])


def against_formula(model: Model, point: Floats, covariance: Floats) -> Chart:
    """The covariance of each node with the point, against their distance."""
    apart, reach, variance = distances(model, point), model.ranges[0], model.sigmas[0] ** 2
    order = np.argsort(apart)
    near = order[: max(np.count_nonzero(apart <= _RANGES_SHOWN * reach), 3)]
    gaps = (covariance[near] - formula(model, apart[near])) / variance
    # Evenly in distance, where there are nodes enough, and with the two that the caption quotes.
    picks = (np.linspace(0, 1, _DOTS) ** model.space.dim * (len(near) - 1)).astype(int)
    dots = near[np.unique(np.r_[picks, gaps.argmin(), gaps.argmax()])]
    along = np.linspace(0, 1, 200) ** 2 * apart[near[-1]]
    stretched = model.problem.a != 1
    return Chart(
        Axis(
            "distance"
            + " through space" * model.domain.is_surface
            + ", as $a$ at the point scales it" * stretched,
            limits=(0, None),
        ),
        Axis("covariance $C$"),
        (
            points(
                apart[dots],
                covariance[dots],
                "mesh points",
                "solution",
                file_name="nodes of this mesh",
            ),
            line(along, formula(model, along), "Matérn's formula", "source"),
            marker(reach, "range", fit=False),
        ),
        _verdict(float(gaps.min()), float(gaps.max())),
    )


def _verdict(lowest: float, highest: float) -> str:
    sides = [
        f"{scientific(gap, 2)} $\\sigma^2$ {side}"
        for gap, side in ((highest, "above"), (-lowest, "below"))
        if gap > _SLIGHT
    ]
    if sides:
        return (
            f"The points lie up to {' and '.join(sides)} the formula, which holds in all of space, "
            "with no boundary and no mesh."
        )
    worst = scientific(max(highest, -lowest), 2)
    return (
        f"The points follow the formula to {worst} $\\sigma^2$, though only an equation was solved."
    )


def variogram(model: Model, places: Floats, values: Floats, noises: Floats) -> Chart:
    """Matheron's empirical variogram, beside the formula's with the variance of the noise added.

    The pairs up to half the greatest distance are sorted into classes of equal width.
    """
    apart = pdist(places @ _shrinking(model, places[0]))
    halves = pdist(values[:, None], "sqeuclidean") / 2
    reach = max(apart.max() / 2, float(np.median(apart)))
    near = apart <= reach
    count = int(np.clip(near.sum() // 30, 3, _MOST_CLASSES))
    classes = np.minimum((apart[near] / reach * count).astype(int), count - 1)
    pairs = np.bincount(classes)
    x, y = (
        np.bincount(classes, each[near])[pairs > 0] / pairs[pairs > 0] for each in (apart, halves)
    )
    along = np.linspace(0, 1, 200) ** 2 * reach
    expected = np.mean(noises**2) + model.sigmas[0] ** 2 - formula(model, along)
    scaled = ", as $a$ at the first observation scales it" * (model.problem.a != 1)
    return Chart(
        Axis("distance" + scaled, limits=(0, None)),
        Axis("semivariance", limits=(0, None)),
        (
            points(x, y, "observations", "solution"),
            line(along, expected, "Matérn's formula, plus the noise", "source"),
            marker(model.ranges[0], "range", fit=False),
        ),
        "Half the mean squared difference of two values, by their distance.",
    )


def sample_curve(space: Space, sample: Floats, mean: Floats | None, observed: Floats) -> Chart:
    """A sample on an interval. `observed` has a row (place, value) for each observation."""
    x, at = _along(space)
    return _on_interval(
        "$u$",
        line(x, sample[at], "sample", "solution"),
        dashed([], [], "mean", "exact") if mean is None else dashed(x, mean[at], "mean", "exact"),
        points(observed[:, 0], observed[:, 1], "observations", "source"),
    )


def mean_curve(space: Space, mean: Floats, std: Floats, observed: Floats) -> Chart:
    """The kriging mean on an interval, in a band of two standard deviations."""
    x, at = _along(space)
    return _on_interval(
        "$u$",
        band(x, (mean - 2 * std)[at], (mean + 2 * std)[at], "± 2 standard deviations", "solution"),
        line(x, mean[at], "mean", "solution"),
        points(observed[:, 0], observed[:, 1], "observations", "source"),
    )


def covariance_curve(model: Model, point: Floats, covariance: Floats) -> Chart:
    """The covariance with the value at a point of an interval, beside Matérn's formula."""
    x, at = _along(model.space)
    return _on_interval(
        "$C$",
        line(x, covariance[at], "this field", "solution"),
        dashed(x, formula(model, distances(model, point)[at]), "formula", "source"),
    )


def variance_curve(model: Model, variance: Floats) -> Chart:
    x, at = _along(model.space)
    return _on_interval(
        "variance",
        line(x, variance[at], "this field", "solution"),
        dashed(x[[0, -1]], model.sigmas[0] ** 2, r"$\sigma^2$", "source"),
        low=0,
    )


def _along(space: Space) -> tuple[Floats, Indices]:
    """The places to draw, in rising order, and their nodes."""
    nodes = drawing_of(space).nodes
    nodes = nodes[np.argsort(space.points[nodes, 0])]
    return space.points[nodes, 0], nodes


def _on_interval(label: str, *series: Series, low: float | None = None) -> Chart:
    return Chart(Axis("$x$"), Axis(label, limits=(low, None)), series)
