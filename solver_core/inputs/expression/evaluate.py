"""The values of a parsed formula. All arithmetic is in floats, so no power can run for long."""

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from .names import CONSTANTS, FUNCTIONS
from .tree import COMPARISON, Call, Chain, Name, Node, Number, Power, Prefix, Symbol

_ARITHMETIC: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_TESTS: dict[str, np.ufunc] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
}


def evaluate(node: Node, variables: Mapping[Node, Any]) -> Any:
    """Evaluate the tree: an array of values, or one float if it uses no variable."""
    match node:
        case Number(value):
            return np.float64(value)
        case Symbol(name):
            return np.float64(CONSTANTS[name]) if name in CONSTANTS else variables[node]
        case Name():
            return variables[node]
        case Prefix(operator, operand):
            values = evaluate(operand, variables)
            return -values if operator == "-" else _apply("==", values, 0.0)
        case Power(base, Number(3 | 4 | 5 as count)):
            # A general power takes many times as long, and a reaction such as u^3 is met each step.
            values = evaluate(base, variables)
            return prod([values] * (int(count) - 1), start=values)
        case Power(base, exponent):
            return np.power(evaluate(base, variables), evaluate(exponent, variables))
        case Call(name, arguments):
            apply = FUNCTIONS[name].apply
            assert apply is not None
            return apply(*(evaluate(item, variables) for item in arguments))
        case Chain(first, rest) if node.precedence == COMPARISON:
            holds, left = 1.0, evaluate(first, variables)
            for operator, operand in rest:
                right = evaluate(operand, variables)
                holds, left = holds * _apply(operator, left, right), right
            return holds
        case Chain(first, rest):
            total = evaluate(first, variables)
            for operator, operand in rest:
                total = _apply(operator, total, evaluate(operand, variables))
            return total


def _apply(operator: str, left: Any, right: Any) -> Any:
    if operator in _ARITHMETIC:
        return _ARITHMETIC[operator](left, right)
    # A test of an undefined value stays undefined, rather than passing for false.
    return np.where(np.isnan(left) | np.isnan(right), np.nan, _TESTS[operator](left, right))
