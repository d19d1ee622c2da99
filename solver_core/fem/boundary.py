"""Which condition holds on which part of the boundary, and with what data."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from ..inputs.fields import Field
from ..inputs.parts import read_parts
from ..support.arrays import Indices
from ..support.errors import InputError, quoted, unknown
from .coefficients import NodedShape, sampled, scalar
from .shape import Shape
from .sides import Part, on_boundary, selected
from .space import Space

KINDS = ("dirichlet", "neumann", "robin", "periodic")

T = TypeVar("T")


@dataclass(frozen=True)
class _ByPart(Generic[T]):
    """A value for each part of the boundary.

    `parts` pairs a tag or a predicate with a value, and a later pair overrides an earlier one.
    `rest` holds everywhere else. `text` is what the user typed, or None for Python objects.
    """

    rest: T
    parts: tuple[tuple[Part, T], ...] = ()
    text: str | None = field(default=None, compare=False)

    @property
    def key(self) -> Hashable:
        return _key(self.rest), *((_key(part), _key(value)) for part, value in self.parts)

    @property
    def values(self) -> tuple[T, ...]:
        return self.rest, *(value for _, value in self.parts)

    def winners(self, space: Space) -> Indices:
        """For each boundary or tagged inner facet, the index in `values` of the value there."""
        winners = np.zeros(len(space.mesh.facets) + len(space.mesh.inner), dtype=int)
        for index, (part, _) in enumerate(self.parts, 1):
            winners[selected(space, part)] = index
        return winners

    def check(self, space: Space) -> None:
        """Refuse a predicate that selects no facet of this mesh."""
        for index, (part, _) in enumerate(self.parts, 1):
            if isinstance(part, Field) and not selected(space, part).any():
                raise InputError(
                    f"{part.role} in entry {index} selects nothing at level {space.level}. It is "
                    "tried at the centre of each boundary facet: compare with a margin, as in "
                    "x > 0.999."
                )


@dataclass(frozen=True)
class Boundary(_ByPart[str]):
    """The kind of condition on each part of the boundary: Dirichlet, Neumann, Robin or periodic.

    A facet inside the domain has a condition only if its tag is named: `rest` does not reach it.
    """

    rest: str = "dirichlet"

    @classmethod
    def of(cls, bc: object, domain: Shape) -> "Boundary":
        if isinstance(bc, Boundary):
            return bc
        if not isinstance(bc, str | Mapping) or not (bc or isinstance(bc, Mapping)):
            raise unknown("boundary condition", bc, KINDS)
        rest, parts = _read(bc, "bc", ";,", _kind, domain)
        rest = rest or cls.rest
        for part, kind in parts:
            if kind == "neumann" and isinstance(part, str) and part not in domain.tags:
                raise InputError(
                    f"{quoted(part)} lies inside the domain, where a Neumann condition does "
                    "nothing. To insulate it, mesh it as a crack, and use --keep-cracks."
                )
        if all(kind == rest and _key(part) not in domain.inner_tags for part, kind in parts):
            return cls(rest)
        return cls(rest, parts, bc if isinstance(bc, str) else None)

    def __str__(self) -> str:
        return (self.text or "mixed") if self.parts else self.rest

    def facets(self, space: Space, *kinds: str) -> Indices:
        """The facets with any of these kinds of condition, as indices into `Mesh.sides`."""
        winners = self.winners(space)
        has_kind = np.array([each in kinds for each in self.values])[winners]
        return np.flatnonzero(has_kind & (on_boundary(space) | (winners > 0)))


@dataclass(frozen=True)
class BoundaryData(_ByPart[Field | None]):
    """The boundary data g, on every facet that has a condition. A value of None means 0."""

    @classmethod
    def of(
        cls, g: object, domain: NodedShape, names: tuple[str, ...] = ()
    ) -> "BoundaryData | None":
        """Read g as a user gives it. `names` are further variables for it, such as the time."""
        if isinstance(g, BoundaryData):
            return g
        read = partial(scalar, "g", domain=domain, names=names)
        if not isinstance(g, str | Mapping):
            whole = read(g)
            return None if whole.text in ("0", "0.0") else cls(whole, (), whole.text)
        rest, parts = _read(g, "g", ";", read, domain)
        if not parts and (rest is None or rest.text == "0"):
            return None
        return cls(rest, parts, g if isinstance(g, str) else None)

    def __str__(self) -> str:
        return self.text or ("mixed" if self.parts else "callable")


def _read(
    given: str | Mapping[Any, Any], name: str, marks: str, read: Callable[[Any], T], domain: Shape
) -> tuple[T | None, tuple[tuple[Part, T], ...]]:
    pairs = read_parts(given, marks) if isinstance(given, str) else list(given.items())
    rests = [read(value) for part, value in pairs if part is None]
    if len({_key(rest) for rest in rests}) > 1:
        raise InputError(
            f"{name} = {quoted(given)} has two values for the whole boundary: give one, and the "
            "others as TAG=VALUE."
        )
    parts = tuple(
        (_part(part, name, domain), read(value)) for part, value in pairs if part is not None
    )
    return next(iter(rests), None), parts


def _key(value: object) -> Hashable:
    return value.key if isinstance(value, Field) else value


def _kind(kind: object) -> str:
    if not isinstance(kind, str) or kind.lower() not in KINDS:
        raise unknown("boundary condition", kind, KINDS)
    return kind.lower()


def _part(part: object, name: str, domain: Shape) -> Part:
    if callable(part):
        return sampled(
            Field.of(f"The boundary predicate of {name}", part, domain.ambient_dim), domain
        )
    tags = {**domain.tags, **domain.inner_tags}
    if not tags:
        raise InputError(
            f"No boundary tag {quoted(part)}: this mesh has none. Tag the part in the mesher or, "
            "in Python, use a predicate."
        )
    if str(part) not in tags:
        raise unknown("boundary tag", part, tags)
    return str(part)
