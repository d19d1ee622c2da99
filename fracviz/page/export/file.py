"""Puts recordings and the libraries in the page."""

from collections.abc import Generator, Iterator
from functools import cache

from bokeh.resources import Resources
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from fracviz.assets import bundle, sources, vtk_script
from fracviz.charts.live import specimens
from fracviz.jobs import Partial
from fracviz.page.export.packing import compressed
from fracviz.page.export.plan import Screen, plan_course, plan_screen
from fracviz.page.export.recording import TooLarge, record
from fracviz.page.manual import manual
from fracviz.page.template import template
from fracviz.state import State
from solver_core import InputError, limits

_STEP_BYTES = 1_500_000  # a step of a lesson that would take more has its slider thinned
_PAGE_BYTES = 3_000_000  # the libraries, and the page itself


def export_screen(state: State, vary: str | None = None) -> Iterator[Partial | bytes]:
    """Save a screen as one HTML file. Yields the progress, and last the file's bytes.

    `vary` names the live controls, as `--vary` does.
    """
    screen = plan_screen(state, vary)
    try:
        text = yield from _recorded(screen, limits.EXPORT_BYTES - _PAGE_BYTES, vary is None, 0, 1)
    except TooLarge as error:
        raise InputError(
            f"The file would have about {(error.size + _PAGE_BYTES) / 1e6:,.0f} MB; the limit is "
            f"{limits.EXPORT_BYTES / 1e6:,.0f} MB. {screen.advice()}"
        ) from None
    yield _page(state, {"": text})


def export_course(look: State) -> Iterator[Partial | bytes]:
    """Yields the progress, and last a file with every lesson.

    `look` gives the theme, and whether the lessons open presented.
    """
    screens, texts = list(plan_course(look)), {}
    for index, screen in enumerate(screens):
        text = yield from _recorded(screen, _STEP_BYTES, True, index, len(screens), strict=False)
        texts[f"{screen.state.lesson} {screen.state.step}"] = text
    yield _page(screens[0].state, texts)


def _recorded(
    screen: Screen, most_bytes: float, may_thin: bool, index: int, total: int, strict: bool = True
) -> Generator[Partial, None, str]:
    """Record screen `index` of `total`, thinning its sliders until it fits `most_bytes`.

    Unless `strict`, a screen that cannot be thinned any further may be larger.
    """
    while True:
        thinner = screen.thinned() if may_thin else None
        steps, done = record(screen, most_bytes if strict or thinner else float("inf")), 0
        try:
            while True:
                yield Partial(None, (index + done / screen.count) / total)
                next(steps)
                done += 1
        except StopIteration as end:
            return end.value
        except TooLarge:
            if thinner is None:
                raise
            screen = thinner


def _page(opening: State, recordings: dict[str, str]) -> bytes:
    """The file, which opens in the state `opening`."""
    from fracviz.page.export.still import still  # Matplotlib's figures are slow to load.

    return (
        template("recorded.html")
        .render(
            theme=opening.theme,
            roots=None,
            bundle=Markup(bundle()),
            still=still(opening),
            manual=manual(link_screens=False),
            scene_styles="\n".join(sources("scene/browser", ".css").values()),
            # The filter `tojson` would sort the keys, and Bokeh needs their order.
            specimens=htmlsafe_json_dumps(specimens()),
            libraries=_libraries(),
            recordings=recordings,
        )
        .encode()
    )


@cache
def _libraries() -> list[str]:
    """BokehJS, its MathJax and Panel's vtk.js, as the server would send them."""
    bokeh = Resources("inline", components=["bokeh", "bokeh-mathjax"], log_level="warn").js_raw
    return [compressed(text) for text in (*bokeh, vtk_script())]
