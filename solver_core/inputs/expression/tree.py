"""The parsed form of a formula. Runs of one operator are flat, so only nesting adds depth."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Symbol:
    """A coordinate or a named constant."""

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


Node = Number | Symbol | Prefix | Power | Chain | Call

OR, AND, COMPARISON, SUM, PRODUCT = range(5)
PRECEDENCE = {
    "or": OR,
    "and": AND,
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), COMPARISON),
    **dict.fromkeys(("+", "-"), SUM),
    **dict.fromkeys(("*", "/"), PRODUCT),
}


def is_condition(node: Node) -> bool:
    """Whether the node is a comparison or a logical combination."""
    if isinstance(node, Prefix):
        return node.operator == "not"
    return isinstance(node, Chain) and node.precedence <= COMPARISON
