"""The values of a parsed formula. All arithmetic is in floats, so no power can run for long."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solver_core.inputs.expression.names import CONSTANTS, FUNCTIONS
from solver_core.inputs.expression.tree import (
    COMPARISON,
    Call,
    Chain,
    Node,
    Number,
    Power,
    Prefix,
    Symbol,
)

_ARITHMETIC: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
}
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


def evaluate(node: Node, coordinates: Mapping[str, Any]) -> Any:
    """An array of values, or one float where the node uses no coordinate."""
    match node:
        case Number(value):
            return np.float64(value)
        case Symbol(name):
            return np.float64(CONSTANTS[name]) if name in CONSTANTS else coordinates[name]
        case Prefix(operator, operand):
            values = evaluate(operand, coordinates)
            return -values if operator == "-" else _apply("==", values, 0.0)
        case Power(base, exponent):
            return np.power(evaluate(base, coordinates), evaluate(exponent, coordinates))
        case Call(name, arguments):
            return FUNCTIONS[name].apply(*(evaluate(item, coordinates) for item in arguments))
        case Chain(first, rest) if node.precedence == COMPARISON:
            holds, left = 1.0, evaluate(first, coordinates)
            for operator, operand in rest:
                right = evaluate(operand, coordinates)
                holds, left = holds * _apply(operator, left, right), right
            return holds
        case Chain(first, rest):
            total = evaluate(first, coordinates)
            for operator, operand in rest:
                total = _apply(operator, total, evaluate(operand, coordinates))
            return total


def _apply(operator: str, left: Any, right: Any) -> Any:
    if operator in _ARITHMETIC:
        return _ARITHMETIC[operator](left, right)
    # A test of an undefined value stays undefined, rather than passing for false.
    return np.where(np.isnan(left) | np.isnan(right), np.nan, _TESTS[operator](left, right))
