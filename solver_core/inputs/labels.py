"""The names under which a file's regions and data appear in formulas."""

import re
import unicodedata


def formula_name(label: object) -> str:
    """A label as a formula can hold it.

    Examples
    --------
    >>> [formula_name(label) for label in ("core", "Outer shell-2", 7, -7)]
    ['core', 'Outer_shell_2', 'region_7', 'region_minus_7']
    """
    label = re.sub(r"^-(?=\d+$)", "region_minus_", str(label))
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", label)).strip("_")
    return name if name[:1].isalpha() else f"region_{name}"
