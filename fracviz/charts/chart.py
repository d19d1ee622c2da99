"""A plot that can be drawn on the page, in a notebook or in a file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from fracviz.charts.contents import Contents


class Chart(Contents):
    """A plot that can show and save itself. The renderers are slow to load, so they load on use."""

    def to_holoviews(self, theme: str = "light") -> Any:
        """The chart as a HoloViews overlay, styled for Bokeh."""
        from fracviz.charts.elements import overlay

        return overlay(self, theme)

    def to_bytes(self, extension: str) -> bytes:
        """The chart as a "csv", "svg", "pdf" or "png" file."""
        from fracviz.charts.files import chart_bytes

        return chart_bytes(self, extension)

    def _repr_svg_(self) -> str:
        return self.to_bytes("svg").decode()

    def save(
        self, path: str | Path, *, theme: str | None = None, stamp: bool | None = None
    ) -> None:
        """Write the chart in the format that the extension of `path` names.

        `theme` is "light" or "dark", and `stamp` prints the parameters under the plot.
        """
        path = Path(path)
        styled = replace(
            self, theme=theme or self.theme, stamp=self.stamp if stamp is None else stamp
        )
        path.write_bytes(styled.to_bytes(path.suffix.removeprefix(".").lower()))
