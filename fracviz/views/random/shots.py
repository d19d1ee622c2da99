"""What the cards of the Random tab show, with their captions."""

from dataclasses import dataclass, replace
from math import ceil
from typing import Any

import numpy as np

from fracviz.charts import Chart, scientific
from fracviz.jobs import Unavailable
from fracviz.plots import random as charts
from fracviz.plots.words import between, counted
from fracviz.scene.maps import map_picture, middle
from fracviz.scene.picture import Picture
from fracviz.scene.scale import Scale
from fracviz.views.random.setting import Data, Setting, chosen_point
from fracviz.views.scene import Shot
from solver_core import MaternField
from solver_core.support import Floats, cached


@dataclass(frozen=True)
class FieldShot(Shot):
    parameters: str = ""


def sample_values(field: MaternField, data: Data, seed: int) -> tuple[Floats, Floats | None]:
    """The sample, and the kriging mean if there are observations."""
    if not data.rows:
        return field.sample(seed, solver="reduced")[0] + data.mean, None
    kriging = data.condition(field)
    return kriging.sample(seed, solver="reduced")[0], kriging.mean().values


def sample_shot(setting: Setting, data: Data, seed: int) -> FieldShot:
    field = setting.field()
    sample, mean = sample_values(field, data, seed)
    model = rf"$\nu$ = {setting.nu:g} and a range of {scientific(setting.range)}"
    caption = f"White noise, smoothed to {model}. Click to add an observation."
    if data.rows:
        caption = f"The same noise with {model}, given {counted(len(data.rows), 'observation')}."
    if data.dim == 1:
        observed = np.column_stack([data.points, data.values])
        content: Any = charts.sample_curve(field.model.space, sample, mean, observed)
    else:
        content = _signed(field, sample, "u", data)
    return _shot(setting, field, content, caption, seed=seed, observations=len(data.rows))


def mean_shot(setting: Setting, data: Data) -> FieldShot:
    field = setting.field()
    kriging = data.condition(field) if data.rows else None
    mean = kriging.mean().values if kriging else np.full(len(field.points), float(data.mean))
    caption = (
        f"With no observation, the best prediction is {scientific(data.mean)}. Click to add one."
    )
    if kriging:
        caption = (
            f"The kriging mean: the best prediction from {counted(len(data.rows), 'observation')}. "
            f"Out of range of any, it returns to {scientific(data.mean)}."
        )
    if data.dim == 1:
        observed = np.column_stack([data.points, data.values])
        std = kriging.std().values if kriging else np.sqrt(field.variance().values)
        content: Any = charts.mean_curve(field.model.space, mean, std, observed)
    else:
        content = _signed(field, mean, "mean", data)
    return _shot(setting, field, content, caption, observations=len(data.rows))


def covariance_shot(setting: Setting, text: str, observed: bool) -> FieldShot:
    field = setting.field()
    point, covariance = _covariance(setting, field, text)
    when = ", before any observation" * observed
    caption = f"The covariance with the value at {_place(point, setting)}{when}."
    caption += " Click to move the point."
    if len(point) == 1:
        content: Any = charts.covariance_curve(field.model, point, covariance)
    else:
        scale = _from_zero(covariance, setting.sigma**2)
        content = map_picture(field.model.space, covariance, "C", scale, point[None])
    return _shot(setting, field, content, caption, point=_place(point, setting))


def correlation_chart(setting: Setting, text: str) -> Chart:
    field = setting.field()
    point, covariance = _covariance(setting, field, text)
    chart = charts.against_formula(field.model, point, covariance)
    return replace(chart, parameters=setting.describe(point=_place(point, setting)))


def variogram_chart(setting: Setting, data: Data, verdict: str) -> Chart:
    """The observations' variogram. `verdict` is the caption of a current fit, or empty."""
    if len(np.unique(data.points, axis=0)) < 3:
        raise Unavailable("A variogram needs observations at three or more points of the domain.")
    chart = charts.variogram(setting.field().model, data.points, data.values, data.noises)
    parameters = setting.describe(noise=data.noise, observations=len(data.rows))
    advice = "Fit finds the settings of greatest likelihood."
    return replace(chart, caption=verdict or f"{chart.caption} {advice}", parameters=parameters)


def variance_shot(setting: Setting, data: Data) -> FieldShot:
    field = setting.field()
    space = field.model.space
    if data.rows:
        spread: Any = data.condition(field).std()
        variance, there = spread.values**2, spread(data.points).ravel() ** 2
        caption = (
            f"Given the observations, it is {_span(there, setting)} at them and up to "
            f"{_span(variance.max(keepdims=True), setting)} elsewhere."
        )
    else:
        spread = field.variance(tol=1e-4)
        variance, inside = spread.values, np.ravel(spread(middle(space)))
        caption = f"{_span(variance, setting)} all over, with no boundary,"
        if not (setting.domain.is_closed or setting.bc == "periodic"):
            on_boundary = _span(variance[space.numbering.facets], setting)
            caption = f"{_span(inside, setting)} in the middle and {on_boundary} on the boundary,"
        caption += rf" where the formula has $\sigma^2$ = {scientific(setting.sigma**2)}."
    if spread.samples:
        caption += f" Estimated from {spread.samples} samples."
    if data.dim == 1:
        content: Any = charts.variance_curve(field.model, variance)
    else:
        scale = _from_zero(variance, (1 if data.rows else 2) * setting.sigma**2)
        content = map_picture(space, variance, "var", scale, data.points)
    return _shot(setting, field, content, caption, observations=len(data.rows))


def _covariance(setting: Setting, field: MaternField, text: str) -> tuple[Floats, Floats]:
    """The chosen point and the covariance with it, cached because two cards show it."""
    point = chosen_point(field.model.space, text)
    return point, cached(("covariance", setting, *point), lambda: field.covariance(point).values)


def _signed(field: MaternField, values: Floats, quantity: str, data: Data) -> Picture:
    """A map with colours to three standard deviations, so they stay fixed during a drag."""
    sigma = field.model.sigmas[0]
    reach = sigma * max(3, ceil(np.quantile(np.abs(values - data.mean), 0.98) / sigma))
    limits = float(data.mean - reach), float(data.mean + reach)
    scale = Scale("diverging", limits, limits)
    return map_picture(field.model.space, values, quantity, scale, data.points)


def _from_zero(values: Floats, least: float) -> Scale:
    limits = 0.0, max(least, float(values.max()))
    return Scale("sequential", limits, limits)


def _span(variances: Floats, setting: Setting) -> str:
    """The range of variances in words. A variance within the solver's error of 0 counts as 0."""
    cleaned = np.where(variances < 1e-5 * setting.sigma**2, 0, variances)
    return between(cleaned.min(), cleaned.max(), 2 if cleaned.max() < 0.995 else 3)


def _place(point: Floats, setting: Setting) -> str:
    digits = 2 - int(np.floor(np.log10(setting.domain.mesh.width)))
    return f"({', '.join(f'{round(x, digits) + 0.0:.12g}' for x in point)})".replace("-", "−")


def _shot(
    setting: Setting, field: MaternField, content: Picture | Chart, caption: str, **more: Any
) -> FieldShot:
    parameters = setting.describe(**more)
    if isinstance(content, Chart):
        content = replace(content, parameters=parameters)
    tag = f"{setting.domain.name} nu={setting.nu:g} range={setting.range:g} level={setting.level}"
    return FieldShot(field.model.problem, content, caption, tag=tag, parameters=parameters)
