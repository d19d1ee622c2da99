from math import e, log, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import quad

from solver_core import PaperRule, solve
from solver_core.analysis import profile
from solver_core.analysis.spectrum import node_of_mode
from solver_core.approximation.rational import rational_from_nodes
from solver_core.domains import BUILT_IN
from solver_core.exact import d_s
from solver_core.nodes.condition import Condition, g, window
from solver_core.nodes.decimation import decimate
from solver_core.nodes.weyl import Weyl
from tests.solver_core.truth import Dense


@pytest.mark.parametrize("s", [0.01, 0.25, 0.5, 0.99])
def test_g_is_the_error_of_one_node_and_lemma_3_bounds_it(s):
    ratios = np.geomspace(1e-3, 1e3, 25)
    np.testing.assert_allclose(
        g(s, ratios), rational_from_nodes(s, [1]).mode_error(1 / ratios), atol=1e-13
    )
    allowed = np.geomspace(1e-12, 1, 30)
    for sign in (-1, 1):
        assert (g(s, np.exp(sign * window(s, allowed))) <= allowed).all()


def test_profiles_have_the_papers_mass():
    s, eigenvalue = 0.3, 7.0
    mass = quad(lambda y: y ** (1 - 2 * s) * profile(s, eigenvalue, y) ** 2, 0, np.inf)[0]
    assert mass == pytest.approx(s * d_s(s) * eigenvalue ** (s - 1))


@pytest.mark.parametrize(
    ("name", "measure", "perimeter"), [("interval", 1, 2), ("disc", pi, 2 * pi), ("cube", 1, 6)]
)
def test_weyls_law(name, measure, perimeter):
    domain, m = BUILT_IN[name], np.arange(3000)
    weyl, exact = Weyl(domain.dim, measure), domain.exact.eigenvalues(3000)
    assert (weyl.eigenvalues(m) <= exact * (1 + 1e-12)).all()
    one, two = (
        abs(np.mean(each / exact) - 1)
        for each in (weyl.eigenvalues(m), weyl.two_term(m, perimeter))
    )
    assert two <= one**2 + 1e-14  # O(1/λ) against O(1/√λ)


@pytest.mark.parametrize("seed", range(12))
def test_decimation_jumps_to_where_the_papers_loop_walks(seed):
    random = np.random.default_rng(seed)
    s, r, k, h = (
        random.uniform(0.01, 0.99),
        random.uniform(0.1, 3),
        1 + seed % 3,
        random.uniform(0.003, 0.1),
    )
    weyl = Weyl(1 + seed // 4, 1.0)
    lower = np.sort(weyl.eigenvalues(np.arange(20)) * random.uniform(1, 1.6, 20))
    condition = Condition(s, r, k, h, lower[0], 0.25)

    estimates = weyl.eigenvalues(np.arange(20_000))
    values, kept = np.r_[lower, estimates[20:]], [0]
    cap = min(sqrt(e / 2 * min(s, 1 - s) / max(s, 1 - s)), 1)
    for m in range(1, len(values)):
        size = (estimates[m] / lower[0]) ** ((r + s) / 2) * condition.scaled_h ** min(k, r + s)
        if abs(log(values[kept[-1]] / values[m])) > sqrt(2 / e / s / (1 - s)) * min(size, cap):
            kept.append(m)
    assert decimate(condition, lower, weyl, len(values), 10**6).tolist() == kept


@pytest.mark.parametrize(("domain", "level"), [("interval", 8), ("disc", 6), ("square", 6)])
@pytest.mark.parametrize(("s", "r"), [(0.25, 0.5), (0.75, 0.5), (0.25, 2)])
def test_the_papers_rule_meets_its_condition_for_the_exact_eigenvalues(domain, level, s, r):
    u = solve(domain, s, r, level=level, rule="paper")
    exact = BUILT_IN[domain].exact.eigenvalues(u.M)
    assert (
        g(s, node_of_mode(u.selection, s, exact) / exact) <= u.selection.condition.allowed(exact)
    ).all()


def test_switching_parts_off_costs_accuracy_or_solves():
    def case(**options):
        return solve("square", 0.25, 2, level=6, rule=PaperRule(**options))

    assert case(finite_elements=False).M_tilde > case().M_tilde
    assert case(constant=8).error > 2 * case().error
    whole = case(decimate=False)
    assert whole.M_tilde == whole.M > 5 * case().M_tilde


def test_a_capped_m0_is_said():
    assert "m₀ is capped at 200" in solve("square", 0.25, 2, 2, 6, rule="paper").notes[0]


def test_the_greedy_rule_is_logarithmic_and_the_default():
    counts = [solve("interval", 0.25, 2, 2, level).M_tilde for level in (4, 8, 16)]
    assert counts[2] / counts[0] < 4**1.25  # log n grew fourfold, and n 4,000-fold
    u, paper = solve("square", 0.25, 2, 2, 7), solve("square", 0.25, 2, 2, 7, rule="paper")
    assert (u.rule, u.M) == ("greedy", None)
    assert 5 * u.M_tilde <= paper.M_tilde
    assert u.error < 1.1 * paper.error


@pytest.mark.parametrize("seed", range(24))
def test_the_stated_bound_holds_on_the_whole_discrete_spectrum(seed):
    random = np.random.default_rng(seed)
    s = [0.01, 0.99, random.uniform(0.01, 0.99)][seed % 3]
    domain, k, level = [("interval", 3, 6), ("disc", 1, 4), ("lshape", 2, 2), ("cube", 1, 3)][
        seed % 4
    ]
    choice = (
        {"tol": 10 ** random.uniform(-11, -1)}
        if seed < 16
        else {"rule": ["paper", "greedy"][seed > 19]}
    )
    u = solve(domain, s, k=k, level=level, **choice)
    eigenvalues = Dense(u.problem).eigenvalues
    values = (u.weights / (eigenvalues[:, None] + u.shifts)).sum(axis=1)
    assert np.abs(1 - eigenvalues**s * values).max() <= u.bound * 1.001 + 1e-14
    assert u.bound <= choice.get("tol", 1)
