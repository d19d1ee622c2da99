"""Earlier results as the data of a run, and moving functions from one mesh to another."""

from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

import numpy as np

from ...domains import Domain
from ...fem.boundary import BoundaryData
from ...fem.points import nearest_shapes
from ...fem.sampling import Nodal
from ...fem.space import Space
from ...inputs.fields import Field, place_text
from ...support.arrays import Floats
from ...support.errors import InputError, quoted
from ..poisson.solution import Solution
from .models import MODELS, model_name


class OnMesh:
    """The base of `Frame` and `Evolution`, either of which may be the start of another run."""

    space: Any
    fields: Any


@dataclass(frozen=True, eq=False)
class Interpolant:
    """A finite element function, as a function of the coordinates.

    A point just outside the mesh, as on another mesh of a curved domain, takes the nearest value.
    """

    space: Space
    values: Floats
    description: str

    def __call__(self, *coordinates: Floats) -> Floats:
        space, points = self.space, np.stack(coordinates, axis=-1)
        shapes = nearest_shapes(space, points.reshape(-1, space.ambient_dim))
        return (shapes @ self.values).reshape(points.shape[:-1])


def domain_of(given: object) -> Domain | None:
    """The domain of a `Solution`, a `Frame` or an `Evolution`, and None for anything else."""
    if isinstance(given, Solution):
        return given.problem.domain
    return given.space.domain if isinstance(given, OnMesh) else None


def as_field(role: str, given: object, domain: Domain) -> Field | None:
    """An earlier result as a function on the domain, or None if `given` is no result.

    For v0 the function is a frame's v, if it has one.
    """
    if not isinstance(given, Solution | OnMesh):
        return None
    fields = {"u": given.values} if isinstance(given, Solution) else given.fields
    values = np.array(fields.get("v" if role == "v0" else "u", fields["u"]))
    if (own := domain_of(given)) is not None and own.key != domain.key:
        _check_cover(role, given.space, own, domain)
    kind = "solution" if isinstance(given, Solution) else "frame"
    return _interpolated(role, given.space, values, kind)


def continued(given: dict[str, Any], domain: Domain) -> dict[str, Any]:
    """The options of `evolve`, with those that an earlier result as u0 implies.

    A result on the same domain gives its order and, if finer than the default, its level. A frame
    with two species gives v0. `may_refine` is added, and is true if the level is free to rise.
    """
    start, implied = given.get("u0"), {"may_refine": "level" not in given}
    of_model = MODELS[model_name(given["model"])] if "model" in given else {}
    if isinstance(start, OnMesh) and "v" in start.fields and "reaction_v" in of_model | given:
        given = {"v0": start} | given
    own = domain_of(start)
    if own is not None and own.key == domain.key and not given.keys() & {"k", "level"}:
        mesh = start.problem if isinstance(start, Solution) else start.space  # type: ignore[union-attr]
        # `accuracy` may have chosen an order that cannot be asked for.
        k = min(mesh.k, domain.orders[-1])
        level = max(mesh.level, domain.default_level - (k > 1))
        return given | implied | {"k": k, "level": level}
    return given | implied


def portable(given: Any, space: Space) -> Any:
    """Data that hold on any mesh: values at the nodes of `space` become a function of the place."""
    if isinstance(given, BoundaryData):
        parts = tuple((part, portable(each, space)) for part, each in given.parts)
        return replace(given, rest=portable(given.rest, space), parts=parts)
    nodal = given.function if isinstance(given, Field) else None
    if isinstance(nodal, Nodal) and nodal.at_vertices is None:
        return _interpolated(given.role, space, nodal.values, nodal.description)
    return given


def on_finer_level(coarse: Space, values: Floats, fine: Space) -> Floats:
    """A function's values at the nodes of a space on the same or a higher level of its domain."""
    holders = np.empty(fine.numbering.count, dtype=np.intp)
    holders[fine.numbering.cells] = np.arange(len(fine.mesh.cells))[:, None]
    holders >>= fine.dim * (fine.level - coarse.level)
    return coarse.evaluate_in(values, holders, fine.points)


def _interpolated(role: str, space: Space, values: Floats, description: str) -> Field:
    key = "interpolant", space.key, sha256(values.data).hexdigest()
    return Field(role, None, key, Interpolant(space, values, description))


def _check_cover(role: str, space: Space, own: Domain, domain: Domain) -> None:
    """Refuse a result whose mesh leaves part of the domain out by more than half a cell."""
    where = f"{role} is a result on {quoted(own.name)}"
    if own.is_surface != domain.is_surface:
        raise InputError(f"{where}, and only one of the two domains is a surface.")
    if own.dim != domain.dim:
        raise InputError(f"{where} in {own.dim}D, but the domain has {domain.dim} dimensions.")
    level = next(level for level in range(20) if domain.unknowns(level, 1, dirichlet=False) > 300)
    points = Space(domain, level, 1).points
    cells, at, inside = space.locate(points)
    nearest = np.einsum("pc,pcd->pd", at, space.mesh.points[space.mesh.cells[cells]])
    nearest = space.onto_surface(nearest)
    slack = min(space.h / 2, 0.02 * np.ptp(points, axis=0).max())
    if (far := ~inside & (np.linalg.norm(nearest - points, axis=1) > slack)).any():
        raise InputError(
            f"{where}, which does not cover the point {place_text(points[far][0])} of "
            f"{quoted(domain.name)}. To extend it, give a function that calls it with outside=0."
        )
