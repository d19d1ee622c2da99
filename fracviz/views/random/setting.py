"""The field and the observations that a state asks for, as light values that a job can take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fracviz.jobs import Job, Unavailable
from fracviz.scene.maps import middle
from fracviz.state import State
from fracviz.state.random import Fitted, Rows, read_rows
from solver_core import Domain, InputError, Kriging, MaternField, limits
from solver_core.fem import Space
from solver_core.problems import nearest_inside
from solver_core.problems.matern import Model
from solver_core.support import Floats


@dataclass(frozen=True)
class Setting:
    """The arguments of `matern`."""

    domain: Domain
    nu: float
    range: float
    sigma: float
    k: int
    level: int
    bc: str
    a: float | str

    @classmethod
    def of(cls, state: State) -> "Setting":
        region, a = state.region, state.arguments.get("a", 1.0)
        reach = float(f"{state.range * region.mesh.width:.6g}")
        return cls(region, state.nu, reach, state.sigma, state.k, state.level, state.edge, a)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of `matern`, without the domain and those that have no effect."""
        left_out = ["domain", *["a"] * (self.a == 1), *["bc"] * self.domain.is_closed]
        return {name: value for name, value in vars(self).items() if name not in left_out}

    def field(self) -> MaternField:
        return MaternField(Model.of(self.domain, **self.arguments))

    def job(self, function: Callable[..., Any], *more: Any, keep: bool = True) -> Job:
        """The job `function(self, *more)`. Raises Unavailable if the mesh is past the limit."""
        most = limits.DASHBOARD_FIELD_POINTS[self.domain.dim]
        sizes = [self.domain.unknowns(n, self.k, dirichlet=False) for n in range(self.level + 1)]
        if sizes[-1] > most:
            fitting = sum(size <= most for size in sizes)
            way = f"level {fitting - 1} or lower" if fitting else "a coarser mesh"
            raise Unavailable(
                f"A random field may have {most:,} points here, not {sizes[-1]:,}: use {way}, or "
                "the command fracviz sample."
            )
        return Job(function, self, *more, size=sizes[-1], keep=keep)

    def describe(self, **more: Any) -> str:
        settings = (f"{name} = {_text(value)}" for name, value in (self.arguments | more).items())
        return ", ".join([self.domain.name, *settings])


@dataclass(frozen=True)
class Data:
    """Observations, the noise of those that have none of their own, and the field's mean.

    Of the `given` rows, only those in the domain are used. Finding them is work for a job.
    """

    domain: Domain
    given: Rows
    noise: float
    mean: float

    @classmethod
    def of(cls, state: State) -> "Data":
        dim, rows = state.region.ambient_dim, state.observations
        if any(len(row) not in (dim + 1, dim + 2) for row in rows):
            form = ",".join([*"xyz"[:dim], "value"])
            raise InputError(f"observed must be {form};{form};… in {dim}D. Press Clear.")
        return cls(state.region, rows, state.noise if rows else 0.0, state.mean)

    @property
    def dim(self) -> int:
        """The number of coordinates of an observation."""
        return self.domain.ambient_dim

    @property
    def rows(self) -> Rows:
        return _within(self.domain, self.given)

    @property
    def points(self) -> Floats:
        """The places. A click on a surface is rounded, and is put back onto it here."""
        places = np.reshape([row[: self.dim] for row in self.rows], (-1, self.dim))
        return Space(self.domain, 0, 2).onto_surface(places)

    @property
    def values(self) -> Floats:
        return np.array([row[self.dim] for row in self.rows])

    @property
    def noises(self) -> Floats:
        return np.array([(*row, self.noise)[self.dim + 1] for row in self.rows])

    def name(self, index: int) -> str:
        return f"Observation {index + 1}"

    def condition(self, field: MaternField) -> Kriging:
        return field.condition(
            self.points, self.values, self.noises, mean=self.mean, name=self.name
        )


@lru_cache(maxsize=16)
def _within(domain: Domain, rows: Rows) -> Rows:
    if not rows:
        return rows
    far = nearest_inside(np.array([row[: domain.ambient_dim] for row in rows]), domain)[2]
    return tuple(row for row, is_far in zip(rows, far, strict=True) if not is_far)


def current_fit(state: State) -> Fitted | None:
    """The last fit, if the screen still shows its settings, domain and observations."""
    fitted = state.fitted
    if fitted is None or (fitted.domain, fitted.rows) != (state.region, state.observations):
        return None
    return fitted if all(getattr(state, name) == x for name, x in fitted.settings) else None


def chosen_point(space: Space, text: str) -> Floats:
    """The point that `State.point` names, or the middle if it names none of this domain."""
    rows = read_rows("point", text)
    if rows and holds(space, rows[0]):
        return space.onto_surface(np.array(rows[:1]))[0]
    return middle(space)


def holds(space: Space, point: tuple[float, ...]) -> bool:
    """Whether the point has the domain's number of coordinates, and lies in the domain."""
    return len(point) == space.ambient_dim and bool(space.contains(np.array([point]))[0])


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
