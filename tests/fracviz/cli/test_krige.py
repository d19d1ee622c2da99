"""`fracviz krige`, against dense kriging with the exponential covariance."""

import json
import re
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
import tifffile
from matplotlib.image import imread
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from fracviz.cli import main
from solver_core import fit_matern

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


def test_a_linear_trend_on_the_globe_is_per_km_east_and_north(krige):
    words = [*FIXED, "--range", "50", "--trend", "linear", "--grid", "5", "--out", "m.npz"]
    found = krige("lon,lat,t", DEGREES, DEGREES[:, 1] * 111.195, *words)
    assert found["coefficients"][1:] == pytest.approx([0, 1], abs=0.01)
    saved = np.load("m.npz")
    assert saved["mean"] == pytest.approx(saved["points"][:, 1] * 111.195, abs=3)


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
