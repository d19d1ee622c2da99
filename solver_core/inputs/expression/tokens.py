"""Cut a formula into tokens, reading pasted symbols such as − and × as their ASCII forms."""

import re
import unicodedata
from collections.abc import Collection, Iterator

from ...support.errors import quoted
from .names import COORDINATES, MODULES
from .words import Token, library_token, quoted_token, syntax_error, word_tokens

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SPELLINGS = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys((*"×·⋅∙•∗", ".*"), "*"),
    **dict.fromkeys((*"÷∕⁄", "./"), "/"),
    **dict.fromkeys(("**", "ˆ", ".^"), "^"),
    **dict.fromkeys("≤⩽", "<="),
    **dict.fromkeys("≥⩾", ">="),
    **dict.fromkeys(("&", "&&", "∧"), "and"),
    **dict.fromkeys(("≠", "~="), "!="),
    "∨": "or",
    "¬": "not",
    "~": "!",
}
_SIGNS = "".join(sign for sign in _SPELLINGS if len(sign) == 1)
QUOTED = r""""[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’|`[^`]*`"""
_ALL = r"\s*(?::|\.\.\.)\s*"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b\u2060-\u2062\ufeff]+|;\s*$)
    |(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−–]?[0-9]+)?)
    |(?P<quoted>{QUOTED})
    |(?P<library>(?:(?:{"|".join(MODULES)})(?:\.|::))+(?P<member>[A-Za-z_][A-Za-z0-9_]*))
    |(?P<word>[πδ]|[A-Za-z_](?:(?<=_)\{{[0-9]\}}|[A-Za-z0-9_₀-₉])*)
    |(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)
    |(?P<operator>\*\*|&&|\.[*/^]|[<>=!~]=|[-+*/^<>()\[\]{{}},|√?:!{_SIGNS}])""",
    re.VERBOSE,
)
_ANY_WORD = re.compile(rf"[^\W{_SUPERSCRIPTS}]+")
# x[0], x[0, :] and x[:, 0] count from 0; MATLAB's x(1, :) and x(:, 1) count from 1.
_INDEX = re.compile(rf"\s*\[(?:{_ALL},)?\s*([-+]?[0-9]+)\s*(?:,{_ALL})?\]")
_MATLAB_INDEX = re.compile(r"\s*\(\s*(?::\s*,\s*([0-9]+)|([0-9]+)\s*,\s*:)\s*\)")
_INDEX_OR_FACTOR = re.compile(r"\s*[({]\s*[0-3]\s*[)}]")
_ARGUMENT_OR_FACTOR = re.compile(r"\s*\(\s*[xyzt]\s*\)")
_HEADER = re.compile(r"\s*(?:lambda\s([\w\s,]*):|@\s*\(([\w\s,]*)\))")
_HINTS = {
    "%": "For a remainder, write mod(a, b).",
    "\\": "Type plain text such as sin(pi*x), not LaTeX.",
    ";": "Write a tensor as [[1, 0], [0, 2]].",
}


def tokenize(text: str, names: Collection[str] = ()) -> list[Token]:
    """The tokens in order, closed by one of kind "end". `names` are further variables."""
    plain = "".join(map(_plain, text))
    unquoted = re.sub(QUOTED, lambda match: " " * len(match.group()), plain)
    if equals := re.search(r"(?<![<>=!~])=(?!=)", unquoted):
        hint = "Type only the right-hand side, or == to compare."
        raise syntax_error("Unexpected '='", equals.start() + 1, hint)
    tokens = list(_tokens(plain, text, names))
    coordinates = [token for token in tokens if token.style]
    for token in coordinates:
        if token.style != coordinates[0].style:
            problem = f"Coordinates are spelt both as {coordinates[0].style} and as {token.style}"
            raise syntax_error(problem, token.position, "Keep to one spelling.")
    return [*tokens, Token("end", "", len(text) + 1)]


def _tokens(text: str, typed: str, names: Collection[str]) -> Iterator[Token]:
    start = _after_header(text, names)
    while start < len(text):
        position = start + 1
        word = _ANY_WORD.match(text, start)
        if word and word[0] in names and word[0].isidentifier() and not word[0].isascii():
            yield Token("name", word[0], position)
            start = word.end()
            continue
        match = _TOKEN.match(text, start)
        if match is None:
            character = text[start]
            hint = _HINTS.get(character, "")
            raise syntax_error(f"Unexpected {quoted(character)}", position, hint)
        found, start = match.group(), match.end()
        if match.lastgroup == "number":
            yield Token("number", re.sub("[−–]", "-", found), position)
        elif match.lastgroup == "quoted":
            yield quoted_token(typed[position : start - 1], position, names)
        elif match.lastgroup == "library":
            yield library_token(match["member"], position)
        elif match.lastgroup == "word":
            called = text[start:].lstrip().startswith(("(", "[", "{"))
            *factors, last = word_tokens(found.translate(_SUBSCRIPTS), position, names, called)
            last, start = _indexed(last, text, start)
            yield from (*factors, last)
        elif match.lastgroup == "superscript":
            yield Token("operator", "^", position)
            yield Token("number", unicodedata.normalize("NFKC", found).replace("−", "-"), position)
        elif match.lastgroup == "operator":
            yield Token("operator", _SPELLINGS.get(found, found), position)


def _plain(character: str) -> str:
    """The plain form of an italic or full-width character, as equation editors produce them."""
    if unicodedata.decomposition(character).startswith(("<font>", "<wide>")):
        return unicodedata.normalize("NFKC", character)[0]
    return character


def _after_header(text: str, names: Collection[str]) -> int:
    """Where the formula starts, after any `lambda x, y:` or `@(x, y)`."""
    header = _HEADER.match(text)
    if header is None:
        return 0
    arguments = re.findall(r"\w+", header[1] or header[2] or "")
    coordinates = tuple(name for name in arguments if name in COORDINATES or name not in names)
    if coordinates != COORDINATES[: len(coordinates)]:
        raise syntax_error("Unexpected arguments", 1, "They must be x, y and z, in this order.")
    return header.end()


def _indexed(token: Token, text: str, start: int) -> tuple[Token, int]:
    """Resolve an index after a variable, as in x[0]. Return the token and where it ends."""
    if token.kind != "name" and not token.style:
        return token, start
    index, matlab = _INDEX.match(text, start), _MATLAB_INDEX.match(text, start)
    if match := index or matlab:
        axis = int(match[1] or match[2]) - (index is None)
        if (token.text, token.style) != ("x", "x") or axis not in range(3):
            hint = "The coordinates are x[0], x[1] and x[2]. For a product, write *."
            raise syntax_error("Unexpected index", start + 1, hint)
        style = "x[0]" if index else "x(1, :)"
        return Token("symbol", COORDINATES[axis], token.position, style), match.end()
    if token.style and _INDEX_OR_FACTOR.match(text, start):
        hint = "Write x, y, z or x1, x2, x3 for the coordinates, or * for a product."
        raise syntax_error("The bracket may be an index or a factor", start + 1, hint)
    if token.kind == "name" and _ARGUMENT_OR_FACTOR.match(text, start):
        hint = "Leave it out, or write * for a product."
        raise syntax_error("The bracket may be an argument or a factor", start + 1, hint)
    return token, start
