"""Run the reader of a mesh file in a process of its own.

On a damaged file, meshio and VTK may print, exit, loop for ever, allocate whatever a header asks
for, or crash. Only a separate process contains all of these.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from solver_core import limits
from solver_core.inputs.meshdata import MeshData
from solver_core.support.errors import InputError

OTHER_FORMAT = "If the file is whole and not truncated, save the mesh as .msh or .vtu."
_TURNS = threading.Semaphore(limits.READERS_AT_ONCE)


@dataclass(frozen=True)
class Request:
    """The file for a worker to read, and how. An `uploaded` file may not refer to others."""

    path: Path
    suffix: str
    max_cells: int
    uploaded: bool
    keep_cracks: bool = False


def read_isolated(request: Request) -> MeshData:
    """Read a mesh file in a worker process, within the time and memory that its size allows."""
    size = request.path.stat().st_size
    seconds, memory = (
        base + per_byte * size
        for base, per_byte in (limits.READER_CPU_SECONDS, limits.READER_MEMORY_BYTES)
    )
    search_path = os.pathsep.join(map(os.path.abspath, sys.path))
    with _TURNS, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, "request").write_bytes(pickle.dumps((request, seconds)))
        with subprocess.Popen(
            [sys.executable, "-P", "-Xutf8", "-m", f"{__package__}.worker", folder],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
        ) as process:
            try:
                _watch(process, seconds, memory)
            finally:
                process.kill()
        if process.returncode != 0:
            raise InputError(f"The reader of {request.suffix} files crashed on it. {OTHER_FORMAT}")
        answer = pickle.loads(Path(folder, "answer").read_bytes())
    if isinstance(answer, InputError):
        raise answer
    return answer


def _watch(process: subprocess.Popen[bytes], seconds: float, memory: float) -> None:
    """Wait for the process to end, or raise once it passes a limit.

    The limit is on CPU time, so that a busy machine refuses no good file.
    """
    while process.poll() is None:
        with suppress(psutil.Error, subprocess.TimeoutExpired):
            parent = psutil.Process(process.pid)
            # On Windows, a virtual environment's Python only launches the real one.
            family = [parent, *(parent.children() if os.name == "nt" else ())]
            if sum(sum(member.cpu_times()[:2]) for member in family) > seconds:
                raise InputError(f"Reading passed the limit of {seconds:.0f} s. {OTHER_FORMAT}")
            if sum(member.memory_info().rss for member in family) > memory:
                raise InputError(
                    f"Reading passed the limit of {memory / 1e9:.1f} GB. {OTHER_FORMAT}"
                )
            process.wait(0.02)
