"""Read a domain from a mesh file or an outline, on disk or uploaded."""

import os
import re
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .. import limits
from ..support.errors import InputError, quoted
from .crs import LONGITUDE_LATITUDE
from .geometries import is_geometry, mesh_geometries, read_geometry
from .meshdata import MeshData
from .meshfile.corrections import COLUMN_NAMES, RINGS
from .meshfile.formats import GEOMETRIES, SELF_CONTAINED, SHAPEFILES, holds_outline, suffix_of
from .meshfile.isolation import Request, read_isolated
from .meshfile.raw import check_cell_count
from .polygon import mesh_outline
from .rings import outline_in
from .shapefiles import read_shapefile
from .text import decode
from .vertices import parse_vertices


def read_domain_file(path: str | os.PathLike[str], *, keep_cracks: bool = False) -> MeshData:
    """The mesh in a mesh file, or a mesh of the outline in any other kind of file."""
    path = Path(path)
    with _naming(path.name or str(path)):
        try:
            status = path.stat()
        except (FileNotFoundError, ValueError):
            raise InputError("There is no such file.") from None
        if not stat.S_ISREG(status.st_mode):
            raise InputError("It is a folder or a device, not a file.")
        _check_size(status.st_size, limits.MESH_FILE_BYTES)
        suffix = suffix_of(path.name)
        return _read(Request(path.absolute(), suffix, limits.MESH_CELLS, False, keep_cracks))


def read_domain_bytes(name: str, data: bytes, *, keep_cracks: bool = False) -> MeshData:
    """Read a mesh or an outline from an upload. `name` gives only the format, and is not opened."""
    name = re.split(r"[/\\]", name)[-1]
    with _naming(name), tempfile.TemporaryDirectory() as folder:
        _check_size(len(data), limits.UPLOAD_BYTES)
        suffix = suffix_of(name)
        if suffix not in SELF_CONTAINED:
            raise InputError(
                f"A {suffix} file can refer to other files, so it cannot be uploaded. "
                "Save the mesh as .vtu or .msh."
            )
        path = Path(folder, "upload" + suffix)
        path.write_bytes(data)
        return _read(Request(path, suffix, limits.UPLOAD_CELLS, True, keep_cracks))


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
    if not holds_outline(request.suffix, head):
        return read_isolated(request)
    mesh = _mesh_of_outline(request.path, request.suffix)
    check_cell_count(len(mesh.cells), request.max_cells)
    return mesh


def _mesh_of_outline(path: Path, suffix: str) -> MeshData:
    declared = suffix in GEOMETRIES | SHAPEFILES
    most = limits.GEOMETRY_FILE_BYTES if declared else limits.VERTEX_FILE_BYTES
    _check_size(path.stat().st_size, most)
    if suffix in SHAPEFILES:
        return mesh_geometries(*read_shapefile(path))
    text = decode(path.read_bytes())
    if declared or is_geometry(text):
        return read_geometry(text, wkt=not ("json" in suffix or text.lstrip().startswith("{")))
    listing = parse_vertices(text)
    outline, notes = outline_in(listing)
    corrections = (COLUMN_NAMES,) * listing.by_names + (RINGS,) * (len(outline.rings) > 1)
    mesh = replace(mesh_outline(outline, listing.notes + notes), corrections=corrections)
    return replace(mesh, crs=LONGITUDE_LATITUDE) if listing.in_degrees else mesh
