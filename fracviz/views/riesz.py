"""The spectral and the Riesz solution of one problem, side by side."""

from dataclasses import replace

import numpy as np

from fracviz.charts import scientific
from fracviz.plots.riesz import riesz_solution
from fracviz.scene.fields import solution_picture
from fracviz.scene.look import Look
from fracviz.scene.picture import extremes, side_by_side
from fracviz.scene.region import drawing_of
from fracviz.views.scene import Shot, tag
from fracviz.views.solved import solved
from solver_core import Problem


def riesz_shot(problem: Problem, difference: bool) -> Shot:
    """Both solutions of a plane problem on one scale, or else their `difference`."""
    solution = solved(problem)
    drawing, spectral = drawing_of(solution.space), solution_picture(solution, Look("u"))
    values, method = riesz_solution(problem, drawing.points)
    own, values = solution.values[drawing.nodes], np.nan_to_num(values)
    shown = values - own if difference else values
    riesz = replace(
        spectral, values=spectral.surface.patch.weights @ shown, extremes=extremes(shown)
    )
    if difference:
        low, high = map(scientific, riesz.extremes)
        picture = replace(riesz, quantity="Riesz − spectral")
        caption = f"The Riesz solution less the spectral one runs from {low} to {high}."
    else:
        mesh = f"k = {problem.k}, n = {solution.n:,}"
        picture = side_by_side(spectral, riesz, ("Spectral", mesh), ("Riesz", method))
        peaks = (scientific(each[np.abs(each).argmax()]) for each in (solution.values, values))
        caption = (
            f"For $s$ = {problem.s:g}, the spectral solution reaches {next(peaks)}, and the Riesz "
            f"solution {next(peaks)}. Choose Difference to see where they part."
        )
    return Shot(problem, picture, caption, tag=f"{tag(problem)} riesz")
