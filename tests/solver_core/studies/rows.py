"""Comparing the rows of two runs."""

import pytest


def assert_same(found, expected, but=("seconds",)):
    """The same cases, each once and in any order, with the same figures up to round-off."""
    found, expected = (sorted(rows, key=lambda row: row["case"]) for rows in (found, expected))
    for one, other in zip(found, expected, strict=True):
        for name in other.keys() - set(but):
            value = other[name]
            close = pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
            assert one[name] == close, (name, one["case"])
