"""Typeset a parsed formula, with brackets only where they are needed."""

import re

from .tree import (
    COMPARISON,
    PRODUCT,
    SUM,
    Call,
    Chain,
    Name,
    Node,
    Number,
    Power,
    Prefix,
    Symbol,
    is_condition,
)

# \lt and \gt keep angle brackets, which a page could take for markup, out of the result.
_OPERATORS = {
    "+": "+",
    "-": "-",
    "<": r"\lt",
    "<=": r"\le",
    ">": r"\gt",
    ">=": r"\ge",
    "==": "=",
    "!=": r"\ne",
    "and": r"\land",
    "or": r"\lor",
}
_ENCLOSURES = {
    "abs": (r"\left|", r"\right|"),
    "cbrt": (r"\sqrt[3]{", "}"),
    "ceil": (r"\left\lceil ", r"\right\rceil"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
    "sqrt": (r"\sqrt{", "}"),
}
_FUNCTIONS = {
    "delta": r"\delta",
    "gamma": r"\Gamma",
    "j0": "J_0",
    "j1": "J_1",
    "log": r"\ln",
    "log10": r"\log_{10}",
    "log2": r"\log_2",
}
_POWER, _ATOM = PRODUCT + 1, PRODUCT + 2


def typeset(node: Node) -> str:
    """LaTeX for the node, with no enclosing dollar signs."""
    match node:
        case Number(value):
            digits, _, exponent = f"{value:.15g}".partition("e")
            factor = "" if digits == "1" else rf"{digits} \cdot "
            return f"{factor}10^{{{int(exponent)}}}" if exponent else digits
        case Symbol(name):
            return r"\pi" if name == "pi" else name
        case Name(name):
            return _name(name)
        case Prefix("-", operand):
            return "-" + _operand(operand, PRODUCT)
        case Prefix(_, operand):
            return r"\lnot " + _operand(operand, _ATOM)
        case Power(base, exponent):
            return f"{_operand(base, _ATOM)}^{{{typeset(exponent)}}}"
        case Call(name, arguments):
            inner = ", ".join(map(typeset, arguments))
            if name in _ENCLOSURES:
                return inner.join(_ENCLOSURES[name])
            head = _FUNCTIONS.get(name, rf"\operatorname{{{name}}}")
            return rf"{head}\left({inner}\right)"
        case Chain() if node.precedence == PRODUCT:
            return _product(node)
        case Chain(first, rest):
            parts = [_operand(first, node.precedence + 1, leading=True)]
            for operator, operand in rest:
                text = _operand(operand, node.precedence + 1, leading=node.precedence < SUM)
                parts += [_OPERATORS[operator], text]
            return " ".join(parts)


def _name(name: str) -> str:
    """Typeset a name from its letters and digits alone, so that it can hold no markup."""
    if name in ("s", "t", "u", "v"):
        return name
    plain = re.sub(r"[\W_]", " ", name)
    return rf"\,\text{{{plain}}}"


def _product(chain: Chain) -> str:
    text = _operand(chain.first, PRODUCT, leading=True)
    for index, (operator, operand) in enumerate(chain.rest):
        if operator == "/":
            above = typeset(chain.first) if index == 0 else text
            text = rf"\frac{{{above}}}{{{typeset(operand)}}}"
        else:
            factor = _operand(operand, _POWER)
            text += rf" \cdot {factor}" if factor[0].isdigit() else f" {factor}"
    return text


def _operand(node: Node, least: int, *, leading: bool = False) -> str:
    """The node, in brackets if it binds less tightly than `least` or a sign would be misread."""
    text = typeset(node)
    if _binding(node) >= least and (leading or not text.startswith("-")):
        return text
    return rf"\left({text}\right)"


def _binding(node: Node) -> int:
    match node:
        case Chain():
            return node.precedence
        case Prefix():
            return COMPARISON if is_condition(node) else PRODUCT
        case Number() if "^" in typeset(node):
            return PRODUCT
        case Power():
            return _POWER
    return _ATOM
