"""A plot, described once."""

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

    def save(self, path: str | Path) -> None:
        """Write the chart in the format that the extension of `path` names."""
        path = Path(path)
        path.write_bytes(self.to_bytes(path.suffix.removeprefix(".").lower()))
