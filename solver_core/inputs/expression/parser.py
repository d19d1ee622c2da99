"""A recursive-descent parser for formulas.

From loosest to tightest: `? :` and `if else`, or, and, not, comparisons, + −, * / and
juxtaposition, signs and `!`, powers.
"""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from ... import limits
from ...support.errors import InputError, quoted
from .names import FUNCTIONS
from .shorthands import expand
from .tokens import tokenize
from .tree import (
    COMPARISON,
    OR,
    PRECEDENCE,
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
from .words import Token, syntax_error

_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_BAR_HINT = "Beside bars for an absolute value, join conditions with 'or'."


def parse(text: str, names: Collection[str] = ()) -> Node:
    """The tree of a formula in the coordinates and in `names`."""
    tokens = tokenize(text, names)
    if len(tokens) == 1:
        raise InputError("The formula is empty.")
    if any(token.sign == "else" for token in tokens):
        tokens = [_keyword_if(token, text) for token in tokens]
    matlab = ".^" in text
    bars = [token for token in tokens if token.sign == "|"]
    if not bars:
        return _Parser(tokens, matlab).formula()

    # Bars enclose an absolute value, or join conditions as in C, NumPy and MATLAB.
    try:
        joined = _Parser(tokens, matlab, bars_join=True).formula()
    except InputError:
        return _Parser(tokens, matlab).formula()
    try:
        _Parser(tokens, matlab).formula()
    except InputError:
        return joined
    raise syntax_error("The bars are ambiguous", bars[0].position, "Write abs(…) or 'or'.")


def _keyword_if(token: Token, text: str) -> Token:
    """Turn the function token `if` into the keyword of Python's `a if c else b`."""
    is_if = token.kind == "function" and text[token.position - 1 :].lower().startswith("if")
    return Token("operator", "if", token.position) if is_if else token


def _unexpected(token: Token) -> InputError:
    if token.kind == "end":
        return syntax_error("A value is missing", token.position)
    commas = "Write decimals with a point, as in 0.5. A tensor is only for a, and stands alone."
    hint = commas if token.text == "," else ""
    return syntax_error(f"Unexpected {quoted(token.text)}", token.position, hint)


class _Parser:
    def __init__(self, tokens: list[Token], matlab: bool, *, bars_join: bool = False) -> None:
        self._matlab, self._bars_join = matlab, bars_join
        self._pending = tokens[::-1]
        self._depth = 0
        self._closers: list[str] = []

    def formula(self) -> Node:
        tree = self._choice()
        if self._next.kind != "end":
            raise _unexpected(self._next)
        return tree

    @property
    def _next(self) -> Token:
        return self._pending[-1]

    def _accept(self, text: str) -> bool:
        found = self._next.sign == text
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

    def _choice(self) -> Node:
        first, opener = self._chain(OR), self._next
        if not (self._accept("?") or self._accept("if")):
            return first
        with self._nested():
            second, closer = self._choice(), ":" if opener.sign == "?" else "else"
            if not self._accept(closer):
                raise syntax_error(f"{closer!r} is missing", self._next.position)
            condition, if_true = (first, second) if opener.sign == "?" else (second, first)
            return Call("where", (condition, if_true, self._choice()))

    def _chain(self, precedence: int) -> Node:
        if precedence == PRODUCT:
            return self._product()
        if precedence == COMPARISON and self._next.sign == "not":
            return self._negation()
        start, first, rest = self._next.position, self._chain(precedence + 1), []
        while PRECEDENCE.get(self._next.sign) == precedence:
            rest.append((self._pending.pop().text, self._chain(precedence + 1)))
        while precedence == OR and self._bars_join and self._next.sign in ("|", "or"):
            joint = self._pending.pop()
            self._accept("|")
            rest.append(("or", self._chain(precedence + 1)))
            if not all(
                is_condition(side) or isinstance(side, Name) for side in (first, rest[-1][1])
            ):
                raise _unexpected(joint)
        if rest and precedence < COMPARISON:
            for side in (first, *(operand for _, operand in rest)):
                if isinstance(side, Number) and side.value not in (0, 1):
                    problem = f"{rest[0][0]!r} joins conditions, not numbers,"
                    raise syntax_error(problem, start, "Write where(condition, a, b).")
        return Chain(first, tuple(rest)) if rest else first

    def _negation(self) -> Node:
        """Parse `not`. Refuse `not (x > 0) * 2`, which Python and MATLAB read differently."""
        position = self._pending.pop().position
        with self._nested():
            operand = leading = self._chain(COMPARISON)
        while isinstance(leading, Chain) and leading.precedence >= SUM:
            leading = leading.first
        if leading is not operand and is_condition(leading):
            raise syntax_error("The reach of 'not' is ambiguous", position, "Add brackets.")
        return Prefix("not", operand)

    def _product(self) -> Node:
        first = self._signed()
        rest: list[tuple[str, Node]] = []
        while True:
            if PRECEDENCE.get(self._next.sign) == PRODUCT:
                rest.append((self._pending.pop().text, self._signed()))
            elif not self._factor_follows():
                return Chain(first, tuple(rest)) if rest else first
            elif rest and rest[-1][0] == "/":
                hint = "Write (a/b)*c or a/(b*c) in place of a/bc."
                raise syntax_error("The division is ambiguous", self._next.position, hint)
            else:
                rest.append(("*", self._juxtaposed()))

    def _juxtaposed(self) -> Node:
        """Parse a factor with no `*` before it. An index, as in sin(x)[0], is refused."""
        opener, *inside = self._pending[:-4:-1]
        if opener.sign == "[" and inside[0].text.isdigit() and inside[1].sign == "]":
            raise syntax_error("Unexpected index", opener.position, "Only x has one, as in x[0].")
        return self._power()

    def _factor_follows(self) -> bool:
        """Whether a factor follows with no `*`. A number never does: `2 3` is a slip."""
        if self._next.sign == "|":
            return not self._bars_join and self._closers[-1:] != ["|"]
        return self._next.kind in ("symbol", "name", "function") or self._next.sign in (
            *_CLOSERS,
            "√",
        )

    def _signed(self) -> Node:
        if self._next.sign not in ("+", "-", "!"):
            return self._power()
        with self._nested():
            sign = self._pending.pop().text
            operand = self._signed()
            return operand if sign == "+" else Prefix("-" if sign == "-" else "not", operand)

    def _power(self) -> Node:
        base, caret = self._atom(), self._next
        if not self._accept("^"):
            return base
        ahead = (token for token in reversed(self._pending) if token.sign not in ("+", "-"))
        first = next(ahead)
        with self._nested():
            exponent = unsigned = self._signed()
        while isinstance(unsigned, Prefix):
            unsigned = unsigned.operand
        if first.sign in _CLOSERS or first.position == caret.position:  # as for a superscript
            return Power(base, exponent)
        if self._matlab and isinstance(unsigned, Power):
            hint = "MATLAB reads a.^b.^c from the left, others from the right: add brackets."
            raise syntax_error("The powers are ambiguous", first.position, hint)
        glued = self._next.position == first.position + len(first.text)
        if base == Symbol("e") and glued and self._next.kind in ("symbol", "name"):
            hint = "Write e^(2x) or e^2*x in place of e^2x."
            raise syntax_error("The exponent is ambiguous", first.position, hint)
        return Power(base, exponent)

    def _atom(self) -> Node:
        token = self._pending.pop()
        if token.kind == "number":
            if not math.isfinite(float(token.text)):
                raise syntax_error("The number is too large", token.position)
            return Number(float(token.text))
        if token.kind == "symbol":
            return Symbol(token.text)
        if token.kind == "name":
            return Name(token.text)
        if token.kind == "function":
            return self._call(token)
        if token.sign in ("and", "or", "not") and self._next.sign == "(":
            return self._call(token._replace(text=f"logical_{token.text}"))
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
        """Parse the expressions between `opener`, already consumed, and its closing bracket."""
        self._closers.append(_CLOSERS[opener.text])
        with self._nested():
            items = [self._choice()]
            while several and self._accept(","):
                items.append(self._choice())
        if self._accept(self._closers.pop()):
            return tuple(items)
        if self._next.kind != "end":
            raise _unexpected(self._next)
        hint = _BAR_HINT if opener.text == "|" else ""
        raise syntax_error(f"Unclosed {opener.text!r}", opener.position, hint)

    def _call(self, name: Token) -> Node:
        exponent = self._function_power(name)
        if self._next.sign not in ("(", "[", "{"):
            hint = f"Write {name.text}(…)."
            raise syntax_error(f"Brackets are missing after {name.text}", name.position, hint)
        arguments = self._enclosed(self._pending.pop(), several=True)
        function = FUNCTIONS[name.text]
        surplus = len(arguments) - function.arguments
        if not 0 <= surplus <= function.optional:
            most = function.arguments + function.optional
            more = " or more" if most == math.inf else f" to {most}" if function.optional else ""
            wanted = f"{function.arguments}{more}"
            problem = f"Wrong number of arguments for {name.text}"
            raise syntax_error(problem, name.position, f"It takes {wanted}, not {len(arguments)}.")
        call = expand(name.text, arguments)
        return call if exponent is None else Power(call, exponent)

    def _function_power(self, name: Token) -> Node | None:
        """Parse the exponent in sin²(x). A negative one is refused: sin⁻¹ may mean arcsin."""
        if not self._accept("^"):
            return None
        if self._next.kind != "number" or self._next.text.startswith("-"):
            hint = f"Put it after the brackets: {name.text}(…)^2."
            raise syntax_error(f"The power of {name.text} is ambiguous", name.position, hint)
        return self._atom()
