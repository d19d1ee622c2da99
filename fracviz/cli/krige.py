"""`fracviz krige`: from a table of stations to a fitted field and its map."""

import argparse
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from solver_core import InputError, MaternFit, fit_matern
from solver_core.domains import find_domain
from solver_core.problems import Option, Stage
from solver_core.problems.maps import (
    CELLS,
    RASTERS,
    TABLES,
    Grid,
    KrigedMap,
    Survey,
    read_survey,
    save_map,
)
from solver_core.problems.matern import TRENDS
from solver_core.support import check_target, counted, replacing, reporting

from .options import add_options, read_options

_PARAMETERS = {
    "nu": "the smoothness",
    "range": "the distance at which the correlation is about 0.14",
    "sigma": "the standard deviation of the field",
    "noise": "the standard deviation of the values' errors",
}
_OPTIONS = {
    name: Option(name, None, "number", Stage.LOAD, name, f"{words}; fitted unless given")
    for name, words in _PARAMETERS.items()
} | {
    name: Option(name, None, "whole", Stage.LOAD, name, words)
    for name, words in (
        ("level", "how often the domain's mesh is refined: by default until it resolves the range"),
        ("grid", f"the cells along the map's longer side (default: {CELLS[2]})"),
    )
}
_PICTURES = (*RASTERS, ".png")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("stations", metavar="FILE", help="a table of coordinates and values")
    add("--column", metavar="NAME", help="the column of the values, if there are several")
    add("--log", action="store_true", help="fit and map the natural logarithm of the values")
    add(
        "--domain",
        help="an outline, a mesh or a built-in name; by default there is no boundary, and stations "
        "that span the globe lie on the sphere",
    )
    add("--skip-outside", action="store_true", help="leave out stations far outside the domain")
    add("--crs", metavar="EPSG:N", help="the coordinate system of a file that does not state one")
    add(
        "--trend",
        choices=TRENDS,
        default=TRENDS[0],
        help="the form of the mean (default: constant)",
    )
    add_options(parser, _OPTIONS)
    add(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help=f"where to save the map: {', '.join(_PICTURES + TABLES)}; may be repeated",
    )
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    given = read_options(arguments, _OPTIONS)
    domain = None if arguments.domain is None else find_domain(arguments.domain)
    targets = [_target(name, arguments, domain.dim if domain else 2) for name in arguments.out]
    options = {name: getattr(arguments, name) for name in ("column", "log", "crs", "skip_outside")}
    survey = read_survey(arguments.stations, domain, **options)
    cells = given.pop("grid", None)
    grid = Grid.over(survey, cells) if targets else None
    if survey.crs is None and any(target.suffix.lower() in RASTERS for target in targets):
        survey = survey.noting("The GeoTIFF names no coordinate system: give one with --crs.")
    if survey.has_noise:
        given.setdefault("noise", survey.stations.noise)

    with reporting():
        fit = _fit(survey, arguments.trend, given)
        kriged = KrigedMap.of(survey, fit, grid, arguments.trend) if grid else None
    summary = _summary(kriged.survey if kriged else survey, fit, arguments, given)
    if arguments.json:
        print(json.dumps(summary, allow_nan=False))
    else:
        print("\n".join(_report(summary)))
    for target in targets:
        assert kriged is not None
        _save(target, kriged, summary)
    return 0


def _target(name: str, arguments: argparse.Namespace, dim: int) -> Path:
    target = check_target(name, _PICTURES + TABLES if dim == 2 else TABLES)
    for role in ("stations", "domain"):
        if (source := getattr(arguments, role)) and target.resolve() == Path(source).resolve():
            raise InputError(f"--out would overwrite the {role}: give another file.")
    return target


def _fit(survey: Survey, trend: str, given: Mapping[str, Any]) -> MaternFit:
    stations, trials = survey.stations, counted(None, "fit: trial")
    covariates = survey.covariates(trend, survey.places)
    options = {
        "nu": None,
        "trend": trend if covariates is None else covariates,
        "progress": lambda _: next(trials),
        "name": stations.name,
        **given,
    }
    return fit_matern(stations.points, stations.values, survey.domain, **options)


def _summary(
    survey: Survey, fit: MaternFit, arguments: argparse.Namespace, given: Mapping[str, Any]
) -> dict[str, Any]:
    """The fit's figures under the names of `fit_matern`, with a description of the data."""
    notes = [*(survey.domain.notes if survey.domain else ()), *survey.stations.notes, *fit.notes]
    uses_projection = survey.is_projected or (survey.domain is None and arguments.trend == "linear")
    return fit.summary() | {
        "mapped": survey.quantity,
        "log": arguments.log,
        "trend": arguments.trend,
        "given": [name for name in _PARAMETERS if name in given],
        "stations": len(survey.places),
        "domain": survey.domain and survey.domain.name,
        "unit": survey.unit or None,
        "crs": survey.crs and (":".join(survey.crs.to_authority() or ()) or survey.crs.name),
        "projection": survey.projection.definition
        if survey.projection and uses_projection
        else None,
        "out": arguments.out,
        "notes": list(dict.fromkeys(notes)),
    }


def _report(summary: Mapping[str, Any]) -> Iterator[str]:
    errors, check, given = summary["standard_errors"], summary["leave_one_out"], summary["given"]
    where = f"in {summary['domain']}" if summary["domain"] else "with no boundary"
    where = "on the sphere" if summary["domain"] == "sphere" else where
    yield f"{summary['mapped']} at {summary['stations']:,} stations, {where}"
    rows = [
        (name, _parameter(summary, name), "given" if name in given else _margin(errors[name]))
        for name in _PARAMETERS
    ]
    trend = ", ".join(f"{each:.5g}" for each in summary["coefficients"])
    covered = f"{check['coverage']:.0%} lie in their 95% interval"
    rows += [
        ("coefficients", trend, f"{_margin(*errors['coefficients'])}: a {summary['trend']} trend"),
        ("log_likelihood", f"{summary['log_likelihood']:.4f}", ""),
        ("leave_one_out", f"{check['rmse']:.4g}", f"root mean square error; {covered}"),
    ]
    yield from (f"  {name:15} {value:14} {more}".rstrip() for name, value, more in rows)
    if summary["out"]:
        yield f"The mean and std of {summary['mapped']} are mapped in {', '.join(summary['out'])}."
        if summary["log"]:
            yield "The logarithm is the natural one: exp(mean) is the median of the value itself."
    yield from (f"Note: {note}" for note in summary["notes"])


def _margin(*errors: float) -> str:
    return "± " + ", ".join(f"{float(f'{error:.2g}'):g}" for error in errors)


def _parameter(summary: Mapping[str, Any], name: str) -> str:
    if isinstance(value := summary[name], list):
        return "by station"
    return f"{value:.5g} {summary['unit'] or '' if name == 'range' else ''}".rstrip()


def _save(target: Path, kriged: KrigedMap, summary: Mapping[str, Any]) -> None:
    if target.suffix.lower() != ".png":
        save_map(target, kriged, summary)
        return
    from .map_picture import save_picture  # Matplotlib is slow to import

    fitted = ", ".join(f"{name} = {_parameter(summary, name)}" for name in _PARAMETERS)
    with replacing(target) as draft:
        save_picture(draft, kriged, f"{summary['stations']:,} stations, {fitted}")
