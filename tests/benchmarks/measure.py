"""What the benchmarks share."""

from dataclasses import dataclass
from time import perf_counter

from solver_core.support.cache import CACHE


@dataclass(frozen=True)
class Figure:
    """A measured ratio, the raw numbers behind it, and its target if it has one."""

    what: str
    value: float
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self):
        low, high = self.at_least, self.at_most
        return (low is None or self.value >= low) and (high is None or self.value <= high)

    def __str__(self):
        target = ""
        if self.at_least is not None or self.at_most is not None:
            bound = f">= {self.at_least:g}" if self.at_most is None else f"<= {self.at_most:g}"
            target = f"{bound} {'met' if self.met else 'MISSED'}"
        return f"{self.what:58} {self.value:9.3g}  {target:16} {self.detail}"


def seconds(work, repeats=3, cold=False):
    """The best of some runs. With `cold`, each starts from an empty cache."""
    times = []
    for _ in range(repeats):
        if cold:
            CACHE.clear()
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times)
