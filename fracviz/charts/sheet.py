"""The Matplotlib figure that every saved picture is drawn on: its theme, fonts and last line."""

import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fracviz.charts.palette import THEMES
from solver_core.support import unknown

_DRAWING = threading.RLock()  # Matplotlib's settings, TeX parser and fonts are shared


@contextmanager
def styled(theme: str) -> Iterator[None]:
    """A context with Matplotlib's settings for a theme. Make, draw and save figures inside it."""
    if theme not in THEMES:
        raise unknown("theme", theme, THEMES)
    colours = THEMES[theme]
    settings: dict[Any, Any] = {
        **dict.fromkeys(("figure.facecolor", "axes.facecolor", "savefig.facecolor"), colours.card),
        **dict.fromkeys(("text.color", "axes.labelcolor"), colours.text),
        **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), colours.muted),
        "grid.color": colours.line,
        "axes.formatter.use_mathtext": True,
        "legend.frameon": False,
        "pdf.fonttype": 42,  # TrueType: journals refuse the default, Type 3
    }
    with _DRAWING, rc_context(settings):
        yield


def sheet(width: float, height: float, parameters: str = "") -> Figure:
    """A figure of this size in inches, and taller by the lines that `parameters` need below it."""
    figure = Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    if parameters:
        note = figure.supxlabel("", x=0.01, ha="left", fontsize=7.5, parse_math=False)
        for characters in range(int(20 * width), 8, -6):
            note.set_text(textwrap.fill(parameters, characters))
            if note.get_window_extent().width < 0.97 * figure.bbox.width:
                break
        figure.set_figheight(height + note.get_window_extent().height / figure.dpi)
    return figure
