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
_DEATHS_IN_A_ROW = 2
_POLL_SECONDS = 0.5


def batches(cases: Sequence[Case]) -> Iterator[list[Case]]:
    """Runs of cases with equal matrices, load and basis, so that one worker builds these once."""
    for (_, reduced), group in groupby(cases, lambda case: (case.system, case.reduced)):
        run, size = list(group), _BATCH[reduced]
        yield from (run[start : start + size] for start in range(0, len(run), size))


def cluster_error(address: str, what: str) -> InputError:
    """The error for a cluster that stopped working during a study."""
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
        self._polled_at = self._working_at = monotonic()
        self._poll_workers()

    def run(self, cases: Sequence[Case]) -> Generator[Row, None, None]:
        """Yield a row for each case. A case fails only if it kills a worker while it runs alone."""
        queued, suspects = deque(batches(cases)), deque[list[Case]]()
        if limits := [each["memory_limit"] for each in self._workers if each["memory_limit"]]:
            memory.warn_if_too_large(queued, min(limits))
        while queued or suspects or self._running:
            threads = max(sum(each["nthreads"] for each in self._workers), 1)
            while queued and not suspects and len(self._running) < _BATCHES_PER_THREAD * threads:
                self._submit(queued.popleft())
            if not self._running:
                yield from self._one_by_one(suspects.popleft())
                continue
            batch, rows = self._next_result()
            if rows is None:
                suspects.append(batch)
            else:
                yield from rows

    def _one_by_one(self, batch: list[Case]) -> Iterator[Row]:
        deaths = 0
        for case in batch:
            rows = None
            if deaths < _DEATHS_IN_A_ROW:
                self._submit([case])
                _, rows = self._next_result()
            deaths = 0 if rows else deaths + 1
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
        """The domain as a Dask task, which outlives a worker, as scattered data would not."""
        if domain not in self._domains or self._domains[domain].status == "error":
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._domains[domain] = self._client.submit(_identity, domain, pure=False)
        return self._domains[domain]

    def _next_result(self) -> tuple[list[Case], list[Row] | None]:
        """Wait for a batch to end. Its rows are None if Dask blames it for dead workers."""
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
            if monotonic() - self._polled_at > _POLL_SECONDS:
                self._poll_workers()
            try:
                return self._finished.get(timeout=_POLL_SECONDS)
            except Empty:
                pass

    def _poll_workers(self) -> None:
        """Update the list of workers, and raise if none has been able to work for too long."""
        if self._client.status != "running":
            raise ConnectionError
        self._workers = list(self._client.scheduler_info(n_workers=-1)["workers"].values())
        self._polled_at = monotonic()
        if any(map(_can_work, self._workers)):
            self._working_at = self._polled_at
        elif self._polled_at - self._working_at > WORKERLESS_SECONDS:
            paused = "has only workers that pause for lack of memory: raise their --memory-limit"
            raise cluster_error(
                self._address, paused if self._workers else "has lost all its workers"
            )


def _can_work(worker: dict[str, Any]) -> bool:
    """Whether a worker runs or accepts tasks. A paused worker still finishes its current task."""
    counts = worker["metrics"].get("task_counts", {})
    return worker["status"] != "paused" or bool(counts.get("executing"))


def _identity(domain: Domain) -> Domain:
    return domain


def _solve_batch(bare: list[Case], domain: Domain) -> list[Row]:
    from distributed import get_worker

    cases, worker = [replace(case, domain=domain) for case in bare], get_worker()
    spare = memory.fit_to(worker.memory_manager.memory_limit, worker.state.nthreads, cases[0])
    with factor_budget(spare):
        return [solve_case(case) for case in cases]
