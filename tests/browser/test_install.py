"""The project as users get it: in a new environment, read-only, and with no GL libraries.

It takes a minute and the network, so FRACVIZ_TEST_INSTALL must ask for "wheel", "git" or both.
FRACVIZ_TEST_PYTHON names another interpreter to install for.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import meshio
import pytest

from tests.browser.driver import running_server
from tests.browser.scenes import drawn, limits

ROOT = Path(__file__).parents[2]
GL = ("libEGL.so", "libEGL.so.1", "libGL.so", "libGL.so.1", "libOSMesa.so.8", "libX11.so.6")


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


def install(source, folder):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        uv("build", ROOT, "--out-dir", folder)  # by way of the source archive
        (requirement,) = folder.glob("*.whl")
    uv("venv", folder / "env", "--python", os.environ.get("FRACVIZ_TEST_PYTHON", sys.executable))
    uv("pip", "install", "--python", folder / "env", requirement)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin") / "fracviz"


def make_read_only(package):
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        # Root may write anywhere, but nobody can make a folder where a file is.
        (folder / "__pycache__").touch()
        folder.chmod(0o555)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_solves_and_serves(source, tmp_path, request):
    if source not in os.environ.get("FRACVIZ_TEST_INSTALL", ""):
        pytest.skip("FRACVIZ_TEST_INSTALL does not ask for it")
    command = install(source, tmp_path)
    packages = [
        next(tmp_path.glob(f"env/**/site-packages/{n}")) for n in ("fracviz", "solver_core")
    ]
    for package in packages:
        make_read_only(package)
    files = {path for package in packages for path in package.rglob("*")}
    for name in GL:
        (tmp_path / name).touch()
    environment = os.environ | {"LD_LIBRARY_PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    for name in ("DISPLAY", "PYTHONDONTWRITEBYTECODE", "PYTHONPATH"):
        environment.pop(name, None)
    elsewhere = {"cwd": tmp_path, "env": environment}

    with running_server([command, "--port", "0", "--no-browser"], **elsewhere) as url:
        dashboard = request.getfixturevalue("open_dashboard")("lesson=solids", url=url)
        page = dashboard.page
        assert "four dimensions" in page.text_content("#guide-text")
        assert page.evaluate("getComputedStyle(document.body).display") == "grid"
        peak = limits(drawn(dashboard.card("field")))[1]
        assert dashboard.tab("convergence").troubles() == []
        assert dashboard.download("pdf", "cost").read_bytes().startswith(b"%PDF")
        page.close()

    problem = ["--domain", "cube", "--s", "0.25", "--level", "4", "--rule", "paper"]
    output = subprocess.check_output(
        [command, "solve", *problem, "--json", "--out", "u.vtu"], **elsewhere
    )
    assert json.loads(output)["u_max"] == pytest.approx(peak, rel=1e-5)
    assert meshio.read(tmp_path / "u.vtu").point_data["u"].max() == pytest.approx(peak, rel=1e-5)
    for words in (
        "evolve --model allen-cahn --level 2 --t 0.1 --frames 2 --out run.gif",
        "sample --domain square --nu 1 --range 0.5 --level 3 --out field.vtu",
        "export ?level=2 --vary s=0.25,0.5 --out talk.html",
    ):
        subprocess.run([command, *words.split()], check=True, **elsewhere)
        assert (tmp_path / words.split()[-1]).stat().st_size > 1000
    assert {path for package in packages for path in package.rglob("*")} == files
