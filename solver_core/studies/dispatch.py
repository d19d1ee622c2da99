"""Handing cases to the workers of a Dask cluster, some of which may die."""

import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from ..domains import Domain
from ..shifted.budget import factor_budget
from ..support.cancel import checkpoint
from ..support.errors import InputError
from . import memory
from .case import Case
from .columns import Row
from .faults import WORKERS_DIED
from .rows import failed_row, solve_case

# A worker that has died is usually started again.
WORKERLESS_SECONDS = 60.0

# Rows are saved when their batch ends, so batches of full solves are short.
_BATCH = {True: 500, False: 4}
# Dask blames a worker's death on all the tasks that it has been given, so it is given few.
_BATCHES_PER_THREAD = 2
# When so many cases in a row have died on their own, the rest of their batch is spared the try.
_FATAL_IN_A_ROW = 2
_LOOK_SECONDS = 0.5


def batches(cases: Sequence[Case]) -> Iterator[list[Case]]:
    """Runs of cases that have the same matrices, load and basis, which one worker then builds."""
    for (_, reduced), group in groupby(cases, lambda case: (case.system, case.reduced)):
        run, size = list(group), _BATCH[reduced]
        yield from (run[start : start + size] for start in range(0, len(run), size))


def lost(address: str, what: str) -> InputError:
    return InputError(f"The cluster at {address} {what}. Mend it, and run the study again.")


class Dispatch:
    """One run of cases through a Dask client."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._domains: dict[Domain, Any] = {}
        self._running: dict[str, tuple[Any, list[Case]]] = {}
        self._finished = SimpleQueue[Any]()
        self._submitted = 0
        self._workers: list[dict[str, Any]] = []
        self._looked = self._staffed = monotonic()
        self._look()

    def run(self, cases: Sequence[Case]) -> Generator[Row, None, None]:
        """A row for each case. Only those that kill workers with nothing else running fail."""
        queued, blamed = deque(batches(cases)), deque[list[Case]]()
        if limits := [each["memory_limit"] for each in self._workers if each["memory_limit"]]:
            memory.warn_of_misfits(queued, min(limits))
        while queued or blamed or self._running:
            threads = max(sum(each["nthreads"] for each in self._workers), 1)
            while queued and not blamed and len(self._running) < _BATCHES_PER_THREAD * threads:
                self._submit(queued.popleft())
            if not self._running:
                yield from self._one_by_one(blamed.popleft())
                continue
            batch, rows = self._next_result()
            if rows is None:
                blamed.append(batch)
            else:
                yield from rows

    def _one_by_one(self, batch: list[Case]) -> Iterator[Row]:
        fatal = 0
        for case in batch:
            rows = None
            if fatal < _FATAL_IN_A_ROW:
                self._submit([case])
                _, rows = self._next_result()
            fatal = 0 if rows else fatal + 1
            yield from rows or [failed_row(case, WORKERS_DIED)]

    def _submit(self, batch: list[Case]) -> None:
        bare = [replace(case, domain=None) for case in batch]  # type: ignore[arg-type]
        self._submitted += 1
        future = self._client.submit(
            partial(_solve_batch, bare),
            self._domain(batch[0].domain),
            pure=False,
            priority=-self._submitted,
        )
        self._running[future.key] = future, batch
        future.add_done_callback(self._finished.put)

    def _domain(self, domain: Domain) -> Any:
        """As a task, which the scheduler keeps. Scattered data would die with a worker."""
        if domain not in self._domains or self._domains[domain].status == "error":
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._domains[domain] = self._client.submit(_arrived, domain, pure=False)
        return self._domains[domain]

    def _next_result(self) -> tuple[list[Case], list[Row] | None]:
        """A batch that has ended, and its rows unless Dask blames it for dead workers."""
        from distributed import KilledWorker

        future, batch = self._running.pop(self._next_finished().key)
        try:
            return batch, future.result()
        except KilledWorker:
            return batch, None
        finally:
            future.release()

    def _next_finished(self) -> Any:
        while True:
            checkpoint()
            if monotonic() - self._looked > _LOOK_SECONDS:
                self._look()
            try:
                return self._finished.get(timeout=_LOOK_SECONDS)
            except Empty:
                pass

    def _look(self) -> None:
        """See which workers there are, and give up if none has been able to work for long."""
        if self._client.status != "running":
            raise ConnectionError
        self._workers = list(self._client.scheduler_info(n_workers=-1)["workers"].values())
        self._looked = monotonic()
        if any(map(_can_work, self._workers)):
            self._staffed = self._looked
        elif self._looked - self._staffed > WORKERLESS_SECONDS:
            paused = "has only workers that pause for lack of memory: raise their --memory-limit"
            raise lost(self._address, paused if self._workers else "has lost all its workers")


def _can_work(worker: dict[str, Any]) -> bool:
    """A paused worker finishes its task. If it is still too large then, it stays paused."""
    counts = worker["metrics"].get("task_counts", {})
    return worker["status"] != "paused" or bool(counts.get("executing"))


def _arrived(domain: Domain) -> Domain:
    return domain


def _solve_batch(bare: list[Case], domain: Domain) -> list[Row]:
    from distributed import get_worker

    cases, worker = [replace(case, domain=domain) for case in bare], get_worker()
    spare = memory.fit_to(worker.memory_manager.memory_limit, worker.state.nthreads, cases[0])
    with factor_budget(spare):
        return [solve_case(case) for case in cases]
