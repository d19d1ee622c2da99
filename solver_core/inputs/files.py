"""Read a domain from a mesh file or a vertex file, on disk or uploaded."""

import os
import re
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solver_core import limits
from solver_core.inputs.meshdata import MeshData
from solver_core.inputs.meshfile.formats import SELF_CONTAINED, holds_vertices, suffix_of
from solver_core.inputs.meshfile.isolation import Request, read_isolated
from solver_core.inputs.meshfile.raw import check_cell_count
from solver_core.inputs.polygon import mesh_polygon
from solver_core.inputs.text import decode
from solver_core.inputs.vertices import parse_vertices
from solver_core.support.errors import InputError, quoted


def read_domain_file(
    path: str | os.PathLike[str],
    *,
    max_bytes: int = limits.MESH_FILE_BYTES,
    max_cells: int = limits.MESH_CELLS,
) -> MeshData:
    """The mesh in a mesh file, or a mesh of the polygon in a vertex file."""
    path = Path(path)
    with _naming(path.name or str(path)):
        try:
            status = path.stat()
        except (FileNotFoundError, ValueError):
            raise InputError("There is no such file.") from None
        if not stat.S_ISREG(status.st_mode):
            raise InputError("It is a folder or a device, not a file.")
        _check_size(status.st_size, max_bytes)
        return _read(Request(path.absolute(), suffix_of(path.name), max_cells, uploaded=False))


def read_domain_bytes(
    name: str,
    data: bytes,
    *,
    max_bytes: int = limits.UPLOAD_BYTES,
    max_cells: int = limits.UPLOAD_CELLS,
) -> MeshData:
    """The same for an upload. `name` only tells the format, and no other file is opened."""
    name = re.split(r"[/\\]", name)[-1]
    with _naming(name), tempfile.TemporaryDirectory() as folder:
        _check_size(len(data), max_bytes)
        suffix = suffix_of(name)
        if suffix not in SELF_CONTAINED:
            raise InputError(
                f"A {suffix} file can refer to other files, so it cannot be uploaded. "
                "Save the mesh as .vtu or .msh."
            )
        path = Path(folder, "upload" + suffix)
        path.write_bytes(data)
        return _read(Request(path, suffix, max_cells, uploaded=True))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Put the file's name before the cause of any failure."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Cannot read {quoted(name)}. {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read {quoted(name)}. {error.strerror}.") from error


def _check_size(size: int, max_bytes: int) -> None:
    if size == 0:
        raise InputError("The file is empty.")
    if size > max_bytes:
        raise InputError(f"The file has {size:,} bytes; the limit is {max_bytes:,}.")


def _read(request: Request) -> MeshData:
    with request.path.open("rb") as file:
        head = file.read(4096)
    if not holds_vertices(request.suffix, head):
        return read_isolated(request)
    _check_size(request.path.stat().st_size, limits.VERTEX_FILE_BYTES)
    mesh = mesh_polygon(parse_vertices(decode(request.path.read_bytes())))
    check_cell_count(len(mesh.cells), request.max_cells)
    return mesh
