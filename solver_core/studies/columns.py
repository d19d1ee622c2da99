"""The columns of a study."""

from collections.abc import Iterable
from typing import Any

from ..problems.poisson.options import OPTIONS
from ..problems.poisson.solution import FIGURES

# Format 1 has COLUMNS alone. Format 2 adds those of EXTRAS that its options ask for, and lets kappa
# be a formula. Format 3 has the columns of 2, and marks the rows whose estimate has the safeguard
# for peaks and layers. A row is written in the lowest format that will do.
SAFE_ESTIMATES = FORMAT_VERSION = 3

PARAMETERS = (
    "domain", "s", "r", "k", "level", "rule", "tol", "f", "bc", "kappa", "a", "robin", "project",
    "solver",
)  # fmt: skip
# The version comes last, so that a row that has it is whole.
COLUMNS = (
    *PARAMETERS, *FIGURES, "observed_rate", "estimated_rate", "predicted_rate", "status", "reason",
    "notes", "mesh", "case", "format_version",
)  # fmt: skip
# Each error with the column of its rate between levels.
RATES = {"error": "observed_rate", "l2_error": "l2_rate", "max_error": "max_rate"}
# The columns that each further option brings. A figure may stand in for the option of its name.
EXTRAS = {
    name: (name, *option.figures, *(RATES[each] for each in option.figures if each in RATES))
    for name, option in OPTIONS.items()
    if name not in PARAMETERS
}
KNOWN = tuple(dict.fromkeys((*COLUMNS, *(column for each in EXTRAS.values() for column in each))))

_PLAIN = {name: option for name, option in OPTIONS.items() if name not in option.figures}
FLAGS = tuple(name for name, option in _PLAIN.items() if option.kind == "flag")
NUMBERS_OR_TEXTS = ("a", "kappa")
_WORDY = (name for name, each in _PLAIN.items() if each.kind in ("word", "formula", "parts"))
TEXTS = (
    *(name for name in _WORDY if name not in NUMBERS_OR_TEXTS),
    "solver", "status", "reason", "notes", "mesh", "case",
)  # fmt: skip
# The columns that none of these lists names hold real numbers.
COUNTS = ("k", "level", "n", "M", "M_tilde", "format_version")

# A value for each column; None where there is none.
Row = dict[str, Any]


def needs_safe_estimate(row: Row) -> bool:
    """Whether the row asks for an estimate of a problem that may have a peak, a layer or data g."""
    is_plain = (row["bc"], row["kappa"], row.get("g")) == ("dirichlet", 0, None)
    return "estimate" in row and not (is_plain and row["r"] is not None)


def columns_for(names: Iterable[str]) -> tuple[str, ...]:
    """The columns of a study that uses these options, or whose file has these columns."""
    given = set(names)
    extra = (column for name, each in EXTRAS.items() if name in given for column in each)
    return *dict.fromkeys((*COLUMNS[:-1], *extra)), COLUMNS[-1]


def columns_of(rows: Iterable[Row]) -> tuple[str, ...]:
    """The columns that a file needs to hold these rows."""
    return columns_for(name for row in rows for name in row)
