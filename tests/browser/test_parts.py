"""Conditions by part, data from the file and cracks, as a user sets them in the sidebar."""

from pathlib import Path

import pytest

import solver_core
from tests.browser.scenes import drawn, limits

CASES = Path(__file__).parents[1] / "cases"


def peak(dashboard):
    return limits(drawn(dashboard.card("solution")))[1]


def test_each_tag_gets_its_own_condition_and_data(open_dashboard):
    dashboard = open_dashboard("domain=square&level=3&f=0")
    page = dashboard.page
    dashboard.set(g="left=1; right=2", exact="1 + 2x")
    page.click("#parts summary")
    page.select_option("#parts [data-tag=left]", "dirichlet")
    dashboard.set(bc="neumann")
    assert peak(dashboard) == pytest.approx(3)
    assert page.locator("[data-param=bc] [aria-pressed=true]").inner_text() == "Neumann"
    page.wait_for_url("**bc=neumann%3Bleft%3Ddirichlet*")

    dashboard.set(domain="lshape")
    assert dashboard.value("g") == "" and page.locator("#parts select").count() == 2


def test_a_file_gives_names_to_formulas_and_may_keep_its_crack(open_dashboard):
    dashboard = open_dashboard("level=2&s=0.5&tol=1e-6")
    page = dashboard.page

    def solved(name, **options):
        level = int(dashboard.value("level"))
        return pytest.approx(
            solver_core.solve(CASES / name, level=level, **options).u_max, rel=1e-4
        )

    page.set_input_files("#upload input", CASES / "crack.msh")
    closed = peak(dashboard.settle())
    assert peak(dashboard.set(keep_cracks=True)) == solved("crack.msh", keep_cracks=True)
    assert peak(dashboard) < 0.9 * closed

    page.set_input_files("#upload input", CASES / "two_materials.msh")
    assert "core" in dashboard.settle().page.inner_text("#names")
    good = peak(dashboard.set(a="1 + 99*core"))
    assert good == solved("two_materials.msh", a="1 + 99*core")
    assert "core" in dashboard.set(a="1 + 99*cor").troubles()[0]
    assert peak(dashboard) == good
