"""Keeping within the memory limit of a Dask worker."""

import warnings
from collections.abc import Iterable
from math import inf

from .. import limits
from ..support.cache import CACHE
from .case import Case

# Measured peaks of the resident memory, in bytes. Python and the libraries take the first.
_PROCESS = 280e6
# For each unknown, by dimension: with k = 1, and more for a reduced basis.
_EACH = {1: 600, 2: 800, 3: 1100}
_BASIS = 300
# Assembly works in batches, so its share stops growing: bytes for each unknown, and in all.
_ASSEMBLY = {1: (0, 0), 2: (270, 70e6), 3: (1700, 450e6)}
# By default Dask gives a worker no new task from 80% of its limit on, and kills it at 95%.
_AT_REST, _AT_PEAK = 0.7, 0.95


def needed(case: Case) -> float:
    """An estimate of the peak memory of a case in bytes, or 0 if it is too large to be solved."""
    domain, k, level = case.domain, case.options["k"], case.options["level"]
    if k not in domain.orders or level not in domain.levels(k, dirichlet=False):
        return 0.0
    n = domain.unknowns(level, k, dirichlet=False)
    each, most = _ASSEMBLY[domain.dim]
    size = _EACH[domain.dim] * (1 if k == 1 else 1.25) + _BASIS * case.reduced
    return n * size + min(n * each, most)


def fit_to(limit: float | None, threads: int, case: Case) -> float:
    """Make room for a case in the worker's cache, and give the bytes left for its factors."""
    if not limit:
        return inf
    room, need = max(_AT_REST * limit - _PROCESS, 0), threads * needed(case)
    # Older values make way for the case. About half of what it takes then stays in the cache.
    CACHE.resize(int(min(max(room - need, 0), limits.CACHE_BYTES)))
    CACHE.resize(int(min(max(room - need / 2, min(room, need / 2)), limits.CACHE_BYTES)))
    spare = _AT_PEAK * limit - _PROCESS - CACHE.capacity - need / 2
    return max(spare / threads, 0)


def warn_if_too_large(batches: Iterable[list[Case]], limit: float) -> None:
    """Warn, before any work, if some cases need more memory than a worker has."""
    sized = ((_PROCESS + needed(batch[0]), batch) for batch in batches)
    too_large = [(need, batch) for need, batch in sized if need > _AT_PEAK * limit]
    if too_large:
        need, (case, *_) = max(too_large, key=lambda each: each[0])
        warnings.warn(
            f"A worker has {limit / 1e9:.2g} GB of memory, too little for "
            f"{sum(len(batch) for _, batch in too_large):,} of the cases: {case.domain.name} with "
            f"k = {case.options['k']} at level {case.options['level']} needs about "
            f"{need / _AT_PEAK / 1e9:.2g} GB. Start the workers with a larger --memory-limit.",
            RuntimeWarning,
            stacklevel=2,
        )
