import subprocess
import sys
from collections import Counter
from math import log, sqrt
from threading import Event

import numpy as np
import pytest

from solver_core import PaperRule, limits, solve, study
from solver_core.exact import d_s
from solver_core.operators import reduced
from solver_core.shifted import solves
from solver_core.studies import COLUMNS, Grid, run_grid
from solver_core.studies.columns import KNOWN
from solver_core.studies.rows import solve_case
from solver_core.support.cache import Cache, empty_cache
from solver_core.support.cancel import Cancelled, cancellable
from tests.solver_core.truth import reference


def test_a_row_has_what_solve_reports():
    (row,) = run_grid(Grid("square", s=0.3, r=2, k=2, level=3, rule="paper"))
    summary = solve("square", 0.3, 2, 2, 3, rule="paper").summary()
    assert tuple(row) == COLUMNS
    assert row["notes"] == (" ".join(summary.pop("notes")) or None)
    del summary["seconds"]
    shared = summary.keys() & set(COLUMNS)
    assert {name: row[name] for name in shared} == {name: summary[name] for name in shared}
    assert summary.keys() <= set(KNOWN)


def test_errors_and_rates_against_the_series():
    exact = {(s, r): energy for name, s, r, energy in reference("energy") if name == "interval"}
    table = study("interval", s="0.25,0.5", r=[0.5, 2], level=(9, 6, 8))
    assert len(table) == 12
    for (s, r), rows in table.groupby(["s", "r"]):
        assert rows.level.tolist() == [6, 8, 9]
        errors = [sqrt(d_s(s) * (exact[s, r] - energy)) for energy in rows.energy]
        rates = [np.nan, log(errors[0] / errors[1], 4), log(errors[1] / errors[2], 2)]
        assert rows.observed_rate.tolist() == pytest.approx(rates, abs=1e-3, nan_ok=True)
        assert set(rows.predicted_rate) == {min(1, r + s)}
        assert rates[-1] == pytest.approx(min(1, r + s), abs=0.1)


def test_many_values_of_s_come_from_the_basis_and_say_so():
    options = {"s": "0.2:0.8:0.2", "r": 2, "k": 2, "level": 4}
    shared, full = study("square", **options), study("square", solver="fused", **options)
    assert (set(shared.solver), set(full.solver)) == ({"reduced"}, {"fused"})
    assert shared.iterations.isna().all() and (full.iterations > 0).all()
    assert shared.error.tolist() == pytest.approx(full.error.tolist(), rel=1e-5)
    assert set(study("square", s="0.2:0.6:0.2", level=2).solver) == {"fused"}


def test_a_basis_that_falls_short_gives_way_to_full_solves(monkeypatch):
    monkeypatch.setattr(reduced, "_MOST_SOLVES", 0)
    with empty_cache():
        table = study("square", s="0.2:0.8:0.2", level=2)
    assert set(zip(table.status, table.solver, strict=True)) == {("ok", "fused")}


@pytest.mark.parametrize("f", [["x", "y"], [lambda x, y: x, lambda x, y: y]])
def test_matrices_and_bases_are_built_once(f, monkeypatch):
    built, store = Counter(), Cache._store

    def counting(cache, key, value, nbytes):
        built[key[0]] += 1
        store(cache, key, value, nbytes)

    monkeypatch.setattr(Cache, "_store", counting)
    with empty_cache():
        table = study("square", s="0.1:0.5:0.1", level=3, f=f, tol=[1e-3, 1e-6])
    assert table.case.nunique() == 20
    assert (built["Discretisation._assembled"], built["reduced basis"]) == (1, 2)


def test_cases_that_fail_get_a_reason_and_the_rest_go_on():
    table = study("cube,square", k="1,3", level="0:2").set_index(["domain", "k", "level"])
    assert table.status.value_counts().to_dict() == {"ok": 7, "failed": 5}
    assert "k = 3 is not allowed in 3D" in table.reason["cube", 3, 2]
    assert "no interior point" in table.reason["square", 1, 0]
    assert table.observed_rate["square"][1].notna().tolist() == [False, False, True]


def test_an_iteration_or_a_function_that_fails_is_a_row(monkeypatch):
    table = study(level=2, f=[lambda x, y: 1 / 0, "x"])
    assert table.status.tolist() == ["failed", "ok"]
    assert table.reason[0].startswith("ZeroDivisionError")
    monkeypatch.setattr(solves, "MAX_ITERATIONS", 1)
    assert "did not converge" in study(level=5).reason[0]


def test_the_dashboard_allows_fewer_nodes(monkeypatch):
    monkeypatch.setattr(limits, "DASHBOARD_NODES", 3)
    rules = [PaperRule(), PaperRule(constant=0.1)]
    assert set(study(level=3, rule=rules).status) == {"ok"}
    for row in run_grid(Grid(level=3, rule=rules, dashboard=True)):
        assert "more than the 3 nodes" in row["reason"]


def test_rows_that_overtake_their_lower_level_still_get_their_rate():
    grid = Grid("interval", s="0.3,0.6", level="2:4")
    backward = run_grid(grid, executor=lambda cases: (solve_case(case) for case in cases[::-1]))
    rates = [
        {row["case"]: row["observed_rate"] for row in run} for run in (run_grid(grid), backward)
    ]
    assert rates[0] == rates[1]
    assert sum(rate is not None for rate in rates[1].values()) == 4


def test_cancelling_is_no_failure():
    request = Event()

    def f(x, y):
        request.set()
        return x

    with cancellable(request), pytest.raises(Cancelled):
        next(run_grid(Grid(level=3, f=f)))


def test_importing_loads_nothing_heavy():
    script = (
        "import sys, solver_core.studies, fracviz.cli;"
        "print({'pandas', 'tqdm', 'dask', 'distributed', 'numba', 'pyamg'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("domain", "options", "rate"),
    [
        ("square", {"s": 0.25, "level": "3:7:2"}, 0.75),
        ("interval", {"f": "sin(pi*x)", "k": 2, "tol": 1e-12, "level": "2:4"}, 2),
        ("lshape", {"s": 0.9, "k": 3, "tol": 1e-9, "level": "2:4"}, 2 / 3),
    ],
)
def test_three_levels_give_a_rate_with_no_exact_solution(domain, options, rate):
    estimates = study(domain, **options).estimated_rate.tolist()
    assert estimates == pytest.approx([float("nan")] * 2 + [rate], abs=0.1, nan_ok=True)
