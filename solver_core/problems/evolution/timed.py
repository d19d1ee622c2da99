"""What the text of a formula tells about its course in time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ... import limits
from ...domains import Domain
from ...inputs.expression.bounds import bounds
from ...inputs.expression.deltas import has_delta, split
from ...inputs.expression.evaluate import evaluate
from ...inputs.expression.intervals import Interval, exactly
from ...inputs.expression.names import COORDINATES
from ...inputs.expression.tree import PRODUCT, SUM, Chain, Name, Node, Number, Prefix, Symbol, walk
from ...inputs.fields import Field
from ...inputs.globe import ANGLE_RANGES
from ...support.arrays import Floats
from ...support.cancel import checkpoint

_TIME, _ONE = Name("t"), Number(1)
_MOST_TERMS = 16
# Boxes along each axis of the domain, by dimension, and the intervals of time to begin with.
_BOXES = {1: 16, 2: 8, 3: 4}
_INTERVALS = 50
# A pulse counts if it has this share of the size of the part of the formula that makes it.
_PROMINENT = 0.05
_HALVINGS = 28

# A function of t, and one of the place.
Term = tuple[Node, Node]


@dataclass(frozen=True, eq=False)
class Pulses:
    """The rising `times` at which some formula peaks, and about how long each peak lasts.

    `is_complete` is false if there were too many to find.
    """

    times: Floats
    durations: Floats
    is_complete: bool = True


def at_time(node: Node, t: Floats | float) -> Floats:
    """The value of a formula in t alone."""
    with np.errstate(all="ignore"):
        return np.asarray(evaluate(node, {_TIME: np.asarray(t, dtype=float)}))


def separated(node: Node) -> list[Term] | None:
    """The formula as a short sum of products a(t) b(x), or None if it is not written as one."""
    if _TIME not in walk(node):
        return [(_ONE, node)]
    if _is_uniform(node):
        return [(node, _ONE)]
    if isinstance(node, Prefix) and node.operator == "-":
        return separated(Chain(Number(-1), (("*", node.operand),)))
    if not isinstance(node, Chain) or node.precedence not in (SUM, PRODUCT):
        return None
    terms = separated(node.first)
    for operator, operand in node.rest:
        others = separated(Prefix("-", operand) if operator == "-" else operand)
        if terms is None or others is None or (operator == "/" and len(others) > 1):
            return None
        if node.precedence == SUM:
            terms = terms + others
        else:
            terms = [
                (Chain(a, ((operator, c),)), Chain(b, ((operator, d),)))
                for a, b in terms
                for c, d in others
            ]
        if len(terms) > _MOST_TERMS:
            return None
    return terms


def find_pulses(fields: Iterable[Field], domain: Domain, end: float, dt: float | None) -> Pulses:
    """The peaks and dips in time of typed formulas, anywhere in the domain.

    Error control cannot see a pulse that falls between two steps, so a step ends at each one. With
    a fixed step `dt`, only the pulses that are shorter than two steps are returned.
    """
    trees = [field.formula.tree for field in fields if field.formula is not None]
    parts = {node for tree in trees for part in _without_deltas(tree) for node in walk(part)}
    found = [Pulses(np.empty(0), np.empty(0))]
    with np.errstate(all="ignore"):
        found += [
            _Course(node, domain).pulses(end, dt)
            for node in parts
            if end and node != _TIME and _TIME in walk(node) and not _is_sum(node)
        ]
    times, durations = np.hstack([[each.times, each.durations] for each in found])
    order = np.lexsort((durations, times))
    times, first = np.unique(times[order], return_index=True)
    return Pulses(times, durations[order][first], all(each.is_complete for each in found))


def value_range(field: Field, domain: Domain, end: float) -> tuple[float, float]:
    """Bounds of a field over the domain and the times up to `end`. They may be infinite."""
    if field.formula is None or field.has_deltas:
        return -np.inf, np.inf
    marks = np.linspace(0, end, _INTERVALS + 1)
    with np.errstate(all="ignore"):
        found = _Course(field.formula.tree, domain).over(marks[:-1], marks[1:])
    return float(found.low.min()), float(found.high.max())


class _Course:
    """One part of a formula, bounded by interval arithmetic on a grid of boxes over the domain."""

    def __init__(self, node: Node, domain: Domain) -> None:
        self._node, points = node, domain.mesh.points
        # Any value of a species will do, since the pulses are those of the factors beside it.
        self._variables: dict[Node, Interval] = {Name(name): exactly(0.7) for name in "uv"}
        for name, values in {**domain.regions, **domain.point_data, **domain.cell_data}.items():
            ends = np.float64(values.min()), np.float64(values.max())
            self._variables[Name(name)] = Interval(*ends)
        count = 1 if _is_uniform(node) else _BOXES[domain.ambient_dim]
        corners = np.indices([count] * domain.ambient_dim).reshape(domain.ambient_dim, -1)
        for name in domain.angles:
            self._variables[Name(name)] = Interval(*np.array(ANGLE_RANGES[name], dtype=float))
        for name, index, along in zip(COORDINATES, corners, points.T, strict=False):
            marks = np.linspace(along.min(), along.max(), count + 1)
            self._variables[Symbol(name)] = Interval(marks[index], marks[index + 1])
        self._boxes = corners.shape[1]

    def over(self, starts: Floats, ends: Floats) -> Interval:
        """The bounds, with a row for each interval of time and a column for each box."""
        times = Interval(starts[:, None], ends[:, None])
        found = bounds(self._node, {**self._variables, _TIME: times})
        shape = len(starts), self._boxes
        return Interval(*(np.broadcast_to(each, shape) for each in vars(found).values()))

    def pulses(self, end: float, dt: float | None) -> Pulses:
        times, is_complete = self._revealing_times(end)
        if not len(times):
            return Pulses(times, times)
        heights = self._heights(times)
        size = np.abs(heights).max()
        rises = np.diff(heights, axis=0) > 1e-13 * size
        peaks = rises[:-1] & ~rises[1:]
        if dt is not None:
            # The second distance keeps a train of pulses from hiding behind its own period.
            before, after = (
                np.minimum(*(self._heights(times[1:-1] + side * dt * part) for part in (1, 0.618)))
                for side in (-1, 1)
            )
            peaks &= heights[1:-1] - np.maximum(before, after) > _PROMINENT * size
        rows = np.flatnonzero(peaks.any(axis=1))
        columns = (np.diff(heights, axis=0)[rows] * peaks[rows]).argmax(axis=1)
        halves = (heights[rows, columns] + heights[rows + 1, columns]) / 2
        gaps, times = np.diff(times), times[rows + 1]
        durations, active = np.minimum(gaps[rows], gaps[rows + 1]), np.arange(len(rows))
        # A time that happens to hit a pulse tells nothing of its length, so that is measured.
        for _ in range(_HALVINGS):
            sides = (self._heights(times[active] + side * durations[active]) for side in (-1, 1))
            beside = np.maximum(*sides)[np.arange(len(active)), columns[active]]
            if not len(active := active[beside < halves[active]]):
                break
            durations[active] /= 2
        return Pulses(times, durations, is_complete)

    def _heights(self, times: Floats) -> Floats:
        """The upper bounds beside the negated lower ones, so that a dip is a peak too."""
        found = self.over(times, times)
        return np.hstack([found.high, -found.low])

    def _revealing_times(self, end: float) -> tuple[Floats, bool]:
        """Halve each interval until its ends show all that happens in it.

        There are no such times if the part is smooth throughout. The flag says that all were found.
        """
        marks = np.linspace(0, end, _INTERVALS + 1)
        starts, ends, times, size = marks[:-1], marks[1:], [marks], 0.0
        if not self.over(starts, ends).rough.any():
            return np.empty(0), True
        for _ in range(_HALVINGS):
            checkpoint()
            inside, shown = self.over(starts, ends), np.maximum(*map(self._heights, (starts, ends)))
            size = max(size, np.abs(shown).max())
            hidden = np.hstack([inside.high, -inside.low]) - shown
            hides = (np.minimum(hidden, np.tile(inside.rough, 2)) > _PROMINENT * size).any(axis=1)
            if not hides.any():
                break
            if (sum(map(len, times)) + hides.sum()) * self._boxes**0.5 > 2 * limits.PULSES:
                return np.sort(np.concatenate(times)), False
            times.append(middles := (starts[hides] + ends[hides]) / 2)
            starts, ends = np.r_[starts[hides], middles], np.r_[middles, ends[hides]]
        return np.sort(np.concatenate(times)), True


def _without_deltas(tree: Node) -> list[Node]:
    """The regular part of a source, and the strength and the arguments of each point source."""
    regular, terms = split(tree)
    parts = [part for term in terms for part in (term.weight, *term.arguments)]
    return parts if regular is None else [regular, *parts]


def _is_sum(node: Node) -> bool:
    return isinstance(node, Chain) and node.precedence == SUM


def _is_uniform(node: Node) -> bool:
    """Whether a formula has the same value all over the domain."""
    return not has_delta(node) and not any(
        (isinstance(each, Name) and each != _TIME)
        or (isinstance(each, Symbol) and each.name in COORDINATES)
        for each in walk(node)
    )
