"""Rows that failed through the machine and not through their case. Resuming tries them again."""

import re
from collections.abc import Sequence

from .columns import Row

# Files are recognised by these words, so they must stay as they are.
OUT_OF_MEMORY = "Out of memory."
WORKERS_DIED = "Each worker that tried this case died, perhaps for lack of memory."
# A case's own fault is told in a sentence. A reason that begins with the name of an exception was
# not foreseen, and may be a full disk or a broken install.
_UNFORESEEN = re.compile(r"\w*(Error|Exception): ")


def is_machines_fault(row: Row) -> bool:
    reason = row["reason"] or ""
    known = reason.startswith((OUT_OF_MEMORY, WORKERS_DIED.partition(",")[0]))
    return row["status"] == "failed" and (known or bool(_UNFORESEEN.match(reason)))


def superseded(rows: Sequence[Row]) -> set[int]:
    """The places of the machine's faults whose case has another row from a further try."""
    faults = {place: row["case"] for place, row in enumerate(rows) if is_machines_fault(row)}
    settled = {row["case"] for place, row in enumerate(rows) if place not in faults}
    last = {case: place for place, case in faults.items()}
    return {place for place, case in faults.items() if case in settled or last[case] != place}
