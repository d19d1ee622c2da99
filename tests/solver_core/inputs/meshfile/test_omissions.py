"""A reader keeps what a file holds to the last digit, or a note names what it left out."""

import shutil

import h5py
import meshio
import numpy as np
import pytest
import pyvista as pv
import skfem

from solver_core import InputError, read_domain, solve
from solver_core.domains import as_domain
from tests.solver_core.inputs.meshes import CASES, WRITTEN, read_here, tagged

POINTS = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], dtype=float)
TRIANGLES = [[0, 1, 2], [0, 2, 3]]
SURVEY = 20.3 * POINTS + [512345.6, 5412345.3, 0]

GMSH = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes
$Elements\n3\n1 15 2 {point} 1 1\n2 1 2 4 1 1 2\n3 2 2 5 1 1 2 3\n$EndElements
"""
PLAIN_GMSH = GMSH.format(point=0)
MEDIT = "MeshVersionFormatted 2 Dimension 2 Vertices 3 0 0 0 1 0 0 0 1 {} Triangles 1 1 2 3 0 "
DECK = "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT,TYPE=CPS3,ELSET=all\n1,1,2,3\n2,1,3,4\n"
NASTRAN = "GRID,1,,0.,0.\nGRID,2,,1.,0.\nGRID,3,,0.,1.\nCTRIA3,1,1,1,2,3\n{}ENDDATA"
OBJ = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
OFF = "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2"
SU2 = "NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n1 0\n0 1\n"
FREEFEM = "3 1 1\n0 0 1\n1 0 1\n0 1 1\n1 2 3 0\n1 2 1\n"


def gmsh_data(section, width, row):
    return f'{PLAIN_GMSH}${section}\n1\n"heat"\n0\n3\n0\n{width}\n1\n{row}\n$End{section}\n'


@pytest.fixture
def read(tmp_path):
    def read(name, text):
        (tmp_path / name).write_text(text)
        return read_here(tmp_path / name)

    return read


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.msh", gmsh_data("ElementNodeData", 1, "3 3 1 2 3"), "$ElementNodeData heat"),
        ("a.msh", gmsh_data("ElementData", 9, "3" + 9 * " 1"), "node or cell: 'heat'"),
        ("a.msh", gmsh_data("ElementData", 1, "2 0.5"), "own cells: 'heat'"),
        ("a.msh", PLAIN_GMSH + "$Periodic\n1\n$EndPeriodic\n", "$Periodic"),
        ("a.msh", PLAIN_GMSH + '$PhysicalNames\n1\n1 9 "void"\n$EndPhysicalNames\n', "'void'"),
        ("a.msh", 2 * PLAIN_GMSH, "several meshes"),
        ("a.msh", GMSH.format(point=7), "points in a 2D mesh: '7'"),
        ("a.msh", FREEFEM + "2 3 2\n", "after the last table: 1"),
        ("a.mesh", MEDIT.format(0) + "Corners 1 1", "'Corners'"),
        ("a.mesh", MEDIT.format(4), "references of Vertices"),
        ("a.inp", DECK + "*BOUNDARY\n1,1", "'*BOUNDARY'"),
        ("a.inp", DECK + "*ELEMENT,TYPE=MASS\n3,1", "'MASS'"),
        ("a.inp", DECK + "*SURFACE,NAME=top\nall,SPOS", "'top'"),
        ("a.inp", DECK + "*SURFACE,NAME=die,TYPE=SEGMENTS\nSTART,0,0", "'die'"),
        ("a.inp", DECK + "*NSET,NSET=pin\n1", "'pin'"),
        ("a.inp", DECK + "*NSET,NSET=lost,INSTANCE=none\n1,2", "'lost'"),
        ("a.inp", DECK + "*NSET,NSET=w\n3,4\n*SURFACE,NAME=w\n1,S1", "other facets: 'w'"),
        ("a.inp", "*NODE\n1,0,0\n2,.5,.2\n3,1,0\n*ELEMENT,TYPE=T2D3\n1,1,2,3", "by their corners"),
        ("a.bdf", NASTRAN.format("CONROD,2,1,2\nSPC1,1,1,1\n"), "'CONROD', 'SPC1'"),
        ("a.obj", OBJ + "l 1 2", "'l'"),
        ("a.off", OFF + " 255 0 0", "colours"),
        ("a.su2", SU2 + "FFD_NBOX= 1", "'FFD_NBOX'"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_note_names_what_is_left_out(read, name, text, words):
    assert words in " ".join(read(name, text).notes)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.msh", gmsh_data("ElementData", 1, "3 0.5")),
        ("a.msh", FREEFEM),
        ("a.mesh", MEDIT.format(0) + "Corners 0 End"),
        ("a.inp", f"*HEADING\nA plate\n{DECK}*NSET,NSET=every,GENERATE\n1,4"),
        ("a.bdf", NASTRAN.format("")),
        ("a.obj", OBJ + "vn 0 0 1\ns off"),
        ("a.off", OFF),
        ("a.su2", SU2),
    ],
    ids=lambda value: value if len(value) < 9 else "",
)
def test_a_file_that_loses_nothing_has_no_note(read, name, text):
    assert read(name, text).notes == ()


def test_notes_on_mesh_objects():
    grid = pv.UnstructuredGrid({pv.CellType.TRIANGLE: np.array(TRIANGLES)}, POINTS)
    assert as_domain(grid).notes == ()
    grid.point_data["label"], grid.cell_data["stress"] = list("abcd"), np.ones((2, 9))
    grid.field_data["load"] = [1.5]
    assert all(name in " ".join(as_domain(grid).notes) for name in ("label", "stress", "load"))
    gauss = meshio.Mesh(POINTS, [("triangle", TRIANGLES)], cell_data={"q": [np.ones((2, 3, 1))]})
    assert as_domain(gauss).names == () and "'q'" in as_domain(gauss).notes[0]


def test_saved_boundaries_of_hexahedra_get_a_note(tmp_path):
    skfem.MeshHex().with_boundaries({"east": lambda x: x[0] == 1}).save(tmp_path / "a.vtk")
    assert "'east'" in " ".join(read_here(tmp_path / "a.vtk").notes)


def test_what_meshio_skips_gets_a_note(tmp_path):
    path = tmp_path / "a.msh"
    meshio.ansys.write(path, meshio.Mesh(POINTS, [("triangle", TRIANGLES)]), binary=False)
    path.write_text(path.read_text() + "(39 (1 wall top)())\n")
    assert "Zone specification" in " ".join(read_here(path).notes)


def test_numpys_warnings_inside_meshio_are_no_notes(tmp_path):
    """In a process of its own, since pytest would keep them from standard error."""
    meshio.Mesh(POINTS, [("triangle", TRIANGLES)]).write(tmp_path / "a.stl", binary=False)
    assert read_domain(tmp_path / "a.stl").notes == ()


@pytest.mark.parametrize("suffix", [".vtu", ".stl", ".ply"])
def test_single_precision_gets_a_note_where_it_matters(tmp_path, suffix):
    for points, is_noted in ((SURVEY, True), (POINTS / 3, False)):
        mesh = meshio.Mesh(points.astype("f4"), [("triangle", np.array(TRIANGLES, "i4"))])
        mesh.write(tmp_path / f"a{suffix}", binary=True)
        notes = " ".join(read_here(tmp_path / f"a{suffix}").notes)
        assert ("single precision, so nodes may be off by 0.25" in notes) == is_noted


def xdmf(more, times=("",)):
    def item(values, kind=""):
        shape, text = " ".join(map(str, np.shape(values))), " ".join(map(str, np.ravel(values)))
        return f'<DataItem {kind} Dimensions="{shape}">{text}</DataItem>'

    cells = item(TRIANGLES, 'NumberType="Int"')
    grids = "".join(
        f'<Grid Name="g">{time}<Geometry>{item(SURVEY)}</Geometry><Topology TopologyType='
        f'"Triangle" NumberOfElements="2">{cells}</Topology>'
        f'<Attribute Name="u">{item(SURVEY[:, 0] + step)}</Attribute>'
        f"{more.format(item([1.5]))}</Grid>"
        for step, time in enumerate(times)
    )
    if len(times) > 1:
        grids = f'<Grid GridType="Collection" CollectionType="Temporal">{grids}</Grid>'
    return f'<Xdmf Version="3.0"><Domain>{grids}</Domain></Xdmf>'


def test_xdmf_keeps_every_digit_of_points_and_data(read):
    domain = read("a.xdmf", xdmf(""))
    assert sorted(domain.mesh.points.tolist()) == sorted(SURVEY[:, :2].tolist())
    assert (domain.point_data["u"] == domain.mesh.points[:, 0]).all() and not domain.notes


def test_xdmf_notes_its_further_steps_and_odd_attributes(read):
    more = '<Attribute Name="flux" Center="Edge">{}</Attribute>'
    domain = read("a.xdmf", xdmf(more, ['<Time Value="0"/>', '<Time Value="1"/>']))
    assert (domain.point_data["u"] == domain.mesh.points[:, 0]).all()
    assert all(words in " ".join(domain.notes) for words in ("the first is taken", "'flux'"))


def test_xdmf_without_its_heavy_data(tmp_path):
    with pytest.raises(InputError, match=r"needs the file 'utm\.h5'"):
        read_here(shutil.copy(CASES / "utm.xdmf", tmp_path))


def test_med_families_with_no_group_go_by_number(tmp_path):
    domain = read_here(CASES / "groups.med")
    assert set(domain.tags) == {"left", "-3"} and not tagged(domain, "left")[..., 0].any()
    with h5py.File(path := shutil.copyfile(CASES / "groups.med", tmp_path / "a.med"), "r+") as file:
        (step,) = file["ENS_MAA/m"].values()
        del step["MAI/QU4/FAM"]
        name = np.frombuffer("côté".encode().ljust(80), "i1")
        file["FAS/m/ELEME/Family_-4/GRO/NOM"][0] = name
    assert set(read_here(path).tags) == {"côté", "-3"}


def test_a_negative_number_is_not_taken_for_the_positive_one(read):
    domain = read("a.msh", "4 2 1\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n1 2 3 -1\n1 3 4 1\n1 2 -1\n")
    below = np.diff(domain.mesh.points[domain.mesh.cells].mean(axis=1)).ravel() < 0
    assert (domain.regions["region_minus_1"] == below).all()
    assert (domain.regions["region_1"] == ~below).all() and list(domain.tags) == ["-1"]
    by_name = solve(domain, level=2, a="1 + 8*region_minus_1")
    assert solve(domain, level=2, a={-1: 9, 1: 1}).energy == pytest.approx(by_name.energy)


def test_an_abaqus_surface_with_no_face_holds_the_free_faces(read):
    domain = read("a.inp", DECK + "*SURFACE,NAME=skin\n1,")
    assert sorted(tagged(domain, "skin").mean(axis=1).tolist()) == [[0.5, 0], [1, 0.5]]
    assert not domain.inner_tags and "'skin' names no face" in domain.notes[0]


def test_abaqus_sets_of_one_name_keep_their_scopes(read):
    part = f"*Part,name={{}}\n{DECK}*Nset,nset=Set-1\n1,2\n*Nset,nset=foot\nset-1\n*End Part\n"
    domain = read(
        "a.inp",
        f"""{part.format("P")}{part.format("Q")}*Assembly
*Instance,name=A,part=P\n*End Instance\n*Instance,name=B,part=Q\n5,0,0\n*End Instance
*Nset,nset=SET-1,instance=A\n3,4
*Nset,nset=outer\nSet-1
*Nset,nset=dotted\nB.Set-1
*Nset,nset=within,instance=A\nSet-1
*End Assembly""",
    )
    top, left, right = [0.5, 1], [0.5, 0], [5.5, 0]
    assert {name: sorted(tagged(domain, name).mean(axis=1).tolist()) for name in domain.tags} == {
        **{name: [top] for name in ("SET-1", "outer")},
        **{name: [left] for name in ("A.Set-1", "A.foot", "within")},
        **{name: [right] for name in ("B.Set-1", "B.foot", "dotted")},
        "foot": [left, right],
    }
    assert "'A.Set-1'" in domain.notes[0] and "Several parts" in domain.notes[1]


def test_cgns_says_that_it_gives_no_tags():
    assert "boundary conditions" in " ".join(read_here(WRITTEN / "gmsh.cgns").notes)
