"""Each format is read in this process, which is quicker than through `files`."""

import meshio
import numpy as np
import pytest
import pyvista as pv
import skfem
from pyvista.examples import cells
from scipy.spatial import ConvexHull

from solver_core.inputs.meshfile.formats import suffix_of
from solver_core.inputs.meshfile.isolation import Request
from solver_core.inputs.meshfile.worker import read_mesh
from solver_core.support.errors import InputError
from tests.solver_core.inputs.meshes import assert_clean, boundary_measure, measure

POINTS = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 0, 0), (2, 1, 0)], dtype=float)
TRIANGLES = [[0, 1, 2], [0, 2, 3], [1, 4, 5], [1, 5, 2]]
COMMON = [
    (".msh", {"file_format": "gmsh22"}),
    (".msh", {"file_format": "gmsh"}),
    (".msh", {"file_format": "ansys"}),
    (".vtk", {"file_format": "vtk42"}),
    (".vtk", {}),
    (".vtu", {}),
    (".stl", {}),
    (".ply", {}),
]
OTHERS = ".avs .bdf .dat .inp .mdpa .mesh .meshb .obj .off .post .vol .vol.gz .xml"

# Entity 1 is in two physical groups, and entity 2 in none.
GMSH_41 = """$MeshFormat\n4.1 0 8\n$EndMeshFormat
$PhysicalNames\n2\n1 5 "wall"\n1 6 "Süd"\n$EndPhysicalNames
$Entities\n0 2 1 0\n1 0 0 0 1 0 0 2 5 6 0\n2 0 0 0 0 1 0 0 0\n1 0 0 0 1 1 0 0 0\n$EndEntities
$Nodes\n1 3 1 3\n2 1 0 3\n1\n2\n3\n0 0 0\n1 0 0\n0 1 0\n$EndNodes
$Elements\n3 3 1 3\n1 1 1 1\n1 1 2\n1 2 1 1\n2 1 3\n2 1 2 1\n3 1 2 3\n$EndElements
"""


def read(path):
    mesh = read_mesh(Request(path, suffix_of(path.name), 1000, uploaded=True), path.parent)
    assert_clean(mesh)
    return mesh


def write_rectangle(path, **options):
    meshio.write(path, meshio.Mesh(POINTS, [("triangle", TRIANGLES)]), **options)
    return path


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(("suffix", "options"), COMMON)
def test_common_format_whole_and_truncated(tmp_path, suffix, options, binary):
    path = write_rectangle(tmp_path / f"mesh{suffix}", binary=binary, **options)
    mesh = read(path)
    assert (measure(mesh), boundary_measure(mesh)) == pytest.approx((2, 6))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="truncated"):
        read(path)


@pytest.mark.parametrize("suffix", OTHERS.split())
def test_other_format(tmp_path, suffix):
    mesh = read(write_rectangle(tmp_path / f"mesh{suffix}"))
    assert measure(mesh) == pytest.approx(2)
    assert any("untested" in note for note in mesh.notes) == (suffix in ".avs .dat .mdpa .post")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_gmsh_groups_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "mesh.msh"
    path.write_bytes(GMSH_41.replace("\n", " \r\n\r\n").encode(encoding))
    tags = {name: facets.tolist() for name, facets in read(path).tags.items()}
    assert tags == {name: [[0, 1]] for name in ("wall", "Süd", "5", "6")}


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".mesh"])
def test_numbered_tags(tmp_path, suffix):
    blocks = [("line", [[0, 3], [4, 5]]), ("triangle", TRIANGLES)]
    meshio.write(
        tmp_path / f"mesh{suffix}", meshio.Mesh(POINTS, blocks, cell_data={"id": [[3, 4], [1] * 4]})
    )
    tags = read(tmp_path / f"mesh{suffix}").tags
    assert {name: facets.tolist() for name, facets in tags.items()} == {
        "3": [[0, 3]],
        "4": [[4, 5]],
    }


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet])
def test_scikit_fem_boundaries(tmp_path, kind):
    source = kind().refined().with_boundaries({"east": lambda x: x[0] == 1})
    source.save(tmp_path / "mesh.msh", file_format="gmsh22")
    mesh = read(tmp_path / "mesh.msh")
    assert len(mesh.tags["east"]) == len(source.boundaries["east"])
    assert (mesh.points[mesh.tags["east"], 0] == 1).all()


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("voxels.vti", pv.ImageData(dimensions=(3, 3, 2)), 4),
        ("pixels.vtk", pv.ImageData(dimensions=(3, 1, 4)), 6),
        ("strips.vtp", pv.Plane(i_resolution=3, j_resolution=2).triangulate().strip(), 1),
        ("quads.ply", pv.Plane(), 1),
        ("quads.obj", pv.Plane(), 1),
        ("polyline.vtp", pv.Line((0, 0, 0), (3, 4, 0), resolution=4), 5),
        ("grid.vtr", pv.RectilinearGrid([0.0, 1, 3], [0.0, 2]), 6),
        ("grid.vts", pv.ImageData(dimensions=(3, 3, 1)).cast_to_structured_grid(), 4),
        ("parts.vtm", pv.MultiBlock([pv.Plane(), pv.Plane(center=(5, 0, 0))]), 2),
    ],
)
def test_files_that_pyvista_writes(tmp_path, name, data, expected):
    data.save(tmp_path / name)
    assert measure(read(tmp_path / name)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("suffix", [".vtu", ".msh"])
def test_straight_quadratic_wedge(tmp_path, suffix):
    grid = cells.QuadraticWedge()
    if suffix == ".vtu":
        grid.save(tmp_path / "mesh.vtu")
    else:
        nodes = "".join(f"{i} {x} {y} {z}\n" for i, (x, y, z) in enumerate(grid.points, 1))
        gmsh_order = [0, 1, 2, 3, 4, 5, 6, 8, 12, 7, 13, 14, 9, 11, 10]
        cell = " ".join(map(str, grid.cell_connectivity[gmsh_order] + 1))
        (tmp_path / "mesh.msh").write_text(
            f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n15\n{nodes}$EndNodes\n"
            f"$Elements\n1\n1 18 2 0 1 {cell}\n$EndElements\n"
        )
    mesh = read(tmp_path / f"mesh{suffix}")
    assert measure(mesh) == pytest.approx(ConvexHull(grid.points).volume, rel=1e-6)
    assert mesh.curves is None


def test_xdmf_with_no_time_steps(tmp_path):
    (tmp_path / "mesh.xdmf").write_text(
        '<?xml version="1.0"?><Xdmf Version="3.0"><Domain><Grid Name="G">'
        '<Geometry GeometryType="XY">'
        '<DataItem Dimensions="3 2" Format="XML">0 0 1 0 0 1</DataItem></Geometry>'
        '<Topology TopologyType="Triangle" NumberOfElements="1">'
        '<DataItem DataType="Int" Dimensions="1 3" Format="XML">0 1 2</DataItem></Topology>'
        "</Grid></Domain></Xdmf>"
    )
    assert measure(read(tmp_path / "mesh.xdmf")) == pytest.approx(0.5)


def test_polyhedra_are_refused_not_dropped(tmp_path):
    grid = pv.UnstructuredGrid([4, 0, 1, 2, 3], [pv.CellType.CONVEX_POINT_SET], np.eye(4, 3))
    grid.save(tmp_path / "mesh.vtu")
    with pytest.raises(InputError, match="convex point set"):
        read(tmp_path / "mesh.vtu")


def test_xdmf_with_tags_and_a_function_in_further_grids(tmp_path):
    """The layout of DOLFINx: each grid includes the first one's points, and declares no type."""

    def item(values):
        shape, text = " ".join(map(str, np.shape(values))), " ".join(map(str, np.ravel(values)))
        return f'<DataItem Dimensions="{shape}" Format="XML">{text}</DataItem>'

    def grid(name, kind, cells, more):
        topology = item(cells).replace("Format", 'NumberType="Int" Format')
        return (
            f'<Grid Name="{name}" GridType="Uniform"><Topology TopologyType="{kind}" '
            f'NumberOfElements="{len(cells)}" NodesPerElement="{len(cells[0])}">{topology}'
            f"</Topology>{more}</Grid>"
        )

    def values(name, centre, numbers):
        return (
            '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>'
            f'<Attribute Name="{name}" Center="{centre}">{item(np.c_[numbers])}</Attribute>'
        )

    grids = [
        grid(
            "mesh", "Triangle", TRIANGLES, f'<Geometry GeometryType="XYZ">{item(POINTS)}</Geometry>'
        ),
        grid("ct", "Triangle", TRIANGLES[::-1], values("ct", "Cell", [8, 8, 7, 7])),
        grid("ft", "PolyLine", [[4, 5], [1, 2]], values("ft", "Cell", [2, 3])),
        grid("u", "Triangle", TRIANGLES, values("u", "Node", POINTS[:, 0] / 2)),
    ]
    (tmp_path / "a.xmf").write_text(
        '<?xml version="1.0"?><Xdmf Version="3.0" xmlns:xi="http://www.w3.org/2001/XInclude">'
        f"<Domain>{''.join(grids)}</Domain></Xdmf>"
    )
    mesh = read(tmp_path / "a.xmf")
    assert {name: each.tolist() for name, each in mesh.tags.items()} == {
        "2": [[4, 5]],
        "3": [[1, 2]],
    }
    assert mesh.regions["region_8"].tolist() == [False, False, True, True]
    np.testing.assert_array_equal(mesh.point_data["u"], mesh.points[:, 0] / 2)
