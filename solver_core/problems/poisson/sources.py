"""Right-hand sides f: the paper's, the presets, and the user's own."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial

import numpy as np

from solver_core.domains import Domain
from solver_core.fem.coefficients import scalar
from solver_core.fem.discretisation import Discretisation
from solver_core.fem.matrices import Matrices
from solver_core.fem.points import point_sources, shape_matrix, spikes
from solver_core.fem.sampling import values_at
from solver_core.inputs.fields import Field
from solver_core.shifted.eigenvalues import lowest_pair
from solver_core.support.arrays import Floats, Mask
from solver_core.support.errors import InputError, unknown


@dataclass(frozen=True)
class BubblePower:
    """The paper's f = w^(r − 1/2), where w vanishes like the distance to the boundary."""

    power: float
    bubble: Callable[[Floats], Floats] | None = field(compare=False)
    # On a closed surface w takes both signs, and f = sign(w) |w|^(r − 1/2).
    signed: bool = False

    @property
    def key(self) -> Hashable:
        return self.power

    def __call__(self, coordinates: Floats) -> Floats:
        return self._values(coordinates, np.inf if self.power < 0 else 0.0)

    def finite(self, coordinates: Floats) -> Floats:
        return self._values(coordinates, 0.0)

    def vanishes(self, coordinates: Floats) -> Mask:
        assert self.bubble is not None
        return np.abs(self.bubble(coordinates)) <= 1e-15

    def _values(self, coordinates: Floats, on_boundary: float) -> Floats:
        if self.signed and self.bubble is not None:
            base = self.bubble(coordinates)
            sizes = np.abs(base)
            return np.sign(base) * (sizes > 1e-15) * np.maximum(sizes, 1e-15) ** self.power
        if self.power == 0 or self.bubble is None:
            return np.ones(coordinates.shape[1:])
        bubble = self.bubble(coordinates)
        values = np.maximum(bubble, 1e-15) ** self.power
        values[bubble <= 1e-15] = on_boundary
        return values


@dataclass(frozen=True)
class Eigenfunction:
    """The lowest eigenfunction of the discrete operator (after any constants), of height 1."""

    key: Hashable = "eigenfunction"
    text: str = "eigenfunction"

    def __str__(self) -> str:
        return self.text

    def unknowns(self, matrices: Matrices) -> Floats:
        return lowest_pair(matrices, 1e-9)[1]


Source = BubblePower | Field


def _checkerboard(x: Floats) -> Floats:
    return np.sign(-x).prod(axis=-1)


def _bump(x: Floats) -> Floats:
    return np.exp(-16 * (x**2).sum(axis=-1))


def _in_box(shape: Callable[[Floats], Floats], low: Floats, high: Floats, *x: Floats) -> Floats:
    """Evaluate `shape`, a function on [−1, 1]^d, stretched over the box from `low` to `high`."""
    return shape((2 * np.stack(x, axis=-1) - low - high) / (high - low))


_SHAPES = {"checkerboard": _checkerboard, "bump": _bump}
PRESETS = ("constant", *_SHAPES, "eigenfunction")


def own_source(
    f: object, domain: Domain, role: str = "f", names: tuple[str, ...] = ()
) -> Field | Eigenfunction:
    """Read f from a preset's name, a number, a formula, a callable or nodal values."""
    name = f.strip().lower() if isinstance(f, str) else ""
    if name == "eigenfunction":
        return Eigenfunction()
    if name in _SHAPES:
        box = domain.mesh.points.min(axis=0), domain.mesh.points.max(axis=0)
        if name == "bump" and domain.is_surface:
            # The centre of the box is seldom on the surface, so the bump is put at a vertex.
            points, half = domain.mesh.points, (box[1] - box[0]).max() / 2
            centre = points[(points @ [0.5, -0.6, 0.6]).argmax()]
            box = centre - half, centre + half
        return Field(role, name, name, partial(_in_box, _SHAPES[name], *box))
    if name == "constant":
        return replace(Field.of(role, 1, domain.ambient_dim), text=name)
    try:
        return scalar(role, f, domain, names, deltas=True)
    except InputError:
        if name.isalpha() and get_close_matches(name[:100], PRESETS, cutoff=0.7):
            raise unknown("preset", f, PRESETS) from None
        raise


def source_at(
    source: Source | Eigenfunction, matrices: Discretisation, points: Floats, most: float = np.inf
) -> Floats:
    """The values of f at points (P, d). A point source shows as a spike with the same integral.

    For a coarser picture, the spikes stand on a level with no more than `most` vertices.
    """
    space = matrices.space
    if isinstance(source, Eigenfunction):
        return space.evaluate(matrices.spread(source.unknowns(matrices)), points)
    if isinstance(source, BubblePower):
        return source(points.T)
    values = np.zeros(len(points))
    if (regular := source.regular) is not None:
        values += values_at(regular, space, None, points.T, finite=False)
    places, strengths = point_sources(space, source)
    return values + spikes(space, places, strengths, points, most) if len(places) else values


def source_notes(
    source: Source | Eigenfunction, matrices: Discretisation, s: float
) -> tuple[str, ...]:
    """Notes on idle or singular point sources, and on a preset that hides a name in the mesh."""
    space = matrices.space
    if isinstance(source, BubblePower):
        return ()
    if source.text in PRESETS and source.text in space.domain.names:
        return (f'f is the preset {source.text}. For the mesh\'s own, write "{source.text}".',)
    if isinstance(source, Eigenfunction):
        return ()
    places, strengths = point_sources(space, source)
    if not (places := places[strengths != 0]).size:
        return ()
    notes = []
    idle = abs(shape_matrix(space, places)) @ matrices.spread(np.ones(matrices.n)) < 1e-9
    if idle.any():
        notes.append(
            f"The point source at {Field.place(places.T, idle)} has no effect: it is on a "
            "Dirichlet boundary, or in a cell with no unknown."
        )
    if 2 * s <= space.dim and not idle.all():
        notes.append(
            f"With a point source and 2s ≤ d = {space.dim}, the energy and the peak of u grow "
            "without limit as the mesh is refined."
        )
    return tuple(notes)
