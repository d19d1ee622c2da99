"""The solution, profile and extension views, with their jobs run in place."""

import threading

import numpy as np
import pytest

from fracviz.jobs import Unavailable
from fracviz.state import State
from fracviz.views.convergence import ConvergenceView
from fracviz.views.extension import ExtensionView, ModesView
from fracviz.views.pin import pinned_problem
from fracviz.views.profile import ProfileView
from fracviz.views.solution import FieldView
from fracviz.views.summary import SummaryView
from solver_core import InputError, shifted
from solver_core.domains import BUILT_IN

CORNERS = [
    {"s": 0.01, "r": 0.1, "field": "f", "cut_x": 1, "cut_y": -1, "cut_z": 1, "normalise": True},
    {"s": 0.99, "r": 3, "k": 2, "mode": "clip", "cut_x": -1, "cut_y": 1, "volume": "layers"},
    {"f": "0", "mode": "isosurfaces", "normalise": True},
    {"f": "x - 0.3", "bc": "neumann", "project": True, "mode": "isosurfaces", "iso": 0.95},
]


def update(view):
    view.restyle()
    job = view.job()
    view.draw(job.function(*job.args))
    return view


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize("domain", BUILT_IN)
def test_every_view_draws_the_coarsest_mesh_at_the_ends_of_its_controls(domain, corner):
    state = State()
    state.change(domain=domain, level=BUILT_IN[domain].levels(1)[0], **corner)
    for kind in (FieldView, ProfileView, ExtensionView, ModesView):
        if kind is ExtensionView and state.region.is_surface:
            with pytest.raises(Unavailable, match="fourth dimension"):
                kind(state).job()
            continue
        view = update(kind(state))
        assert view.caption.endswith(".") and "nan" not in view.caption
        if view.chart:
            assert all(low < high for low, high in view.chart.spans)
        else:
            assert np.isfinite(view.scene.frame["values"]).all()


def test_a_pin_keeps_the_whole_problem_and_waits_for_its_domain():
    state = State()
    state.change(level=2, f="x + 1", bc="robin", field="difference")
    view, problem = FieldView(state), state.problem
    with pytest.raises(Unavailable):
        view.job()
    view.pin()
    state.change(s=0.6, f="", bc="dirichlet")
    assert pinned_problem(state) == problem
    assert "($s$ = 0.25, other settings)" in update(view).caption
    state.change(domain="square")
    assert pinned_problem(state) is None
    view.unpin()
    assert (state.pin, state.field) == ("", "u")


def test_a_bad_pin_in_a_link_is_named():
    with pytest.raises(InputError, match=r"unpin it\. s must be a number"):
        pinned_problem(State(pin="domain=disc&s=7"))


def test_a_lock_holds_the_axis_of_a_curve():
    state = State()
    state.change(domain="interval", level=4, s=0.2)
    view = update(FieldView(state))
    held = view.chart.spans[1]
    state.change(lock=True, s=0.9)
    assert update(view).chart.spans[1] == held
    state.change(lock=False)
    view.restyle()
    assert view.chart.spans[1][1] < held[1] / 2


def caption(kind, **values):
    state = State()
    state.change(**values)
    view = kind(state)
    view.draw(view.job().result())
    return view.caption


def test_the_caption_blames_what_limits_the_rate():
    corner = {"domain": "lshape", "s": 0.75, "k": 2, "level": 4}
    assert "corner" in caption(ConvergenceView, **corner)
    assert "corner" not in caption(ConvergenceView, **corner, f="sin(pi*x)*sin(pi*y)", tol=1e-10)
    assert "lower the tolerance" in caption(ConvergenceView, domain="square", r=2, k=2, tol=1e-4)


def test_the_profile_of_a_projected_problem_tends_to_f_less_its_mean():
    state = State()
    state.change(domain="square", level=3, f="x", bc="neumann", project=True)
    limit = ProfileView(state).job().result().series[0]
    np.testing.assert_allclose(limit.y, limit.x - 0.5, atol=1e-12)


def test_a_time_by_the_stand_in_solver_is_labelled_and_not_kept(monkeypatch):
    loading = threading.Event()
    monkeypatch.setattr(shifted.engines, "_compiling", loading)
    for stands_in in (False, True):
        if stands_in:
            loading.set()
        job = SummaryView(State(level=2)).job()
        assert ("PyAMG" in job.result()["figures"]["seconds"], job.keep) == (
            stands_in,
            not stands_in,
        )
