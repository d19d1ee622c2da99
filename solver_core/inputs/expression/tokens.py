"""Cut a formula into tokens, reading pasted characters as their typed twins."""

import re
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Literal, NamedTuple

from solver_core.inputs.expression.names import CONSTANTS, COORDINATES, FUNCTIONS, SYNONYMS
from solver_core.support.errors import InputError, quoted


class Token(NamedTuple):
    kind: Literal["number", "symbol", "function", "operator", "end"]
    text: str
    position: int  # counted from 1, in the text as typed


_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SPELLINGS = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("×·⋅∙•∗", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys(("**", "ˆ"), "^"),
    **dict.fromkeys("≤⩽", "<="),
    **dict.fromkeys("≥⩾", ">="),
    **dict.fromkeys(("&", "&&", "∧"), "and"),
    "∨": "or",
    "¬": "not",
    "≠": "!=",
}
_SIGNS = "".join(sign for sign in _SPELLINGS if len(sign) == 1)
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b\u2060-\u2062\ufeff]+)
    |(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−–]?[0-9]+)?)
    |(?P<word>π|[A-Za-z_][A-Za-z0-9_]*)
    |(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)
    |(?P<operator>\*\*|&&|[<>=!]=|[-+*/^<>()\[\]{{}},|√{_SIGNS}])""",
    re.VERBOSE,
)
_HINTS = {
    "%": "For a remainder, write mod(a, b).",
    "\\": "Type plain text such as sin(pi*x), not LaTeX.",
}


def syntax_error(problem: str, position: int, hint: str = "") -> InputError:
    return InputError(f"{problem} at position {position} of the formula. {hint}".strip())


def tokenize(text: str) -> Iterator[Token]:
    """The tokens in order, closed by one of kind "end"."""
    text = "".join(map(_plain, text))
    if equals := re.search(r"(?<![<>=!])=(?!=)", text):
        hint = "Type only the right-hand side, or == to compare."
        raise syntax_error("Unexpected '='", equals.start() + 1, hint)
    start = 0
    while start < len(text):
        match = _TOKEN.match(text, start)
        position = start + 1
        if match is None:
            character = text[start]
            hint = _HINTS.get(character, "")
            raise syntax_error(f"Unexpected {quoted(character)}", position, hint)
        found, start = match.group(), match.end()
        if match.lastgroup == "number":
            yield Token("number", re.sub("[−–]", "-", found), position)
        elif match.lastgroup == "word":
            yield from _word_tokens(found, position)
        elif match.lastgroup == "superscript":
            yield Token("operator", "^", position)
            yield Token("number", unicodedata.normalize("NFKC", found).replace("−", "-"), position)
        elif match.lastgroup == "operator":
            yield Token("operator", _SPELLINGS.get(found, found), position)
    yield Token("end", "", len(text) + 1)


def _plain(character: str) -> str:
    """Italic and full-width characters, as equation editors copy them, in their plain form."""
    if unicodedata.decomposition(character).startswith(("<font>", "<wide>")):
        return unicodedata.normalize("NFKC", character)[0]
    return character


def _word_tokens(word: str, position: int) -> Iterator[Token]:
    """One name, or several that are run together as in `pix`, `xy` or `xsin`."""
    rest = word.lower().replace("π", "pi")
    if rest in ("and", "or", "not"):
        yield Token("operator", rest, position)
        return
    while rest:
        name = SYNONYMS.get(rest, rest)
        if name in FUNCTIONS:
            yield Token("function", name, position)
            return
        factor = re.match("pi|[xyz]|e$", rest)
        if factor is None:
            raise _unknown_name(word, position - (len(word) - len(rest)))
        yield Token("symbol", factor.group(), position)
        rest, position = rest[factor.end() :], position + factor.end()


def _unknown_name(word: str, position: int) -> InputError:
    known = [*COORDINATES, *CONSTANTS, *FUNCTIONS, *SYNONYMS]
    name = word.lower()
    if bare := re.fullmatch(f"({'|'.join(FUNCTIONS)})([xyz])", name):
        close = [f"{bare[1]}({bare[2]})"]
    else:
        close = get_close_matches(name, known, n=1)
    hint = (
        f"Did you mean {close[0]!r}?"
        if close
        else "Use x, y, z, pi, e and functions such as sin, exp, sqrt, abs, min or where."
    )
    return syntax_error(f"Unknown name {quoted(word)}", position, hint)
