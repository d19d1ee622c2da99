"""Functions of NumPy, SymPy and FEniCS that are other spellings of the language's own nodes."""

from .names import NUMBERS
from .tree import Call, Chain, Node, Number, Power, Prefix

_OPERATORS = {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
    "logical_and": "and",
    "logical_or": "or",
    "rational": "/",
}


def expand(name: str, arguments: tuple[Node, ...]) -> Node:
    """The node for a call with the right number of arguments."""
    first, *others = arguments
    if name in _OPERATORS:
        return Chain(first, tuple((_OPERATORS[name], other) for other in others))
    match name:
        case "constant":
            return first
        case "square":
            return Power(first, Number(2))
        case "ones_like" | "zeros_like":
            return Number(float(name == "ones_like"))
        case "full_like":
            return others[0]
        case "logical_not":
            return Prefix("not", first)
        case "clip":
            return Call("min", (Call("max", (first, others[0])), others[1]))
        case "near" | "isclose":
            default = Number(NUMBERS["dolfin_eps"] if name == "near" else 1e-8)
            distance = Call("abs", (Chain(first, (("-", others[0]),)),))
            return Chain(distance, (("<=", others[1] if len(others) > 1 else default),))
    return Call(name, arguments)
