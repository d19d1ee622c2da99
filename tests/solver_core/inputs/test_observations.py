"""Tables of observations, as programs and people write them."""

import numpy as np
import pandas as pd
import pytest

from solver_core import InputError, limits
from solver_core.inputs.observations import parse_observations, read_observations

POINTS, VALUES = [[0.25, 0.5], [1.5, -2.0], [3.0, 0.125]], [10.5, -1.0, 7.0]
FRAME = pd.DataFrame(POINTS, columns=["x", "y"]).assign(depth=VALUES)


@pytest.mark.parametrize(
    "text",
    [
        "0.25,0.5,10.5\n1.5,-2,-1\n3,0.125,7",
        "# survey\r\n0.25  0.5\t10.5\r\n\r\n1.5 −2 -1 # doubtful\r\n3 1.25e-1 7\r\n",
        "x;y;Tiefe [m]\n0,25;0,5;10,5\n1,5;-2;-1\n3;0,125;7\n;;\nSumme;;16,5\n",
        "Lake survey 2024\nvalue,Y,X\n10.5,0.5,0.25\n-1,-2,1.5\n7,0.125,3\nSource: a boat",
        "station,lat,lon,z\nA 1,0.5,0.25,10.5\nB,-2,1.5,-1\n17,0.125,3,7",
        "site_id,Easting (m),Northing (m),zinc\n9,0.25,0.5,10.5\n4,1.5,-2,-1\n5,3,0.125,7",
        "x,y,z,heat\n0.25,0.5,0,10.5\n1.5,-2,0,-1\n3,0.125,0,7",
        "x1,x2,year,u\n0.25,0.5,1999,10.5\n1.5,-2,2001,-1\n3,0.125,2002,7",
        "a,b,c\n0.25,0.5,10.5\n1.5,-2,-1\n3,0.125,7",
        "1 0.25 0.5 0 10.5\n2 1.5 -2 0 -1\n3 3 0.125 0 7",
        "[(0.25, 0.5, 10.5), (1.5, -2, -1), (3, 0.125, 7)]",
        '"x" "y" "depth"\n"1" 0.25 0.5 10.5\n"2" 1.5 -2 -1\n"3" 3 0.125 7',
        "# id, y, x, t\n4 0.5 0.25 10.5\n9 -2 1.5 -1\n2 0.125 3 7",
        "# Survey\n# Columns: y [m] x [m] air temperature\n#\n0.5 0.25 10.5\n-2 1.5 -1\n0.125 3 7",
        "#\ty\tx\tt\n0.5\t0.25\t10.5\n-2\t1.5\t-1\n0.125\t3\t7",
        "% t;x;y\n10,5;0,25;0,5\n-1;1,5;-2\n7;3;0,125",
        "# y and x\n0.25 0.5 10.5\n1.5 -2 -1\n3 0.125 7",
        "Rain by y and x\nx y t\n0.25 0.5 10.5\n1.5 -2 -1\nx y t\n3 0.125 7",
        '"x" "y" "depth"\n"4" 0.25 0.5 10.5\n"7" 1.5 -2 -1\n"8" 3 0.125 7',
        'x,site,y,t\n0.25,"by the\nold mill",0.5,10.5\n1.5,5" pipe,-2,-1\n3,"weir",0.125,7',
        FRAME.to_csv(),
        FRAME.to_csv(sep=";", decimal=",", index=False),
        FRAME.set_axis(range(3), axis=1).to_csv(),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layouts(text, encoding):
    table = parse_observations(text.encode(encoding), 2)
    assert (table.points.tolist(), table.values.tolist(), table.noise) == (POINTS, VALUES, None)


def test_other_dimensions_a_column_of_noise_and_a_chosen_column():
    line = parse_observations(b"x,y\n0.5,3\n\n0.75,4", 1)
    assert (line.points.tolist(), line.values.tolist()) == ([[0.5], [0.75]], [3, 4])
    assert line.name(1) == "The observation on line 4"
    solid = parse_observations(b"noise,z,y,x,T\n0.1,3,2,1,20", 3)
    assert (solid.points.tolist(), solid.values[0], solid.noise[0]) == ([[1, 2, 3]], 20, 0.1)
    assert parse_observations(b"x,y,Zinc,lead\n0,0,5,6", 2, "zinc").values[0] == 5


@pytest.mark.parametrize("missing", ["", "NA", "nan", "#N/A", "#DIV/0!", "-", "n.d.", "missing"])
@pytest.mark.parametrize("line", [2, 3, 4])
@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("header", ["# no header", "names"])
def test_a_missing_value_is_nan_and_keeps_its_line(missing, line, dim, header):
    rows = [",".join(["0.5"] * dim + [missing if i == line else "1.5"]) for i in (2, 3, 4)]
    first = ",".join([*"xy"[:dim], "height"]) if header == "names" else header
    table = parse_observations("\n".join([first, *rows]).encode(), dim)
    assert table.lines == [2, 3, 4]
    assert np.isnan(table.values).tolist() == [i == line for i in table.lines]


@pytest.mark.parametrize(
    "header",
    [
        "Latitude,Longitude,t",
        "decimalLatitude,decimalLongitude,t",
        "STATIONLATITUDE,STATIONLONGITUDE,t",
        "LatDD,LongDD,t",
        "Y (latitude),X (longitude),t",
        "Latitude (°N),Longitude (°E),t",
        "# lat, lon, t",
        "# lat lon t",
        "latitude,longitude,t\ndegrees_north,degrees_east,K",
    ],
)
def test_longitude_and_latitude_are_found_by_their_words(header):
    table = parse_observations(f"{header}\n50.5,7.25,3\n51,8,4".encode(), 2)
    assert (table.points.tolist(), table.in_degrees) == ([[7.25, 50.5], [8, 51]], True)
    assert (table.values.tolist(), table.column) == ([3, 4], "t")


def test_a_table_with_two_kinds_of_coordinates_gives_either():
    data = b"x,y,lon,lat,t\n500,900,7,50,3"
    plane, degrees = (parse_observations(data, 2, prefer=each) for each in (None, "degrees"))
    assert (plane.points.tolist(), plane.in_degrees, plane.column) == ([[500, 900]], False, "t")
    assert (degrees.points.tolist(), degrees.in_degrees, degrees.column) == ([[7, 50]], True, "t")
    other = parse_observations(b"X,x,y,long term mean\n1,500,900,3", 2, "long term mean", "degrees")
    assert (other.points.tolist(), other.in_degrees) == ([[500, 900]], False)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "No observations"),
        ("x,y,value\n", "No observations"),
        ("0,0\n1,1", "hold 2 numbers, but need x, y and a value"),
        ("x,y\n0,0", "no column of values"),
        ("0,0,1,5\n1,1,2,7", "hold 4 numbers"),
        ("x,y,zinc,lead\n0,0,1,2", "zinc, lead"),
        ("x,y,value\n0,0,1\n0,5,0,1", "Line 3 has more numbers"),
        ("x,y,value\n0,0,1\n5O,1,2", "line 3, x is not a number"),
        ("x,y,value\n0,0,1\n1,1,<0.2", "line 3, the value is not a number"),
        ("x,y,value\n0,0,1\n1,1,inf", "line 3, the value is not a number"),
        ("x y value year\n0 0 1 1999\n1 1 2000\n2 2 3 2001", "Line 3 has 3 cells for 4 columns"),
        ("0.5\t0.5\t1,234\n0.1\t0.2\t3", "ambiguous"),
        ("x;y;value;lead\n181.072;333.611;1.022;11,7", "point in '181.072' on line 2 is ambiguous"),
        ("0,0,1\n" * 20_001, "limit"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        parse_observations(text.encode(), 2)


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    for path in (tmp_path / "none.csv", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_observations(path, 2)
    (tmp_path / "a.csv").write_text("0,0,1\n" * 10)
    monkeypatch.setattr(limits, "OBSERVATION_FILE_BYTES", 20)
    with pytest.raises(InputError, match="limit of 20 bytes"):
        read_observations(tmp_path / "a.csv", 2)
