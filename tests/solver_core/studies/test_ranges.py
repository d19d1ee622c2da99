import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import InputError
from solver_core.studies import parse_range


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.25", [0.25]),
        (" 0.75, 0.25 ,.75", [0.75, 0.25]),
        ("3:6", [3, 4, 5, 6]),
        ("0.1:0.9:0.05", [hundredths / 100 for hundredths in range(10, 91, 5)]),
        ("0:1:0.3", [0, 0.3, 0.6, 0.9]),
        ("1e-3:3e-3:1e-3,−1", [0.001, 0.002, 0.003, -1]),
        ("2:2", [2]),
    ],
)
def test_values_are_the_decimals_that_were_meant(text, values):
    assert list(parse_range("s", text)) == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "empty"),
        ("6:3", "backward"),
        ("1:2:0", "step above 0"),
        ("1:2:-1", "step above 0"),
        ("0.1:0.9", "needs a step"),
        ("0.1:0.2:0.9", "START:STOP:STEP"),
        ("1:2:3:4", "colons"),
        ("1,,2", "lacks a number"),
        ("3:", "lacks a number"),
        ("nan", "'nan' is not a number"),
        ("1e999999999", "not a number"),
        ("0:1e300:1e-300", "limit of 100,000"),
        ("1:60000,1:60000", "limit of 100,000"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_range("s", text)


PIECES = [*"0159:,.-+e ", "\n", "\x1c", "1e308", "1e-320", "9" * 400, "inf", "٣", "_", "−"]


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_any_text_gives_values_or_one_line(text):
    try:
        values = parse_range("s", text, 50)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert 0 < len(set(values)) == len(values) <= 50


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.integers(0, 9999), st.integers(1, 999), st.integers(1, 60))
def test_a_range_ends_on_its_stop(start, step, steps):
    stop = start + steps * step
    values = parse_range("s", f"{start}e-3:{stop}e-3:{step}e-3")
    assert values == tuple(each / 1000 for each in range(start, stop + 1, step))
