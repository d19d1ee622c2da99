"""Numbers as text for captions, and labels with `$TeX$` as plain text."""

import re
import unicodedata
from functools import lru_cache

_SYMBOLS = {
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "to": "→", "cdot": "·", "times": "×"},
    **{"infty": "∞", "approx": "≈", "propto": "∝", "langle": "⟨", "rangle": "⟩", "ell": "ℓ"},
    **{
        "log": "log ",
        "min": "min",
        "max": "max",
        "sqrt": "√",
        "varepsilon": "ε",
        "|": "‖",
        ",": " ",
        " ": " ",
    },
}
_ACCENTS = {"tilde": "\u0303", "widetilde": "\u0303", "hat": "\u0302", "bar": "\u0304"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def scientific(value: float, digits: int = 3) -> str:
    """A number as plain text for a caption: 0.0364, 1,250 or 4.71 × 10⁻⁷."""
    value += 0.0  # no −0
    if 10**digits <= abs(value) + 0.5 < 1e6:
        return f"{value:,.0f}".replace("-", "−")
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    power = f" × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else ""
    return mantissa.replace("-", "−") + power


@lru_cache(maxsize=512)
def plain(label: str) -> str:
    """A label without TeX, for tooltips and CSV files."""
    return re.sub(r"\$([^$]+)\$", lambda match: _untex(match[1]), label)


def _untex(tex: str) -> str:
    tex = re.sub(
        r"\\(widetilde|tilde|hat|bar)\s*\{?(\\[A-Za-z]+|\w)\}?",
        lambda match: match[2] + _ACCENTS[match[1]],
        tex,
    )
    tex = re.sub(r"\\([A-Za-z]+|.)", lambda match: _symbol(match[1]), tex)
    return re.sub(r"[{}]", "", re.sub(r"\^\{([^{}]{2,})\}", r"^(\1)", tex))


def _symbol(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return _SYMBOLS.get(name, "")
