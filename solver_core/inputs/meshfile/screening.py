"""Look at a mesh file before its reader does, for what the readers would miss."""

import re
from pathlib import Path

from solver_core.inputs.meshfile.isolation import Request
from solver_core.inputs.text import decode
from solver_core.support.errors import InputError

# Formats that are text or may be, and whose readers know of no byte-order mark or code page.
_TEXT = {".bdf", ".fem", ".inp", ".mesh", ".msh", ".nas", ".obj", ".off", ".stl", ".su2", ".vtk"}

# Suffixes, how such a file starts, and what must then be near its end. Without that, a reader
# would return half a mesh or wait for the rest.
_ENDINGS = [
    ({".msh"}, rb"\$", rb"\$End(?!Nodes|Entities|PhysicalNames|MeshFormat)\w+\s*\Z"),
    ({".msh"}, rb"\(", rb"\)\s*\Z"),
    ({".mdpa"}, rb"", rb"End \w+\s*(//[\s\S]*)?\Z"),
    ({".dato", ".post"}, rb"", rb"\$FIN"),
    ({".stl"}, rb"solid[^\0]*\Z", rb"endsolid"),
    ({".vti", ".vtp", ".vtr", ".vts", ".vtu"}, rb"<", rb"</VTKFile>"),
]


def screened(request: Request, scratch: Path) -> Path:
    """The file to give to the reader: the user's, or a copy in plain UTF-8."""
    suffix = request.suffix
    original = request.path.read_bytes()
    data = _plain(original, suffix) if suffix in _TEXT else original
    if not data.strip():
        raise InputError("The file is empty.")
    if data.startswith(b"MFEM"):
        raise InputError("It is in MFEM's own format, which is not supported. Save it as VTK.")
    for suffixes, start, end in _ENDINGS:
        if suffix in suffixes and re.match(start, data[:1000]) and not re.search(end, data[-1000:]):
            raise InputError("The file is truncated: it stops before the mesh is complete.")
    if suffix == ".inp" and request.uploaded and _includes_files(data):
        raise InputError("It includes other files, so it cannot be uploaded.")
    if data == original:
        return request.path
    copy = scratch / f"plain{suffix}"
    copy.write_bytes(data)
    return copy


def _plain(data: bytes, suffix: str) -> bytes:
    try:
        text = decode(data)
    except InputError:
        return data  # the binary form of the format
    if suffix in (".msh", ".obj", ".off", ".stl"):  # In the others, blanks can have a meaning.
        text = "\n".join(filter(None, map(str.strip, text.split("\n"))))
    return (text.strip() + "\n").encode()


def _includes_files(data: bytes) -> bool:
    """Whether an Abaqus file has *INCLUDE, in any of the spellings that meshio takes for it."""
    lines = data.decode(errors="replace").upper().replace("*", "").splitlines()
    return any(line.partition(",")[0].strip() == "INCLUDE" for line in lines)
