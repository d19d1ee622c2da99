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
    """An elementwise function. One that is `variadic` takes `arguments` or more."""

    apply: Callable[..., Any]
    arguments: int = 1
    variadic: bool = False


def _fold(pairwise: np.ufunc) -> Function:
    return Function(lambda *values: reduce(pairwise, values), 2, variadic=True)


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
    "erf": Function(special.erf),
    "erfc": Function(special.erfc),
    "exp": Function(np.exp),
    "floor": Function(np.floor),
    "gamma": Function(special.gamma),
    "heaviside": Function(lambda t: np.heaviside(t, 0.5)),
    "hypot": _fold(np.hypot),
    "j0": Function(special.j0),
    "j1": Function(special.j1),
    "log": Function(np.log),
    "log10": Function(np.log10),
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
    "where": Function(_where, 3),
}

SYNONYMS = {
    **{f"arc{name[1:]}": name for name in FUNCTIONS if name.startswith(("acos", "asin", "atan"))},
    "if": "where",
    "ln": "log",
    "maximum": "max",
    "minimum": "min",
    "sgn": "sign",
    "step": "heaviside",
}
