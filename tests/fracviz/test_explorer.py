import subprocess
import sys

import holoviews as hv
import numpy as np
import panel as pn
import pytest

import fracviz
from fracviz.scene.component import Scene
from solver_core import InputError, polygon, solve


def shown(layout, kind):
    """The parts of this kind that are not hidden, nor within something hidden."""
    if not layout.visible:
        return []
    if isinstance(layout, kind):
        return [layout]
    return [part for child in getattr(layout, "objects", []) for part in shown(child, kind)]


def text(layout):
    return " ".join(each.value or "" for each in shown(layout, pn.widgets.StaticText))


def sliders(layout):
    found = shown(layout, (pn.widgets.FloatSlider, pn.widgets.IntSlider))
    return dict(zip(("s", "r", "k", "level"), found, strict=True))


def test_the_package_loads_the_dashboards_libraries_only_for_the_explorer():
    code = "import sys, fracviz; assert 'Explorer' in dir(fracviz) and 'panel' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert not hasattr(fracviz, "nothing")


def test_its_sliders_and_parameters_move_each_other_and_all_four_views():
    explorer = fracviz.Explorer(domain="square", s=0.25, level=3)
    assert isinstance(explorer, pn.viewable.Viewer)
    layout = pn.Column("A heading", explorer)
    layout.get_root()
    sliders(layout)["r"].value = 2
    explorer.param.update(s=0.6, k=2)
    assert (explorer.r, sliders(layout)["s"].value, sliders(layout)["k"].value) == (2, 0.6, 2)
    truth = solve("square", s=0.6, r=2, k=2, level=3, rule="paper")
    assert np.allclose(explorer.solution.values, truth.values, atol=1e-5 * truth.u_max)
    (scene,) = shown(layout, Scene)
    assert scene.frame["values"].max() == pytest.approx(truth.u_max, rel=1e-4)
    *others, errors = (pane.object for pane in shown(layout, pn.pane.HoloViews))
    assert [type(each) for each in others] == [hv.Overlay, hv.Overlay]
    plotted = np.concatenate(errors.traverse(lambda points: points["y"], [hv.Scatter]))
    assert plotted.min() == pytest.approx(truth.error, rel=1e-3)


def test_it_follows_a_users_widgets_and_they_can_follow_it():
    order = pn.widgets.FloatSlider(value=0.3, start=0.1, end=0.9)
    domain = pn.widgets.Select(options=["square", "interval"])
    explorer = fracviz.Explorer(domain=domain, s=order, level=2)
    peak = pn.pane.Str(pn.bind(lambda u: u.u_max, explorer.param.solution))
    order.value, domain.value = 0.8, "interval"
    assert peak.object == pytest.approx(solve("interval", s=0.8, level=2, rule="paper").u_max)
    layout = pn.panel(explorer)
    assert (len(shown(layout, Scene)), len(shown(layout, pn.pane.HoloViews))) == (0, 4)


def test_values_that_do_not_fit_hide_the_pictures_until_they_do():
    explorer = fracviz.Explorer("cube", level=1)
    layout = pn.panel(explorer)
    assert sliders(layout)["k"].end == 2
    for bad, good, cause in [
        ({"k": 3}, {"k": 1}, "k = 3"),
        ({"level": 7}, {"level": 1}, "limit"),
        ({"domain": "<b>"}, {"domain": "disc"}, "&lt;b&gt;"),
    ]:
        explorer.param.update(**bad)
        assert explorer.solution is None and cause in text(layout) and not shown(layout, Scene)
        explorer.param.update(**good)
        assert explorer.solution.problem.level == 1 and shown(layout, Scene)


def test_own_problems_and_bad_arguments():
    triangle = polygon([(0, 0), (1, 0), (0, 1)])
    explorer = fracviz.Explorer(triangle, level=2, f="x", bc="robin")
    truth = solve(triangle, s=0.25, level=2, f="x", bc="robin")
    assert explorer.solution.energy == pytest.approx(truth.energy, rel=1e-5)
    assert sliders(pn.panel(explorer))["r"].disabled
    for bad in ({"domain": "dics"}, {"domain": "cube", "k": 3}, {"f": "x +"}, {"levle": 2}):
        with pytest.raises(InputError):
            fracviz.Explorer(**bad)
