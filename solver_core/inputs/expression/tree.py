"""The parsed form of a formula. Runs of one operator are flat, so only nesting adds depth."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Symbol:
    """A coordinate or a named constant."""

    name: str


@dataclass(frozen=True)
class Name:
    """A further variable: a region or data of the mesh, the time, or an unknown."""

    name: str


@dataclass(frozen=True)
class Prefix:
    """`-operand` or `not operand`."""

    operator: str
    operand: Node


@dataclass(frozen=True)
class Power:
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Chain:
    """Operands joined by operators of one precedence, such as a + b − c or a < b ≤ c."""

    first: Node
    rest: tuple[tuple[str, Node], ...]

    @property
    def precedence(self) -> int:
        return PRECEDENCE[self.rest[0][0]]


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple[Node, ...]


Node = Number | Symbol | Name | Prefix | Power | Chain | Call

OR, AND, COMPARISON, SUM, PRODUCT = range(5)
PRECEDENCE = {
    "or": OR,
    "and": AND,
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), COMPARISON),
    **dict.fromkeys(("+", "-"), SUM),
    **dict.fromkeys(("*", "/"), PRODUCT),
}


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Prefix(_, operand):
            return (operand,)
        case Power(base, exponent):
            return base, exponent
        case Chain(first, rest):
            return first, *(operand for _, operand in rest)
        case Call(_, arguments):
            return arguments
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += children(node)


def is_condition(node: Node) -> bool:
    """Whether the node is a comparison or a logical combination."""
    if isinstance(node, Prefix):
        return node.operator == "not"
    return isinstance(node, Chain) and node.precedence <= COMPARISON
