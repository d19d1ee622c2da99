"""What a chart holds, which is all that its renderers need to know of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracviz.charts.layers import Layer, layers
from fracviz.charts.series import Series, Values


@dataclass(frozen=True)
class Axis:
    """An axis. Its label may hold `$TeX$`. A limit that is None follows the data.

    In a CSV file its column is called `file_name`, by default the label, and holds the values times
    `file_scale`. Programs read those files, so their columns outlast the words on the page.
    """

    label: str
    log: bool = False
    limits: tuple[float | None, float | None] = (None, None)
    file_name: str = ""
    file_scale: float = 1.0

    def span(self, values: Values) -> tuple[float, float]:
        """The range that shows these values, with a margin."""
        given = [limit for limit in self.limits if limit is not None]
        values = np.r_[values[np.isfinite(values)], given]
        scaled = np.log10(values) if self.log else values
        low, high = (scaled.min(), scaled.max()) if scaled.size else (0.0, 1.0)
        flat = high - low <= 1e-12 * abs(high)
        margin = (0.5 if self.log else 0.1 * abs(high) or 0.5) if flat else 0.05 * (high - low)
        ends = np.array([low - margin, high + margin])
        start, end = 10 ** ends.clip(-300, 300) if self.log else ends
        first, last = self.limits
        return float(start if first is None else first), float(end if last is None else last)


@dataclass(frozen=True, eq=False)
class Contents:
    """Axes, series from back to front, and a sentence on what to look for.

    Use only TeX that both MathJax and Matplotlib know. On the page, a chart whose series are of
    the same kinds as before costs no more than its data: so leave a series empty rather than out.

    `parameters` says in plain text what was plotted. Files print it as a last line if `stamp` is
    set, and take their colours from `theme`.
    """

    x: Axis
    y: Axis
    series: tuple[Series, ...]
    caption: str = ""
    parameters: str = ""
    theme: str = "light"
    stamp: bool = False

    @cached_property
    def layers(self) -> list[Layer]:
        """What to draw, from back to front."""
        return [layer for one in self.series for layer in layers(one, self.x.log, self.y.log)]

    @cached_property
    def spans(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The ranges of the x and y axes."""

        def gather(*names: str) -> Values:
            fitted = [layer.columns for layer in self.layers if layer.series.fit]
            return np.concatenate([[], *(c[name] for c in fitted for name in names if name in c)])

        return self.x.span(gather("x", "left", "right")), self.y.span(gather("y", "bottom", "top"))
