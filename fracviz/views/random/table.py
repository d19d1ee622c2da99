"""A user's table of observations: reading an upload, and fitting the field to it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fracviz.charts import scientific
from fracviz.state import State, Vertices
from fracviz.state.random import Fitted, Rows
from fracviz.views.random.setting import Data, Setting
from solver_core import InputError, fit_matern, polygon
from solver_core.domains import BUILT_IN
from solver_core.inputs import parse_observations
from solver_core.problems import nearest_inside, observations_on, tidy_table
from solver_core.support import Floats


@dataclass(frozen=True)
class Upload:
    """A table's observations, notes on how they were tidied, and a `box` if they need a domain."""

    rows: Rows
    notes: tuple[str, ...]
    box: Vertices = ()


def read_upload(setting: Setting, data: bytes) -> Upload:
    """The file's observations, checked against the domain while their lines are known."""
    domain, box, notes = setting.domain, tuple[tuple[float, float], ...](), []
    table = observations_on(domain, partial(parse_observations, data))
    if domain.ambient_dim == 2 and BUILT_IN.get(domain.name) == domain:
        points = tidy_table(table).points
        if len(points) > 2 and nearest_inside(points, domain)[2].all():
            notes.append(
                f"No observation lies in the {domain.name}, so a box round them took its place."
            )
            domain = polygon(box := _box_round(points))
    stations = tidy_table(table, domain)
    columns = [stations.points, stations.values, *([] if table.noise is None else [stations.noise])]
    rows = tuple(map(tuple, np.column_stack(columns).tolist()))
    return Upload(rows, (*stations.notes, *notes), box)


def _box_round(points: Floats) -> Vertices:
    """The corners of a rectangle that holds the points with a margin of a tenth."""
    size = float(np.ptp(points, axis=0).max()) or 1.0
    digits = 2 - int(np.floor(np.log10(size)))
    left, bottom = (points.min(axis=0) - size / 10).round(digits).tolist()
    right, top = (points.max(axis=0) + size / 10).round(digits).tolist()
    return (left, bottom), (right, bottom), (right, top), (left, top)


def fit(setting: Setting, data: Data) -> Fitted:
    """The settings of greatest likelihood, on the mesh that is shown."""
    if setting.a != 1:
        raise InputError("A fit takes a = 1: set a back under “Your own problem”.")
    own_noise = any(len(row) > data.dim + 1 for row in data.rows)
    found = fit_matern(
        data.points,
        data.values,
        setting.domain,
        nu=None,
        noise=data.noises if own_noise else None,
        level=setting.level,
        name=data.name,
    )
    best = {"nu": found.nu, "range": found.range / setting.domain.mesh.width, "sigma": found.sigma}
    best |= {} if own_noise else {"noise": float(found.noise)}
    best = {name: float(f"{value:.3g}") for name, value in best.items()}
    best["mean"] = rounded(float(found.coefficients[0]), found.sigma)
    values = {name: float(np.clip(x, *State.param[name].bounds)) for name, x in best.items()}
    notes = [
        f"The fit gives {name} = {best[name]:g}, but the page allows only {value:g}."
        for name, value in values.items()
        if value != best[name]
    ]
    if setting.bc != "robin" and not setting.domain.is_closed:
        notes.append("A fit has Robin's boundary condition, so the boundary was set to it.")
    check = found.leave_one_out
    verdict = (
        "Fitted by maximum likelihood, which heeds near pairs most. The leave-one-out error is "
        f"{scientific(check.rmse, 2)} (root mean square)."
    )
    settings = (*values.items(), ("edge", "robin"))
    return Fitted(settings, setting.domain, data.given, verdict, (*notes, *found.notes))


def rounded(value: float, sigma: float) -> float:
    """A value of the field, to a hundredth of its standard deviation or better."""
    return round(value, 2 - int(np.floor(np.log10(sigma))))
