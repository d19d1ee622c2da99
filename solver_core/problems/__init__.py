"""The kinds of problem, each in a folder of its own."""

from .option import Option, Stage, shown
from .points import check_points, points_on
from .stations import nearest_inside, observations_on, tidy_table
