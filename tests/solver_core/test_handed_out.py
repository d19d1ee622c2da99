"""No array that a public object hands out can spoil a later result, and results pickle."""

import pickle

import numpy as np
import pytest
import skfem
from scipy.sparse import diags_array, issparse

import solver_core
from solver_core import Problem, convergence, evolve, matern, operator, polygon, solve, sweep
from solver_core.support.cache import empty_cache

AT = np.array([[0.3, 0.4], [0.5, 0.5]])


def own_mesh():
    return skfem.MeshTri().refined(2).with_subdomains({"core": lambda x: x[0] < 0.5})


def field():
    return matern("square", nu=1, range=0.5, sigma="1 + x", level=3)


LINE = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(9, 9))
RESULTS = {
    "solution": lambda: solve("disc", level=3, k=2, estimate=True),
    "paper's rule": lambda: solve("square", level=3, rule="paper"),
    "formulas": lambda: solve("square", level=3, f="x", a="[[1+x, 0], [0, 1]]", g="y", exact="x"),
    "functions": lambda: solve("square", level=3, f=lambda x, y: x, kappa=lambda x, y: y),
    "whole power": lambda: solve("square", s=1, level=3, f="eigenfunction"),
    "own mesh": lambda: solve(own_mesh(), level=1, a={"core": 2, "default": 1}, f=np.arange(25)),
    "accuracy": lambda: solve("square", accuracy=0.1),
    "graded": lambda: solve("square", level=3, refinement="graded"),
    "sweep": lambda: sweep("square", [0.3], level=3)[0],
    "problem": lambda: Problem("square", level=3, f="x*y", bc="left=neumann"),
    "domain": lambda: polygon([[0, 0], [1, 0], [1, 1], [0, 1]]),
    "operator": lambda: operator("square", level=3, bc="neumann", kappa=1),
    "matrices": lambda: operator(stiffness=LINE),
    "convergence": lambda: convergence("square", level=3, exact="x"),
}
OTHERS = {
    "linear run": lambda: evolve("square", 0.5, u0="x", t=0.1, level=3, frames=3),
    "stepped run": lambda: evolve("square", 0.5, u0="x", reaction="u^2", t=0.1, level=2, frames=3),
    "field": field,
    "kriging": lambda: field().condition(AT, [1.0, 2.0], noise=0.1),
}
# The arguments with which a method of each name is tried.
CALLS = {
    "__call__": (AT,),
    "source": (AT,),
    "eigenpairs": (3,),
    "sample": (1,),
    "variance": (),
    "covariance": (AT[0],),
    "at": (0.05,),
    "operator": (),
}
# The public attributes that hold no public class, but whose arrays users will find.
OPENED = ("mesh", "selection", "power", "rational", "final", "frames", "mean", "std")


def arrays(value, path="", opened=True):
    """Pairs of a path and an array, for all that public attributes and methods lead to."""
    if isinstance(value, np.ndarray):
        yield path, value
    elif issparse(value):
        yield from arrays({"data": value.data, "indices": value.indices}, path)
    elif isinstance(value, dict | list | tuple):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from arrays(entry, f"{path}[{key}]", opened)
    elif path.count(".") < 4 and type(value).__module__.startswith("solver_core"):
        if not (opened or type(value).__name__ in solver_core.__all__):
            return
        for name in dir(value):
            if name in CALLS and callable(method := getattr(value, name)):
                yield from arrays(method(*CALLS[name]), f"{path}.{name}()")
            elif not name.startswith("_") and name != "fitted":
                yield from arrays(getattr(value, name), f"{path}.{name}", name in OPENED)


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for path in expected:
        np.testing.assert_allclose(found[path], expected[path], rtol=1e-7, atol=1e-10, err_msg=path)


def copies(result):
    return {path: array.copy() for path, array in arrays(result)}


@pytest.mark.parametrize("name", RESULTS | OTHERS)
def test_writing_to_an_array_spoils_no_later_result(name):
    make = (RESULTS | OTHERS)[name]
    with empty_cache():
        result = make()
        before = copies(result)
        assert before
        for _, array in list(arrays(result)):
            if array.flags.writeable:
                array[...] = ~array if array.dtype == bool else array // 2 + 1
        assert_same(copies(make()), before)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_pickles_without_its_caches(name):
    result = RESULTS[name]()
    size = len(pickle.dumps(result))
    before = copies(result)
    stored = pickle.dumps(result)
    assert len(stored) < size + 3_000
    with empty_cache():
        assert_same(copies(pickle.loads(stored)), before)


def test_a_domain_stays_read_only_through_a_pickle():
    domain = RESULTS["domain"]()
    for each in (domain, pickle.loads(pickle.dumps(domain))):
        assert each == domain
        assert not any(array.flags.writeable for _, array in arrays(each))
