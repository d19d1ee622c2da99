"""The features of Abaqus, Nastran and other text formats that move, join or name things."""

import numpy as np
import pytest

from solver_core import InputError
from tests.solver_core.inputs.meshes import measures, read_here, tagged

PART = """*Part, name=P
*Node
1, 0., 0.\n2, 2., 0.\n3, 2., 1.\n4, 0., 1.
*Element, type=DC2D4, elset=Body
7, 1, 2,
** between the lines of one element
3, 4
*End Part
"""
TRIANGLE = "*NODE\n1,0,0\n2,1,0\n3,0,1\n*ELEMENT,TYPE={}\n1,1,2,3\n"


@pytest.fixture
def read(tmp_path):
    def read(name, text):
        (tmp_path / name).write_text(text)
        return read_here(tmp_path / name)

    return read


def corners(domain):
    return sorted((domain.mesh.points.round(9) + 0).tolist())


def test_instance_is_moved_and_then_turned(read):
    domain = read(
        "a.inp",
        f"""{PART}*Assembly
*Instance, name=One, part=P\n*End Instance
*Instance, name=Two,\n part=p\n5., 0., 0.\n5., 0., 0., 5., 0., 1., 90.\n*End Instance
*Elset, elset=_S2, internal, instance=Two\n7,
*Surface, type=ELEMENT, name=Top\n_S2, S2
*Nset, nset=Feet\nOne.1, One.2
*Elset, elset=Second\nTwo.Body
*End Assembly""",
    )
    assert corners(domain)[4:] == [[4, 0], [4, 2], [5, 0], [5, 2]]
    np.testing.assert_allclose(tagged(domain, "Top")[..., 1], [[2, 2]])
    assert sorted(tagged(domain, "Feet")[0].tolist()) == [[0, 0], [2, 0]]
    assert domain.regions["Body"].all()
    assert (domain.mesh.points[domain.mesh.cells[domain.regions["Second"]], 0] > 3).all()


def test_part_with_no_instance_is_left_out(read):
    other = PART.replace("name=P", "name=Q").replace("2.,", "9.,")
    domain = read("a.inp", f"{PART}{other}*Instance, name=I, part=P\n*End Instance")
    assert domain.mesh.points.max() == 2


def test_included_nodes(read, tmp_path):
    nodes, _, elements = TRIANGLE.format("CPE3").partition("*ELEMENT")
    (tmp_path / "nodes.inp").write_text(nodes)
    assert len(read("a.inp", f"*INCLUDE, INPUT=nodes.inp\n*ELEMENT{elements}").mesh.cells) == 1


@pytest.mark.parametrize("kind", ["CPS3", "CPE3H", "DC2D3", "CAX3", "S3R", "STRI3", "M3D3", "ds3"])
def test_element_names(read, kind):
    domain = read("a.inp", TRIANGLE.format(kind))
    assert corners(domain) == [[0, 0], [0, 1], [1, 0]]
    assert bool(domain.notes) == ("AX" in kind)


@pytest.mark.parametrize("nodes", ["1,2,3", "1,3,2"])
def test_three_node_line_in_either_order(read, nodes):
    domain = read("a.inp", f"*NODE\n1,0\n2,0.5\n3,1\n*ELEMENT,TYPE=T2D3\n1,{nodes}")
    assert corners(domain) == [[0], [1]]


def test_node_set_tags_no_edge_that_cuts_a_corner(read):
    """Nine nodes in a square, with a set along two sides, and one across the middle."""
    nodes = "".join(f"{3 * y + x + 1},{x},{y}\n" for y in range(3) for x in range(3))
    cells = "".join(
        f"{i},{i},{i + 1},{i + 3}\n{i + 9},{i + 1},{i + 4},{i + 3}\n" for i in (1, 2, 4, 5)
    )
    sets = (
        "*NSET,NSET=bend\n7,4,1,2,3\n*NSET,NSET=across,GENERATE\n4,6\n*NSET,NSET=half\n1,2,4,5,7,8"
    )
    domain = read("a.inp", f"*NODE\n{nodes}*ELEMENT,TYPE=CPS3\n{cells}{sets}")
    assert {name: mask.sum() for name, mask in domain.tags.items()} == {"bend": 4, "half": 4}
    assert {name: mask.sum() for name, mask in domain.inner_tags.items()} == {"across": 2}


def test_nastran_systems_within_systems(read):
    domain = read(
        "a.nas",
        """SOL 101\nCEND\nBEGIN BULK
CORD2R  5       0       10.     0.      0.      10.     0.      1.      +A
+A      10.     1.      0.
CORD2S,6,5,0.,0.,0.,0.,0.,1.
,1.,0.,0.
GRDSET,,5
GRID,1,,1.,,
GRID,2,6,2.,90.,90.
GRID*   3               0               1.+1            0.
*       0.
CTRIA3  1       4       1       2       3       45.     $ with an angle
ENDDATA""",
    )
    assert corners(domain) == [[8, 0], [10, 0], [10, 1]]
    assert domain.names == ("region_4",)


def test_obj_with_relative_numbers_and_groups(read):
    text = "v 0 0 0\nv 1 0 0\nv 0 1 0\ng low\nf -3 -2 -1\nv 2 2 0\ng high\nf 2//1 -1//1 3//1\n"
    domain = read("a.obj", text)
    areas = measures(domain.mesh.points, domain.mesh.cells)
    assert [areas[domain.regions[name]].sum() for name in ("low", "high")] == pytest.approx(
        [0.5, 1.5]
    )


def test_triangle_markers_from_nodes_or_segments(read, tmp_path):
    (tmp_path / "a.node").write_text("4 2 1 1\n0 0 0 5 2\n1 1 0 6 2\n2 1 1 7 3\n3 0 1 8 3\n")
    domain = read("a.ele", "2 3 0\n0 0 1 2\n1 0 2 3\n")
    assert (tagged(domain, "3")[..., 1] == 1).all() and "markers" in domain.notes[0]
    assert domain.point_data["attribute_1"][domain.mesh.points.sum(axis=1) == 2] == 7
    (tmp_path / "a.poly").write_text("0 2 0 1\n2 1\n0 1 2 9\n1 0 2 4\n0\n")
    domain = read_here(tmp_path / "a.node")
    assert (list(domain.tags), list(domain.inner_tags), domain.notes) == (["9"], ["4"], ())


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.inp", TRIANGLE.format("COH2D4"), "'COH2D4' are not supported"),
        ("a.inp", TRIANGLE.format("CPS4"), "has 3 nodes, not 4"),
        ("a.inp", TRIANGLE.format("CPS3") + "*NGEN\n1,3", r"\*NGEN is not supported"),
        ("a.inp", "*SYSTEM\n1,0,0\n" + TRIANGLE.format("CPS3"), r"\*SYSTEM is not"),
        ("a.inp", TRIANGLE.format("CPS3").replace("*NODE", "*NODE,SYSTEM=C"), "SYSTEM=C"),
        ("a.inp", PART + PART.replace("=P", "=Q"), r"no \*Instance"),
        ("a.inp", "*INCLUDE,INPUT=a.inp", "include each other"),
        ("a.bdf", "CORD1R,1,2,3,4\nGRID,1,1,0.,0.,0.\nENDDATA", "CORD1R is not supported"),
        ("a.bdf", "GRID,1,8,0.,0.,0.\nENDDATA", "system 8 is not defined"),
        ("a.bdf", "INCLUDE 'more.bdf'\nENDDATA", "'INCLUDE' is not supported"),
        ("a.bdf", "CTRIAX6,1,1,1,2,3\nENDDATA", "'CTRIAX6' is not supported"),
        ("a.su2", "NZONE= 2", "several zones"),
        ("a.ele", "1 3 0\n1 1 2 3", "needs the file 'a.node'"),
        ("a.msh", "solid", "not a .msh file of gmsh, FreeFEM or Fluent"),
    ],
)
def test_refusal_names_the_feature(read, name, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(name, text)
    assert "damaged" not in str(refusal.value)
