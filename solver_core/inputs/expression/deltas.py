"""Taking the point sources out of a formula: f = regular part + Σ weight · δ(affine maps)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import limits
from ...support.arrays import Floats
from ...support.errors import InputError
from .evaluate import evaluate
from .names import COORDINATES
from .tree import PRODUCT, SUM, Call, Chain, Name, Node, Number, Prefix, Symbol, walk

_AXES = [Symbol(name) for name in COORDINATES]


@dataclass(frozen=True)
class Term:
    """A product of `factors`, each with its operator, and of δ of each of `arguments`."""

    factors: tuple[tuple[str, Node], ...] = ()
    arguments: tuple[Node, ...] = ()

    @property
    def weight(self) -> Node:
        return Chain(Number(1), self.factors) if self.factors else Number(1)

    def place(self, dim: int, variables: Mapping[Node, Any]) -> tuple[Floats, float]:
        """The position of the point source, and the factor 1 / |det A| of δ(Ax + b)."""
        with np.errstate(all="ignore"):
            rows = np.array([_affine(argument, variables) for argument in self.arguments])
        matrix, offset = rows[:, :dim], rows[:, -1]
        size = np.abs(matrix).max(axis=1, keepdims=True)
        sound = np.isfinite(rows).all() and size.all()
        if not sound or np.linalg.matrix_rank(matrix / size) < dim:
            raise InputError(f"The arguments of delta do not fix a point. Write {example(dim)}.")
        return np.linalg.solve(matrix, -offset) + 0.0, 1 / abs(float(np.linalg.det(matrix)))


def example(dim: int) -> str:
    return f"delta({', '.join(['x - 0.3', 'y - 0.4', 'z - 0.5'][:dim])})"


def has_delta(node: Node) -> bool:
    return any(isinstance(each, Call) and each.name == "delta" for each in walk(node))


def split(node: Node) -> tuple[Node | None, tuple[Term, ...]]:
    """Split a formula into its regular part, which may be None, and its terms with a δ."""
    if not has_delta(node):
        return node, ()
    terms = _terms(node)
    regular = tuple(("+", term.weight) for term in terms if not term.arguments)
    return Chain(Number(0), regular) if regular else None, tuple(t for t in terms if t.arguments)


def _terms(node: Node) -> list[Term]:
    if not has_delta(node):
        return [Term((("*", node),))]
    match node:
        case Call("delta", arguments) if not any(map(has_delta, arguments)):
            return [Term((), arguments)]
        case Prefix("-", operand):
            return [Term((*t.factors, ("*", Number(-1))), t.arguments) for t in _terms(operand)]
        case Chain(first, rest) if node.precedence == SUM:
            signed = [first, *(each if sign == "+" else Prefix("-", each) for sign, each in rest)]
            return [term for each in signed for term in _terms(each)]
        case Chain(first, rest) if node.precedence == PRODUCT and not any(
            operator == "/" and has_delta(operand) for operator, operand in rest
        ):
            terms = _terms(first)
            for operator, operand in rest:
                others = _terms(operand) if operator == "*" else [Term((("/", operand),))]
                if len(terms) * len(others) > limits.POINT_SOURCES:
                    raise InputError(f"The formula has over {limits.POINT_SOURCES} point sources.")
                terms = [
                    Term(left.factors + right.factors, left.arguments + right.arguments)
                    for left in terms
                    for right in others
                ]
            return terms
    raise InputError(
        "delta can only be added and multiplied: not put in a function, a power, a condition or "
        "a denominator."
    )


def _affine(node: Node, variables: Mapping[Node, Any]) -> Floats:
    """The coefficients of x, y, z and 1 in an affine expression. Any other is refused."""
    if node in _AXES:
        return np.eye(4)[_AXES.index(node)]
    if _is_fixed(node):
        if any(isinstance(each, Name) and each not in variables for each in walk(node)):
            raise InputError("The place of a delta cannot depend on a region or on data.")
        return np.array([0, 0, 0, evaluate(node, variables)], dtype=float)
    match node:
        case Prefix("-", operand):
            return -_affine(operand, variables)
        case Chain(first, rest) if node.precedence == SUM:
            steps = ((1 if sign == "+" else -1) * _affine(each, variables) for sign, each in rest)
            return sum(steps, _affine(first, variables))
        case Chain(first, rest) if node.precedence == PRODUCT:
            factors = [("*", first), *rest]
            moving = [factor for factor in factors if not _is_fixed(factor[1])]
            if len(moving) == 1 and moving[0][0] == "*":
                scale = Term(tuple(factor for factor in factors if factor != moving[0])).weight
                return _affine(moving[0][1], variables) * _affine(scale, variables)[-1]
    raise InputError(
        "The arguments of delta must be linear in the coordinates, as x - 0.3 is. Sources on "
        "curves and surfaces are not supported."
    )


def _is_fixed(node: Node) -> bool:
    return not any(each in _AXES for each in walk(node))
