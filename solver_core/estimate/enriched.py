"""Elements of order k + 1 on the mesh of a solve, and their corrections to the shifted solves."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from math import sqrt
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from ..fem import lagrange
from ..fem.discretisation import Discretisation
from ..fem.mesh import chunks
from ..fem.sampling import Nodal, values_at
from ..fem.space import Space
from ..inputs.fields import Field
from ..shifted import kernels as steps
from ..shifted.blocks import block, in_lanes, unsigned
from ..shifted.lanes import WIDTH
from ..support.arrays import Floats, Indices
from ..support.cancel import checkpoint
from . import kernels
from .elements import cell_elements, robin_elements
from .outline import enriched_space
from .stretch import aspect

T = TypeVar("T")

# CG stops once a step adds less than this share to the energy of the correction.
_GAIN = 0.03
_MOST_STEPS = 200
# By dimension: the aspect ratio above which CG needs as many steps as that ratio, and the ratio
# above which a factorisation is cheaper.
_ASPECTS = {1: (2, 2), 2: (5, 10), 3: (8, 40)}
# The multigrid iterations that one factorisation may cost.
_FACTOR_WORK = 1_000
# A factorisation costs more than so many steps of CG.
_STEPS_PER_FACTOR = 30
# With the hierarchical preconditioner the gains vary more from step to step, so CG takes at least
# so many steps, and stops at a lower gain.
_HIERARCHICAL_STEPS, _HIERARCHICAL_GAIN = 4, 0.002


@dataclass(frozen=True, eq=False)
class Improvement:
    """The corrections to a group of shifted solves. The arrays have a column for each shift.

    `errors` are the energies of the corrections by cell. `energies` are 2 b·u − u·(S + shift·M) u
    for the uncorrected solutions u, with the enriched matrices and load. `densities` are the parts
    of u·(S + shift·M) u in the cells that were asked for. `last` is the corrected solution for the
    last shift.
    """

    errors: Floats
    energies: Floats
    densities: Floats
    last: Floats


class Enriched:
    """The space of order k + 1, with matrices that are applied cell by cell and not assembled.

    Vectors are over all nodes. The residual of a solve is orthogonal to the space of order k, so it
    holds only short waves, and a few steps of Jacobi-preconditioned CG invert it. On stretched
    cells CG needs about as many steps as the aspect ratio, so a factorisation may take its place.
    Quadratic triangles get a hierarchical preconditioner instead, which is far cheaper.
    """

    def __init__(self, matrices: Discretisation) -> None:
        own = matrices.space
        space, self.outline_sign = enriched_space(own)
        self.space, self._own = space, own
        a, kappa = self.lift(matrices.a), self.lift(matrices.kappa)
        self.matrices = replace(matrices, space=space, a=a, kappa=kappa)
        self.prolongation = matrices.on_unknowns(_prolongation(own, space))
        (cells, reactions), facets = cell_elements(self.matrices), robin_elements(self.matrices)
        # Nodes that are tied periodically all count as their representative.
        self.nodes, sides = (
            self.matrices.representatives[each.nodes] if matrices.is_periodic else each.nodes
            for each in (cells, facets)
        )
        self._parts = [
            (unsigned(nodes), unsigned(each.kinds), each.entries)
            for nodes, each in ((self.nodes, cells), (sides, facets))
        ]
        stiffness, mass = np.einsum("cij->jc", cells.diagonals)
        # About the highest eigenvalue of −∇·a∇ on each cell, and κ² where that varies.
        self.scales = np.maximum(stiffness / mass - reactions, 1e-15 * reactions)[cells.kinds]
        self.reactions = reactions[cells.kinds]
        self._diagonals = np.zeros((space.numbering.count, 2))
        self._diagonals[:, 0] = np.inf
        self._diagonals[self.matrices.free, 0] = 0
        for part in self._parts:
            kernels.add_diagonals(*part, self._diagonals)
        # Beside this multiple of M, S is round-off.
        self._far = 1e20 * matrices.highest
        self._spare: list[tuple[Floats, ...]] = []

        self.stretch = stretch = aspect(matrices)
        usual, great = _ASPECTS[space.dim]
        self._least_steps = 0 if stretch <= usual else min(round(stretch), _MOST_STEPS)
        self.factored, self._chains = False, None
        if stretch > great:
            from ..shifted.cholesky import affordable
            from .hierarchical import Chains

            splits = space.dim == space.k == 2
            self.factored = affordable(matrices if splits else self.matrices, np.inf, _FACTOR_WORK)
            if splits and self.factored:
                self._chains = Chains.of(
                    matrices, replace(cells, nodes=self.nodes), self._diagonals
                )
        self.sound = self.factored or stretch <= _MOST_STEPS

    def lift(self, given: T) -> T:
        """A field given at the nodes of order k, moved to this space. Anything else is kept."""
        if not (isinstance(given, Field) and isinstance(given.function, Nodal)):
            return given
        space, values = self.space, np.empty(self.space.numbering.count)
        for cells in chunks(len(nodes := space.numbering.cells), 20 * nodes.shape[1]):
            points = np.moveaxis(space.points[nodes[cells]], -1, 0)
            values[nodes[cells]] = values_at(given, self._own, np.arange(len(nodes))[cells], points)
        return replace(given, key=("lifted", given.key), function=Nodal(values, None))

    def mass_times(self, vector: Floats) -> tuple[Floats, Floats]:
        """M x for a vector x, and each cell's part of x·M x."""
        image, forms = self._times(self._far, vector)
        return image / self._far, forms / self._far

    def energies(self, shift: float, vector: Floats) -> Floats:
        """Each cell's part of x·(S + shift·M) x for a vector x, without the Robin terms."""
        return self._times(shift, vector)[1].clip(min=0)

    def raised(self, values: Floats) -> Floats:
        """A function's values at the nodes of this space, from those at all nodes of order k."""
        return _prolongation(self._own, self.space) @ values

    def improve(self, group: Floats, solved: Floats, load: Floats, cells: Indices) -> Improvement:
        """Correct the solutions `solved` for a `group` of WIDTH shifts.

        `load` is the load vector on this space, and `cells` are those whose energies are wanted.
        """
        shifts, lifted = in_lanes(group), self.prolongation @ solved
        with self._workspace() as (residual, x, direction, image, forms):
            energies = 2 * load @ lifted - self._multiply(shifts, lifted, residual, forms)[0]
            densities = np.abs(forms[cells])
            np.subtract(load[:, None], residual, out=residual)
            # A shift damps the waves along stretched cells, so that CG needs fewer steps.
            damped = sqrt(self.scales.max() / group.min())
            vectors = residual, x, direction, image, forms
            if not self.factored or damped <= _STEPS_PER_FACTOR:
                least = round(min(self._least_steps, damped))
                jacobi = partial(kernels.jacobi, self._diagonals, shifts)
                gains = self._iterate(shifts, jacobi, least, _GAIN, *vectors)
            elif self._chains is not None:
                hierarchical = self._chains.preconditioner(self.prolongation, group)
                stop = _HIERARCHICAL_STEPS, _HIERARCHICAL_GAIN
                gains = self._iterate(shifts, hierarchical, *stop, *vectors)
            else:
                gains = self._solve(group, residual, x)
            self._multiply(shifts, x, image, forms)
            errors = forms.clip(min=0)
            # The energy on Robin facets is spread over the cells in proportion to their errors.
            errors *= _ratio(gains, np.einsum("cj->j", errors))
            return Improvement(errors, energies, densities, lifted[:, -1] + x[:, -1])

    @contextmanager
    def _workspace(self) -> Iterator[tuple[Floats, ...]]:
        """Four arrays by node and one by cell. They are reused, since fresh memory is slow."""
        try:
            blocks = self._spare.pop()
        except IndexError:
            blocks = tuple(map(block, [len(self._diagonals)] * 4 + [len(self.scales)]))
        yield blocks
        self._spare.append(blocks)

    def _solve(self, group: Floats, residual: Floats, x: Floats) -> Floats:
        """Set x = (S + shift·M)⁻¹ residual by a factorisation, and return x·residual."""
        from ..shifted.cholesky import Factor

        unknowns, dot = residual[self.matrices.free], np.empty((1, WIDTH))
        Factor(self.matrices, group)(unknowns, unknowns, dot)
        x[:], x[self.matrices.free] = 0, unknowns
        return dot[0]

    def _iterate(
        self,
        shifts: Floats,
        precondition: Callable[[Floats, Floats, Floats], None],
        least_steps: int,
        least_gain: float,
        residual: Floats,
        x: Floats,
        direction: Floats,
        image: Floats,
        forms: Floats,
    ) -> Floats:
        """Approximate x = (S + shift·M)⁻¹ residual by CG, and return the energy of x."""
        x[:], dot = 0, np.empty((1, WIDTH))
        energy, before = np.zeros((2, 1, WIDTH))
        alpha: Floats = np.zeros((1, WIDTH))
        for step in range(_MOST_STEPS):
            checkpoint()
            precondition(residual, image, dot)
            steps.advance(alpha, _ratio(dot, before), image, direction, x)
            before = dot.copy()
            alpha = _ratio(before, self._multiply(shifts, direction, image, forms))
            energy += alpha * before
            if step >= least_steps and (alpha * before <= least_gain * energy).all():
                break
            steps.subtract(alpha, image, residual)
        steps.advance(alpha, alpha, image, direction, x)
        return energy[0]

    def _times(self, shift: float, vector: Floats) -> tuple[Floats, Floats]:
        """(S + shift·M) x for one shift and one vector x, and each cell's part of its energy."""
        with self._workspace() as (x, y, _, _, forms):
            steps.spread(vector, x)
            self._multiply(in_lanes(np.array([shift])), x, y, forms)
            return y[:, 0].copy(), forms[:, 0].copy()

    def _multiply(self, shifts: Floats, x: Floats, y: Floats, forms: Floats) -> Floats:
        """Set y = (S + shift·M) x and return x·y. `forms` receives each cell's part of x·y."""
        y[:], dot = 0, np.zeros((1, WIDTH))
        cells, facets = self._parts
        kernels.add_product(*cells, shifts, x, y, forms, dot)
        kernels.add_product(*facets, shifts, x, y, block(len(facets[0])), dot)
        return dot


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)


def _prolongation(own: Space, richer: Space) -> csr_array:
    """The matrix that interpolates from the nodes of `own` to the nodes of `richer`."""
    if own.k == 1:
        return richer.numbering.interpolation
    nodes, count = richer.numbering.cells, richer.numbering.count
    place = np.empty(count, dtype=np.int64)
    place[nodes.ravel()] = np.arange(nodes.size)
    cell, node = np.divmod(place, nodes.shape[1])
    shapes = lagrange.shape_values(own.k, lagrange.lattice(own.dim, richer.k) / richer.k)
    starts = np.arange(count + 1) * shapes.shape[1]
    arrays = shapes[node].ravel(), own.numbering.cells[cell].ravel(), starts
    matrix = csr_array(arrays, shape=(count, own.numbering.count))
    matrix.eliminate_zeros()
    return matrix
