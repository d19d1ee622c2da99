import io
import subprocess
import sys

from fracviz.cli import main
from solver_core import read_study


def test_a_study_printed_into_a_windows_pipe_is_a_studys_file(monkeypatch, tmp_path):
    path = tmp_path / "printed.csv"
    with io.TextIOWrapper(path.open("wb"), "cp1252", newline="\r\n") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert main(["study", "--domain", "interval", "--f", "sin(π x)", "--no-progress"]) == 0
    assert read_study(path).f.tolist() == ["sin(π x)"]


def test_a_reader_that_leaves_gets_no_traceback():
    command = [sys.executable, "-m", "fracviz", "solve", "--domain", "interval", "--level", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
