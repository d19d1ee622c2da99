"""Handing out the frames of a run whose mesh may yet change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ... import limits
from .attempt import Attempt, attempt
from .choice import is_settled
from .frame import Frame
from .problem import EvolutionProblem

Watcher = Callable[[Frame], object]


@dataclass(eq=False)
class Delivery:
    """Runs the attempts at a `posed` problem, and passes on their frames at the given `times`.

    `write` saves frames to a file. It gets those of every attempt as they come, so that a run that
    is killed leaves a file, and it must begin the file again at each frame with t = 0. `on_frame`
    gets each time once, so its frames are held back until the mesh is settled.
    """

    posed: EvolutionProblem
    times: Sequence[float]
    write: Watcher | None
    on_frame: Watcher | None
    progress: bool
    _written: EvolutionProblem | None = None
    _shown: bool = False
    _held: dict[EvolutionProblem, list[Frame]] = field(default_factory=dict)

    def run(self, problem: EvolutionProblem) -> Attempt:
        """Make one attempt."""
        is_watched = self.write is not None or self.on_frame is not None
        # A linear run gives any frame at once, and most runs for an accuracy serve its estimate.
        if not is_watched or problem.accuracy or (problem.is_linear and problem.may_refine):
            return attempt(problem, progress=self.progress)
        return attempt(problem, self.times, self._watch, self.progress)

    def finish(self, chosen: Attempt) -> None:
        """Hand out whatever is still owed of the attempt that was chosen."""
        owed = (
            self.write if self._written is not chosen.problem else None,
            None if self._shown else self.on_frame,
        )
        if not (watchers := [each for each in owed if each is not None]):
            return
        reached = (t for t in self.times if t <= chosen.final.t)
        for frame in self._held.get(chosen.problem) or map(chosen.flow.frame, reached):
            for watch in watchers:
                watch(frame)

    def _watch(self, so_far: Attempt) -> None:
        problem, frame = so_far.problem, so_far.final
        if self.write is not None:
            self._written = problem
            self.write(frame)
        if self.on_frame is None:
            return
        is_due = problem is self.posed and is_settled(so_far)
        size = 16 * len(self.times) * len(frame.fields) * frame.n
        if size <= limits.KEPT_MOMENT_BYTES / 2 or self._shown or (is_due and not frame.t):
            self._held.setdefault(problem, []).append(frame)
            if is_due:
                self._shown = True
                for each in self._held.pop(problem):
                    self.on_frame(each)
