"""The cheap check of every run: whether its mesh, its time steps or round-off may spoil it.

The check is no estimate. It is tuned to speak up before the error passes 5%.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, exp, log, log2

import numpy as np

from ...approximation.mittag_leffler import relaxation, response
from ...fem.load import FieldLoad
from ...support.arrays import Floats
from .drift import ROUND_OFF
from .gauge import Gauge
from .medium import Medium
from .models import model_options, model_order
from .moment import Moment
from .problem import EvolutionProblem
from .timed import Pulses

# The relative L² error, as the check sees it, from which a run gets a note.
NOTICEABLE = 0.03
# These factors bring the worst cases of a sweep against cosine modes into line. A linear run keeps
# close to the best approximation on its mesh, and one with a reaction at the nodes does not.
_IF_LINEAR, _IF_REACTING = 0.55, 1.35
# A species that has decayed to this share of its start counts as zero.
_VANISHED = 1e-9


@dataclass(frozen=True)
class Verdict:
    """Rough relative L² errors of a frame by their cause, and the `notes` that go with them.

    Two parts of the error `of_mesh` may be much the same on the next level: `of_jumps`, and
    `of_fronts`, which comes from fronts thinner than the cells. `level` should resolve the run.
    `is_certain` is false if the quadrature may have missed part of the data.
    """

    of_mesh: float
    of_jumps: float
    of_fronts: float
    of_round_off: float
    level: int
    is_certain: bool
    mesh_notes: tuple[str, ...]
    other_notes: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.mesh_notes + self.other_notes


def judge_linear(
    problem: EvolutionProblem,
    medium: Medium,
    t: float,
    values: Floats,
    change: Floats,
    loads: Sequence[FieldLoad],
) -> Verdict:
    """The verdict on a frame of a run with no steps.

    `change` is ∂u/∂(log t^α), and `loads` are the loads of u0 and f.
    """
    gauge, (start, source) = Gauge.of(medium.space), loads
    size = max(medium.norm(values), _VANISHED * start.norm, 1e-300)
    smooth, rough = _detail(problem, medium, t, values, size, 0, start, [source])
    lag = problem.s * gauge.dispersion(change) * medium.norm(change) / size
    lost = 1e-7 * _swamping(medium, t, values)
    return _verdict(problem, loads, smooth + lag, rough, 0.0, np.inf, lost, ())


def judge_steps(
    problem: EvolutionProblem,
    medium: Medium,
    moment: Moment,
    fields: dict[str, Floats],
    sources: Sequence[FieldLoad],
    pulses: Pulses,
) -> Verdict:
    """The verdict on a frame of a run with time steps. `sources` are loads of f."""
    t, drift, root = moment.t, moment.drift, medium.space.measure**0.5
    starts, errors = [medium.load(each) for each in problem.starts], []
    for species, values in enumerate(fields.values()):
        size = max(medium.norm(values), _VANISHED * root * moment.peaks[species], 1e-300)
        own = sources if species == 0 else []
        smooth, rough = _detail(problem, medium, t, values, size, species, starts[species], own)
        # A front that is out by many cells is wrong on all of them.
        fronts = 2 * (smooth**2 + rough**2) ** 0.5 * drift.travel**0.5
        speed = drift.speeds[species] if np.isfinite(drift.speeds[species]) else 0.0
        lag, of_steps = np.array([speed * drift.lag_at(t), drift.of_steps[species]]) * root / size
        errors.append((smooth + lag, rough, fronts, of_steps))
    smooth, rough, fronts, of_steps = np.max(errors, axis=0).tolist()
    of_round_off = max(
        10 * ROUND_OFF * exp(min(drift.most_noise, 100)),
        1e-12 * _swamping(medium, t, fields["u"]),
    )
    notes = tuple(_step_notes(problem, moment, of_steps, pulses))
    loads = [*starts, *sources]
    verdict = _verdict(problem, loads, smooth, rough, fronts, drift.front, of_round_off, notes)
    # No mesh holds a start with jumps, and the run has yet to show whether that matters.
    return replace(verdict, mesh_notes=()) if t == 0 < problem.t else verdict


def _detail(
    problem: EvolutionProblem,
    medium: Medium,
    t: float,
    values: Floats,
    size: float,
    species: int,
    start: FieldLoad,
    sources: Sequence[FieldLoad],
) -> tuple[float, float]:
    """The relative error of holding a species on the mesh at all: its smooth and its rough part.

    Detail of the data that is finer than the cells never reaches the mesh. It is lost for as long
    as diffusion would have left it alive.
    """
    whole, rough = np.array(Gauge.of(medium.space).error(values, medium.cells_at_walls)) / size
    order = problem.caputo
    exposure = t**order * medium.finest_rate(problem.diffusions[species])
    shares = [(start, relaxation(order, exposure))]
    shares += [(each, t**order * response(order, exposure)) for each in sources]
    for load, kept in shares:
        # A reaction may have changed the size of the detail together with the rest.
        scale = max(size, float(kept) * load.norm) if problem.reacts else size
        rough = max(rough, kept * load.lost / scale)
    return float(max(whole**2 - rough**2, 0) ** 0.5), float(rough)


def _swamping(medium: Medium, t: float, values: Floats) -> float:
    """How many times larger than u the lift is, as it may be under a very weak Robin condition."""
    if not t or medium.setting.g is None:
        return 0.0
    lift = medium.lift(t).values
    return float(np.abs(lift).max() / max(np.abs(values).max(), np.ptp(lift), 1e-300))


def _verdict(
    problem: EvolutionProblem,
    loads: Sequence[FieldLoad],
    smooth: float,
    rough: float,
    fronts: float,
    front_width: float,
    of_round_off: float,
    step_notes: tuple[str, ...],
) -> Verdict:
    setting, aim = problem.setting, NOTICEABLE / 2
    factor = _IF_REACTING if problem.reacts else _IF_LINEAR if problem.is_linear else 1
    smooth, rough = factor * smooth, factor * rough
    error = float(np.sqrt(smooth**2 + rough**2 + fronts**2))
    # A smooth error falls with the order 2 or more. A rough one falls slowly until it is resolved.
    gains = [1, log(max(min(smooth, 10), aim) / aim, 4), log2(max(min(rough, 1), aim) / aim)]
    has_thin_fronts = np.isfinite(front_width) and error > NOTICEABLE
    if has_thin_fronts:
        gains.append(log2(2 * setting.space.h / setting.k / max(front_width, 1e-300)))
    level, highest = setting.level + ceil(max(gains)), setting.levels()[-1]
    mesh_notes: tuple[str, ...] = ()
    if error > NOTICEABLE:
        advice = f"Use level {level} or higher."
        if level > highest:
            advice = f"Use level {highest}, the highest, which may still be too coarse."
        if setting.level >= highest:
            advice = "No higher level is within the limits."
        if problem.model and setting.k < model_order(problem.model, setting.domain):
            own = model_options(problem.model, setting.domain, 3)["level"]
            advice += f" The model's own settings need only level {own}, with k = 3."
        thin = f" Its fronts are only about {front_width:.1g} wide." if has_thin_fronts else ""
        mesh_notes = (
            f"The mesh does not resolve this run, which may be {_off(error)}.{thin} {advice}",
        )
    notes = [*dict.fromkeys(note for load in loads for note in load.notes), *step_notes]
    if of_round_off > NOTICEABLE:
        notes.append(
            "Round-off may have grown enough to change the result, as it does beside an unstable "
            "state. No finer mesh mends that: stop sooner, or give the start a disturbance of its "
            "own."
            if problem.reacts
            else "The boundary data alone would take u so far past its present size that round-off "
            "may have changed the result. In place of a very weak Robin condition, use Neumann's."
        )
    is_certain = all(load.is_certain for load in loads)
    level = min(level, highest)
    return Verdict(error, rough, fronts, of_round_off, level, is_certain, mesh_notes, tuple(notes))


def _step_notes(
    problem: EvolutionProblem, moment: Moment, error: float, pulses: Pulses
) -> Iterator[str]:
    if error > 0.05:
        remedy = "Lower tol." if problem.dt is None else "Lower dt, or leave it out."
        yield f"The time steps are too long for this run, which may be {_off(error)}. {remedy}"
    elif problem.dt is not None and moment.count > ceil(moment.t / problem.dt / problem.pace) + 1:
        yield "Some steps were made shorter than dt, for a pulse of the data or a fast reaction."
    if not pulses.is_complete:
        yield "The data have too many pulses in time to find them all, so some may be missed."


def _off(error: float) -> str:
    return "far off" if error > 0.3 else f"off by about {100 * error:.0f}%"
