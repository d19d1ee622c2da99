"""The process that reads one mesh file. `isolation` starts it with a folder to talk through."""

import faulthandler
import os
import pickle
import sys
from pathlib import Path

from solver_core.inputs.meshdata import MeshData
from solver_core.inputs.meshfile.clean import clean
from solver_core.inputs.meshfile.formats import PYVISTA
from solver_core.inputs.meshfile.isolation import DAMAGED, Request
from solver_core.inputs.meshfile.raw import RawMesh
from solver_core.inputs.meshfile.screening import screened
from solver_core.support.errors import InputError


def read_mesh(request: Request, scratch: Path) -> MeshData:
    return clean(_load(request, scratch), request.max_cells)


def _load(request: Request, scratch: Path) -> RawMesh:
    path = screened(request, scratch)
    try:
        # Each library takes a while to import, and one is enough.
        if request.suffix in PYVISTA:
            from solver_core.inputs.meshfile.from_pyvista import load_with_pyvista

            return load_with_pyvista(path, request.suffix, request.max_cells)
        from solver_core.inputs.meshfile.from_meshio import load_with_meshio

        return load_with_meshio(path, request.suffix)
    except InputError:
        raise
    except ModuleNotFoundError as error:
        raise InputError(f"This format needs the package {error.name}: install it.") from None
    except Exception:  # The readers trip over a bad file with every kind of exception.
        raise InputError(f"{DAMAGED} ({request.suffix}).") from None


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
