"""Readers of what users bring: typed formulas, polygons, vertex files and mesh files."""

from .fields import Field
from .formula import parse_formula
from .observations import parse_observations, read_observations
from .parts import read_parts, split_part, write_parts
