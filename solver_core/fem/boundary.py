"""Which condition holds on which part of the boundary."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..inputs.fields import Field
from ..support.arrays import Indices
from ..support.errors import InputError, quoted, unknown
from .space import Space

if TYPE_CHECKING:
    from ..domains import Domain

KINDS = ("dirichlet", "neumann", "robin")


@dataclass(frozen=True)
class Boundary:
    """`parts` pair a tag or a predicate with a kind, later ones winning; `rest` holds elsewhere."""

    rest: str = "dirichlet"
    parts: tuple[tuple[str | Field, str], ...] = ()

    @classmethod
    def of(
        cls, bc: "str | Mapping[str | int | Callable[..., Any], str] | Boundary", domain: "Domain"
    ) -> "Boundary":
        if isinstance(bc, Boundary):
            return bc
        if not isinstance(bc, Mapping):
            return cls(_kind(bc))
        parts = tuple((_part(part, domain), _kind(kind)) for part, kind in bc.items())
        return cls(parts=parts) if any(kind != cls.rest for _, kind in parts) else cls()

    def __str__(self) -> str:
        return "mixed" if self.parts else self.rest

    @property
    def key(self) -> Hashable:
        parts = ((part if isinstance(part, str) else part.key, kind) for part, kind in self.parts)
        return self.rest, *parts

    def facets(self, space: Space, kind: str) -> Indices:
        """The boundary facets that have this kind of condition."""
        mesh = space.mesh
        chosen = np.full(len(mesh.facets), self.rest == kind)
        for part, part_kind in self.parts:
            if isinstance(part, str):
                tagged = space.domain.tags[part]
                where = np.repeat(tagged, len(mesh.facets) // len(tagged))
            else:
                where = part.finite(mesh.points[mesh.facets].mean(axis=1).T) != 0
            chosen[where] = part_kind == kind
        return np.flatnonzero(chosen)


def _kind(kind: object) -> str:
    if not isinstance(kind, str) or kind.lower() not in KINDS:
        raise unknown("boundary condition", kind, KINDS)
    return kind.lower()


def _part(part: object, domain: "Domain") -> str | Field:
    if callable(part):
        return Field.of("The boundary predicate", part, domain.dim)
    if not domain.tags:
        raise InputError(f"No boundary tag {quoted(part)}: this mesh has none. Use a predicate.")
    if str(part) not in domain.tags:
        raise unknown("boundary tag", part, domain.tags)
    return str(part)
