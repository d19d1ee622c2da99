"""Reaching a Dask scheduler, and making sure that its workers can run cases."""

import asyncio
import re
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

from ..support.cancel import Cancelled
from ..support.errors import InputError, quoted
from .case import Case
from .columns import Row
from .dispatch import Dispatch, cluster_error
from .running import Executor

CONNECT_SECONDS = 5.0

_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):(?P<port>\d{1,5})/?", re.ASCII)


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """Connect to a Dask scheduler, check its workers, and yield an executor that uses them."""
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
            thread.submit(asyncio.run, _ping(address)).result()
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


async def _ping(address: str) -> None:
    """Check that a scheduler answers. A client would wait for ever on a port that stays silent."""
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
            f"The scheduler at {address} has no workers: start some with "
            f"`dask worker {address} --nthreads 1 --memory-limit 0.9`."
        ) from None
    ours = version("fracviz")
    for worker, theirs in client.run(version, "fracviz", on_error="return").items():
        # A worker that has just died is no obstacle.
        if theirs != ours and not isinstance(theirs, OSError):
            raise InputError(f"The worker at {worker} lacks fracviz {ours}: install it there.")


def _run(client: Any, address: str, cases: Sequence[Case]) -> Generator[Row, None, None]:
    try:
        yield from Dispatch(client, address).run(cases)
    except (InputError, Cancelled, Warning):
        raise
    except Exception as error:
        # A case's own failure comes back as a row, so this one is the cluster's.
        gone = isinstance(error, OSError) or client.status != "running"
        what = "no longer answers" if gone else f"failed ({type(error).__name__}: {quoted(error)})"
        raise cluster_error(address, what) from error
