"""`fracviz krige`, against dense kriging with the exponential covariance."""

import json
import re
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pyproj
import pytest
import shapefile
import shapely
import tifffile
from matplotlib.image import imread
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from fracviz.cli import main
from solver_core import fit_matern, polygon, read_domain
from solver_core.fem.space import Space
from solver_core.problems.maps.grid import Grid
from solver_core.problems.maps.survey import read_survey

RANDOM = np.random.default_rng(0)
UNIT = RANDOM.random((40, 2))
VALUES = 3 + np.sin(5 * UNIT[:, 0]) + UNIT[:, 1] + 0.2 * RANDOM.normal(size=40)
METRES, DEGREES = UNIT * [3000, 2000] + [5e5, 57e5], UNIT * [6, 2] + [10, 60]
FIXED = ["--nu", "0.5", "--sigma", "1", "--noise", "0.1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def krige(capsys):
    def run(header, points, values, *words, more=""):
        rows = (",".join(map(str, row)) for row in np.c_[points, values].tolist())
        Path("s.csv").write_text("\n".join([header, *rows, more]), "utf-8")
        code = main(["krige", "s.csv", *words, "--json"])
        printed = capsys.readouterr()
        return json.loads(printed.out) if code == 0 else printed.err.splitlines()[-1]

    return run


def arcs(a, b):
    """Great circles in km, by the haversine formula."""
    (lon, lat), (lon2, lat2) = np.radians(a).T[..., None], np.radians(b).T
    across = np.cos(lat) * np.cos(lat2) * np.sin((lon - lon2) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.sin((lat - lat2) / 2) ** 2 + across))


def ordinary_kriging(distance, stations, values, targets, reach):
    """The mean and std for the parameters in `FIXED`."""
    among = np.exp(-2 * distance(stations, stations) / reach) + 0.01 * np.eye(len(stations))
    system = np.pad(among, (0, 1), constant_values=1)
    system[-1, -1] = 0
    cross = np.r_[np.exp(-2 * distance(stations, targets) / reach), np.ones((1, len(targets)))]
    weights = np.linalg.solve(system, cross)
    return np.array([values @ weights[:-1], np.sqrt(1 - (weights * cross).sum(axis=0))])


def read_geotiff(name):
    """The cells' centres (P, 2), the bands (2, P) and the keys, as the standard defines them."""
    with tifffile.TiffFile(name) as file:
        bands, keys, tags = file.asarray(), file.geotiff_metadata, file.pages[0].tags
        (dx, dy, _), (*_, left, top, _) = tags[33550].value, tags[33922].value
    rows, columns = np.indices(bands.shape[1:]).reshape(2, -1) + 0.5
    return np.c_[left + dx * columns, top - dy * rows], bands.reshape(2, -1), keys


def test_it_fits_what_is_not_given_and_says_what_is_mapped(krige):
    found = krige("x,y,zinc", METRES, np.exp(VALUES), "--log", "--nu", "1.5")
    fit = fit_matern(METRES, VALUES, nu=1.5).summary()
    for name in ("range", "sigma", "noise", "nu", "coefficients", "log_likelihood"):
        assert found[name] == pytest.approx(fit[name], rel=1e-4)
    assert (found["mapped"], found["given"], found["stations"]) == ("log(zinc)", ["nu"], 40)
    assert krige("x,y,zinc", METRES, VALUES)["standard_errors"]["nu"] > 0


def test_every_format_holds_the_map(krige):
    outs = [word for kind in ("tif", "csv", "npz", "vtu", "png") for word in ("--out", f"m.{kind}")]
    words = [*FIXED, "--range", "1500", "--grid", "12", "--crs", "25832", *outs]
    found = krige("x,y,$\\zinc<", METRES, VALUES, *words)
    assert (found["unit"], found["crs"], found["notes"]) == ("m", "EPSG:25832", [])
    table, saved, mesh = (
        np.loadtxt("m.csv", delimiter=",", skiprows=1),
        np.load("m.npz"),
        meshio.read("m.vtu"),
    )
    centres, bands, keys = read_geotiff("m.tif")
    for points, layers in (
        (centres, bands),
        (table[:, :2], table[:, 2:].T),
        (saved["points"], [saved["mean"], saved["std"]]),
        (mesh.points[:, :2], [mesh.point_data["mean"], mesh.point_data["std"]]),
    ):
        assert (points.min(axis=0) < METRES.min(axis=0) + 150).all() and len(points) == 12 * 9
        assert layers == pytest.approx(ordinary_kriging(cdist, METRES, VALUES, points, 1500), 1e-6)
    assert keys["ProjectedCSTypeGeoKey"] == 25832
    assert json.loads(str(saved["summary"])) == found
    assert imread("m.png")[..., :3].std() > 0.1


@pytest.mark.parametrize("shift", [0, 167, -200])
def test_longitude_and_latitude_give_great_circles_in_km(shift, krige):
    places = DEGREES + np.array([shift, 0])
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    words = [*FIXED, "--range", "150", "--grid", "15", "--out", "m.tif"]
    found = krige("# Latitude, Longitude, t", places[:, ::-1], VALUES, *words)
    covariance = np.exp(-2 * arcs(places, places) / 150) + 0.01 * np.eye(40)
    right = multivariate_normal(np.full(40, found["coefficients"]), covariance).logpdf(VALUES)
    assert (found["log_likelihood"], found["unit"]) == (pytest.approx(right, abs=1e-3), "km")
    centres, bands, keys = read_geotiff("m.tif")
    assert keys["GeographicTypeGeoKey"] == 4326 and np.ptp(centres[:, 0]) < 7
    assert bands == pytest.approx(ordinary_kriging(arcs, places, VALUES, centres, 150), abs=1e-3)


def test_stations_all_over_the_globe_are_mapped_on_the_sphere(krige):
    places = np.c_[360 * UNIT[:, 0] - 180, np.degrees(np.arcsin(2 * UNIT[:, 1] - 1))]
    words = [*FIXED, "--range", "4000", "--grid", "12", "--out", "m.tif"]
    assert krige("lon,lat,t", places, VALUES, *words)["unit"] == "km"
    centres, bands, keys = read_geotiff("m.tif")
    assert keys["GeographicTypeGeoKey"] == 4326 and np.ptp(centres[:, 0]) > 300
    # The sphere's own covariance is not quite the exponential one, which limits the agreement.
    assert bands == pytest.approx(ordinary_kriging(arcs, places, VALUES, centres, 4000), abs=0.03)


def test_a_linear_trend_on_the_globe_is_per_km_east_and_north(krige):
    words = [*FIXED, "--range", "50", "--trend", "linear", "--grid", "5", "--out", "m.npz"]
    found = krige("lon,lat,t", DEGREES, DEGREES[:, 1] * 111.195, *words)
    assert found["coefficients"][1:] == pytest.approx([0, 1], abs=0.01)
    saved = np.load("m.npz")
    assert saved["mean"] == pytest.approx(saved["points"][:, 1] * 111.195, abs=3)


# A lake with a peninsula from the north, in the unit of `UNIT`.
SHORE = (
    np.array([(-1, -1), (11, -1), (11, 11), (5.1, 11), (5.1, 4), (4.9, 4), (4.9, 11), (-1, 11)])
    / 10
)


def test_a_domain_gives_its_own_covariance_and_masks_the_map(krige):
    np.savetxt("lake.txt", SHORE)
    words = [*FIXED, "--range", "0.6", "--domain", "lake.txt", "--grid", "61", "--out", "m.tif"]
    found = krige("x,y,t", UNIT, VALUES, *words, "--out", "m.vtu")
    fit = fit_matern(UNIT, VALUES, polygon(SHORE), range=0.6, sigma=1, noise=0.1)
    assert found["log_likelihood"] == pytest.approx(fit.log_likelihood)
    centres, (mean, _), _ = read_geotiff("m.tif")
    inside = shapely.contains_xy(shapely.Polygon(SHORE), centres)
    assert np.array_equal(np.isfinite(mean), inside) and not inside.all()
    assert mean[inside] == pytest.approx(fit.kriging.mean()(centres[inside]))
    mesh = meshio.read("m.vtu")
    cells = shapely.polygons(mesh.points[mesh.cells_dict["quad"], :2])
    assert (
        shapely.area(cells) == pytest.approx((1.2 / 61) ** 2) and len(mesh.points) == inside.sum()
    )
    assert shapely.Polygon(SHORE).contains(cells).all()


@pytest.mark.parametrize("outline", ["lake.txt", "lake.shp"])
def test_an_outline_in_any_system_meets_stations_in_degrees(outline, krige):
    box = np.array([(7, 58.5), (7, 63.5), (19, 63.5), (19, 58.5), (7, 58.5)])
    np.savetxt("lake.txt", box)
    dense = shapely.get_coordinates(shapely.segmentize(shapely.LineString(box), 0.5))
    with shapefile.Writer(shp="lake.shp") as writer:
        to_utm = pyproj.Transformer.from_crs(4326, 25833, always_xy=True)
        writer.poly([np.column_stack(to_utm.transform(*dense.T)).tolist()])
    Path("lake.prj").write_text(pyproj.CRS(25833).to_wkt("WKT1_ESRI"))
    words = ["lon,lat,t", DEGREES, VALUES, *FIXED, "--range", "150", "--domain", outline]
    words += ["--grid", "12", "--out", "m.tif"]
    message = krige(*words, more="13,63.55,4\n13,65,4")
    assert "line 43, (13, 65), is 167 km outside the domain" in message

    found = krige(*words, "--skip-outside", more="13,65,4")
    assert "outside the domain: 1." in found["notes"][0] and "degree" not in str(found["notes"])
    centres, bands, keys = read_geotiff("m.tif")
    middle = (np.abs(centres - [13, 61]) < [3, 1]).all(axis=1)
    right = ordinary_kriging(arcs, DEGREES, VALUES, centres[middle], 150)
    assert keys["GeographicTypeGeoKey"] == 4326
    assert bands[:, middle] == pytest.approx(right, abs=0.05)


def test_an_outline_in_degrees_meets_projected_stations():
    np.savetxt("s.txt", np.c_[METRES, VALUES])
    ring = [(8.9, 51.4), (9.1, 51.4), (9.1, 51.5), (8.9, 51.5)]
    Path("a.json").write_text(shapely.to_geojson(shapely.Polygon(ring)))
    survey = read_survey("s.txt", read_domain("a.json"), crs="25832")
    area = pyproj.Geod(ellps="GRS80").polygon_area_perimeter(*np.transpose(ring))[0]
    assert Space(survey.domain, 0, 1).measure == pytest.approx(area, rel=1e-3)
    assert survey.domain.notes == survey.stations.notes == ()


def test_the_grid_of_a_polar_domain_reaches_the_pole():
    np.savetxt("s.txt", np.c_[UNIT * [360, 5] - [180, 90], VALUES], header="lon lat t")
    Path("a.wkt").write_text(f"SRID=3031;{shapely.Point(0, 0).buffer(1e6).wkt}")
    grid = Grid.over(read_survey("s.txt", read_domain("a.wkt")))
    assert [*grid.low, *grid.high] == pytest.approx([-180, -90, 180, -80.8], abs=0.1)


def test_a_table_in_three_dimensions(krige):
    points = np.c_[UNIT, UNIT[::-1, 0]]
    words = [*FIXED, "--range", "1", "--domain", "cube", "--level", "2", "--grid", "4"]
    krige("x,y,z,t", points, VALUES, *words, "--out", "m.csv", "--out", "m.vtu")
    fit = fit_matern(points, VALUES, "cube", range=1, sigma=1, noise=0.1, level=2)
    table, mesh = np.loadtxt("m.csv", delimiter=",", skiprows=1), meshio.read("m.vtu")
    assert table[:, 3] == pytest.approx(fit.kriging.mean()(table[:, :3]))
    assert mesh.point_data["std"] == pytest.approx(fit.kriging.std()(mesh.points))


def test_unnamed_degrees_get_a_note_and_a_way_out(krige):
    words = ("x,y,t", DEGREES, VALUES, *FIXED, "--range", "150")
    assert "--crs EPSG:4326" in krige(*words)["notes"][1]
    named = krige("lon,lat,t", *words[1:])
    assert krige(*words, "--crs", "EPSG:4326") == named


def test_untidy_rows_are_counted_and_change_nothing(krige):
    words = ("x,y,t", METRES, VALUES, "--log", "--nu", "0.5")
    x, y = METRES[0]
    more = f"{x},{y},{VALUES[0]}\n{x},5.701e6,NA\n{x},5.701e6,\n{x},5.701e6,-9999"
    tidy, untidy = krige(*words), krige(*words, more=more)
    assert untidy | {"notes": []} == tidy | {"notes": []}
    counts = [re.findall(r": (\d)\..* line (\d+)", note)[0] for note in untidy["notes"][:3]]
    assert counts == [("2", "43"), ("1", "45"), ("1", "42")]


def test_the_report_names_the_fit(krige, capsys):
    found = krige("lon,lat,t,noise", DEGREES, np.c_[VALUES, VALUES / 10], "--log", "--nu", "1")
    assert found["noise"] == pytest.approx([0.1] * 40)
    assert main(["krige", "s.csv", "--log", "--nu", "1", "--grid", "3", "--out", "m.csv"]) == 0
    printed = capsys.readouterr()
    assert re.search(rf"range +{found['range']:.5g} km +± .*noise +by station", printed.out, re.S)
    assert "mean and std of log(t)" in printed.out and "fit: trial" in printed.err
    assert Path("m.csv").read_text().startswith("longitude,latitude,mean,std\n")


@pytest.mark.parametrize(
    ("header", "words", "message"),
    [
        ("x,y,t", ["--log"], r"line 42 has the value 0, but --log needs"),
        ("x,y,t", ["--column", "u"], "Unknown column 'u'"),
        ("x,y,t", ["--out", "s.csv"], "overwrite the stations"),
        ("x,y,t", ["--out", "m.jpg"], r"\.tif, \.tiff, \.png"),
        ("x,y,t", ["--out", "m.tif", "--grid", "5000"], "grid = 5000"),
        ("x,y,t", ["--crs", "EPSG:1"], "Unknown coordinate system"),
        ("x,y,t", ["--domain", "square"], "line 2.*No station is inside"),
        ("x,y,t", ["--domain", "cube", "--out", "m.tif"], r"end the name in \.csv"),
        ("lon,lat,t", [], "line 2 .* no place on Earth"),
    ],
)
def test_bad_input_gets_one_line(header, words, message, krige):
    assert re.search(f"^fracviz: .*{message}", krige(header, METRES, VALUES, *words, more="9,9,0"))


def test_the_command_starts_without_the_libraries_for_maps():
    code = "import sys, fracviz.cli; print({'pyproj', 'shapefile', 'tifffile'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
