"""Formulas as other programs spell them: each gives the same function, or an error."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.inputs.fields import Field
from solver_core.inputs.formula import parse_formula
from solver_core.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
X, Y, Z = 0.3, 0.7, -1.5
POINTS = np.random.default_rng(0).uniform(-1, 1, (3, 40))

# What each operation means, and how the dialects below write it unless they say otherwise.
OPERATIONS = {
    "add": (np.add, "({} + {})"),
    "times": (np.multiply, "({}*{})"),
    "over": (lambda a, b: a / (2 + np.cos(b)), "({}/(2 + cos({})))"),
    "square": (np.square, "({}^2)"),
    "minus": (np.negative, "(-{})"),
    "sin": (np.sin, "sin({})"),
    "abs": (np.abs, "abs({})"),
    "max": (np.maximum, "max({}, {})"),
    "choose": (lambda a, b, c: np.where(a < 0.123, b, c), "where({} < 0.123, {}, {})"),
    "both": (lambda a, b: 1.0 * ((a < 0.123) & (b > 0.123)), "({} < 0.123 and {} > 0.123)"),
    "either": (lambda a, b: 1.0 * ((a < 0.123) | (b > 0.123)), "({} < 0.123 or {} > 0.123)"),
    "not": (lambda a: 1.0 * (a >= 0.123), "(not {} < 0.123)"),
}
LEAVES = {"x": POINTS[0], "y": POINTS[1], "z": POINTS[2], "pi": np.pi, "2": 2.0, "0.5": 0.5}
INDEXED = {"x": "x[0]", "y": "x[1]", "z": "x[2]"}
DIALECTS = {
    "plain": {},
    "axes": {"x": "x₁", "y": "x2", "z": "x_3", "pi": "π", "square": "({}²)"},
    "C": INDEXED
    | {
        "pi": "DOLFIN_PI",
        "square": "pow({}, 2)",
        "sin": "std::sin({})",
        "abs": "fabs({})",
        "max": "fmax({}, {})",
        "choose": "({} < 0.123 ? {} : {})",
        "both": "({} < 0.123 && {} > 0.123)",
        "either": "({} < 0.123 || {} > 0.123)",
        "not": "(!({} < 0.123))",
    },
    "UFL": INDEXED
    | {
        "pi": "ufl.pi",
        "2": "Constant(2.0)",
        "square": "({}**2)",
        "max": "max_value({}, {})",
        "choose": "ufl.conditional(lt({}, 0.123), {}, {})",
        "both": "And(lt({}, 0.123), gt({}, 0.123))",
        "either": "ufl.Or(lt({}, 0.123), gt({}, 0.123))",
        "not": "(Not(lt({}, 0.123)))",
    },
    "NumPy": {
        "pi": "np.pi",
        "square": "np.square({})",
        "sin": "numpy.sin({})",
        "max": "np.maximum({}, {})",
        "choose": "np.where({} < 0.123, {}, {})",
        "both": "np.logical_and({} < 0.123, {} > 0.123)",
        "either": "(({} < 0.123) | ({} > 0.123))",
        "not": "(~({} < 0.123))",
    },
    "Python": {
        "pi": "math.pi",
        "0.5": "sp.Rational(1, 2)",
        "abs": "sympy.Abs({})",
        "choose": "({1} if {0} < 0.123 else {2})",
    },
    "MATLAB": {
        "times": "({}.*{})",
        "over": "({}./(2 + cos({})))",
        "square": "({}.^2)",
        "both": "({} < 0.123 & {} > 0.123)",
        "either": "({} < 0.123 | {} > 0.123)",
        "not": "(~({} < 0.123))",
    },
}
DIALECTS["MATLAB rows"] = DIALECTS["MATLAB"] | {"x": "x(1,:)", "y": "x(2,:)", "z": "x(3, :)"}
# These may be refused: an index that could be a factor, bars in two roles, and mixtures.
DOUBTFUL = {
    "index": {"x": "x(1)", "y": "x(2)", "z": "x(3)"},
    "from zero": {"x": "x0", "y": "x[1]", "z": "x{3}"},
    "bars": DIALECTS["C"] | {"abs": "|{}|", "times": "({} {})"},
    "mixed": {"y": "x[1]", "z": "x3"},
}
TREES = st.recursive(
    st.sampled_from(sorted(LEAVES)),
    lambda inner: st.one_of(
        st.tuples(st.just(name), *[inner] * text.count("{}"))
        for name, (_, text) in OPERATIONS.items()
    ),
    max_leaves=6,
)


def meaning(tree):
    if isinstance(tree, str):
        return LEAVES[tree]
    return OPERATIONS[tree[0]][0](*map(meaning, tree[1:]))


def spelt(tree, dialect):
    if isinstance(tree, str):
        return dialect.get(tree, tree)
    pattern = dialect.get(tree[0], OPERATIONS[tree[0]][1])
    return pattern.format(*(spelt(each, dialect) for each in tree[1:]))


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(TREES)
def test_each_spelling_gives_the_same_function_or_an_error(tree):
    for name, dialect in (DIALECTS | DOUBTFUL).items():
        text = spelt(tree, dialect)
        try:
            formula = parse_formula(text)
        except InputError:
            assert name in DOUBTFUL, text
        else:
            np.testing.assert_allclose(formula(*POINTS), meaning(tree), 1e-12, 1e-12, err_msg=text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x1x2 + 2x₃² + x_{1}", X * Y + 2 * Z**2 + X),
        ("x[:, 0] + x[1, :] + x[..., 2]", X + Y + Z),
        ("x(:,2)", Y),
        ("lambda x: np.sin(x[1])", math.sin(Y)),
        ("@(x, y) 1./x + 2.^y;", 1 / X + 2**Y),
        ("x[0] < 0.1 ? 1 : x[0] < 0.5 ? 2 : 3", 2),
        ("x > 1 || y > 1 || z < 0", 1),
        ("(x > 1) | (y > 1) | (z > 0)", 0),
        ("!(x > 1)*3 + (x ~= y)", 4),
        ("near(x[0], 0.3) + near(x[1], 0.71, 0.1) + near(x[2], 0)", 2),
        ("np.clip(z, -1, 1) + np.heaviside(0, 1) + np.ones_like(x)", 1),
        ("fmod(z, 1) + mod(z, 1)", 0),
        # Brackets and bars that are no index and no condition.
        ("x[1 - x] + x(2.5) + 2[y]", X * (1 - X) + 2.5 * X + 2 * Y),
        ("|x||y| + (x > 0)|z|", X * Y - Z),
        ("e²x", math.e**2 * X),
        ("if(x > 0, 1, 2) + e^x y", 1 + math.exp(X) * Y),
    ],
)
def test_value(text, expected):
    assert parse_formula(text)(X, Y, Z) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x(1)^2 + x(2)^2", "index or a factor"),
        ("x[3]", "Unexpected index"),
        ("y[0]", "Unexpected index"),
        ("x[0][0]", "Unexpected index"),
        ("np.sin(x)[0]", "Unexpected index"),
        ("x*x[0]", "one spelling"),
        ("exp(-(x - x1)^2)", "one spelling"),
        ("x0*x1", "coordinates are x1"),
        ("x.^2.^3", "from the left"),
        ("e^-2x", "exponent is ambiguous"),
        ("Not(x > 0)*2", "ambiguous"),
        ("x > 0 and 3 or 1", "joins conditions"),
        ("@(y, x) x", "in this order"),
        ("np.sinc(x)", "two definitions"),
        ("square(x)", "wave"),
        ("xor(x, y)", "Unknown name"),
        ("np.linalg.norm(x)", "Unknown name"),
        ("x > 0 ? 1", "':' is missing"),
    ],
)
def test_two_readings_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_formula(text)


NAMED = {
    "t": 2, "u": 3, "v": 5, "T": 7, "core": 11, "E": 13, "gamma": 17, "x": 19, "region_7": 23,
    "Outer_shell": 29, "Wärme": 31,
}  # fmt: skip


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("uv^2 + xt + u(1 - u) + tan(0)", 75 + 2 * X - 6),
        ("T + t", 9),
        ("1 + 99core + Core", 1101),
        ('"E" + e', 13 + math.e),
        ("gamma*gamma(3)", 34),
        ("x + 'x'", X + 19),
        ('region_7 + "7"', 46),
        ("Outer_shell + “outer shell” + Wärme", 89),
        ("core | region_7", 1),
    ],
)
def test_further_names(text, expected):
    formula = parse_formula(text, NAMED)
    assert formula(X, named=NAMED) == pytest.approx(expected)
    assert not set(formula.latex) & set("<>&$\"'_")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2*E", "two meanings"),
        ("cor", "Did you mean 'core'"),
        ("'shell'", "names here are t, u"),
        ("core(x)", "argument or a factor"),
        ("u[0]", "Unexpected index"),
        ("core | u | v", "bars are ambiguous"),
    ],
)
def test_further_names_that_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_formula(text, NAMED)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("shape", [(1,), (2,), (3,), (3, 3), (40,)])
@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.sin(x[0]),
        lambda *x: np.sin(x[0]),
        lambda x: np.sin(x[0]) * np.ones(x.shape[1]),
        lambda x, y=0, z=0: np.sin(x),
        lambda x, on_boundary: on_boundary and np.sin(x[0]),
    ],
)
def test_a_python_function_takes_coordinates_or_a_vector(function, shape, dim):
    points = POINTS[:dim, : math.prod(shape)].reshape(dim, *shape)
    np.testing.assert_allclose(Field.of("f", function, dim)(points), np.sin(points[0]), 1e-14)


@pytest.mark.parametrize(
    ("dim", "function"),
    [
        (1, lambda x: x[:, 0]),
        (1, lambda x: x[1]),
        (1, lambda x: math.sin(x[0])),
        (1, lambda x: x - x.mean()),
        (2, np.sin),
        (2, lambda x: np.sin(x)),
        (2, lambda x: x[:, 0]),
        (2, lambda x: np.linalg.norm(x)),
        (2, lambda x, y: x[0] * y),
        (2, lambda x, y: x[0] < 0.9),
        (2, lambda x, y: np.linalg.norm([x, y])),
        (2, lambda x, y: [x, y]),
        (2, lambda x, y: np.eye(2)),
        (2, lambda x, y: x[1:]),
        (2, lambda x, y: None),
        (2, lambda x, y: 1j * x),
        (2, lambda x, waves=2: np.sin(waves * x)),
        (3, lambda x, y: x),
    ],
)
def test_a_python_function_that_is_not_pointwise_is_refused(dim, function):
    with pytest.raises(InputError, match="f must take the arrays x"):
        Field.of("f", function, dim)(POINTS[:dim])


def test_a_python_function_may_be_constant_random_or_change_its_arguments():
    def shifted(x, y):
        x -= 1
        return x

    points, generator = POINTS[:2].copy(), np.random.default_rng(0)
    assert (Field.of("f", lambda x, y: 2, 2)(points) == 2).all()
    assert Field.of("f", lambda x, y: generator.random(x.shape), 2)(points).std() > 0.1
    np.testing.assert_array_equal(Field.of("f", shifted, 2)(points), points[0] - 1)


def test_a_python_function_gets_further_names_by_its_arguments():
    field = Field.of("f", lambda u, x, y, t: u * t + y, 2, ("t", "u", "v"))
    assert field.names == {"t", "u"}
    values = field(POINTS[:2], named={"t": 2.0, "u": POINTS[2]})
    np.testing.assert_array_equal(values, 2 * POINTS[2] + POINTS[1])
