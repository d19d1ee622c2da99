"""Reading the coefficients a and κ, and any other function on the domain, as users give them.

Each reader also accepts a value that it has returned before, and leaves it unchanged.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from itertools import chain
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array

from .. import limits
from ..inputs.fields import Field
from ..inputs.functions import PythonFunction
from ..inputs.globe import angle
from ..inputs.labels import formula_name
from ..inputs.tensors import Entries, Tensor, typed_rows
from ..support.arrays import Floats
from ..support.checks import is_array, number
from ..support.errors import InputError, quoted, unknown
from .sampling import ByRegion, Nodal
from .shape import Shape

_REST = "default"
_PROBES = 256


class NodedShape(Shape, Protocol):
    """A domain that may know the nodes of the user's file or mesh object."""

    @property
    def from_nodes(self) -> csr_array | None: ...

    def at_vertices(self, values: Floats) -> Floats: ...


def scalar(
    role: str,
    given: object,
    domain: NodedShape,
    names: Collection[str] = (),
    *,
    deltas: bool = False,
) -> Field:
    """Read a number, a formula, a callable, nodal values, or a mapping from regions to these.

    `role` names the function in messages. A formula may use the domain's regions and data, the
    extra variables in `names`, and point sources if `deltas` is set.
    """
    if isinstance(given, Field):
        if missing := sorted(given.names - {*domain.names, *names}):
            raise InputError(f"{given} uses {quoted(missing[0])}, which this domain does not have.")
        if isinstance(given, Tensor):
            raise InputError(f"{role} must have one value at each point, not a tensor.")
        return given
    if callable(given):
        return sampled(Field.of(role, given, domain.ambient_dim, (*names, *domain.angles)), domain)
    if isinstance(given, Mapping):
        parts = {region: scalar(role, each, domain, names) for region, each in given.items()}
        return _by_region(role, parts, domain, Field.of(role, 0, domain.ambient_dim))
    if is_array(given):
        return _nodal(role, given, domain)
    return Field.of(role, given, domain.ambient_dim, (*names, *domain.names), deltas=deltas)


def diffusion(given: object, domain: NodedShape) -> float | Field | Tensor:
    """Read the diffusion coefficient a, which may be a scalar field or a tensor.

    A tensor is given as text, as a list of rows, or by a callable that returns one.
    """
    if isinstance(given, Tensor):
        scalar("a", Field("a", given.text, given.key, given.function, given.names), domain)
        return _check_constant_tensor(given, domain)
    if isinstance(given, Mapping):
        parts = {region: diffusion(each, domain) for region, each in given.items()}
        fields = {
            region: Field.of("a", _typed(each), domain.ambient_dim)
            for region, each in parts.items()
        }
        return _by_region("a", fields, domain, None)
    if (rows := _rows(given)) is not None:
        tensor = Tensor.of_rows("a", rows, domain.ambient_dim, domain.names)
        sampled(tensor, domain)
        return _check_constant_tensor(
            replace(tensor, text=given) if isinstance(given, str) else tensor, domain
        )
    if not _is_function(given := _as_python_number(given)):
        return number("a", given, 1e-15, 1e15)
    field = scalar("a", given, domain)
    if isinstance(function := field.function, PythonFunction):
        centre = _centre(domain)
        named = {name: angle(name, centre) for name in field.names}
        if function.values(centre, named).shape != centre.shape[1:]:
            return Tensor("a", None, field.key, function, field.names)
    return field


def reaction(given: object, domain: NodedShape) -> float | Field:
    """Read the reaction coefficient κ: a number if it is constant, and otherwise a field."""
    if _is_function(value := _as_python_number(given)):
        field = scalar("kappa", given, domain)
        if not field.is_constant:
            return field
        value = float(field(_centre(domain))[0])
    return number("kappa", value, 0, 1e12)


def sampled(field: Field, domain: Shape) -> Field:
    """Evaluate a Python function now, all over the domain, so that a later change is noticed."""
    function, mesh = field.function, domain.mesh
    if isinstance(function, Entries):
        for entry in chain(*function.rows):
            sampled(entry, domain)
    elif isinstance(function, PythonFunction) and not (function.samples or function.names):
        random = np.random.default_rng(0)
        corners = mesh.points[random.choice(mesh.cells, _PROBES)]
        weights = random.dirichlet(np.ones(domain.dim + 1), _PROBES)
        # The function need not be defined at these points. Its real use reports any fault.
        with suppress(Exception):
            function.values(np.einsum("pc,pcd->dp", weights, corners), {})
    return field


def _as_python_number(given: object) -> object:
    """Turn a number given as text or as a NumPy scalar into Python's. Return the rest as it is."""
    if isinstance(given, str):
        with suppress(ValueError):
            return float(given)
    if isinstance(given, np.ndarray | np.generic) and not given.ndim:
        return given.item()
    return given


def _typed(given: float | Field) -> str | Field:
    return given if isinstance(given, Field) else repr(given).removesuffix(".0")


def _is_function(given: object) -> bool:
    return isinstance(given, str | Mapping) or callable(given) or is_array(given)


def _rows(given: Any) -> list[list[Any]] | None:
    """The rows of a tensor given entry by entry, or None. A long column is nodal values."""
    if isinstance(given, str):
        return typed_rows(given) if len(given) <= limits.FORMULA_CHARACTERS else None
    if getattr(given, "ndim", 0) == 2:
        given = list(np.asarray(given))
    if isinstance(given, list | tuple) and 0 < len(given) <= 3 and all(map(is_array, given)):
        return [list(row) for row in given]
    return None


def _centre(domain: Shape) -> Floats:
    """One point (d, 1) of the domain."""
    return domain.mesh.points[domain.mesh.cells[0]].mean(axis=0)[:, None]


def _check_constant_tensor(tensor: Tensor, domain: Shape) -> Tensor:
    """Refuse an invalid constant tensor at once. Assembly checks a tensor that varies."""
    if tensor.is_constant:
        centre = _centre(domain)
        values = tensor.finite(centre)
        if len(values) != domain.ambient_dim:
            raise InputError(f"{tensor} does not suit a domain in {domain.ambient_dim}D.")
        for entry in np.diag(tensor.definite(centre, values)[..., 0]):
            number("The diagonal of a", entry, 1e-15, 1e15)
    return tensor


def _by_region(role: str, given: Mapping[Any, Field], domain: Shape, rest: Field | None) -> Field:
    if not domain.regions:
        raise InputError(f"{role} is given by region, but this domain has none. Use a formula.")
    parts: list[tuple[str | None, Field]] = []
    for label, field in given.items():
        if (region := formula_name(label)) in domain.regions:
            parts.append((region, field))
        elif label == _REST:
            rest = field
        else:
            raise unknown("region", label, domain.regions)
    function = ByRegion(tuple(parts) if rest is None else ((None, rest), *parts))
    if (left := function.owners(domain) < 0).any():
        others = [name for name, cells in domain.regions.items() if left[cells].any()]
        raise InputError(
            f"{role} has no value on {left.sum():,} of the {len(left):,} cells: "
            f"add the key {' or '.join(map(quoted, [*others[:1], _REST]))}."
        )
    fields = [field for _, field in function.parts]
    names = frozenset(str(region) for region, _ in parts).union(*(field.names for field in fields))
    kind = Tensor if any(isinstance(field, Tensor) for field in fields) else Field
    key = tuple((region, field.key) for region, field in function.parts)
    return kind(role, None, key, function, names)


def _nodal(role: str, given: object, domain: NodedShape) -> Field:
    try:
        values = np.ma.filled(np.ma.asarray(given).astype(float, casting="same_kind"), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{role} must be an array of real numbers, not {quoted(given)}.") from None
    if values.size != len(values):
        raise InputError(
            f"{role} needs one value for each mesh point, not the shape {values.shape}."
        )
    values = np.array(values).ravel()
    if not (finite := np.abs(values) < 1e100).all():
        raise InputError(f"{role} is not finite at mesh point {finite.argmin()}.")
    own = None if domain.from_nodes is None else domain.from_nodes.shape[1]
    if own not in (None, len(values)) and len(values) not in _node_counts(domain, len(values)):
        raise InputError(f"{role} has {len(values):,} values, but the mesh has {own:,} nodes.")
    at_vertices = domain.at_vertices(values) if own == len(values) else None
    return Field(role, None, ("nodal", sha256(values.data).hexdigest()), Nodal(values, at_vertices))


def _node_counts(domain: Shape, most: int) -> set[int]:
    """The node counts of the domain's spaces of every order, at least up to `most` nodes."""
    levels = range(most.bit_length() + 1)
    return {domain.unknowns(level, k, dirichlet=False) for level in levels for k in (1, 2, 3)}
