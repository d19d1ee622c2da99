"""Look at a mesh file before its reader does, for what the readers would miss."""

import re
from pathlib import Path

from solver_core.inputs.text import decode
from solver_core.support.errors import InputError

# Formats that are text or may be, and whose readers know of no byte-order mark or code page.
_TEXT = {".msh", ".stl", ".vtk"}

# Suffixes, how such a file starts, and what must then be near its end. Without that, a reader
# would return half a mesh or wait for the rest.
_ENDINGS = [
    ({".msh"}, rb"\(", rb"\)\s*\Z"),
    ({".mdpa"}, rb"", rb"End \w+\s*(//[\s\S]*)?\Z"),
    ({".dato", ".post"}, rb"", rb"\$FIN"),
    ({".stl"}, rb"solid[^\0]*\Z", rb"endsolid"),
    ({".vti", ".vtp", ".vtr", ".vts", ".vtu"}, rb"<", rb"</VTKFile>"),
]


def screened(path: Path, suffix: str, scratch: Path) -> Path:
    """Refuse an empty or truncated file, and give its path or that of a copy in plain UTF-8."""
    original = path.read_bytes()
    data = _plain(original, suffix) if suffix in _TEXT else original
    if not data.strip():
        raise InputError("The file is empty.")
    if data.startswith(b"MFEM"):
        raise InputError("It is in MFEM's own format, which is not supported. Save it as VTK.")
    for suffixes, start, end in _ENDINGS:
        if suffix in suffixes and re.match(start, data[:1000]) and not re.search(end, data[-1000:]):
            raise InputError("The file is truncated: it stops before the mesh is complete.")
    if data == original:
        return path
    copy = scratch / f"plain{suffix}"
    copy.write_bytes(data)
    return copy


def _plain(data: bytes, suffix: str) -> bytes:
    try:
        text = decode(data)
    except InputError:
        return data  # the binary form of the format
    if suffix != ".vtk":  # whose title may be a blank line
        text = "\n".join(filter(None, map(str.strip, text.split("\n"))))
    return (text.strip() + "\n").encode()
