"""The files of the page's own download menu."""

import tempfile
from pathlib import Path

from fracviz.jobs import Job
from fracviz.script import script
from fracviz.state import State
from fracviz.views.solved import solved_in_full
from solver_core import Problem
from solver_core.support import unknown

FILES = {
    "vtu": "Solution for ParaView",
    "npz": "Solution for NumPy",
    "py": "Python script",
}


def download(state: State, extension: str) -> Job:
    """The job that returns a file's bytes."""
    if extension not in FILES:
        raise unknown("format", extension, FILES)
    if extension == "py":
        return Job(str.encode, script(state), keep=False)
    return Job(_solution_file, state.problem, extension, keep=False)


def file_stem(state: State) -> str:
    """A file name that tells the results of different settings apart."""
    accuracy = state.problem.accuracy
    mesh = f"accuracy{accuracy:g}" if accuracy else f"k{state.k}-level{state.level}"
    return f"{state.domain}-s{state.s:g}-r{state.r:g}-{mesh}"


def _solution_file(problem: Problem, extension: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"solution.{extension}"
        solved_in_full(problem).save(path)
        return path.read_bytes()
