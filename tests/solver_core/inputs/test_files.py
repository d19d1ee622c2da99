from pathlib import Path

import pytest

from solver_core import limits
from solver_core.inputs.files import read_domain_bytes, read_domain_file
from solver_core.support.errors import InputError
from tests.solver_core.inputs.meshes import CASES, measure

SAMPLES = Path(__file__).parents[3] / "assets" / "samples"
PLATE = (SAMPLES / "plate.msh").read_bytes()
VTK = b"""# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID
POINTS 3 double\n0 0 0\n1 0 0\n0 1 0\nCELLS 1 4\n3 0 1 2\nCELL_TYPES 1\n5\n"""


@pytest.mark.parametrize(
    ("name", "area"), [("house.csv", 3), ("star.txt", 1.3225), ("plate.msh", 1.5)]
)
def test_samples(name, area):
    assert measure(read_domain_file(SAMPLES / name)) == pytest.approx(area, rel=1e-4)


def test_upload_name_is_no_path():
    mesh = read_domain_bytes("../no/such\\folder/PLATE.MSH", PLATE)
    assert mesh.tags.keys() == {"left", "right", "1", "2"}
    assert (mesh.points[mesh.tags["right"], 0] == 1.5).all()


def test_spreadsheet_upload():
    data = "x;y\r\n0;0\r\n1,5;0\r\n0;2\r\n".encode("utf-16")
    assert measure(read_domain_bytes("shape.csv", data)) == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.msh", b"", "Cannot read 'a.msh'. The file is empty"),
        ("a.docx", b"text", "Unknown file type '.docx'"),
        ("a.csv", b"0,0\n1,1\n1,0\n0,1", "crosses itself"),
        ("a.msh", PLATE[:-20], "truncated"),
        ("a.msh", PLATE.replace(b"$Nodes\n12", b"$Nodes\n99999999999999"), "damaged"),
        ("a.vtk", VTK[:-24], "truncated"),
        ("a.mesh", b"MFEM mesh v1.0\n", "MFEM's own format"),
        ("a.pvtu", b"<VTKFile/>", "refer to other files"),
        ("a.inp", b"*Include, input=other.inp\n", "includes other files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_is_silent_and_names_the_cause(capfd, name, data, message):
    with pytest.raises(InputError, match=message):
        read_domain_bytes(name, data)
    assert capfd.readouterr() == ("", "")


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_domain_file(tmp_path / "a.msh")
    with pytest.raises(InputError, match="folder"):
        read_domain_file(tmp_path)


@pytest.mark.parametrize("name", ["house.csv", "plate.msh"])
@pytest.mark.parametrize("limit", ["MESH_FILE_BYTES", "MESH_CELLS", "UPLOAD_BYTES", "UPLOAD_CELLS"])
def test_limits(name, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 10)
    path = SAMPLES / name
    with pytest.raises(InputError, match=r"the limit is 10\."):
        read_domain_bytes(name, path.read_bytes()) if "UPLOAD" in limit else read_domain_file(path)


def test_slow_reader_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "READER_CPU_SECONDS", (0.02, 0))
    with pytest.raises(InputError, match="limit of 0 s"):
        read_domain_bytes("a.vtk", VTK)


def test_greedy_reader_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "READER_MEMORY_BYTES", (20_000_000, 0))
    with pytest.raises(InputError, match=r"limit of 0\.0 GB"):
        read_domain_bytes("a.vtk", VTK)


def test_upload_keeps_cracks():
    data = (CASES / "crack.msh").read_bytes()
    mesh = read_domain_bytes("crack.msh", data, keep_cracks=True)
    assert mesh.notes == ("Coincident nodes left apart, as the sides of a crack: 3.",)
