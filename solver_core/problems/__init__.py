"""The kinds of problem, each in a folder of its own."""

from .option import Option, Stage, shown
from .points import check_points
from .stations import nearest_inside, onto_shore, tidy_stations
