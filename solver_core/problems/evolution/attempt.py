"""One run on one mesh, to the final time or as far as it gets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...support.progress import QUIET_SECONDS, TIME_LEFT, bar
from .frame import Frame
from .given import on_finer_level
from .linear import LinearFlow
from .moment import StoppedEarly
from .problem import EvolutionProblem
from .stepped import SteppedFlow
from .stepping import Stepper

Flow = LinearFlow | SteppedFlow

# A step costs as much as if it had so many more unknowns, and a linear run as so many steps.
_OVERHEAD, _LINEAR_STEPS = 600, 30


@dataclass(frozen=True, eq=False)
class Attempt:
    """`final` is the last frame that the run reached, and `stop` says why if that was early."""

    flow: Flow
    final: Frame
    stop: StoppedEarly | None = None

    @property
    def problem(self) -> EvolutionProblem:
        return self.flow.problem

    @property
    def level(self) -> int:
        return self.problem.setting.level

    def work(self, level: int) -> float:
        """About what the run would cost on a level, in unknowns times steps."""
        steps = max(self.flow.steps * len(self.problem.starts), _LINEAR_STEPS)
        return (self.problem.unknowns(level) + _OVERHEAD) * steps

    def distance(self, finer: "Attempt") -> float:
        """The relative L² distance from a run on no lower a level, for the worst species."""
        medium, distances = finer.flow.medium, [0.0]
        for name, right in finer.final.fields.items():
            own = self.final.fields[name]
            if finer.level > self.level:
                own = on_finer_level(self.final.space, own, medium.space)
            if gap := medium.norm(own - right):
                distances.append(gap / max(medium.norm(right), medium.norm(own)))
        return float(np.max(distances))


def attempt(
    problem: EvolutionProblem,
    times: Sequence[float] = (),
    watch: Callable[[Attempt], object] | None = None,
    progress: bool = False,
) -> Attempt:
    """Go to the final time. `watch` is shown the attempt so far at each of the `times`."""
    flow = LinearFlow(problem) if problem.is_linear else SteppedFlow(Stepper(problem))
    layout = "t = {n:.4g} of {total:g} |{bar}| " + TIME_LEFT + f", level {problem.setting.level}"
    try:
        with bar(progress and problem.t > 0, layout, problem.t, delay=QUIET_SECONDS) as move:
            if isinstance(flow, SteppedFlow):
                flow.on_step = lambda moment: move(moment.t)
            for frame in map(flow.frame, times if watch else [problem.t]):
                if watch is not None:
                    watch(Attempt(flow, frame))
                move(frame.t)
    except StoppedEarly as error:
        assert isinstance(flow, SteppedFlow)
        return Attempt(flow, flow.stepper.frame(flow.furthest), error)
    return Attempt(flow, frame)
