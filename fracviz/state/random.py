"""The options of the Random tab."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import param

from solver_core import Domain, InputError, limits
from solver_core.support import quoted

# Coordinates, a value and perhaps a noise of its own, for each observation.
Rows = tuple[tuple[float, ...], ...]

# The parameters that decide the field, beside those of the mesh.
FIELD = ("nu", "range", "sigma", "edge", "point", "observed", "survey", "noise", "mean")


@dataclass(frozen=True)
class Fitted:
    """The `settings` that a fit found for `rows` in a `domain`, with a caption and notes."""

    settings: tuple[tuple[str, Any], ...]
    domain: Domain
    rows: Rows
    verdict: str
    notes: tuple[str, ...]


class RandomOptions(param.Parameterized):
    nu = param.Number(
        0.8,
        bounds=(0.05, 6.5),
        softbounds=(0.2, 4),
        step=0.05,
        label=r"Smoothness $\nu$",
        doc="Samples have just under this many derivatives.",
    )
    range = param.Number(
        0.3,
        bounds=(0.005, 10),
        softbounds=(0.05, 1),
        step=0.01,
        label="Range / width",
        doc="The distance at which the correlation is about 0.14, over the domain's width.",
    )
    edge: param.Selector[str] = param.Selector(
        default="robin",
        objects={kind.title(): kind for kind in ("robin", "neumann", "dirichlet", "periodic")},
        label="Boundary",
        doc="Robin's coefficient follows ν and the range, so as to distort the variance least.",
    )
    seed = param.Integer(6, bounds=(0, None), label="Seed", doc="It picks the white noise.")
    sigma = param.Number(1, bounds=(1e-30, 1e30), label=r"Standard deviation $\sigma$")
    mean = param.Number(0, bounds=(-1e30, 1e30), label="Mean", doc="The field's known mean.")
    noise = param.Number(
        0.05,
        bounds=(0, 1e30),
        label="Error of an observation",
        doc="The error's standard deviation. At 0, the field passes through each value.",
    )
    value = param.Number(
        2,
        bounds=(-100, 100),
        softbounds=(-3, 3),
        step=0.1,
        label="Value",
        doc="What a click observes, in standard deviations from the mean.",
    )
    shown: param.Selector[str] = param.Selector(
        default="sample", objects={"Sample": "sample", "Mean": "mean"}, label="Show"
    )
    against: param.Selector[str] = param.Selector(
        default="covariance",
        objects={"Covariance": "covariance", "Variogram": "variogram"},
        label="Show",
        doc="The field's covariance, or the empirical variogram of the observations.",
    )
    point = param.String("", doc="Where the covariance is taken, as x,y. Empty is the middle.")
    observed = param.String("", doc="The observations, as x,y,value;x,y,value;…")
    survey = param.Parameter(None, precedence=-1, doc="Observations too many for a link.")
    aside = param.Parameter(
        (), precedence=-1, doc="Pairs of another dimension and its observations."
    )
    tidied = param.Parameter((), precedence=-1, doc="Notes on how an uploaded table was read.")
    fitted = param.Parameter(None, precedence=-1, doc="The last fit, which may be out of date.")

    @property
    def observations(self) -> Rows:
        return self.survey or read_rows("observed", self.observed)

    def observe(self, rows: Rows, tidied: tuple[str, ...] = ()) -> None:
        """Replace the observations, and the notes on how they were read."""
        self.param.update(_holding(rows), tidied=tidied)

    def moved(self, old_dim: int, new_dim: int) -> dict[str, Any]:
        """The values that follow a change of the domain. No observation is lost.

        Observations stay in a domain of their dimension, and wait `aside` in any other.
        """
        if old_dim == new_dim:
            return {"point": "", "tidied": ()}
        aside = dict(self.aside)
        with suppress(InputError):  # text that is no list of observations
            aside[old_dim] = self.observations
        values = _holding(aside.pop(new_dim, ()))
        waiting = tuple((dim, rows) for dim, rows in aside.items() if rows)
        return values | {"point": "", "aside": waiting, "tidied": ()}


def check_count(rows: Rows) -> None:
    if len(rows) > limits.DASHBOARD_OBSERVATIONS:
        raise InputError(
            f"There are {len(rows):,} observations; the dashboard allows "
            f"{limits.DASHBOARD_OBSERVATIONS:,}. The command fracviz krige takes more."
        )


def _holding(rows: Rows) -> dict[str, Any]:
    """The parameter values that store observations: in the link if they fit, else in `survey`."""
    check_count(rows)
    text = write_rows(rows)
    fits = len(text) <= limits.FORMULA_CHARACTERS
    return {"observed": text if fits else "", "survey": None if fits else rows}


def write_rows(rows: Rows) -> str:
    return ";".join(",".join(repr(float(x)).removesuffix(".0") for x in row) for row in rows)


def read_rows(name: str, text: str) -> Rows:
    """The numbers in a text such as "1,2;3,4". Its error calls the text by `name`."""
    try:
        rows = tuple(tuple(map(float, row.split(","))) for row in text.split(";") if row.strip())
    except ValueError:
        rows = ((math.nan,),)
    if not all(abs(x) < 1e100 for row in rows for x in row):
        raise InputError(f"{name} must be numbers with commas between them, not {quoted(text)}.")
    return rows
