"""Pasted formulas, point sources, tensors and a mesh's regions, typed on the page."""

import meshio
import pytest

from solver_core import solve
from tests.browser.scenes import drawn, limits
from tests.solver_core.inputs.meshes import CASES, read_here


def test_typed_data_is_solved_and_typeset(open_dashboard):
    dashboard = open_dashboard("domain=square&level=3&s=0.5")

    def check(domain, level, **typed):
        assert dashboard.set(level=level, **typed).troubles() == []
        peak = limits(drawn(dashboard.card("solution")))[1]
        assert peak == pytest.approx(solve(domain, level=level, **typed).u_max, rel=1e-3)
        assert not dashboard.page.locator("[data-mjx-error], .katex-error").count()

    check("square", 4, f="delta(x[0] - 0.3, x[1] - 0.4)", a="[[1, 0], [0, 9]]", kappa="x.^2")
    assert meshio.read(dashboard.download("vtu")).point_data["f"].max() > 50
    good = dashboard.figures()
    assert "positive definite" in dashboard.set(a="[[1, 2], [2, 1]]").troubles()[0]
    assert dashboard.figures() == good

    dashboard.set(f="1", a="1")
    dashboard.page.set_input_files("#upload input", CASES / "two_materials.msh")
    dashboard.settle()
    check(read_here(CASES / "two_materials.msh"), 1, f="core", a="1 + 99*core", kappa="0")
