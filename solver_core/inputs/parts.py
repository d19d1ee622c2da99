"""Text that gives the parts of a boundary their own values, such as "robin; right=neumann"."""

import re

# A formula has = only in ==, <=, >=, != and ~=.
_ASSIGNS = re.compile(r"(?<![=<>!~])=(?!=)")


def split_outside_brackets(text: str, marks: str) -> list[str]:
    pieces, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character in marks and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return pieces


def split_part(text: str) -> tuple[str | None, str]:
    """The tag, or None for the rest of the boundary, and the value."""
    *tag, value = _ASSIGNS.split(text)
    return "=".join(tag).strip() if tag else None, value.strip()


def read_parts(text: str, marks: str = ";") -> list[tuple[str | None, str]]:
    return [split_part(piece) for piece in split_outside_brackets(text, marks) if piece.strip()]


def write_parts(parts: list[tuple[str | None, str]]) -> str:
    return ";".join(value if tag is None else f"{tag}={value}" for tag, value in parts)
