"""The failed rows that resuming tries again: the machine's faults, and refusals since lifted."""

import re
from collections.abc import Sequence

from .columns import Row

# Files are recognised by these words, so they must stay as they are.
OUT_OF_MEMORY = "Out of memory."
WORKERS_DIED = "Each worker that tried this case died, perhaps for lack of memory."
# An earlier release refused these cases, which can now be solved.
_LIFTED = "accuracy does not apply: with boundary data g"
# A case's own fault is told in a sentence. A reason that begins with the name of an exception was
# not foreseen, and may be a full disk or a broken install.
_UNFORESEEN = re.compile(r"\w*(Error|Exception): ")


def is_retryable(row: Row) -> bool:
    """Whether the row failed for a reason that may no longer hold."""
    reason = row["reason"] or ""
    known = reason.startswith((OUT_OF_MEMORY, WORKERS_DIED.partition(",")[0], _LIFTED))
    return row["status"] == "failed" and (known or bool(_UNFORESEEN.match(reason)))


def superseded(rows: Sequence[Row]) -> set[int]:
    """The indices of the failed rows whose case was tried again, and has a newer row."""
    faults = {place: row["case"] for place, row in enumerate(rows) if is_retryable(row)}
    settled = {row["case"] for place, row in enumerate(rows) if place not in faults}
    last = {case: place for place, case in faults.items()}
    return {place for place, case in faults.items() if case in settled or last[case] != place}
