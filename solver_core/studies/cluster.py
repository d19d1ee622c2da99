"""Running cases on the workers of a Dask scheduler."""

import asyncio
import re
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from itertools import groupby, islice
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from ..domains import Domain
from ..support.cancel import Cancelled, checkpoint
from ..support.errors import InputError, quoted
from .case import Case
from .columns import Row
from .rows import failed_row, solve_case
from .running import Executor

CONNECT_SECONDS = 5.0
# A worker that has died is usually started again.
WORKERLESS_SECONDS = 60.0

# Rows are saved when their batch ends, so batches of full solves are short.
_BATCH = {True: 500, False: 4}
_BATCHES_AT_ONCE = 1_000
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):(?P<port>\d{1,5})/?", re.ASCII)


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """The way to run cases there, once it is certain that the cluster can."""
    found = _ADDRESS.fullmatch(address) if isinstance(address, str) else None
    if not found or not 0 < int(found["port"]) < 65_536:
        raise InputError(f"scheduler = {quoted(address)} is not allowed: give tcp://HOST:PORT.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install 'fracviz[cluster]'.") from None
    address = address.rstrip("/")
    try:
        # In a thread, since a notebook's own has an event loop already.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, _greet(address)).result()
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:
        # What Dask raises depends on what other service is at the port.
        raise InputError(
            f"No Dask scheduler answers at {address}: check the address, and start one with "
            "`dask scheduler`."
        ) from None
    try:
        _check_workers(client, address)
        yield partial(_run, client, address)
    finally:
        client.close()


def batches(cases: Sequence[Case]) -> Iterator[list[Case]]:
    """Runs of cases that have the same matrices, load and basis, which one worker then builds."""
    for (_, reduced), group in groupby(cases, lambda case: (case.system, case.reduced)):
        run, size = list(group), _BATCH[reduced]
        yield from (run[start : start + size] for start in range(0, len(run), size))


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that accepts the call and then says nothing."""
    from distributed import Security, rpc

    arguments = Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS), rpc(address, connection_args=arguments) as other:
        if (await other.identity())["type"] != "Scheduler":
            raise ConnectionError


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The scheduler at {address} has no workers: start some with `dask worker {address}`."
        ) from None
    ours = version("fracviz")
    for worker, theirs in client.run(version, "fracviz", on_error="return").items():
        # A worker that has just died is no obstacle.
        if theirs != ours and not isinstance(theirs, OSError):
            raise InputError(f"The worker at {worker} lacks fracviz {ours}: install it there.")


def _run(client: Any, address: str, cases: Sequence[Case]) -> Generator[Row, None, None]:
    try:
        yield from _dispatch(client, address, cases)
    except (InputError, Cancelled):
        raise
    except Exception as error:
        # A case's own failure comes back as a row, so this one is the cluster's.
        gone = isinstance(error, OSError) or client.status != "running"
        what = "no longer answers" if gone else f"failed ({type(error).__name__}: {quoted(error)})"
        raise _lost(address, what) from error


def _dispatch(client: Any, address: str, cases: Sequence[Case]) -> Generator[Row, None, None]:
    from distributed import KilledWorker

    # A mesh goes as a task, once: the scheduler keeps that, but scattered data dies with a worker.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        domains = {
            domain: client.submit(_arrived, domain, pure=False)
            for domain in {case.domain for case in cases}
        }
    queued, finished = enumerate(batches(cases)), SimpleQueue[Any]()
    running: dict[str, tuple[Any, list[Case]]] = {}
    while True:
        for index, batch in islice(queued, _BATCHES_AT_ONCE - len(running)):
            bare = [replace(case, domain=None) for case in batch]  # type: ignore[arg-type]
            work = partial(_solve_batch, bare)
            future = client.submit(work, domains[batch[0].domain], pure=False, priority=-index)
            running[future.key] = future, batch
            future.add_done_callback(finished.put)
        if not running:
            return
        future, batch = running.pop(_next_finished(client, address, finished).key)
        try:
            rows = future.result()
        except KilledWorker:
            reason = "Each worker that tried this case died, perhaps for lack of memory."
            rows = [failed_row(case, reason) for case in batch]
        future.release()
        yield from rows


def _next_finished(client: Any, address: str, finished: SimpleQueue[Any]) -> Any:
    staffed = monotonic()
    while True:
        checkpoint()
        try:
            return finished.get(timeout=0.5)
        except Empty:
            pass
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            staffed = monotonic()
        if monotonic() - staffed > WORKERLESS_SECONDS:
            raise _lost(address, "has lost all its workers")


def _lost(address: str, what: str) -> InputError:
    return InputError(f"The cluster at {address} {what}. Mend it, and run the study again.")


def _arrived(domain: Domain) -> Domain:
    return domain


def _solve_batch(cases: list[Case], domain: Domain) -> list[Row]:
    return [solve_case(replace(case, domain=domain)) for case in cases]
