import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import limits
from solver_core.inputs.expression.names import FUNCTIONS
from solver_core.inputs.formula import parse_formula
from solver_core.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
X, Y, Z = 0.3, 0.7, -1.5


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sin(pi*x)*y^2", math.sin(math.pi * X) * Y**2),
        ("Sin(πx) · y²", math.sin(math.pi * X) * Y**2),
        ("sin²(𝜋𝑥) + cos^2(pix)", 1),
        ("-x^2", -(X**2)),
        ("−x**2", -(X**2)),
        ("2^-x", 2**-X),
        ("2^3^2", 512),
        ("x⁻¹ × y¹⁰", Y**10 / X),
        ("2 pi x", 2 * math.pi * X),
        ("2x(1-x)(1 – y)", 2 * X * (1 - X) * (1 - Y)),
        ("x^2y + xyz", X**2 * Y + X * Y * Z),
        ("xexp(y) + xe^y", 2 * X * math.exp(Y)),
        ("1e-3 + .5 + 2. + 1E−2", 2.511),
        ("2e-x", 2 * math.e - X),
        ("e^{-x}", math.exp(-X)),
        ("8/4/2 - 1 - 1", -1),
        ("1/2*x", X / 2),
        ("2|z| + ||x| - 1|", 3.7),
        ("√x + √(x + y)", math.sqrt(X) + 1),
        ("(x < y) + (x ≤ y) - (x ≠ x)", 2),
        ("-(x < y)", -1),
        ("0 < x < 0.5", 1),
        ("0 < y < 0.5", 0),
        ("x > 0 or y > 1 and z > 0", 1),
        ("not x > 1 & y == y", 1),
        ("where(z > 0, sqrt(z), 4)", 4),
        ("min(x, y, z) + max(x, y)", Z + Y),
        ("arctan2(y, x) + sign(z) + ln(e)", math.atan2(Y, X)),
        ("j0(2.404825557695773) + j1(3.831705970207512)", 0),
        ("+".join("1" * 500), 500),
        ("9^9^9^9", math.inf),
        ("1/0", math.inf),
        ("z^0.5", math.nan),
        ("log(z) > 0", math.nan),
    ],
)
def test_value(text, expected):
    values = parse_formula(text)(*(np.full((2, 3), value) for value in (X, Y, Z)))
    assert values.shape == (2, 3)
    assert values.dtype == float
    np.testing.assert_allclose(values, expected, rtol=1e-14, atol=1e-15)


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() & vars(math).keys()))
def test_functions_agree_with_the_standard_library(name):
    arguments = [1.3 if name == "acosh" else X, Y][: FUNCTIONS[name].arguments]
    formula = parse_formula(f"{name}({', '.join(map(str, arguments))})")
    assert formula(0.0) == pytest.approx(float(getattr(math, name)(*arguments)), rel=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "empty"),
        ("1 + sni(x)", "'sni' at position 5 .* Did you mean 'sin'"),
        ("1 + xfoo", "'xfoo' at position 5"),
        ("sinx", r"Did you mean 'sin\(x\)'"),
        ("sin x", "Brackets are missing"),
        ("sin⁻¹(x)", "ambiguous"),
        ("1/2x", "ambiguous at position 4"),
        ("x +", "missing at position 4"),
        ("x * * y", "position 5"),
        ("2 3", "position 3"),
        ("2*(x", r"Unclosed '\(' at position 3"),
        ("0,5", "decimals with a point"),
        ("f = x", "right-hand side"),
        ("(x>0)|(|y|>0)", "'or'"),
        ("atan2(x)", "takes 2, not 1"),
        ("1e999", "too large"),
        ("__import__('os')", "Unknown name"),
        ("x.real", "position 2"),
        ("x" * (limits.FORMULA_CHARACTERS + 1), "limit"),
        *[(opener * 200 + "x", "Nesting") for opener in ("(", "-", "2^", "not ", "√", "|", "sin(")],
    ],
    ids=lambda value: value[:20],
)
def test_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_formula(text)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("2pi x^2/(1+y)", r"\frac{2 \pi x^{2}}{1 + y}"),
        ("(-x)^2 - (y - 1)", r"\left(-x\right)^{2} - \left(y - 1\right)"),
        ("x*-y*2", r"x \left(-y\right) \cdot 2"),
        ("-1 < x <= 2.5e-7", r"-1 \lt x \le 2.5 \cdot 10^{-7}"),
        ("sqrt(abs(x))", r"\sqrt{\left|x\right|}"),
    ],
)
def test_latex(text, latex):
    assert parse_formula(text).latex == latex


def test_deepest_formula_is_a_value():
    depth = limits.FORMULA_DEPTH
    formula = parse_formula("abs(0+1*" * depth + "y" + ")" * depth)
    copy = pickle.loads(pickle.dumps(formula))
    assert {copy} == {formula}
    assert copy.variables == {"y"}
    assert copy(X, Y) == Y
    assert copy.latex


def test_missing_coordinate():
    with pytest.raises(InputError, match="uses z, but a 2D domain"):
        parse_formula("x + z")(X, Y)


def test_result_is_not_the_input_array():
    x = np.zeros(3)
    assert not np.shares_memory(parse_formula("x")(x), x)


PIECES = [*"xyzeπ019.,+-−*/^²⁻√()[]|<>≤ &", "**", "==", " or ", "not ", "sin", "max(", "where("]
WELL_FORMED = st.recursive(
    st.sampled_from(["x", "y", "z", "2", "0.5", "pi"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["{}+{}", "{}-{}", "{}*{}", "{}/{}", "{}*-{}", "({})*({})", "-{}**2+{}"]),
        inner,
        inner,
    ),
    max_leaves=8,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=500)
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_any_text_gives_values_or_a_message(text):
    try:
        formula = parse_formula(text)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert formula(*np.linspace(-1, 1, 9).reshape(3, 3)).shape == (3,)
        assert not re.search("[<>&$\"']", formula.latex)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(WELL_FORMED)
def test_precedence_is_pythons(text):
    try:
        expected = eval(text, {"x": X, "y": Y, "z": Z, "pi": math.pi})
    except (ZeroDivisionError, OverflowError):
        return
    assert parse_formula(text)(X, Y, Z) == pytest.approx(expected, rel=1e-12)
