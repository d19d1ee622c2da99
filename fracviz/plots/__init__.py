"""Plain functions from results to charts, which need no server.

Each returns a `Chart`: `.to_holoviews()` shows it in a notebook, and `.save(path)` writes a file.
"""

from fracviz.plots.animation import save_sweep
from fracviz.plots.condition import coarse_meshes, eigenvalue_condition, weyl_alone
from fracviz.plots.convergence import error_against_cost, error_against_h, error_split
from fracviz.plots.eigenvalues import mode_error, single_node, spectrum
from fracviz.plots.error import relative_error
from fracviz.plots.growth import growth_fits, node_growth
from fracviz.plots.modes import mode_profiles
from fracviz.plots.profile import line_profile, solution_curve
from fracviz.plots.solver import (
    iterations_by_level,
    iterations_by_shift,
    residual_histories,
    shifts_and_weights,
    timings,
)
from fracviz.plots.study import rate_map, study_plot

__all__ = [
    "coarse_meshes",
    "eigenvalue_condition",
    "error_against_cost",
    "error_against_h",
    "error_split",
    "growth_fits",
    "iterations_by_level",
    "iterations_by_shift",
    "line_profile",
    "mode_error",
    "mode_profiles",
    "node_growth",
    "rate_map",
    "relative_error",
    "residual_histories",
    "save_sweep",
    "shifts_and_weights",
    "single_node",
    "solution_curve",
    "spectrum",
    "study_plot",
    "timings",
    "weyl_alone",
]
