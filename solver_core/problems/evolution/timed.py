"""What a formula's own text tells about its course in time."""

from collections.abc import Iterable

import numpy as np

from ...inputs.expression.deltas import has_delta
from ...inputs.expression.evaluate import evaluate
from ...inputs.expression.names import COORDINATES
from ...inputs.expression.tree import PRODUCT, SUM, Chain, Name, Node, Number, Prefix, Symbol, walk
from ...inputs.fields import Field
from ...support.arrays import Floats

_TIME, _ONE = Name("t"), Number(1)
_MOST_TERMS = 16
_SAMPLES = 100_000

# A function of t, and one of the place.
Term = tuple[Node, Node]


def at_time(node: Node, t: Floats | float) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(evaluate(node, {_TIME: np.asarray(t, dtype=float)}))


def separated(node: Node) -> list[Term] | None:
    """The formula as a short sum of products a(t) b(x), or None if it is not written as one."""
    if _TIME not in walk(node):
        return [(_ONE, node)]
    if _is_uniform(node):
        return [(node, _ONE)]
    if isinstance(node, Prefix) and node.operator == "-":
        return separated(Chain(Number(-1), (("*", node.operand),)))
    if not isinstance(node, Chain) or node.precedence not in (SUM, PRODUCT):
        return None
    terms = separated(node.first)
    for operator, operand in node.rest:
        others = separated(Prefix("-", operand) if operator == "-" else operand)
        if terms is None or others is None or (operator == "/" and len(others) > 1):
            return None
        if node.precedence == SUM:
            terms = terms + others
        else:
            terms = [
                (Chain(a, ((operator, c),)), Chain(b, ((operator, d),)))
                for a, b in terms
                for c, d in others
            ]
        if len(terms) > _MOST_TERMS:
            return None
    return terms


def turning_times(fields: Iterable[Field], end: float) -> Floats:
    """Where a part of a formula that depends on t alone peaks, dips, or begins or ends a plateau.

    Error control cannot see a pulse that falls between two steps, so a step ends at each of these.
    """
    times, turns = np.linspace(0, end, _SAMPLES + 1), np.zeros(_SAMPLES - 1, dtype=bool)
    trees = (field.formula.tree for field in fields if field.formula is not None)
    for node in {node for tree in trees for node in walk(tree)}:
        if _TIME in walk(node) and _is_uniform(node):
            values = np.nan_to_num(at_time(node, times), posinf=0, neginf=0)
            rises = np.diff(values)
            # Round-off makes no turn.
            sloping = np.abs(rises) > 1e-13 * np.abs(values).max()
            turns |= np.diff(np.sign(rises) * sloping) != 0
    return times[1:-1][turns]


def _is_uniform(node: Node) -> bool:
    """Whether it is the same all over the domain."""
    return not has_delta(node) and not any(
        (isinstance(each, Name) and each != _TIME)
        or (isinstance(each, Symbol) and each.name in COORDINATES)
        for each in walk(node)
    )
