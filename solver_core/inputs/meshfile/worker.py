"""The process that reads one mesh file. It exchanges pickles with `isolation` in a folder."""

import faulthandler
import os
import pickle
import sys
from dataclasses import replace
from pathlib import Path

from solver_core.inputs.meshdata import MeshData
from solver_core.inputs.meshfile.clean import clean
from solver_core.inputs.meshfile.formats import TESTED
from solver_core.inputs.meshfile.isolation import OTHER_FORMAT, Request
from solver_core.inputs.meshfile.raw import RawMesh
from solver_core.inputs.meshfile.readers.choice import load
from solver_core.inputs.meshfile.screening import screened
from solver_core.support.errors import InputError, quoted


def read_mesh(request: Request, scratch: Path) -> MeshData:
    """Read and clean a mesh file in this process. `scratch` is a folder for adapted copies."""
    mesh = clean(_load(request, scratch), request.max_cells, request.keep_cracks)
    notes = list(mesh.notes)
    if mesh.points.shape[1] == 1:
        notes.append("The file holds only lines, so the domain is 1D.")
    if request.suffix not in TESTED:
        notes.append(f"The format {request.suffix} is untested: check the shape and its size.")
    return replace(mesh, notes=tuple(notes))


def _load(request: Request, scratch: Path) -> RawMesh:
    """Run the file's reader, and turn any failure of it into an InputError."""
    suffix = request.suffix
    path = screened(request.path, suffix, scratch)
    try:
        return load(path, suffix, request.uploaded, request.max_cells)
    except InputError:
        raise
    except ModuleNotFoundError as error:
        raise InputError(f"This format needs the package {error.name}: install it.") from None
    except Exception as error:  # The readers trip over a file with every kind of exception.
        cause = f"{type(error).__name__}: {error}".strip(": ").replace(str(path), "the file")
        raise InputError(
            f"The reader of {suffix} files stopped at {quoted(cause, 130)}. {OTHER_FORMAT}"
        ) from None


def _main(folder: Path) -> None:
    request, seconds = pickle.loads((folder / "request").read_bytes())
    # Ends a reader that is blocked, or that loops on after its parent has been killed.
    faulthandler.dump_traceback_later(30 * seconds, exit=True)
    os.chdir(request.path.parent)  # where the files that it refers to are
    answer: MeshData | InputError
    try:
        answer = read_mesh(request, folder)
    except InputError as error:
        answer = error
    (folder / "answer").write_bytes(pickle.dumps(answer))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
    os._exit(0)  # Unloading the libraries would add a third to the time of reading a small file.
