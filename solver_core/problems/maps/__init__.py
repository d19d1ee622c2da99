"""From a table of stations to a kriged map: coordinates, the grid and its files."""

from .grid import CELLS, Grid, KrigedMap
from .saving import RASTERS, TABLES, save_map
from .survey import Survey, read_survey
