"""Parameter studies: ranges → grid → cases → rows → CSV. Only `frame` needs pandas."""

from .columns import COLUMNS, PARAMETERS, Row
from .grid import Grid
from .ranges import parse_range
from .reading import from_csv
from .running import run_grid
from .writing import to_csv

__all__ = ["COLUMNS", "PARAMETERS", "Grid", "Row", "from_csv", "parse_range", "run_grid", "to_csv"]
