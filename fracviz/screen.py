"""The plots of a screen, with no server."""

from urllib.parse import parse_qsl, urlsplit

from fracviz.charts import Chart
from fracviz.jobs import Unavailable
from fracviz.link import restore
from fracviz.views.chart import ChartView
from fracviz.views.tabs import visible_views
from solver_core import Domain, InputError


def charts(link: str, upload: Domain | None = None) -> dict[str, Chart]:
    """The charts that a link shows, by the keys of their views. `upload` stands for its mesh file.

    Examples
    --------
    >>> shown = charts("?domain=square&level=3&tab=convergence")
    >>> overlay = shown["cost"].to_holoviews()
    """
    state, refused = restore(dict(parse_qsl(urlsplit(link).query)), upload)
    if refused:
        raise InputError(refused[0])
    found: dict[str, Chart] = {}
    for kind in visible_views(state):
        if not issubclass(kind, ChartView):
            continue
        view = kind(state)
        try:
            if job := view.job():
                view.draw(job.result())
        except Unavailable:
            continue
        found |= view.charts()
    return found
