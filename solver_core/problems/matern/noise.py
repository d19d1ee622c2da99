"""The load vector of white noise, which is normal with the mass matrix M as its covariance.

On each cell, white noise has independent standard normal coefficients in an orthonormal basis of
the polynomials. Each level's coefficients are drawn given those of the level before, so that a seed
stands for the same noise on all levels.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from numbers import Integral

import numpy as np

from solver_core.fem import lagrange, quadrature
from solver_core.fem.geometry import volume
from solver_core.fem.mesh import chunks
from solver_core.fem.space import Space
from solver_core.support.arrays import Floats, Indices
from solver_core.support.cache import cached
from solver_core.support.errors import InputError, quoted
from solver_core.support.threads import Runner, in_turn, threads_for

Seed = int | np.random.Generator | None


def checked_seed(seed: object) -> int:
    """The seed as a whole number. One is drawn from a Generator, and for None from the system."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**63))
    if isinstance(seed, Integral) and not isinstance(seed, bool) and int(seed) >= 0:
        return int(seed)
    raise InputError(
        f"seed = {quoted(seed)} is not allowed: give a whole number from 0 up, or a Generator."
    )


def stream(seed: int, index: int, purpose: int = 0) -> np.random.Generator:
    """The random numbers of one sample, which do not depend on how many others are drawn."""
    sequence = np.random.SeedSequence(seed, spawn_key=(purpose, index))
    return np.random.Generator(np.random.SFC64(sequence))


def white_noise(space: Space, generator: np.random.Generator, order: int | None = None) -> Floats:
    """The load ⟨W, Φ_j⟩ of white noise W, for every node j.

    With an `order` below that of the space, W is the noise that the generator would give to
    elements of that order, with independent detail added.
    """
    order, load = order or space.k, np.zeros(space.numbering.count)
    roots = cached(("mass roots", space.key), lambda: _Roots.of(space))
    to_parent = _to_parent(space.dim, order)
    # Only one thread can draw the random numbers, so another does the arithmetic.
    with in_turn(threaded=threads_for(len(load)) > 1) as run:
        shape = len(space.domain.mesh.cells), len(to_parent)
        blocks: Iterable[Floats] = [generator.standard_normal(shape)]
        for _ in range(space.level):
            blocks = _detailed(list(blocks), to_parent, len(to_parent), generator, run)
        if order < space.k:
            to_order = _to_order(space.dim, space.k, order)
            blocks = _detailed(list(blocks), to_order, to_order.shape[1], generator, run)
        start = 0
        for block in blocks:
            run(partial(_add_load, load, space, roots, start, block))
            start += len(block)
    return load


def _detailed(
    blocks: list[Floats],
    projection: Floats,
    local: int,
    generator: np.random.Generator,
    run: Runner,
) -> Iterator[Floats]:
    """Standard normal coefficients in a larger basis, whose `projection` gives those of `blocks`.

    Each block that is yielded has `local` coefficients for each of a run of cells, and fits the
    processor's cache. It is complete once the tasks that `run` has been given are done.
    """

    def match(fine: Floats, coarse: Floats) -> None:
        fine += (coarse - fine @ projection.T) @ projection

    for block in blocks:
        for part in chunks(len(block), 4 * projection.shape[1]):
            fine = generator.standard_normal((len(block[part]), projection.shape[1]))
            run(partial(match, fine, block[part]))
            yield fine.reshape(-1, local)


def _add_load(load: Floats, space: Space, roots: "_Roots", start: int, block: Floats) -> None:
    """Add the load of the function whose coefficients on the cells from `start` on are `block`."""
    cells = slice(start, start + len(block))
    local = _reference_root(space.dim, space.k) @ block.T * roots.sizes[cells]
    here = (roots.bent >= start) & (roots.bent < cells.stop)
    bent = roots.bent[here] - start
    local[:, bent] = np.einsum("cij,cj->ic", roots.factors[here], block[bent])
    np.add.at(load, space.numbering.cells[cells].T.ravel(), local.ravel())


@dataclass(frozen=True, eq=False)
class _Roots:
    """Square roots of the cells' mass matrices.

    `sizes` holds the root of each straight cell's volume, and 0 for the cells that are `bent`.
    `factors` are the Cholesky factors of the bent cells' mass matrices.
    """

    sizes: Floats
    bent: Indices
    factors: Floats

    @classmethod
    def of(cls, space: Space) -> "_Roots":
        cells, geometry = space.mesh.cells, space.geometry
        # The rule that assembly takes for bent cells.
        at, weights = quadrature.gauss(space.dim, 2 * space.k + (4 if space.dim < 3 else 2))
        shapes = lagrange.shape_values(space.k, at)
        sizes, local = np.zeros(len(cells)), shapes.shape[1]
        bent: list[Indices] = [np.empty(0, dtype=np.intp)]
        factors: list[Floats] = [np.empty((0, local, local))]
        for part, is_bent in space.batches(cells, 10, 10 * len(weights)):
            if is_bent:
                weighted = volume(geometry.map(cells[part], at, True)[1]) * weights
                bent.append(part)
                factors.append(np.linalg.cholesky(shapes.T * weighted[:, None] @ shapes))
            else:
                sizes[part] = np.sqrt(volume(geometry.jacobian(cells[part]))[:, 0])
        return cls(sizes, np.concatenate(bent), np.concatenate(factors))


@cache
def _reference_root(dim: int, k: int) -> Floats:
    """The Cholesky factor of the mass matrix of a cell of size 1."""
    at, weights = quadrature.gauss(dim, 2 * k)
    shapes = lagrange.shape_values(k, at)
    return np.linalg.cholesky(shapes.T * weights @ shapes)


@cache
def _to_parent(dim: int, k: int) -> Floats:
    """From the coefficients of a cell's children to its own. The rows are orthonormal."""
    root, nodes = _reference_root(dim, k), lagrange.lattice(dim, k) / k
    children = (lagrange.lattice(dim, 2) / 2)[lagrange.subdivision(dim, 2)]
    loads = np.hstack([lagrange.shape_values(k, nodes @ corners).T @ root for corners in children])
    return np.linalg.solve(root, loads) / np.sqrt(len(children))


@cache
def _to_order(dim: int, k: int, lower: int) -> Floats:
    """From a cell's coefficients of order k to those of a lower order. The rows are orthonormal."""
    loads = lagrange.shape_values(lower, lagrange.lattice(dim, k) / k).T @ _reference_root(dim, k)
    return np.linalg.solve(_reference_root(dim, lower), loads)
