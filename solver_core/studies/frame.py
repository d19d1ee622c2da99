"""Rows as a pandas DataFrame."""

import pandas as pd

from .columns import COUNTS, FLAGS, TEXTS, Row, columns_of


def to_frame(rows: list[Row]) -> pd.DataFrame:
    """The rows as a DataFrame. Missing values are NaN, so counts with a gap become floats."""
    return pd.DataFrame(
        {name: _column(name, [row.get(name) for row in rows]) for name in columns_of(rows)}
    )


def _column(name: str, values: list[object]) -> pd.Series:
    if name in TEXTS:
        return pd.Series(values, dtype="str")
    if name in FLAGS:
        return pd.Series(values, dtype=bool)
    if name in COUNTS and all(isinstance(each, int) and abs(each) < 2**63 for each in values):
        return pd.Series(values, dtype="int64")
    return pd.Series(values, dtype=object if str in map(type, values) else float)
