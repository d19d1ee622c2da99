"""Observations as people keep them: named columns, gaps, markers, repeats and near misses."""

import numpy as np
import pandas as pd
import pytest
import shapely

from solver_core import InputError, fit_matern, matern, polygon, read_domain
from solver_core.domains import BUILT_IN
from solver_core.fem.space import Space
from solver_core.problems.stations import nearest_inside, tidy_stations

POINTS = np.random.default_rng(0).uniform(0.15, 0.85, (30, 2))
VALUES = np.sin(5 * POINTS[:, 0]) + POINTS[:, 1]
FIELD = {"domain": "square", "nu": 1, "range": 0.3, "level": 5}


def change_of_the_mean(points, values):
    """How far a table's kriged mean is from that of the tidy table, and the notes that it adds."""
    tidy, other = (
        matern(**FIELD).condition(*each, noise=0.1) for each in ((POINTS, VALUES), (points, values))
    )
    added = [note for note in other.notes if note not in tidy.notes]
    return other.mean()([0.3, 0.6]) - tidy.mean()([0.3, 0.6]), added


def test_a_data_frames_columns_are_found_by_name():
    frame = pd.DataFrame({"lat": POINTS[:, 1], "lon": POINTS[:, 0]})
    for points, values in ((frame, VALUES), (frame.assign(t=VALUES, site="a"), "t")):
        change, (note,) = change_of_the_mean(points, values)
        assert abs(change) < 1e-9 and "in degrees" in note
    mean = matern(**FIELD).condition(frame, VALUES, 0.1).mean()
    assert np.array_equal(mean(frame), mean(POINTS))
    assert np.array_equal(tidy_stations(frame.set_axis(["a", "b"], axis=1), VALUES).points, frame)
    with pytest.raises(InputError, match="Unknown column 'zinc'"):
        tidy_stations(frame, "zinc")


@pytest.mark.parametrize("gap", [-9999, -999, -99.9, 9999, 9.96921e36, np.nan, pd.NA])
def test_a_missing_value_is_left_out(gap):
    values = pd.Series([*VALUES, gap], dtype="Float64")
    change, (note,) = change_of_the_mean(np.r_[POINTS, [[0.35, 0.6]]], values)
    assert abs(change) < 1e-9
    assert note.endswith(": 1. It is the observation at index 30.")


@pytest.mark.parametrize(
    ("values", "kept"),
    [
        ([*range(0, 2000, 100), 999], 21),
        ([*range(0, 2000, 100), -999], 20),
        ([*range(-90, 90, 9), -99], 21),
        ([*range(0, 100, 5), 99.9], 21),
        ([1, 2, -99], 3),
        ([1e25, 2e25, 0], 3),
    ],
)
def test_a_number_that_may_be_true_is_no_marker(values, kept):
    assert len(tidy_stations(np.arange(len(values)), values).values) == kept


def test_a_marker_among_values_as_large_is_kept_with_a_note():
    stations = tidy_stations([1, 2, 3], [-8000, -6000, -9999])
    assert len(stations.values) == 3 and "were kept" in stations.notes[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bad", [np.inf, -np.inf])
def test_infinity_is_refused_with_no_warning(bad):
    with pytest.raises(InputError, match="index 1 has a value that is not finite"):
        tidy_stations([1, 2, 3], [1, bad, 3])
    with pytest.raises(InputError, match="index 0 has a coordinate that is not finite"):
        tidy_stations([bad, bad], [1, 2])


def test_a_station_just_off_the_shore_is_moved_onto_it():
    change, (note,) = change_of_the_mean(np.r_[POINTS, [[1.001, 0.5]]], np.r_[VALUES, 0])
    assert change == pytest.approx(
        change_of_the_mean(np.r_[POINTS, [[1, 0.5]]], np.r_[VALUES, 0])[0]
    )
    assert abs(change) < 0.02 and "by up to 0.001: 1." in note


def test_a_repeated_row_is_merged():
    kriging = matern(**FIELD).condition([[0.3, 0.3], [0.6, 0.5], [0.3, 0.3]], [1, 2, 1], noise=0)
    assert kriging.mean()([0.3, 0.3]) == pytest.approx(1, rel=1e-3)
    assert "merged with an earlier one: 1. It is the observation at index 2" in kriging.notes[0]


def test_messages_name_the_rows_as_they_were_given():
    points = [[0.5, np.nan], [0.2, 0.2], [0.2, 0.2], [-9999, -9999], [1.03, 0.5], [0.5, 7]]
    with pytest.raises(InputError, match=r"index 4, \(1.03, 0.5\), is outside.* So is 1 more"):
        tidy_stations(points, [1] * 6, 0, BUILT_IN["square"])


@pytest.mark.parametrize("origin", [0, 5e6])
def test_the_nearest_point_of_a_polygon_is_shapelys(origin):
    shore = origin + np.array([[0, 0], [9, 1], [10, 8], [5, 3], [1, 9]])
    island = origin + np.array([[2, 2], [3, 2], [2, 4]])
    lake, shape = polygon(shore, [island]), shapely.Polygon(shore, [island])
    points = origin + np.random.default_rng(1).uniform(-1, 11, (200, 2))
    found, gaps, _ = nearest_inside(points, lake)
    assert gaps == pytest.approx(shapely.distance(shape, shapely.points(points)), abs=1e-7)
    assert not nearest_inside(found, Space(lake, 2, 1))[1].any()


@pytest.mark.parametrize(
    ("name", "point", "nearest"),
    [
        ("interval", [-0.01], [0]),
        ("disc", [0.606, 0.808], [0.6, 0.8]),
        ("annulus", [0, 0.49], [0, 0.5]),
        ("cube", [1.01, 0.3, 0.4], [1, 0.3, 0.4]),
        ("cube", [1.01, -0.01, 0.4], [1, 0, 0.4]),
        ("ball", [0, 0.606, 0.808], [0, 0.6, 0.8]),
    ],
)
def test_the_shores_of_built_in_domains(name, point, nearest):
    stations = tidy_stations([point], [1], 0, BUILT_IN[name])
    assert stations.points[0] == pytest.approx(nearest)
    assert tidy_stations(stations.points, [1], 0, BUILT_IN[name]).notes == ()


@pytest.mark.parametrize("k", [1, 2])
def test_the_shore_of_a_curved_mesh(k, request):
    disc = read_domain(request.config.rootpath / "tests/cases/disc_o2.msh")
    turn, space = np.linspace(0, 6, 40), Space(disc, 1, k)
    points = 1.01 * np.column_stack([np.cos(turn), np.sin(turn)])
    found, gaps, far = nearest_inside(points, space)
    assert not far.any() and gaps.min() > 0.009
    assert not nearest_inside(found, space)[1].any()


def test_a_fit_leaves_out_the_covariates_of_the_rows_that_it_leaves_out():
    frame = pd.DataFrame({"y": POINTS[:, 1], "z": VALUES, "x": POINTS[:, 0]})
    untidy = pd.concat([frame[:1].assign(z=-9999), frame, frame[:1]])
    fixed = {"range": 0.4, "sigma": 1, "noise": 0.1}
    fit = fit_matern(untidy, untidy.z, trend=np.r_[np.nan, POINTS[:, 0], 0], **fixed)
    tidy = fit_matern(POINTS, VALUES, trend=POINTS[:, 0], **fixed)
    assert fit.coefficients == pytest.approx(tidy.coefficients)
    assert len(fit.notes) == len(tidy.notes) + 2
