"""Calling the user's Python functions of position, and checking what they return."""

import inspect
import pickle
from collections.abc import Callable, Collection, Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats
from ..support.errors import InputError, quoted
from .snapshot import dumps, snapshot

# A function is called with at least this many points, so that the axis of the points cannot be
# mistaken for the axis of the coordinates.
_FEWEST = 7
# The relative positions in a batch of the points that are evaluated again, to check that the
# function works point by point.
_AGAIN = np.array([0.93, 0.61, 0.37, 0.5, 0.29])
_COORDINATE_NAMES = ("x", "y", "z", "x0", "x1", "x2", "x3", "_")
# At most this many samples, of about this many points each, are kept to detect a changed function.
_SAMPLES, _SAMPLE_POINTS = 3, 256


@dataclass(frozen=True, eq=False)
class _Sample:
    """What a function returned for some arguments. `values` is None if the function is random."""

    points: Floats
    named: Mapping[str, Any]
    values: Floats | None


@dataclass(frozen=True)
class PythonFunction:
    """`f(x, y)` with an array for each coordinate, or `f(x)` with x[0], x[1] as in FEniCS.

    `arguments` lists the name of each coordinate argument and whether it has a default. It is None
    if the function takes any number of them. `names` are the other variables, passed by keyword.

    `function` is a snapshot, which keeps the values that its variables had when it was given. It
    may still depend on an object that changes. So `samples` record some of its first values, and
    any later call that does not reproduce them is refused.
    """

    role: str
    function: Callable[..., Any]
    arguments: tuple[tuple[str, bool], ...] | None
    names: frozenset[str] = frozenset()
    samples: list[_Sample] = field(default_factory=list, compare=False, repr=False)

    @classmethod
    def of(cls, role: str, function: Callable[..., Any], names: Collection[str] = ()) -> Self:
        if isinstance(function, np.ufunc):
            return cls(role, function, tuple((name, False) for name in "xyz"[: function.nin]))
        function = snapshot(function)
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            return cls(role, function, None)
        if any(each.name == "on_boundary" for each in parameters):  # a predicate from FEniCS
            function = partial(function, on_boundary=True)
            parameters = inspect.signature(function).parameters.values()
        used = frozenset(each.name for each in parameters if each.name in names) - set("xyz")
        if any(each.kind == each.VAR_POSITIONAL for each in parameters):
            return cls(role, function, None, used)
        arguments = tuple(
            (each.name, each.default is not each.empty)
            for each in parameters
            if each.kind <= each.POSITIONAL_OR_KEYWORD and each.name not in used
        )
        return cls(role, function, arguments, used)

    def __call__(
        self, *coordinates: Floats, named: Mapping[str, ArrayLike] | None = None
    ) -> Floats:
        values = self.values(np.array(coordinates, dtype=float), named or {})
        if values.shape != np.shape(coordinates[0]):
            raise self._refusal(len(coordinates), "it returned a matrix for each point")
        return values

    def values(self, coordinates: Floats, named: Mapping[str, ArrayLike]) -> Floats:
        """A number (...) or a matrix (d, d, ...) for each of the points (d, ...)."""
        dim, shape = len(coordinates), coordinates.shape[1:]
        count = int(np.prod(shape))
        if not count:
            return np.empty(shape)
        points = coordinates.reshape(dim, count)
        further = {name: np.asarray(named[name], dtype=float) for name in self.names}

        def arguments(chosen: Any) -> tuple[Floats, dict[str, Any]]:
            given = {
                name: np.broadcast_to(each, shape).ravel()[chosen] if each.ndim else float(each)
                for name, each in further.items()
            }
            return points[:, chosen], given

        def at(chosen: Any) -> Floats:
            return self._call(*arguments(chosen))

        self._refuse_changes()
        values = at(slice(None) if count >= _FEWEST else np.arange(_FEWEST) % count)[..., :count]
        trials = [(_AGAIN * count).astype(int)]
        if (values == values[..., :1]).all():
            # A constant result may come from reading only one point, as x[0] does. Calls with other
            # single points would then differ.
            lone = {*trials[0], *points.argmin(axis=1), *points.argmax(axis=1)}
            trials = [np.full(len(_AGAIN), index) for index in lone]
        size = np.abs(values[np.isfinite(values)]).max(initial=0)
        for trial in trials:
            alone = at(trial)
            # A function that is random differs from itself, and is let through.
            if not _agree(values[..., trial], alone, size) and _agree(alone, at(trial), size):
                cause = "its value at a point depends on the other points, as with x[0] or x.max()"
                raise self._refusal(dim, cause)
        if self._needs_sample(values):
            sizes = np.nan_to_num(values).reshape(-1, count).sum(axis=0)
            spread = np.linspace(0, count - 1, np.clip(count, _FEWEST, _SAMPLE_POINTS), dtype=int)
            chosen = np.r_[spread, sizes.argmin(), sizes.argmax()]
            first = at(chosen)
            is_random = not _unchanged(first, at(chosen))
            self.samples.append(_Sample(*arguments(chosen), None if is_random else first))
        return values.reshape(*values.shape[:-1], *shape)

    def _needs_sample(self, values: Floats) -> bool:
        """Whether to keep another sample: values outside the samples' range show a new feature."""
        known = [each.values for each in self.samples if each.values is not None]
        if not known or self.names or len(self.samples) >= _SAMPLES:
            return not self.samples
        seen = np.concatenate([each.ravel() for each in known])
        low, high = np.fmin.reduce(seen), np.fmax.reduce(seen)
        with np.errstate(all="ignore"):
            return bool((np.abs(values - (low + high) / 2) > 0.6 * (high - low)).any())

    def _refuse_changes(self) -> None:
        for each in self.samples:
            if each.values is None:
                continue
            named = {name: copy(value) for name, value in each.named.items()}
            if not _unchanged(each.values, self._call(each.points, named)):
                raise InputError(
                    f"{self.role} no longer returns the values that it had when it was given: an "
                    "object that it uses has changed. Give each function its own copy of that "
                    "object, or use the result before the change."
                )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "function": dumps(self.function)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, function=pickle.loads(state["function"]))

    def _call(self, points: Floats, named: Mapping[str, Any]) -> Floats:
        dim, count = points.shape
        arguments = self._arguments(np.array(points))  # The function may write to its arguments.
        try:
            with np.errstate(all="ignore"):
                if named and self.arguments is not None:
                    keywords = zip((name for name, _ in self.arguments), arguments, strict=False)
                    result = self.function(**dict(keywords), **named)
                else:
                    result = self.function(*arguments, **named)
            return _shaped(result, dim, count)
        except InputError:
            raise
        except (TypeError, ValueError, IndexError) as error:
            raise self._refusal(dim, quoted(error, 120)) from error

    def _arguments(self, points: Floats) -> list[Floats]:
        """The positional arguments. In 1D, x is (1, points), to suit sin(x) and sin(x[0])."""
        if self.arguments == () and self.names:
            return []
        if len(points) == 1 or (self.arguments is not None and len(self.arguments) == 1):
            return [points]
        for name, optional in (self.arguments or ())[1 : len(points)]:
            if optional and name.lower() not in _COORDINATE_NAMES:
                cause = f"its argument {name!r} has a default, so it may be no coordinate"
                raise self._refusal(len(points), cause)
        return list(points)

    def _refusal(self, dim: int, cause: str) -> InputError:
        return InputError(
            f"{self.role} must take the arrays {', '.join('xyz'[:dim])} and return real numbers "
            f"of their shape: {cause}"
        )


def _shaped(result: Any, dim: int, count: int) -> Floats:
    """What a function returned, as (count,) or (dim, dim, count)."""
    if _is_row(result, dim) and all(_is_row(row, dim) for row in result):
        entries = np.array([[_shaped(entry, 1, count) for entry in row] for row in result])
        return entries if dim > 1 else entries[0, 0]
    values = np.ma.filled(np.ma.asarray(result).astype(float, casting="same_kind"), np.nan)
    shape = tuple(length for length in values.shape if length != 1)
    if shape in ((), (count,)):
        return np.array(np.broadcast_to(values.ravel(), count))
    if shape == (count, dim, dim):
        return np.moveaxis(values.reshape(shape), 0, -1)
    if shape in ((dim, dim), (dim, dim, count)):
        return np.array(np.broadcast_to(values.reshape(dim, dim, -1), (dim, dim, count)))
    raise ValueError(f"it returned the shape {values.shape} for {count} points")


def _is_row(given: Any, dim: int) -> bool:
    return isinstance(given, list | tuple) and len(given) == dim


def _agree(first: Floats, second: Floats, size: float) -> bool:
    """Whether the arrays are equal up to single-precision round-off, relative to `size`."""
    return first.shape == second.shape and np.allclose(
        first, second, rtol=0, atol=max(1e-5 * size, 1e-13), equal_nan=True
    )


def _unchanged(first: Floats, second: Floats) -> bool:
    """Whether the arrays are equal up to double-precision round-off."""
    if np.array_equal(first, second):
        return True
    size = np.abs(first[np.isfinite(first)]).max(initial=0)
    return first.shape == second.shape and np.allclose(
        first, second, rtol=1e-10, atol=1e-14 * size, equal_nan=True
    )
