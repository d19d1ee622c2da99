"""The names in a chart's CSV file. Programs read them, so they outlast the words on the page."""

import re

from fracviz.charts.text import plain

# Words on the page, as patterns, and the words that stand in their place in a file.
_IN_FILES = {
    "extrapolated extension error": "estimated error",
    "extension error": "error",
    "^(ordinary|fractional), K = .*": r"\1",
    "^mesh points$": "nodes of this mesh",
    "^percent$": "share",
}


def file_name(label: str) -> str:
    """The name in a CSV file of an axis or a series with this label."""
    name = plain(label)
    for shown, saved in _IN_FILES.items():
        name = re.sub(shown, saved, name)
    return name


def file_scale(label: str) -> float:
    """The factor from the values on an axis with this label to those in a CSV file."""
    return 0.01 if label == "percent" else 1.0
