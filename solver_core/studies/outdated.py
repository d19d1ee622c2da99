"""What a resumed study says about rows that a later correction has outdated."""

import warnings
from collections.abc import Sequence

from ..support.errors import InputError, quoted
from .columns import SAFE_ESTIMATES, Row, needs_safe_estimate
from .grid import Grid
from .rows import mesh_digest

_WAY_ON = "The file is untouched, and read_study still loads it. Choose a new file to solve anew."


def check_resumable(rows: Sequence[Row], grid: Grid) -> None:
    """Refuse a file with a case that the grid lacks, and warn of outdated estimates."""
    keys = {case.key for case in grid} if rows else set()
    if stranger := next((row for row in rows if row["case"] not in keys), None):
        raise InputError(_why_unknown(stranger, grid))
    old = [row for row in rows if row["format_version"] < SAFE_ESTIMATES and row["status"] == "ok"]
    if count := sum(map(needs_safe_estimate, old)):
        warnings.warn(
            f"Rows whose estimate is out of date: {count:,}. It has since been corrected for peaks "
            "and layers, where it could be several times too low and stop `accuracy` early, and "
            "extended to boundary data. The rows are kept. To solve them again, delete the rows "
            f"whose format_version is below {SAFE_ESTIMATES}, or choose a new file.",
            stacklevel=2,
        )


def _why_unknown(row: Row, grid: Grid) -> str:
    """Why a saved row matches no case: a corrected reader, a changed mesh, or other options."""
    name = quoted(row["domain"])
    domains = [domain for domain in grid["domain"] if domain.name == row["domain"]]
    corrections = "; ".join(dict.fromkeys(text for each in domains for text in each.corrections))
    if domains and row["mesh"] not in map(mesh_digest, domains):
        if not corrections:
            return f"Its rows are for another mesh: {name} has changed since. {_WAY_ON}"
        return (
            f"Its rows are out of date: either {name} has changed since, or an earlier release "
            f"made them, which read it differently. The correction: {corrections}. {_WAY_ON}"
        )
    where = ", ".join(f"{option} = {row[option]}" for option in ("s", "r", "k", "level"))
    other = f"its case {name}, {where} is not in this grid, or had other options."
    if not corrections:
        return f"It holds another study: {other} Choose a new file."
    return (
        f"It holds another study, or its rows are out of date: {other} If the options are the "
        f"same, an earlier release read the file differently. The correction: {corrections}. "
        f"{_WAY_ON}"
    )
