"""The dashboard's first screen as an ordinary Panel component."""

import asyncio
from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
import param

from fracviz import plots
from fracviz.charts import Chart, scientific
from fracviz.charts.text import plain
from fracviz.notebook import ensure_extension
from fracviz.plots.error import relative_error
from fracviz.scene.component import Scene
from fracviz.scene.fields import solution_picture
from fracviz.scene.look import Look
from fracviz.views.solved import solved
from solver_core import ConvergenceError, InputError, Problem, limits
from solver_core.analysis import converge
from solver_core.domains import find_domain
from solver_core.problems.poisson import OPTIONS
from solver_core.support import unknown

REST_SECONDS = 0.2  # the plots wait for a slider to rest, while the scene follows it
HEIGHT = 280
LEGEND = {
    "label_text_font_size": "11px",
    "margin": 0,
    "padding": 2,
    "border_line_color": None,
    "location": "top_left",
    "glyph_width": 16,
    "spacing": 8,
}


class Explorer(pn.viewable.Viewer):
    """Sliders for s, r, k and the level, with the solution and three plots of the method.

    Set a parameter, or give a widget in place of its value, and all follows. Further keywords are
    the options of `solve`, such as `f`, `bc` and `rule`.

    >>> explorer = Explorer(domain="square", s=0.25, level=3)
    >>> explorer.s = 0.5
    >>> round(explorer.solution.u_max, 2)
    0.29
    """

    domain = param.Parameter("disc", allow_refs=True, doc="Whatever `solve` takes as a domain.")
    s = param.Number(0.25, bounds=(0.01, 0.99), step=0.01, allow_refs=True, label="Order s")
    r = param.Number(0.5, bounds=(0.1, 3), step=0.05, allow_refs=True, label="Regularity r of f")
    k = param.Integer(1, bounds=(1, 3), allow_refs=True, label="Element order k")
    level = param.Integer(0, bounds=(0, None), softbounds=(0, 9), allow_refs=True, label="Level")
    solution = param.Parameter(constant=True, doc="The Solution, or None if the values allow none.")

    def __init__(self, domain: Any = "disc", **params: Any) -> None:
        self._options = {name: params.pop(name) for name in params.keys() - set(type(self).param)}
        for name in self._options.keys() - OPTIONS.keys():
            raise unknown("argument", name, OPTIONS)
        super().__init__(domain=domain, **params)
        self._open_domain()
        if "level" not in params:
            self.level = self._domain.default_level
        if self._domain.bubble is not None and not self._options.keys() & {"rule", "tol"}:
            self._options["rule"] = "paper"
        self._sliders: dict[str, Any] = {
            "s": pn.widgets.FloatSlider.from_param(self.param.s, width=170),
            "r": pn.widgets.FloatSlider.from_param(self.param.r, width=170),
            "k": pn.widgets.IntSlider.from_param(self.param.k, width=170),
            "level": pn.widgets.IntSlider.from_param(self.param.level, width=170),
        }
        self._figures = _text(css_classes=["fv-figures"])
        self._scene = Scene(height=HEIGHT + 50, sizing_mode="stretch_width")
        self._curve, self._condition = Plot("Solution"), Plot("Eigenvalue condition")
        self._growth, self._errors = Plot("Growth of M̃"), Plot("Error against mesh size")
        self._views = pn.Column(
            pn.Row(self._scene, self._curve, self._condition, sizing_mode="stretch_width"),
            pn.Row(self._growth, self._errors, sizing_mode="stretch_width"),
            sizing_mode="stretch_width",
        )
        self._solve()
        self._plot()
        self.param.watch(self._update, ["domain", *self._sliders])

    def __panel__(self) -> pn.Column:
        ensure_extension()
        sliders = pn.FlexBox(*self._sliders.values())
        return pn.Column(sliders, self._figures, self._views, sizing_mode="stretch_width")

    def _update(self, *events: param.parameterized.Event) -> None:
        try:
            if self.solution is None or any(event.name == "domain" for event in events):
                self._open_domain()
            self._solve()
        except (InputError, ConvergenceError) as error:
            self._figures.value, self._views.visible = f"<b>{escape(str(error))}</b>", False
            self._publish(None)
            return
        if pn.state.curdoc is None:  # the change comes from code, not from a browser
            self._plot()
        else:
            for plot in (self._condition, self._growth, self._errors):
                plot.mark_stale()
            pn.state.execute(self._plot_at_rest)

    def _open_domain(self) -> None:
        self._domain = find_domain(self.domain, bool(self._options.get("keep_cracks")))

    def _solve(self) -> None:
        problem = Problem(self._domain, self.s, self.r, self.k, self.level, **self._options)
        problem.check_size(dashboard=True)
        u = solved(problem)
        levels = problem.levels(dashboard=True)
        self._sliders["level"].param.update(start=levels[0], end=max(levels[-1], levels[0] + 1))
        self._sliders["k"].end = problem.domain.orders[-1]
        self._sliders["r"].disabled = not problem.uses_r
        error, notes = relative_error(u), escape(" ".join(u.notes))
        figures = f"n = {u.n:,} · M̃ = {u.M_tilde} · max u = {scientific(u.u_max, 4)}"
        self._figures.value = f"<b>{figures} · relative error {error}</b> {notes}"
        if u.dim == 1:
            self._curve.draw(lambda: plots.solution_curve(u))
        else:
            self._scene.draw(solution_picture(u, Look()), f"{problem.domain.name} s={self.s:g}")
        self._scene.visible, self._curve.visible = u.dim > 1, u.dim == 1
        self._views.visible = True
        self._publish(u)

    def _publish(self, solution: object) -> None:
        with param.edit_constant(self):
            self.solution = solution

    async def _plot_at_rest(self) -> None:
        solution = self.solution
        await asyncio.sleep(REST_SECONDS)
        if solution is not None and solution is self.solution:
            self._plot()

    def _plot(self) -> None:
        u = self.solution
        self._condition.draw(lambda: plots.eigenvalue_condition(u))
        self._growth.draw(lambda: plots.node_growth(u.problem))
        self._errors.draw(
            lambda: plots.error_against_h([*converge(u.problem, limits.DASHBOARD_NODES)][-1])
        )


class Plot(pn.Column):
    """A chart through HoloViews, between its title and its caption."""

    def __init__(self, title: str) -> None:
        # All charts call their dimensions x and y, which must not tie their ranges together.
        self._pane = pn.pane.HoloViews(linked_axes=False, sizing_mode="stretch_width")
        self._caption = _text(min_height=36)
        heading = _text(value=f"<b>{title}</b>")
        super().__init__(heading, self._pane, self._caption, sizing_mode="stretch_width")

    def draw(self, make: Callable[[], Chart]) -> None:
        """Draw the chart, or the reason why this problem has none."""
        try:
            chart = make()
        except (InputError, ConvergenceError) as error:
            self._pane.object, caption = None, str(error)
        else:
            self._pane.object = chart.to_holoviews().opts(
                width=300, height=HEIGHT, toolbar=None, legend_position="top", legend_opts=LEGEND
            )
            caption = chart.caption
        self._caption.value, self.styles = escape(plain(caption)), {"opacity": "1"}

    def mark_stale(self) -> None:
        self.styles = {"opacity": "0.4"}


def _text(**params: Any) -> pn.widgets.StaticText:
    """A text widget. An HTML pane would make Panel 1.9 fetch style sheets from the internet."""
    return pn.widgets.StaticText(sizing_mode="stretch_width", **params)
