import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import limits
from solver_core.inputs.rings import outline_in
from solver_core.inputs.text import decode
from solver_core.inputs.vertices import parse_vertices
from solver_core.support.errors import InputError

TRIANGLE = [[0, 0], [1.5, 0], [-1, 2]]


@pytest.mark.parametrize(
    "text",
    [
        "0 0\n1.5 0\n-1 2",
        "0, 0\r\n\r\n1.5 ,0\r\n−1,2e0\r\n0,0\r\n,\r\n",
        "# x y\n  0\t\t0  # origin\n1.5 \t0\n-1\u00a02",
        "sep=;\nPolygon 1;\n;\nx [m];y [m]\n0;0\n1,5;0\n-1;2\nSource: survey 2024;",
        "0 0\n1,5 0\n-1 2",
        '"x","y"\n"0","0"\n"1,5","0"\n"-1","2"',
        "Exported,2024\nY,X\n0,0\n0,1.5\n2,-1",
        "name,x,y,z,weight\nA,0,0,7,1\nB 2,1.5,0,7,5\nC,-1,2,7,3",
        "Polygon 1\n0 0\n1.5 0\n-1 2\nend",
        "name,x,y\nA,0,0\nB,1.5,0\nC,-1,2\nTotal,0.5,2",
        ",0,1\n0,0,0\n1,1.5,0\n2,-1,2",
        "# id y x\n5 0 0\n3 0 1.5\n9 2 -1",
        "# coordinates x y\n0 0 4\n1.5 0 4\n-1 2 4",
        "northing,easting\n0,0\n0,1.5\n2,-1",
        "x1,x2\n0,0\n1.5,0\n-1,2",
        "P1 0 0\nP2 1.5 0\nP3 -1 2",
        "1 0 0\n2 1.5 0\n3 -1 2",
        "3\n0 0 0\n1.5 0 0\n-1 2 0",
        ";0;0;\n;1.5;0;\n;-1;2;",
        "[(0, 0), (1.5, 0),\n (-1, 2)]",
    ],
)
def test_same_triangle(text):
    assert parse_vertices(text).vertices.tolist() in (TRIANGLE, [*TRIANGLE, [0, 0]])


@pytest.mark.parametrize("cell", ["1.234,5", "1,234.5", "1 234,5", "1'234.5"])
def test_grouped_digits(cell):
    assert parse_vertices(f"0;0\n{cell};0\n0;1").vertices[1, 0] == 1234.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "empty"),
        ("x,y\n", "No vertices"),
        ("0,O\n1,0\n1,1\n0,1", "Line 1"),
        ("about 0,0\n1,0\n1,1\n0,1", "Line 1"),
        ("x,y\nunknown,0\n1,0\n1,1\n0,1", "Line 2"),
        ("#N/A,0\n1,0\n1,1\n0,1", "Line 1"),
        ("0,0\n1,0\n1,1\nnan,1", "Line 4"),
        ("0,0\n1,0\n1,1\n1e999,1", "Line 4"),
        ("0,0\n1,0\n1,1\n0", "Line 4"),
        ("0,0\n1,0\nhole\n1,1\n0,1", "Line 3"),
        ("0,0\n1,5,0\n1,1\n0,1", "Line 2 has more numbers"),
        ("x,y\n0,0\n1,5,0\n1,1\n0,1", "Line 3 has more numbers"),
        ("x,y\n0,0,0,0\n1,5,0,0\n1,0,1,5", "Line 2 has more numbers"),
        ("0,0,0,0\n1,5,0,0\n1,0,1,5", "semicolons"),
        ("x,y,z\n0,0,0\n1,0,1\n0,1,0", "differ in z"),
        ("0;0\n1,5;0\n0;1.5", "'1,5' on line 2 is ambiguous"),
        ('0,0\n"1,500",0\n0,900', "ambiguous"),
        ("".join(f"{i},{i * i}\n" for i in range(2 * limits.POLYGON_VERTICES + 1)), "limit"),
        ("0" * (limits.VERTEX_FILE_BYTES + 1), "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_vertices(text)


@pytest.mark.parametrize("filler", ["0", "#", "(", ")", ") ", "1,", "a", "a1", ".", '"', "x "])
def test_one_huge_line_is_refused(filler):
    with pytest.raises(InputError):
        outline_in(parse_vertices(filler * 100_000 + "\n0,0\n1,0"))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_decode(encoding):
    assert decode("Größe;€\r\n1;2\r3;4\n".encode(encoding)) == "Größe;€\n1;2\n3;4\n"


@pytest.mark.parametrize("data", [b"PK\x03\x04\x14\0\0\0\x08\0", "x,y".encode("utf-16")[:-1]])
def test_decode_refuses_what_is_not_text(data):
    with pytest.raises(InputError):
        decode(data)


CELLS = st.sampled_from([*"012xyz#(", "", "-1.5", "2,5", "1,000", "1e400", "nan", '"', "title"])
TABLES = st.builds(
    lambda delimiter, rows: "\n".join(map(delimiter.join, rows)).encode(),
    st.sampled_from(",; \t"),
    st.lists(st.lists(CELLS | st.integers(0, 9).map(str), min_size=1, max_size=4), max_size=6),
)


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.binary(max_size=40) | st.text(max_size=40).map(str.encode) | TABLES)
def test_any_bytes_give_vertices_or_a_message(data):
    try:
        vertices = parse_vertices(decode(data)).vertices
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert vertices.shape[1] == 2
        assert np.isfinite(vertices).all()


NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(
    st.lists(st.tuples(NUMBERS, NUMBERS), min_size=3, max_size=6, unique=True),
    st.sampled_from([",.", ";.", ";,", "\t.", " ."]),
)
def test_every_digit_survives(vertices, dialect):
    delimiter, mark = dialect
    text = "\n".join(f"{x}{delimiter}{y}".replace(".", mark) for x, y in vertices)
    np.testing.assert_array_equal(parse_vertices(text).vertices, vertices)
