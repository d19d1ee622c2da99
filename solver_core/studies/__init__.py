"""Parameter studies: ranges → grid → cases → rows → CSV. Only `frame` needs pandas."""

from .api import conduct, open_grid
from .axes import formulas
from .columns import COLUMNS, EXTRAS, PARAMETERS, Row
from .grid import Grid
from .ranges import parse_range
from .reading import from_csv
from .rows import mesh_digest
from .running import run_grid
from .writing import to_csv
