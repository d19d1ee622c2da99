import errno
import subprocess
import sys
import tempfile

import pytest

from solver_core import InputError, read_study, study
from solver_core.studies import lock
from solver_core.studies.grid import Grid
from solver_core.studies.journal import open_journal

# How format 1's first writer holds its file.
HOLDER = """
import fcntl, sys
file = open(sys.argv[1], "a+b")
fcntl.flock(file, fcntl.LOCK_EX)
print(flush=True)
sys.stdin.read()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It has no flock.")
def test_another_process_keeps_the_file_until_it_is_killed(tmp_path):
    out = tmp_path / "results.csv"
    command = [sys.executable, "-c", HOLDER, out]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match="Another study is writing"):
            study(level=1, out=out)
        holder.kill()
    assert len(study(level=1, out=out)) == 1


@pytest.mark.parametrize("windows", [False, True])
def test_a_writer_bars_writers_by_any_path_but_no_reader(tmp_path, monkeypatch, windows):
    monkeypatch.setattr(lock, "LOCKS_BAR_READERS", windows)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (folder := tmp_path / "work").mkdir()
    out, alias = folder / "results.csv", tmp_path / "alias.csv"
    study(level=1, out=out)
    alias.hardlink_to(out)
    with open_journal(out, Grid(level=1)):
        with pytest.raises(InputError, match="Another study is writing"):
            study(level=1, out=alias)
        assert len(read_study(out)) == 1
        assert list(folder.iterdir()) == [out]
    assert len(study(level="1:2", out=alias)) == 2


def test_a_file_system_with_no_locks_is_no_obstacle(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(lock, "lock_descriptor", refuse)
    assert len(study(level=1, out=tmp_path / "results.csv")) == 1
