"""What a word of a formula stands for: a built-in, a product such as `xy`, or a given name."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import Literal, NamedTuple

from ...support.errors import InputError, quoted
from ..labels import formula_name
from .names import CONSTANTS, COORDINATES, FUNCTIONS, NUMBERS, REFUSED, SYNONYMS

_KEYWORDS = ("and", "or", "not", "else")
# Given names that may be run together with others, as in `uv` or `xt`.
_LETTERS = ("t", "u", "v")
_FACTOR = re.compile(r"x_?\{?(?P<axis>[1-3])\}?(?![0-9])|pi|[xyztuv]|e$")


class Token(NamedTuple):
    kind: Literal["number", "symbol", "name", "function", "operator", "end"]
    text: str
    position: int  # counted from 1, in the text as typed
    style: str = ""  # for a coordinate, its notation: "x", "x1", "x[0]" or "x(1, :)"

    @property
    def sign(self) -> str:
        """The text of an operator. A name in quotes may look like one, but has no sign."""
        return self.text if self.kind == "operator" else ""


def syntax_error(problem: str, position: int, hint: str = "") -> InputError:
    return InputError(f"{problem} at position {position} of the formula. {hint}".strip())


def word_tokens(word: str, position: int, names: Collection[str], called: bool) -> list[Token]:
    """The tokens of a word, which is `called` if a bracket follows it."""
    built_in = None if word.lower() in REFUSED else _built_in(word, position, names)
    if word in names and word not in (*COORDINATES, "pi", *_KEYWORDS):
        kinds = {token.kind for token in built_in or ()}
        function = "function" in kinds
        if kinds <= {"name"} or (function and not called):
            return [Token("name", word, position)]
        if not function:
            hint = (
                f'Write "{word}" in quotes for the mesh\'s, or {word.swapcase()} for the built-in.'
            )
            raise syntax_error(f"{quoted(word)} has two meanings", position, hint)
    if built_in is not None:
        return built_in
    if name := _ignoring_case(word, names):
        return [Token("name", name, position)]
    raise _unknown_name(word, position, names)


def quoted_token(name: str, position: int, names: Collection[str]) -> Token:
    """The token for a quoted name: a region or data of the mesh, and never a built-in."""
    plain = name if name in names else formula_name(name)
    found = plain if plain in names else _ignoring_case(plain, names)
    if found is None:
        hint = _listed(names) or "Quotes are for the names of a mesh's regions and data."
        raise syntax_error(f"Unknown name {quoted(name)}", position, hint)
    return Token("name", found, position)


def library_token(member: str, position: int) -> Token:
    """The token for the member of a library, such as the `sin` of `np.sin`."""
    tokens = _built_in(member, position, ())
    if tokens is None or len(tokens) > 1:
        raise _unknown_name(member, position, ())
    return tokens[0]


def _spelling(name: str) -> str:
    """A given name as it can be typed in a formula."""
    return name if name.isidentifier() and _built_in(name, 1, ()) is None else f'"{name}"'


def _built_in(word: str, position: int, names: Collection[str]) -> list[Token] | None:
    lower = word.lower().replace("π", "pi")
    if lower in _KEYWORDS:
        return [Token("operator", lower, position)]
    if lower in NUMBERS:
        return [Token("number", repr(NUMBERS[lower]), position)]
    if SYNONYMS.get(lower) in CONSTANTS:
        return [Token("symbol", SYNONYMS[lower], position)]
    try:
        return list(_factors(lower, position, names))
    except LookupError:
        return None


def _factors(rest: str, position: int, names: Collection[str]) -> Iterator[Token]:
    """The tokens of one name, or of several that are run together as in `pix` or `xsin`."""
    while rest:
        name = SYNONYMS.get(rest, rest)
        if name in FUNCTIONS:
            yield Token("function", name, position)
            return
        factor = _FACTOR.match(rest)
        if factor is None or (factor[0] in _LETTERS and factor[0] not in names):
            raise LookupError(rest)
        if factor["axis"]:
            yield Token("symbol", COORDINATES[int(factor["axis"]) - 1], position, "x1")
        elif factor[0] in _LETTERS:
            yield Token("name", factor[0], position)
        else:
            yield Token("symbol", factor[0], position, "x" if factor[0] in COORDINATES else "")
        rest, position = rest[factor.end() :], position + factor.end()


def _ignoring_case(word: str, names: Collection[str]) -> str | None:
    """The only name that differs from the word in case alone. Single letters must match."""
    found = [name for name in names if name.lower() == word.lower()]
    return found[0] if len(found) == 1 and len(word) > 1 else None


def _listed(names: Collection[str]) -> str:
    shown = [_spelling(name[:40]) for name in list(names)[:8]]
    return f"The names here are {', '.join(shown)}{', …' * (len(names) > 8)}." if names else ""


def _unknown_name(word: str, position: int, names: Collection[str]) -> InputError:
    known = [*COORDINATES, *CONSTANTS, *FUNCTIONS, *SYNONYMS, *map(_spelling, names)]
    name = word.lower()
    if bare := re.fullmatch(f"({'|'.join(FUNCTIONS)})([xyz])", name):
        close = [f"{bare[1]}({bare[2]})"]
    else:
        close = get_close_matches(name, known, n=1, cutoff=0.65)
    if name in REFUSED:
        hint = REFUSED[name]
    elif close:
        hint = f"Did you mean {quoted(close[0])}?"
    else:
        hint = "Use x, y, z, pi, e and functions such as sin, exp, sqrt, abs, min or where."
    return syntax_error(f"Unknown name {quoted(word)}", position, f"{hint} {_listed(names)}")
