import csv
import io
import shutil
from codecs import BOM_UTF8
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import InputError, read_study, study
from solver_core.studies import Grid, from_csv, run_grid, running, to_csv
from solver_core.studies.api import conduct
from solver_core.studies.journal import open_journal
from solver_core.studies.reading import read_contents
from solver_core.studies.rows import failed_row, solve_case
from tests.solver_core.studies.rows import assert_same

FORMAT_1 = Path(__file__).with_name("format-1.csv")
OPTIONS = {"domain": "interval", "s": [1 / 3, 0.75], "level": "9:11", "a": [1, "1 + max(x, 0)"]}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results.csv"


@pytest.fixture(scope="module")
def rows():
    return list(run_grid(Grid(**OPTIONS)))


@pytest.fixture
def solved(monkeypatch):
    """The keys of the cases that are solved from here on."""
    keys, solve_case = [], running.solve_case
    monkeypatch.setattr(running, "solve_case", lambda c: keys.append(c.key) or solve_case(c))
    return keys


def saved_again(data, delimiter, mark, encoding, quoting=csv.QUOTE_MINIMAL):
    """As a spreadsheet does: 15 digits, its own truth values and line ends, and one more column."""

    def cell(text):
        try:
            return f"{float(text):.15G}".replace(".", mark)
        except ValueError:
            return {"False": "FALSCH" if mark == "," else "FALSE"}.get(text, text)

    header, *lines = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting)
    writer.writerow(["comment", *header])
    writer.writerows(["geprüft", *map(cell, line)] for line in lines)
    return text.getvalue().encode(encoding, errors="replace")


def test_the_file_holds_what_is_returned(out):
    table = study("square", s="0.2:0.8:0.2", level="0:2", rule="greedy,paper", out=out)
    pd.testing.assert_frame_equal(read_study(out), table, check_exact=True)
    assert pd.read_csv(out).error.tolist() == pytest.approx(table.error.tolist(), nan_ok=True)
    assert to_csv(from_csv(out.read_bytes())) == out.read_bytes()


def test_each_row_is_saved_before_the_next_is_solved(out):
    counts = []
    conduct(
        Grid("interval", level="2:4"), out, on_row=lambda _: counts.append(len(read_study(out)))
    )
    assert counts == [1, 2, 3]


def test_format_1_loads_and_resumes(out, solved):
    table = read_study(FORMAT_1)
    assert table.status.tolist() == 2 * ["failed"] + 4 * ["ok"]
    assert table.n.tolist()[2:] == [9, 9, 49, 49]
    assert set(table.format_version) == {1}
    shutil.copy(FORMAT_1, out)
    study("square", s="0.25,0.75", level="0,2:3", out=out)
    assert (solved, out.read_bytes()) == ([], FORMAT_1.read_bytes())


def test_a_cut_at_any_byte_loses_only_that_row(rows):
    rows = [row | {"notes": 'λ₀ is "low", here'} for row in rows[:2]]
    data = to_csv(rows)
    for length in range(len(to_csv(rows[:1])) - 1, len(data) - 1):
        assert from_csv(data[:length]) == rows[:1]
    assert from_csv(data[:-1]) == rows


@pytest.mark.parametrize(("whole", "extra"), [(0, -50), (0, 9), (4, -1), (4, 0), (7, 60), (12, 0)])
def test_resuming_does_only_what_is_missing(whole, extra, rows, out, solved):
    out.write_bytes(to_csv(rows)[: len(to_csv(rows[:whole])) + extra])
    study(**OPTIONS, out=out)
    assert solved == [row["case"] for row in rows[whole:]]
    assert_same(from_csv(out.read_bytes()), rows)


# As the first release words them.
DIED = "Each worker that tried this case died, perhaps for lack of memory."
FAULTS = {1: DIED, 5: "Out of memory.", 6: DIED, 8: "OSError: 'No space left on device'"}


def with_faults():
    """A file with no byte-order mark, from a run in which the machine failed four cases."""
    grid = Grid(**OPTIONS)
    reasons = {case.key: FAULTS.get(place) for place, case in enumerate(grid)}

    def unreliable(cases):
        for case in cases:
            yield failed_row(case, reasons[case.key]) if reasons[case.key] else solve_case(case)

    data = to_csv(run_grid(grid, executor=unreliable)).removeprefix(BOM_UTF8)
    return data, [key for key, reason in reasons.items() if reason]


@pytest.mark.parametrize("dialect", [None, (";", ",", "cp1252"), ("\t", ".", "utf-16")])
def test_resuming_solves_what_the_machine_failed_and_nothing_else(dialect, rows, out, solved):
    data, failed = with_faults()
    out.write_bytes(saved_again(data, *dialect) if dialect else data)
    out.chmod(0o640)
    table = study(**OPTIONS, out=out)
    assert solved == failed
    # Differences of energies feel that a spreadsheet has rounded them.
    saved = read_contents(out.read_bytes()).rows
    assert_same(saved, rows, ("seconds", "notes", "estimated_rate"))
    rates = {row["case"]: row["estimated_rate"] for row in saved}
    assert rates == pytest.approx({row["case"]: row["estimated_rate"] for row in rows})
    assert table.observed_rate.notna().tolist() == [bool(row["observed_rate"]) for row in rows]
    if dialect:
        assert out.read_text(dialect[2]).count("geprüft") == len(rows) - len(failed)
    else:
        assert out.read_bytes().splitlines()[:2] == data.splitlines()[:2]
    assert (out.stat().st_mode & 0o777, list(out.parent.iterdir())) == (0o640, [out])


def test_a_further_try_may_be_stopped_or_fail_again(rows, out, solved, monkeypatch):
    data, failed = with_faults()
    out.write_bytes(data)
    with pytest.raises(ZeroDivisionError):
        conduct(Grid(**OPTIONS), out, on_row=lambda _: 1 / 0)
    assert read_study(out).status.value_counts().to_dict() == {"ok": 9, "failed": 3}
    with monkeypatch.context() as patch:
        patch.setattr(running, "solve_case", lambda case: failed_row(case, DIED))
        study(**OPTIONS, out=out)
    assert pd.read_csv(out).status.value_counts().to_dict() == {"ok": 9, "failed": 3}
    study(**OPTIONS, out=out)
    assert solved == failed
    assert_same(read_contents(out.read_bytes()).rows, rows)


def test_a_new_file_tells_excel_that_it_is_unicode(out):
    study("interval", f="sin(π x)", out=out)
    assert out.read_bytes().startswith(BOM_UTF8 + b"domain,")
    assert read_study(out).f[0] == pd.read_csv(out).f[0] == "sin(π x)"


def test_the_last_missing_value_of_s_still_comes_from_the_basis(out):
    study("interval", s="0.2:0.8:0.2", out=out)
    out.write_bytes(out.read_bytes()[:-20])
    assert set(study("interval", s="0.2:0.8:0.2", out=out).solver) == {"reduced"}


def test_a_grid_may_grow(out, solved):
    study("interval", level="3:4", out=out)
    table = study("interval", level="3:5", rule="greedy,paper", out=out)
    assert len(solved) == len(set(solved)) == 6
    assert table.observed_rate.notna().tolist() == 2 * [False] + 4 * [True]


@pytest.mark.parametrize(
    "dialect",
    [
        (",", ".", "utf-8-sig"),
        (",", ",", "utf-8", csv.QUOTE_ALL),
        (";", ",", "cp1252"),
        ("\t", ".", "utf-16"),
    ],
)
@pytest.mark.parametrize("extra", [0, 40])
def test_a_file_from_a_spreadsheet_loads_and_resumes(dialect, extra, rows, out, solved):
    kept = saved_again(to_csv(rows[:5]), *dialect)
    data = saved_again(to_csv(rows)[: len(to_csv(rows[:5])) + extra], *dialect)
    # A code page cannot hold the Greek letters of the notes.
    lossy = ("seconds", "notes") if dialect[2] == "cp1252" else ("seconds",)
    assert_same(from_csv(data), rows[:5], lossy)
    out.write_bytes(data)
    study(**OPTIONS, out=out)
    assert solved == [row["case"] for row in rows[5:]]
    assert out.read_bytes().startswith(kept)
    assert_same(from_csv(out.read_bytes()), rows, lossy)
    other = pd.read_csv(out, sep=dialect[0], decimal=dialect[1], encoding=dialect[2])
    assert other.energy.tolist() == pytest.approx([row["energy"] for row in rows])


def test_grouped_digits_are_not_decimals(rows):
    data = saved_again(to_csv(rows[-1:]), ";", ",", "utf-8")
    assert b";2047;" in data
    assert from_csv(data.replace(b";2047;", b";2.047;"))[0]["n"] == 2047


@pytest.mark.parametrize(
    "text", ["-x", "=1", "+x", "@x", "1/2", "1e3", "(1)", "true", "mar-1", "'x", "2024-01.msh"]
)
def test_text_stays_text(text, rows):
    row = rows[0] | {"domain": text, "f": text, "a": text}
    (cells,) = csv.DictReader(io.StringIO(to_csv([row]).decode("utf-8-sig")))
    assert cells["domain"] == cells["f"] == cells["a"] == f"'{text}"
    assert from_csv(to_csv([row])) == [row]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: b"name,age\nAda,36\n", "not a study"),
        (lambda data: b"Dear diary", "not a study"),
        (lambda data: b"PK\3\4\0\0\0\xff\n", "binary"),
        (lambda data: data.replace(b",1\n", b",4\n"), "format 4"),
        (lambda data: data.replace(b",energy,", b",E,"), "'energy'"),
        (lambda data: data.replace(b",0.75,", b",high,"), "s = 'high'"),
        (lambda data: data + b"My conclusion\n", "Line 14"),
    ],
)
def test_a_file_that_holds_something_else_is_left_alone(change, cause, rows, out, solved):
    out.write_bytes(data := change(to_csv(rows)))
    for action in (lambda: study(**OPTIONS, out=out), lambda: read_study(out)):
        with pytest.raises(InputError, match=cause):
            action()
    assert (solved, out.read_bytes()) == ([], data)


@pytest.mark.parametrize("other", [{"s": 0.75}, {"kappa": 1}, {"solver": "pyamg"}])
def test_another_study_is_not_mixed_in(other, rows, out):
    out.write_bytes(data := to_csv(rows)[:-9])
    with pytest.raises(InputError, match="another study"):
        study(**OPTIONS | other, out=out)
    assert out.read_bytes() == data


def test_a_mesh_that_has_changed_is_not_resumed(tmp_path, out, solved):
    shape = tmp_path / "my,shape.csv"
    shape.write_text("0,0\n1,0\n0,1\n")
    for _ in range(2):
        assert study(str(shape), out=out).measure[0] == pytest.approx(0.5)
    assert len(solved) == 1
    shape.write_text("0,0\n2,0\n0,1\n")
    with pytest.raises(InputError, match="has changed"):
        study(shape, level="0:1", out=out)


def test_a_failed_row_has_no_estimate(out):
    table = study("cube", k=[1, 3], level=1, estimate=True, out=out)
    assert table.status[1] == "failed" and table.estimate.isna().tolist() == [False, True]
    assert read_study(out).equals(table)


def test_one_writer_at_a_time(out):
    with open_journal(out, Grid()), pytest.raises(InputError, match="Another study is writing"):
        study(out=out)
    assert len(study(level=2, out=out)) == 1


def test_a_file_that_is_saved_over_during_the_run_stops_it(out):
    with pytest.raises(InputError, match="Another program changed it"):
        conduct(Grid(level="1:2"), out, on_row=lambda _: out.write_bytes(b"mine"))
    assert out.read_bytes() == b"mine"


def test_targets_that_cannot_be_used(tmp_path, out, solved):
    for path in (tmp_path, tmp_path / "nowhere" / "a.csv", tmp_path / "a.xlsx"):
        with pytest.raises(InputError, match="Cannot save the study"):
            study(out=path)
    with pytest.raises(InputError, match="give a formula"):
        study(f=lambda x, y: x, out=out)
    with pytest.raises(InputError, match="no such file"):
        read_study(out)
    assert (solved, list(tmp_path.iterdir())) == ([], [])


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.integers(0, 1500), st.integers(0, 30), st.binary(max_size=4))
def test_damage_gives_rows_or_one_line(at, lost, junk):
    data = FORMAT_1.read_bytes()
    try:
        assert len(from_csv(data[:at] + junk + data[at + lost :])) <= 6
    except InputError as error:
        assert "\n" not in str(error)
