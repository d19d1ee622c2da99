"""The approximate eigenvalues beside the true ones (Section 6)."""

from dataclasses import dataclass, replace

import numpy as np

from ..fem.boundary import Boundary
from ..fem.space import Space
from ..nodes.condition import g
from ..nodes.paper import PaperSelection
from ..nodes.rule import Selection
from ..problems.poisson.problem import Problem
from ..shifted.eigenvalues import AFFORDABLE, lower_spectrum
from ..support.arrays import Floats, Indices
from ..support.cache import stored
from ..support.errors import InputError

EXACT_VALUES = 20_000
COMPUTED_VALUES = 80


@dataclass(frozen=True, eq=False)
class Reference:
    """Reference eigenvalues: exact, or from the finest affordable mesh of the highest order."""

    values: Floats
    exact: bool


def reference_spectrum(problem: Problem) -> Reference:
    domain, offset = problem.domain, problem.offset
    plain = (problem.bc == Boundary() or domain.is_closed) and isinstance(problem.kappa, float)
    if (exact := domain.exact) and plain and isinstance(problem.a, float):
        values = stored(f"exact spectrum {domain.key}", lambda: exact.eigenvalues(EXACT_VALUES))
        return Reference(problem.a * values + offset, True)

    for k in reversed(domain.orders):
        sizes = {level: domain.unknowns(level, k, dirichlet=False) for level in domain.levels(k)}
        if levels := [level for level, size in sizes.items() if size <= AFFORDABLE[domain.dim]]:
            matrices = replace(problem.uniform_matrices(), space=Space(domain, levels[-1], k))
            values = lower_spectrum(matrices, COMPUTED_VALUES)
            return Reference(values[: max(1, matrices.n // 20)] + offset, False)
    raise InputError("This mesh is too large to compute its eigenvalues on a finer one.")


def node_of_mode(selection: Selection, s: float, eigenvalues: Floats) -> Floats:
    """The node that stands for each eigenvalue: by index in the paper's rule, or else the best."""
    if isinstance(selection, PaperSelection):
        m = np.arange(len(eigenvalues))
        return selection.nodes[np.searchsorted(selection.kept, m, side="right") - 1]
    nodes = np.sort(selection.nodes)
    above = np.searchsorted(nodes, eigenvalues)
    lower, upper = nodes[(above - 1).clip(min=0)], nodes[above.clip(max=len(nodes) - 1)]
    return np.where(g(s, lower / eigenvalues) <= g(s, upper / eigenvalues), lower, upper)


def coarse_spectra(problem: Problem, count: int, meshes: int) -> list[tuple[float, Floats]]:
    """The mesh width and the `count` lowest eigenvalues, on up to `meshes` successive levels."""
    found: list[tuple[float, Floats]] = []
    for level in problem.levels():
        coarse = problem.uniform_matrices().at_level(level)
        if (
            len(found) == meshes
            or problem.domain.unknowns(level, problem.k) > AFFORDABLE[problem.dim]
        ):
            break
        if coarse.n >= count:
            found.append((coarse.space.h, lower_spectrum(coarse, count)))
    return found


def sample_modes(count: int, most: int = 240) -> Indices:
    """Indices below `count` for a logarithmic axis: every low one, then ever fewer."""
    if count <= most:
        return np.arange(count)
    spread = np.geomspace(most // 3, count, most - most // 3).round().astype(int)
    return np.unique(np.r_[np.arange(most // 3), spread - 1])
