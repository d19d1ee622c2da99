"""The cache on disk never gives a wrong array, whatever has happened to its folder."""

import os
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import numpy as np
import pytest

from solver_core import Problem, polygon
from solver_core.shifted import eigenvalues
from solver_core.support import disk, empty_cache
from solver_core.support.cache import CACHE
from solver_core.support.disk import DISK, DiskCache, open_disk_cache

ARRAY = np.linspace(0, 1, 50)


def never():
    raise AssertionError("It was computed again.")


def test_another_process_finds_an_array_and_another_version_does_not(tmp_path, monkeypatch):
    DiskCache(tmp_path).get("key", lambda: ARRAY)
    assert (DiskCache(tmp_path).get("key", never) == ARRAY).all()
    assert DiskCache(tmp_path).read("other") is None
    monkeypatch.setattr(disk, "_version", lambda: "new")
    assert DiskCache(tmp_path).read("key") is None


def test_a_damaged_file_is_replaced(tmp_path):
    cache = DiskCache(tmp_path)
    cache.write("other", 2 * ARRAY)
    cache.write("key", ARRAY)
    path = tmp_path / disk._name("key")
    whole, other = path.read_bytes(), (tmp_path / disk._name("other")).read_bytes()
    np.save(pickled := BytesIO(), np.array([print], dtype=object))
    forged = disk._checksum(path, pickled.getvalue()) + pickled.getvalue()
    for data in (b"", whole[:-1], whole[:-1] + b"\1", whole + b"\0", other, forged):
        path.write_bytes(data)
        assert (cache.get("key", lambda: ARRAY) == ARRAY).all()
        assert path.read_bytes() == whole


def test_a_folder_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").touch()  # even root cannot make a folder there
    (tmp_path / disk._name("key")).mkdir()
    for folder in (tmp_path / "file" / "cache", tmp_path):
        assert (DiskCache(folder).get("key", lambda: ARRAY) == ARRAY).all()
    assert len(os.listdir(tmp_path)) == 2


def test_the_least_recently_used_go_and_a_users_files_stay(tmp_path):
    cache = DiskCache(tmp_path, 3 * 4_096)
    (tmp_path / "notes.array").write_bytes(bytes(100_000))
    for age, key in enumerate("abc"):
        cache.write(key, ARRAY)
        os.utime(tmp_path / disk._name(key), (age, age))
    cache.read("a")
    cache.write("d", ARRAY)
    assert set(os.listdir(tmp_path)) == {"notes.array", *map(disk._name, "acd")}


def test_users_of_one_folder_can_write_and_evict_at_once(tmp_path):
    def use(seed):
        cache, numbers = (
            DiskCache(tmp_path, 3 * 4_096),
            np.random.default_rng(seed).integers(0, 6, 60),
        )
        return all((cache.get(str(n), lambda n=n: n * ARRAY) == n * ARRAY).all() for n in numbers)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(use, range(4)))


def test_only_the_eigenvalues_of_built_in_problems_are_kept(tmp_path, monkeypatch):
    def spectrum(*domain, **options):
        CACHE.clear()
        return eigenvalues.lower_spectrum(Problem(*domain, level=3, **options).matrices(), 5)

    monkeypatch.setattr(DISK, "folder", None)
    monkeypatch.setenv("FRACVIZ_CACHE_DIR", str(tmp_path))
    open_disk_cache()
    spectrum(polygon([(0, 0), (1, 0), (0, 1)]))
    for options in ({"a": 2}, {"bc": "neumann"}, {"kappa": "x"}, {"refinement": "graded"}):
        spectrum("square", **options)
    with empty_cache():
        spectrum("square")
    assert not os.listdir(tmp_path)
    linear, quadratic = spectrum("square"), spectrum("square", k=2)
    assert 2 * np.pi**2 < quadratic[0] < linear[0] < 2.1 * np.pi**2
    monkeypatch.setattr(eigenvalues, "eigh", never)
    assert (spectrum("square") == linear).all()


@pytest.mark.parametrize("setting", ["", None])
def test_the_folder_is_the_users_own_unless_switched_off(monkeypatch, setting):
    monkeypatch.setattr(DISK, "folder", None)
    if setting is None:
        monkeypatch.delenv("FRACVIZ_CACHE_DIR")
    open_disk_cache()
    assert DISK.folder is None if setting == "" else "fracviz" in DISK.folder.parts
