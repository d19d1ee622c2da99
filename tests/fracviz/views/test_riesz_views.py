"""The Riesz operator on the page: as the problem's definition, and beside the spectral one."""

import numpy as np
import pytest

from fracviz import link
from fracviz.views.mesh import WallProfileView
from fracviz.views.profile import ProfileView
from fracviz.views.solution import FieldView
from fracviz.views.tabs import TABS, caption_of
from solver_core import InputError, solve
from tests.fracviz.captions import after, assert_true_caption, visible
from tests.fracviz.views.test_mesh_views import shown

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
LSHAPE = {"domain": "lshape", "s": 0.4, "level": 3}


@pytest.mark.parametrize("definition", ["spectral", "riesz"])
def test_one_switch_shows_both_solutions_and_their_difference(definition):
    spectral, riesz = solve(**LSHAPE, rule="paper"), solve(**LSHAPE, definition="riesz")
    settings = {**LSHAPE, "riesz": True, "definition": definition}
    pair = shown(FieldView, **settings).picture
    assert (pair.values.max(), pair.partner.max()) == pytest.approx((spectral.u_max, riesz.u_max))
    assert pair.extremes == pytest.approx((0, riesz.u_max))
    gap = shown(FieldView, **settings, field="difference").picture
    assert gap.values == pytest.approx(pair.partner - pair.values) and gap.partner is None
    profile = shown(ProfileView, **settings, at_y=-0.5)
    curves = visible(profile.chart)
    x = curves["Riesz"].x
    assert curves["Riesz"].y == pytest.approx(riesz(np.c_[x, 0 * x - 0.5]))
    assert curves["difference"].y == pytest.approx(curves["Riesz"].y - curves["u_h, spectral"].y)
    assert_true_caption(profile)


@pytest.mark.parametrize(("s", "slopes"), [(0.2, [0.4, 0.2]), (0.8, [1, 0.8])])
def test_the_exponents_at_a_wall(s, slopes):
    view = shown(WallProfileView, domain="square", s=s, riesz=True)
    assert after("the slope is", view.caption)[:2] == pytest.approx(slopes, abs=0.04)


@pytest.mark.parametrize("tab", ["overview", "solution", "mesh", "extension", "solver"])
def test_each_view_follows_the_definition_or_names_the_spectral_operator(tab):
    settings = {"domain": "square", "s": 0.4, "level": 3, "tab": tab}
    for kind in TABS[tab].views:
        view, spectral = shown(kind, **settings, definition="riesz"), shown(kind, **settings)
        if "spectral operator" in caption_of(view):
            assert view.job() == spectral.job() and "spectral operator" not in caption_of(spectral)
        else:
            assert view.job() != spectral.job()
            assert_true_caption(view)


def test_a_link_carries_the_definition_within_its_limits():
    state, refused = link.restore({"domain": "disc", "definition": "riesz"})
    assert not refused and "definition=riesz" in link.query(state)
    assert not shown(FieldView, definition="riesz").job().result().caption.count("overshoot")
    with pytest.raises(InputError, match="u = 0 on the whole exterior"):
        state.change(bc="neumann")
    state.change(definition="spectral", level=9)
    state.change(definition="riesz")
    assert state.level == 7
    state.change(tab="time", bc="neumann")
    assert state.definition == "spectral"
