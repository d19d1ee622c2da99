"""Outlines with holes and islands."""

import contextlib
import io
import json
import zipfile

import numpy as np
import pyproj
import pytest
import shapefile

from solver_core import InputError, polygon, read_domain
from solver_core.domains import uploaded
from tests.solver_core.inputs.meshes import measures, tagged


def square(x, y, size):
    return [(x, y), (x + size, y), (x + size, y + size), (x, y + size)]


LAND, LAKE, ISLE, FAR = square(0, 0, 6), square(1, 1, 4), square(2, 2, 1), square(8, 0, 2)
RINGS = [LAND, LAKE, ISLE, FAR]
AREA = 36 - 16 + 1 + 4


def area(domain):
    return measures(domain.mesh.points, domain.mesh.cells).sum()


def closed(ring):
    return [*ring, ring[0]]


def lines(ring, form="{},{}\n"):
    return "".join(form.format(*vertex) for vertex in ring)


def wkt(*rings):
    return "(" + ", ".join(f"({lines(closed(ring), '{} {},')[:-1]})" for ring in rings) + ")"


def feature(kind, coordinates):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def read(name, text):
    return uploaded(name, text.encode())


FILES = {
    "blank.txt": "\n".join(map(lines, RINGS)),
    "hole-first.txt": "\n".join(map(lines, RINGS[::-1])),
    "closed.csv": "x,y\n" + "".join(lines(closed(ring)) for ring in RINGS),
    "double-spaced.txt": "\n".join(lines(ring, "{} {}\n\n") for ring in RINGS),
    "comments.txt": "".join(f"# ring\n{lines(ring)}" for ring in RINGS),
    "headings.txt": "".join(f"Ring {i}:\n{lines(ring)}" for i, ring in enumerate(RINGS)),
    "headers.csv": "".join(f"x,y\n{lines(ring)}" for ring in RINGS),
    "matlab.csv": "".join(f"{lines(ring)}NaN,NaN\n" for ring in RINGS),
    "gmt.xy": "".join(f"> level 1\n{lines(ring, '{} {}' + chr(10))}" for ring in RINGS),
    "labels.csv": "part,x,y\n"
    + "".join(lines(r, f"p{i},{{}},{{}}\n") for i, r in enumerate(RINGS)),
    "numbers.csv": "".join(lines(ring, f"{{}},{{}},{i}\n") for i, ring in enumerate(RINGS)),
    "multi.wkt": f"SRID=3857;MULTIPOLYGON ({wkt(LAND, LAKE)},\n{wkt(ISLE)}, {wkt(FAR)})",
    "rows.txt": f"POLYGON {wkt(LAND, LAKE)}\nPOLYGON {wkt(ISLE)}\npolygon{wkt(FAR)}\n",
    "features.geojson": collection(
        feature("Polygon", [closed(LAND), closed(LAKE)]),
        feature("MultiPolygon", [[[(*v, 7) for v in closed(ring)]] for ring in (ISLE, FAR)]),
        feature("Point", [0, 0]),
        {"type": "Feature", "geometry": None},
    ),
    "measures.geojson": collection(
        feature("Polygon", [[(*v, 0, 5) for v in closed(LAND)], closed(LAKE)]),
        feature("MultiPolygon", [[[(*ISLE[0], 7), *closed(ISLE)[1:]]], [closed(FAR)]]),
    ),
    "shores.json": collection(
        *(feature("LineString", part) for r in RINGS for part in (r[:3], closed(r)[2:]))
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_holes_and_islands(name):
    domain = read(name, FILES[name])
    assert area(domain) == pytest.approx(AREA)
    assert measures(
        domain.mesh.points, domain.mesh.facets[domain.tags["holes"]]
    ).sum() == pytest.approx(16)
    assert domain.notes[-1] == "Pieces of the outline: 3. Holes in them: 1."


def test_polygon_with_holes():
    domain = polygon(LAND, holes=[LAKE[::-1], ISLE])
    assert area(domain) == pytest.approx(21)
    assert (tagged(domain, "5")[..., 1] == 5).all()
    assert (np.abs(tagged(domain, "hole1") - 3).max(axis=2) == 2).all()
    assert polygon(LAND, holes=[]) == polygon(LAND)


def test_blank_line_within_one_ring_is_noted():
    hexagon = [(0, 0), (1, -1), (2, 0), (2, 1), (1, 2), (0, 1)]
    domain = read("a.txt", f"{lines(hexagon[:3])}\n{lines(hexagon[3:])}")
    assert domain.identity == polygon(hexagon).identity
    assert "line 5 were taken as one ring" in domain.notes[0]


@pytest.mark.parametrize("after", [1, 2, 3])
def test_stray_blank_line_leaves_the_hole_a_hole(after):
    text = f"{lines(LAND[:after])}\n{lines(LAND[after:])}\n{lines(LAKE)}"
    assert read("a.txt", text).identity == polygon(LAND, [LAKE]).identity


def test_neighbouring_features_are_united():
    domain = read("a.wkt", f"MULTIPOLYGON ({wkt(LAND)}, {wkt(square(6, 1, 2))})")
    assert area(domain) == pytest.approx(40) and "united" in domain.notes[0]


def test_hole_that_touches_the_shore():
    domain = read("a.wkt", f"POLYGON {wkt(LAND, [(0, 3), (2, 2), (2, 4)])}")
    assert area(domain) == pytest.approx(34, rel=1e-4) and "touches itself" in domain.notes[0]


def test_coastline_in_degrees():
    angles = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    waves = np.arange(2, 1200)
    phases = np.random.default_rng(1).random(len(waves)) * 7
    radii = 2 + 0.3 * np.cos(np.outer(angles, waves) + phases) @ waves**-1.0
    lon, lat = -4 + radii * np.cos(angles), 60 + radii * np.sin(angles)
    domain = read("coast.csv", "Latitude,Longitude\n" + lines(zip(lat, lon, strict=True)))
    assert area(domain) == pytest.approx((lon @ np.roll(lat, -1) - lat @ np.roll(lon, -1)) / 2)
    assert domain.mesh.points[:, 1].min() == lat.min()
    assert list(domain.tags) == ["outer"]
    assert "At latitude 60°, a degree of x is 0.50 times" in domain.notes[0]


@pytest.mark.parametrize(
    ("holes", "message"),
    [
        ([FAR], "Hole 1 is not inside"),
        ([square(5, 2, 2)], "rings 1 and 2 cross"),
        ([LAKE, square(1, 2, 1)], "rings 2 and 3 touch"),
        (LAKE, "ring 2 must be pairs"),
        ([LAKE[:2]], "Ring 2 needs at least 3"),
        (3, "must be a list"),
    ],
)
def test_bad_holes(holes, message):
    with pytest.raises(InputError, match=message):
        polygon(LAND, holes)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.wkt", "POLYGON ((0 0, 1 0", "not valid WKT"),
        ("a.wkt", "POLYGON EMPTY", "no polygon"),
        ("a.wkt", "POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", r"self-intersection at \(0.5, 0.5\)"),
        ("a.wkt", f"POLYGON {wkt(LAND, FAR)}", "hole lies outside"),
        ("a.wkt", "LINESTRING (0 0, 1 0, 1 1)", "unclosed"),
        ("a.json", "[1, 2]", "not valid GeoJSON"),
        ("a.json", "[" * 100_000, "not valid GeoJSON"),
        ("a.json", '{"type": "Topology"}', "TopoJSON"),
        ("a.geojson", '{"type": "Polygon", "coordinates": [[[0, 0], [1, "a"]]]}', "not valid"),
        ("a.csv", "0,0\n1,0\n0,0", "at least 3"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files(name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("x,y,ring\n", "{x},{y},{ring}"),
        ("# part_id x y\n", "{ring} {x} {y}"),
        ("X,Y,L1,L2\n", "{x},{y},1,{ring}"),
        ("Part;x;y\n", "{once};{x};{y}"),
        ("", "{ring},{x},{y}"),
    ],
)
def test_a_column_of_ring_numbers_separates_rings_that_could_be_joined(header, form):
    rings = [[(1, 1), (0, 1), (0, 0), (1, 0)], [(2, 0), (3, 0), (3, 1), (2, 1)]]
    rows = (
        form.format(x=x, y=y, ring=number, once="" if index else number)
        for number, ring in enumerate(rings, 1)
        for index, (x, y) in enumerate(ring)
    )
    assert area(read("a.csv", header + "\n".join(rows))) == pytest.approx(2)


def test_a_column_that_numbers_straight_sides_separates_nothing():
    sides = [[(i, 0), (3, i), (3 - i, 3), (0, 3 - i)] for i in range(3)]
    text = "".join(
        lines(side, f"{{}},{{}},{n}\n") for n, side in enumerate(zip(*sides, strict=True))
    )
    assert area(read("a.csv", text)) == pytest.approx(9)


def shp(*records, kind="poly"):
    """The bytes of a .shp file, with a list of rings or lines for each record."""
    data = io.BytesIO()
    with shapefile.Writer(shp=data) as writer:
        for rings in records:
            getattr(writer, kind)([closed(ring) for ring in rings])
        writer.null()
    return data.getvalue()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        shp([LAND[::-1], LAKE], [ISLE[::-1]], [FAR[::-1]]),
        shp(RINGS),
        shp([ring[::-1] for ring in RINGS[::-1]]),
        shp(RINGS, kind="polyz"),
        shp(RINGS[:2], RINGS[2:], kind="line"),
    ],
    ids=["records", "anticlockwise", "clockwise", "z", "lines"],
)
def test_shapefiles(data):
    assert area(uploaded("a.shp", data)) == pytest.approx(AREA)
    archive = zipped({"lake/A.SHP": data, "__MACOSX/lake/._A.SHP": "twin"})
    assert area(uploaded("a.zip", archive)) == pytest.approx(AREA)


def test_a_shapefile_keeps_the_system_of_its_prj_file(tmp_path):
    (tmp_path / "a.shp").write_bytes(shp([square(10, 60, 2)]))
    assert read_domain(tmp_path / "a.shp").crs == ""
    for code, notes in ((25832, 0), (4269, 1)):
        (tmp_path / "a.prj").write_text(text := pyproj.CRS(code).to_wkt("WKT1_ESRI"))
        archive = zipped({each.name: each.read_bytes() for each in tmp_path.iterdir()})
        for domain in (read_domain(tmp_path / "a.shp"), uploaded("a.zip", archive)):
            assert (domain.crs, len(domain.notes)) == (text, notes)


def test_a_damaged_shapefile_gives_a_message():
    whole = shp(RINGS)
    for name, data, message in (
        ("a.shp", whole[:-20], "cut short"),
        ("a.shp", b"0,0\n" * 50, "not a shapefile"),
        ("a.zip", zipped({"a.shp": whole})[:-30], "cannot be opened"),
        ("a.zip", zipped({"a.shp": whole, "b.shp": whole}), "holds 2: 'a.shp, b.shp'"),
        ("a.zip", zipped({"a.shp": bytes(10**7 + 1)}), "limit"),
    ):
        with pytest.raises(InputError, match=message):
            uploaded(name, data)
    for place in range(100, 170):
        for byte in b"\x7f\xff":
            with contextlib.suppress(InputError):
                assert area(uploaded("a.shp", whole[:place] + bytes([byte]) + whole[place + 1 :]))


def named_crs(name):
    polygon = feature("Polygon", [closed(square(10, 60, 2))])
    return json.dumps(polygon | {"crs": {"type": "name", "properties": {"name": name}}})


@pytest.mark.parametrize(
    ("name", "text", "noted"),
    [
        ("a.json", named_crs("urn:ogc:def:crs:EPSG::4269"), True),
        ("a.json", named_crs("urn:ogc:def:crs:EPSG:6.18:4258"), True),
        ("a.json", named_crs("urn:ogc:def:crs:OGC:1.3:CRS84"), True),
        ("a.json", named_crs("EPSG:3857"), False),
        ("a.wkt", f"SRID=4283;POLYGON {wkt(square(10, 60, 2))}", True),
        ("a.wkt", f"POLYGON {wkt(square(10.1234, 60.1234, 2))}", True),
        ("a.wkt", f"POLYGON {wkt(square(10, 60, 2))}", False),
        ("a.txt", f"# decimalLongitude, decimalLatitude\n{lines(square(10, 60, 2))}", True),
        ("a.txt", lines(square(10.1234, 60.1234, 2)), True),
        ("a.txt", lines(square(0.1234, 0.1234, 62)), False),
    ],
)
def test_longitude_and_latitude_get_a_note_in_any_format_and_datum(name, text, noted):
    assert ["At latitude 61°" in note for note in read(name, text).notes] == [True] * noted
