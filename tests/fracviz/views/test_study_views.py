import numpy as np
import pytest

from fracviz.jobs import Unavailable
from fracviz.plots import rate_map, study_plot
from fracviz.state import State
from fracviz.views.study import CasesView, ColumnsView, RateMapView, StudyView
from fracviz.views.study.rows import Rows, load
from solver_core import InputError, polygon, study
from solver_core.studies import Grid, from_csv, run_grid
from tests.fracviz.captions import assert_true_caption


def rows(domain, **options):
    return list(run_grid(Grid(domain, **options)))


def test_a_cancelled_study_keeps_its_rows_and_goes_on_from_them():
    view = StudyView(State(study_s="0.25,0.5,0.75", study_r="1", study_level="2"))
    view.run()
    job = view.job()
    stages = job.function(*job.args)
    view.draw(next(stages).value)
    stages.close()
    (first,) = from_csv(view.download("csv").result())
    finished = view.job().result().rows
    assert [row["s"] for row in finished] == [0.25, 0.5, 0.75]
    assert finished[0]["seconds"] == first["seconds"]


def test_a_study_past_the_limit_says_so_before_it_runs():
    view = StudyView(State(study_s="0.01:0.99:0.01", study_level="3:6"))
    view.restyle()
    assert "limit of 2,000" in view.details()["table"][1][0]
    with pytest.raises(InputError, match="limit"):
        view.run()


def test_the_table_pages_and_sorts_failed_cases_last():
    state = State(study=Rows(tuple(rows("cube", s="0.01:0.6:0.01", k="1,3", level=1))))
    view = CasesView(state)
    view.draw(view.job().result())
    view.clicked(0, view.details()["table"][0].index("extension error"))
    view.draw(view.job().result())
    headings, *cells = view.details()["table"]
    assert [row[headings.index("status")] for row in cells] == ["ok"] * 60 + ["failed"] * 40
    view.later()
    view.draw(view.job().result())
    assert (len(view.details()["table"]), view.unused()) == (21, ("later",))


def test_the_table_is_saved_as_a_picture_whatever_its_cells_hold():
    solved = rows("interval", s="0.25,0.5", level=2)
    view = CasesView(State(study=Rows((solved[0] | {"reason": r"$\frac{$"}, solved[1]))))
    view.draw(view.job().result())
    assert view.download("png").result().startswith(b"\x89PNG")


def test_an_idle_robin_coefficient_stays_out_of_a_study():
    view = StudyView(State(robin=5.0, study_s="0.5", study_r="1", study_level="2"))
    view.run()
    (row,) = view.job().result().rows
    assert (row["robin"], row["notes"]) == (1, None)


def test_a_row_restores_its_whole_problem():
    state = State(rule="paper", constant=8.0, kappa=2.0)
    (row,) = rows("lshape", s=0.4, k=2, level=2, f="x*y", bc="robin", robin=3, tol=1e-4)
    load(state, row)
    assert state.problem == next(iter(Grid(**{n: row[n] for n in _ASKED}))).problem()

    (row,) = rows(polygon([(0, 0), (1, 0), (0, 1)]), level=3)
    with pytest.raises(InputError, match="upload or choose"):
        load(state, row)
    assert state.domain == "lshape"


_ASKED = ("domain", "s", "k", "level", "f", "bc", "robin", "tol")


def test_the_map_shows_the_finest_rates_of_one_order():
    frame = study("interval", s="0.25,0.75", r="0.5,1", k="1,2", level="4:7")
    cells, line = rate_map(frame, k=2).series
    np.testing.assert_allclose(cells.z, cells.x + cells.y, atol=0.05)
    np.testing.assert_array_equal(line.x + line.y, 2)
    with pytest.raises(Unavailable, match="two levels"):
        rate_map(rows("disc", level=2))


def test_a_line_joins_only_cases_that_differ_along_the_axis():
    chart = study_plot(rows("interval", s="0.1:0.9:0.1", r="0.5,1", level="3:4"), "n", "error")
    assert [series.label for series in chart.series] == ["r = 0.5", "r = 1"]
    assert "2 of the 18 curves: those with s = 0.5" in chart.caption
    for series in chart.series:
        np.testing.assert_array_equal(series.x, [7, 15])


def test_every_curve_of_a_large_study_is_named_and_the_sidebar_picks_them():
    cases = rows("interval", s="0.1:0.9:0.2", r="0.1:1.2:0.1", level="2:4")
    view = ColumnsView(State(study=Rows(tuple(cases)), r=0.72))
    view.draw(view.job().result())
    assert_true_caption(view)
    assert "3 of the 36 curves: those with r = 0.7" in view.caption
    for level, series in zip((2, 3, 4), view.chart.series, strict=True):
        assert series.label == f"level = {level}"
        expected = [row["error"] for row in cases if (row["r"], row["level"]) == (0.7, level)]
        np.testing.assert_array_equal(series.y, expected)
    many = study_plot(rows("interval", s="0.02:0.6:0.02", level="2:3"), "h")
    assert len({series.label for series in many.series}) == len(many.series) == 6


def test_a_tolerance_that_follows_the_mesh_breaks_no_curve():
    cases = rows("interval", s="0.3,0.6", k=3, level="2:5", f="sin(pi*x)", exact="0")
    assert len({row["tol"] for row in cases}) > 1
    assert [len(series.x) for series in study_plot(cases, "h", "l2_error").series] == [4, 4]


def test_a_study_leaves_the_screen_with_its_problem_and_returns_with_it():
    state = State(study_s="0.3,0.6", study_r="1", study_level="1:2")
    ranges = StudyView(state)
    ranges.run()
    ranges.draw(ranges.job().result())
    for kind in (CasesView, RateMapView, ColumnsView):
        state.change(domain="square", kappa="0")
        with pytest.raises(Unavailable, match="run on the disc"):
            kind(state).job()
        state.change(domain="disc", kappa="2")
        with pytest.raises(Unavailable, match="another kappa"):
            kind(state).job()
        load(state, state.study.rows[0])
        view = kind(state)
        view.draw(view.job().result())
        assert_true_caption(view)
        assert "the disc" in view.caption


@pytest.mark.parametrize(("domain", "k"), [("disc", 1), ("square", 2), ("lshape", 1)])
def test_until_a_study_has_run_the_map_shows_the_rates_of_the_theorem(domain, k):
    view = RateMapView(state := State(domain=domain, k=k, level=2, tab="study"))
    view.draw(view.job().result())
    (cells,) = view.chart.series
    most = 2 / 3 if domain == "lshape" else k
    np.testing.assert_allclose(cells.z, np.minimum(most, cells.x + cells.y))
    assert "predicts" in view.caption and "Click" not in view.caption
    state.change(f="x")
    with pytest.raises(Unavailable, match="Run a study"):
        view.job()
