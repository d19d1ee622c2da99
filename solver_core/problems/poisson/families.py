"""Graded and adaptive meshes, level by level.

At each level they have about as many cells as the uniform mesh. Neither depends on s, so one
reduced basis serves every s on them too.
"""

from math import factorial, log2

import numpy as np

from ...domains import Domain
from ...fem.discretisation import Discretisation
from ...meshing.draft import Draft
from ...meshing.forecast import Forecast
from ...meshing.layers import cuts, most_layers, pieces_of
from ...support.arrays import Floats
from ...support.cache import cached
from .system import Data

REFINEMENTS = ("uniform", "graded", "adaptive")

# A graded mesh is made for the steep layer of this s, and an adaptive one for all of these at once.
_GRADED_S = 0.05
_ADAPTED_S = (0.1, 0.5, 0.9)
# Fewer layers would leave an overshoot at the corners of a cube.
_FEWEST_LAYERS = 5
# The thinnest layer, as a share of the domain's size. A thinner one would widen the spectrum, and
# so enlarge the reduced basis.
_THINNEST = 1e-8
# By dimension: on fewer cells than this, the a priori grading is a better guide than indicators.
_FIRST_CELLS = {1: 16, 2: 100, 3: 600}


def graded(uniform: Discretisation) -> Domain:
    """A mesh that is graded towards the Dirichlet walls and the corners, whatever f is."""
    family = _Family(uniform)
    return cached(("graded", uniform.key), lambda: family.finish(family.graded(family.last)))


def adaptive(uniform: Discretisation, data: Data) -> Domain:
    """An adaptive mesh. Each step doubles the cells, guided by the previous step's indicators."""
    family = _Family(uniform)

    def draft_at(step: int) -> Draft:
        return cached(("adaptive draft", family.key, data.key, step), lambda: make(step))

    def make(step: int) -> Draft:
        if not step or family.cells(step - 1) < _FIRST_CELLS[uniform.dim]:
            return family.graded(step)
        draft = draft_at(step - 1)
        matrices = draft.matrices(family.cuts(step - 1))
        system = data.on(matrices)
        errors = [
            system.defects.of_mesh(s) + system.hidden_defects(s) + system.lifted_defects(s).cells
            for s in _ADAPTED_S
        ]
        if not all(each.any() for each in errors):
            return family.graded(step)
        measured = draft.gathered(matrices, np.sum([each / each.sum() for each in errors], axis=0))
        forecast = Forecast.of(family.start, min(_ADAPTED_S))
        return forecast.refine(draft, family.layers(step), family.budget(step), measured)[0]

    key = "adaptive", uniform.key, data.key
    return cached(key, lambda: family.finish(draft_at(family.last)))


class _Family:
    """A sequence of meshes. Step j has 2^j times the cells of level 0, up to the step `last`."""

    def __init__(self, uniform: Discretisation) -> None:
        self._coarse = uniform.at_level(0)
        self._k, self._dim = uniform.space.k, uniform.dim
        self.key, self.last = self._coarse.key, uniform.dim * uniform.space.level

    @property
    def start(self) -> Draft:
        return cached(("first draft", self.key), lambda: Draft.of(self._coarse, _THINNEST))

    def cells(self, step: int) -> int:
        return len(self._coarse.space.mesh.cells) << step

    def budget(self, step: int) -> int:
        """The cells allowed at a step. The coarse mesh's layers are extra, so level 0 has some."""
        start = self.start
        least = pieces_of(start.mesh.cells.corners, start.on_wall, _FEWEST_LAYERS).sum()
        return self.cells(step) - self.cells(0) + int(least)

    def layers(self, step: int) -> int:
        halvings = log2(self.cells(step) / factorial(self._dim)) / self._dim
        wanted = max(round(1.5 * halvings) + self._k - 3, _FEWEST_LAYERS)
        return min(wanted, most_layers(self._k, _GRADED_S))

    def cuts(self, step: int) -> Floats:
        return cuts(self.layers(step), self._k, _GRADED_S)

    def graded(self, step: int) -> Draft:
        forecast = Forecast.of(self.start, _GRADED_S)
        return forecast.refine(self.start, self.layers(step), self.budget(step), None)[0]

    def finish(self, draft: Draft) -> Domain:
        return draft.finished(self.cuts(self.last))
