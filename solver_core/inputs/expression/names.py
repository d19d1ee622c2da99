"""Every name that a formula may use."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

COORDINATES = ("x", "y", "z")
CONSTANTS = {"pi": math.pi, "e": math.e}


@dataclass(frozen=True)
class Function:
    """An elementwise function of `arguments` values, and of up to `optional` more.

    If `apply` is None, it is a shorthand that `shorthands.expand` rewrites while parsing.
    """

    apply: Callable[..., Any] | None
    arguments: int = 1
    optional: float = 0


def _fold(pairwise: np.ufunc) -> Function:
    return Function(lambda *values: reduce(pairwise, values), 2, math.inf)


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, if_true, if_false))


FUNCTIONS = {
    "abs": Function(np.abs),
    "acos": Function(np.arccos),
    "acosh": Function(np.arccosh),
    "asin": Function(np.arcsin),
    "asinh": Function(np.arcsinh),
    "atan": Function(np.arctan),
    "atan2": Function(np.arctan2, 2),
    "atanh": Function(np.arctanh),
    "cbrt": Function(np.cbrt),
    "ceil": Function(np.ceil),
    "cos": Function(np.cos),
    "cosh": Function(np.cosh),
    "cot": Function(lambda t: 1 / np.tan(t)),
    "csc": Function(lambda t: 1 / np.sin(t)),
    "delta": Function(lambda *_: np.float64(0), 1, 2),  # away from its point
    "erf": Function(special.erf),
    "erfc": Function(special.erfc),
    "exp": Function(np.exp),
    "expm1": Function(np.expm1),
    "floor": Function(np.floor),
    "fmod": Function(np.fmod, 2),
    "gamma": Function(special.gamma),
    "heaviside": Function(lambda t, at_zero=0.5: np.heaviside(t, at_zero), 1, 1),
    "hypot": _fold(np.hypot),
    "j0": Function(special.j0),
    "j1": Function(special.j1),
    "log": Function(np.log),
    "log10": Function(np.log10),
    "log1p": Function(np.log1p),
    "log2": Function(np.log2),
    "max": _fold(np.maximum),
    "min": _fold(np.minimum),
    "mod": Function(np.mod, 2),
    "pow": Function(np.power, 2),
    "round": Function(np.rint),
    "sec": Function(lambda t: 1 / np.cos(t)),
    "sech": Function(lambda t: 1 / np.cosh(t)),
    "sign": Function(np.sign),
    "sin": Function(np.sin),
    "sinh": Function(np.sinh),
    "sqrt": Function(np.sqrt),
    "tan": Function(np.tan),
    "tanh": Function(np.tanh),
    "trunc": Function(np.trunc),
    "where": Function(_where, 3),
    **dict.fromkeys(("constant", "square", "ones_like", "zeros_like"), Function(None)),
    **dict.fromkeys(("lt", "le", "gt", "ge", "eq", "ne"), Function(None, 2)),
    **dict.fromkeys(("full_like", "isclose", "rational"), Function(None, 2)),
    **dict.fromkeys(("logical_and", "logical_or"), Function(None, 2, math.inf)),
    "clip": Function(None, 3),
    "logical_not": Function(None),
    "near": Function(None, 2, 1),
}

SYNONYMS = {
    **{f"arc{name[1:]}": name for name in FUNCTIONS if name.startswith(("acos", "asin", "atan"))},
    **dict.fromkeys(("absolute", "fabs"), "abs"),
    **dict.fromkeys(("conditional", "if", "ifelse"), "where"),
    **dict.fromkeys(("δ", "dirac", "diracdelta"), "delta"),
    **dict.fromkeys(("dolfin_pi", "m_pi"), "pi"),
    **dict.fromkeys(("fmax", "max_value", "maximum"), "max"),
    **dict.fromkeys(("fmin", "min_value", "minimum"), "min"),
    **dict.fromkeys(("double", "float", "float64"), "constant"),
    "atan_2": "atan2",
    "ceiling": "ceil",
    "fix": "trunc",
    "ln": "log",
    "m_e": "e",
    "power": "pow",
    "rem": "fmod",
    "rint": "round",
    "sgn": "sign",
    "step": "heaviside",
    "tgamma": "gamma",
}
NUMBERS = {"dolfin_eps": 3e-16, "false": 0.0, "true": 1.0}

# Module prefixes that are ignored before a function or a constant, as in np.sin or std::sin.
MODULES = (
    *("np", "numpy", "jnp", "torch", "math", "Math", "std", "scipy", "special"),
    *("sp", "sym", "sympy", "ufl", "df", "dolfin", "fe", "fenics", "fd", "firedrake"),
)

REFUSED = {
    "sinc": "It has two definitions: write sin(x)/x or sin(pi*x)/(pi*x).",
    "square": "In MATLAB it is a wave: write x^2 or np.square(x).",
    "piecewise": "Write where(condition, a, b).",
    **dict.fromkeys(("x0", "x_0"), "The coordinates are x1, x2, x3, or x[0], x[1], x[2]."),
}
