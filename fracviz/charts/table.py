"""A small table that can be shown on the page or saved in a file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Headings, which may hold `$TeX$`, rows of formatted cells, and a sentence about them."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""
    # For files alone, as in a chart.
    parameters: str = ""
    theme: str = "light"
    stamp: bool = False

    def to_bytes(self, extension: str) -> bytes:
        """The table as a "csv", "svg", "pdf" or "png" file."""
        from fracviz.charts.files import table_bytes

        cells = [self.columns, *self.rows]
        return table_bytes(cells, extension, self.theme, self.parameters * self.stamp)
