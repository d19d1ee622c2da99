"""A real scheduler and real workers, each a process of its own on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from solver_core import InputError, Problem, limits, study
from solver_core.shifted.budget import factor_budget
from solver_core.shifted.fused import factorise
from solver_core.studies import Grid, cluster, faults, from_csv, memory, run_grid
from solver_core.studies.api import conduct, open_grid
from solver_core.support.cache import Cache
from tests.fracviz.waiting import until
from tests.solver_core.studies.rows import assert_same

distributed = pytest.importorskip("distributed")
config = pytest.importorskip("dask.config")

PLATE = Path(__file__).parents[3] / "assets" / "samples" / "plate.msh"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
LOCAL = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}


@pytest.fixture
def dask(tmp_path):
    """Starts `dask WORDS` in a folder of its own."""
    processes, folder = [], tmp_path / "elsewhere"
    folder.mkdir()

    def start(*words):
        command = [sys.executable, "-m", "dask", *map(str, words), *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def address_in(file):
    try:
        return json.loads(file.read_text())["address"]
    except (OSError, ValueError):
        return None


def test_a_cluster_from_start_to_loss(dask, tmp_path, monkeypatch):
    scheduler = dask("scheduler", "--port", 0, "--scheduler-file", tmp_path / "scheduler.json")
    mesh, out = shutil.copy(PLATE, tmp_path), tmp_path / "results.csv"
    grid = open_grid([mesh, "square"], s="0.2:0.8:0.2", k="1,2", level="0:3", kappa="0,1")
    Path(mesh).unlink()
    address = until(lambda: address_in(tmp_path / "scheduler.json"))
    with monkeypatch.context() as patch:
        # Only the wait for workers is cut short. Connecting may take long on a busy machine.
        wait = distributed.Client.wait_for_workers
        patch.setattr(distributed.Client, "wait_for_workers", lambda *given, **_: wait(*given, 0.1))
        with pytest.raises(InputError, match="has no workers"):
            conduct(grid, out, address)
    assert not out.exists()

    options = ["--no-nanny", "--nthreads", 1, "--local-directory", "."]
    workers = {name: dask("worker", address, "--name", name, *options) for name in "ab"}
    local = list(run_grid(grid))
    with distributed.Client(address, set_as_default=False) as watcher:
        watcher.wait_for_workers(2, timeout=60)
        names = {at: each["name"] for at, each in watcher.scheduler_info()["workers"].items()}
        killed = []

        def kill_the_busiest_worker(_):
            if not killed:
                tasks = watcher.processing()
                killed.append(max(names, key=lambda at: len(tasks.get(at, ()))))
                workers[names[killed[0]]].kill()

        remote = conduct(grid, out, address, on_row=kill_the_busiest_worker)
        assert list(watcher.nthreads()) == [at for at in names if at not in killed]

    assert {row["status"] for row in local} == {"ok", "failed"}
    assert any(row["observed_rate"] for row in local)
    assert_same(remote, local)
    assert_same(from_csv(out.read_bytes()), local)

    longer, cut = Grid("square", level=6, r="0.1:3:0.02"), tmp_path / "cut.csv"
    with pytest.raises(InputError, match="run the study again"):
        conduct(longer, cut, address, on_row=lambda _: scheduler.kill())
    assert {row["status"] for row in from_csv(cut.read_bytes())} == {"ok"}


def test_only_the_case_that_kills_its_workers_fails_and_the_cache_fits_their_limit():
    def deadly(x, y):
        os._exit(1)

    def cache_bytes():
        from solver_core.support.cache import CACHE

        return CACHE.capacity

    grid = Grid("square", level=2, f=["x", deadly, "y", "x + y"])
    with (
        config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, memory_limit=1e9, **LOCAL
        ) as local,
        distributed.Client(local, set_as_default=False) as watcher,
    ):
        rows = conduct(grid, scheduler=local.scheduler_address)
        (capacity,) = watcher.run(cache_bytes).values()
        warnings.filterwarnings("error", "A worker has")  # so that it is not tried
        with pytest.raises(RuntimeWarning, match=r"1 GB of memory, too little for 1 .* level 11"):
            study("square", level=[2, 11], scheduler=local.scheduler_address)
    assert [row["reason"] for row in rows] == [None, faults.WORKERS_DIED, None, None]
    assert 1e8 < capacity < 5e8


@pytest.mark.parametrize(("limit", "level"), [(1e9, 9), (1e9, 11), (2e9, 10), (2e8, 3), (64e9, 3)])
def test_the_cache_makes_way_for_a_case(limit, level, monkeypatch):
    cache = Cache(limits.CACHE_BYTES)
    monkeypatch.setattr(memory, "CACHE", cache)
    for key in range(15):
        cache.get(key, lambda: None, size=lambda _: 10**8 - 10**4)
    (case,) = Grid("square", level=level)
    before = limits.FACTOR_BYTES
    spare = memory.fit_to(limit, 1, case)
    assert 0 <= spare <= limit - cache.capacity and before == limits.FACTOR_BYTES
    assert cache.capacity <= min(0.7 * limit, limits.CACHE_BYTES)
    assert cache.nbytes == 0 or cache.nbytes + memory.needed(case) < 0.7 * limit
    assert (cache.nbytes > 14e8) == (limit == 64e9)


def test_a_budget_for_factors_holds_in_its_block_alone():
    matrices, shifts = Problem("square", level=3).uniform_matrices(), np.array([1.0])
    with factor_budget(0), ThreadPoolExecutor(1) as other:
        assert factorise(matrices, shifts) is None
        assert other.submit(factorise, matrices, shifts).result()
    assert factorise(matrices, shifts)


def test_each_basis_is_built_by_one_worker(tmp_path):
    def source(name):
        def f(x, y):
            (tmp_path / f"{name} {os.getpid()}").touch()
            return x + y

        return f

    grid = Grid("square", level=3, s="0.1:0.9:0.1", f=list(map(source, "abcd")))
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as local:
        rows = conduct(grid, scheduler=local.scheduler_address)
    assert [row["solver"] for row in rows] == 36 * ["reduced"]
    calls = [path.name.split() for path in tmp_path.iterdir()]
    assert sorted(name for name, process in calls if int(process) != os.getpid()) == list("abcd")


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_with_no_scheduler(listening, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            study(scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "tcp://", "8786", 8786])
def test_what_is_no_address(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        study(scheduler=address)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"fracviz\[cluster\]"):
            study(scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")
