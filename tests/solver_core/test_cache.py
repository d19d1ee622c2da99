import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from solver_core import solve
from solver_core.support.cache import Cache, cached, empty_cache
from solver_core.support.cancel import Cancelled, cancellable


def test_the_least_recently_used_goes_first():
    cache, built = Cache(350_000), []
    for key in "abcadab":
        cache.get(key, lambda key=key: built.append(key) or np.zeros(12_500))
        assert cache.nbytes <= cache.capacity
    assert "".join(built) == "abcdb"


def test_threads_share_one_build():
    cache, built, together = Cache(10**6), [], threading.Barrier(4)

    def ask(_):
        together.wait()
        return cache.get("key", lambda: built.append(1) or np.linalg.eigvalsh(np.eye(300)))

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(ask, range(4))
    assert built == [1]
    assert all(other is first for other in others)


def test_a_failed_build_is_tried_again():
    cache = Cache(10**6)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: 2) == 2


def test_an_empty_cache_leaves_the_shared_one_alone():
    cached("kept", lambda: 1)
    with empty_cache():
        assert cached("kept", lambda: 2) == 2
    assert cached("kept", lambda: 3) == 1


def test_a_new_s_or_r_shares_the_matrices():
    u, v = solve("disc", 0.3, 1, level=4), solve("disc", 0.6, 2, level=4)
    assert u.problem.matrices().pencil is v.problem.matrices().pencil


def test_a_solve_can_be_cancelled_and_made_again():
    request = threading.Event()

    def f(x, y):
        request.set()
        return 1

    with cancellable(request), pytest.raises(Cancelled):
        solve("square", level=5, f=f)
    assert solve("square", level=5, f=f).u_max == pytest.approx(0.2903, rel=2e-3)
