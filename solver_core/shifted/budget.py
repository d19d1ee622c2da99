"""The memory that Cholesky factors may take, which a caller may lower for its own solves."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf

from .. import limits

_BUDGET = ContextVar("factor_budget", default=inf)


def factor_bytes() -> float:
    """The bytes that the factors of the current solve may take together."""
    return min(limits.FACTOR_BYTES, _BUDGET.get())


@contextmanager
def factor_budget(most_bytes: float) -> Iterator[None]:
    """Keep the factors of the solves in this block within `most_bytes`, and no other thread's."""
    token = _BUDGET.set(most_bytes)
    try:
        yield
    finally:
        _BUDGET.reset(token)
