"""A recursive-descent parser for formulas.

From loosest to tightest: or, and, not, comparisons, + −, * / and juxtaposition, signs, powers.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from solver_core import limits
from solver_core.inputs.expression.names import COORDINATES, FUNCTIONS
from solver_core.inputs.expression.tokens import Token, syntax_error, tokenize
from solver_core.inputs.expression.tree import (
    COMPARISON,
    OR,
    PRECEDENCE,
    PRODUCT,
    Call,
    Chain,
    Node,
    Number,
    Power,
    Prefix,
    Symbol,
    is_condition,
)
from solver_core.support.errors import InputError, quoted

_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_BAR_HINT = "Bars mean absolute value; join conditions with 'or'."


def parse(text: str) -> tuple[Node, frozenset[str]]:
    """The tree of a formula, and the coordinates that it uses."""
    tokens = list(tokenize(text))
    if len(tokens) == 1:
        raise InputError("The formula is empty.")
    variables = frozenset(token.text for token in tokens if token.text in COORDINATES)
    return _Parser(tokens).formula(), variables


def _unexpected(token: Token) -> InputError:
    if token.kind == "end":
        return syntax_error("A value is missing", token.position)
    hint = "Write decimals with a point, as in 0.5." if token.text == "," else ""
    return syntax_error(f"Unexpected {quoted(token.text)}", token.position, hint)


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._pending = tokens[::-1]
        self._depth = 0
        self._closers: list[str] = []

    def formula(self) -> Node:
        tree = self._chain(OR)
        if self._next.kind != "end":
            raise _unexpected(self._next)
        return tree

    @property
    def _next(self) -> Token:
        return self._pending[-1]

    def _accept(self, text: str) -> bool:
        found = self._next.text == text
        if found:
            self._pending.pop()
        return found

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.FORMULA_DEPTH:
            problem = f"Nesting goes past the limit of {limits.FORMULA_DEPTH} levels"
            raise syntax_error(problem, self._next.position)
        yield
        self._depth -= 1

    def _chain(self, precedence: int) -> Node:
        if precedence == PRODUCT:
            return self._product()
        if precedence == COMPARISON and self._accept("not"):
            with self._nested():
                return Prefix("not", self._chain(COMPARISON))
        first, rest = self._chain(precedence + 1), []
        while PRECEDENCE.get(self._next.text) == precedence:
            rest.append((self._pending.pop().text, self._chain(precedence + 1)))
        return Chain(first, tuple(rest)) if rest else first

    def _product(self) -> Node:
        first = self._signed()
        rest: list[tuple[str, Node]] = []
        while True:
            if PRECEDENCE.get(self._next.text) == PRODUCT:
                rest.append((self._pending.pop().text, self._signed()))
            elif not self._factor_follows():
                return Chain(first, tuple(rest)) if rest else first
            elif rest and rest[-1][0] == "/":
                hint = "Write (a/b)*c or a/(b*c) in place of a/bc."
                raise syntax_error("The division is ambiguous", self._next.position, hint)
            else:
                rest.append(("*", self._power()))

    def _factor_follows(self) -> bool:
        """Whether a factor follows with no `*`. A number never does: `2 3` is a slip."""
        if self._next.text == "|":
            return self._closers[-1:] != ["|"]
        return self._next.kind in ("symbol", "function") or self._next.text in (*_CLOSERS, "√")

    def _signed(self) -> Node:
        if self._next.text not in ("+", "-"):
            return self._power()
        with self._nested():
            sign = self._pending.pop().text
            return Prefix("-", self._signed()) if sign == "-" else self._signed()

    def _power(self) -> Node:
        base = self._atom()
        if not self._accept("^"):
            return base
        with self._nested():
            return Power(base, self._signed())

    def _atom(self) -> Node:
        token = self._pending.pop()
        if token.kind == "number":
            if not math.isfinite(float(token.text)):
                raise syntax_error("The number is too large", token.position)
            return Number(float(token.text))
        if token.kind == "symbol":
            return Symbol(token.text)
        if token.kind == "function":
            return self._call(token)
        if token.text == "√":
            with self._nested():
                return Call("sqrt", (self._power(),))
        if token.text not in _CLOSERS:
            raise _unexpected(token)
        (inner,) = self._enclosed(token, several=False)
        if token.text != "|":
            return inner
        if is_condition(inner):
            raise syntax_error("Unexpected '|'", token.position, _BAR_HINT)
        return Call("abs", (inner,))

    def _enclosed(self, opener: Token, *, several: bool) -> tuple[Node, ...]:
        """What stands between `opener`, which is already taken, and its closing bracket."""
        self._closers.append(_CLOSERS[opener.text])
        with self._nested():
            items = [self._chain(OR)]
            while several and self._accept(","):
                items.append(self._chain(OR))
        if self._accept(self._closers.pop()):
            return tuple(items)
        if self._next.kind != "end":
            raise _unexpected(self._next)
        hint = _BAR_HINT if opener.text == "|" else ""
        raise syntax_error(f"Unclosed {opener.text!r}", opener.position, hint)

    def _call(self, name: Token) -> Node:
        exponent = self._function_power(name)
        if self._next.text not in ("(", "[", "{"):
            hint = f"Write {name.text}(…)."
            raise syntax_error(f"Brackets are missing after {name.text}", name.position, hint)
        arguments = self._enclosed(self._pending.pop(), several=True)
        function = FUNCTIONS[name.text]
        surplus = len(arguments) - function.arguments
        if surplus < 0 or (surplus > 0 and not function.variadic):
            wanted = f"{function.arguments}{' or more' * function.variadic}"
            problem = f"Wrong number of arguments for {name.text}"
            raise syntax_error(problem, name.position, f"It takes {wanted}, not {len(arguments)}.")
        call = Call(name.text, arguments)
        return call if exponent is None else Power(call, exponent)

    def _function_power(self, name: Token) -> Node | None:
        """The 2 of sin²(x). A negative one is refused: sin⁻¹ may mean the inverse."""
        if not self._accept("^"):
            return None
        if self._next.kind != "number" or self._next.text.startswith("-"):
            hint = f"Put it after the brackets: {name.text}(…)^2."
            raise syntax_error(f"The power of {name.text} is ambiguous", name.position, hint)
        return self._atom()
