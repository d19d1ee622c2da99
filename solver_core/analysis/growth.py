"""How the number of nodes grows with the number of unknowns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..nodes import RULES, Rule
from ..problems.poisson.pipeline import approximate
from ..problems.poisson.problem import Problem
from ..support.arrays import Floats
from ..support.errors import InputError
from .convergence import ladder


@dataclass(frozen=True, eq=False)
class Growth:
    """M and each rule's M̃ against n, level by level. A count past the node limit is NaN."""

    problem: Problem
    levels: Floats
    n: Floats
    M: Floats
    M_tilde: dict[str, Floats]


@dataclass(frozen=True)
class Fit:
    """y ≈ factor · x^exponent."""

    factor: float
    exponent: float

    @classmethod
    def of(cls, x: Floats, y: Floats) -> "Fit":
        """Fit the last four points by least squares in the logarithms. Under three give NaN."""
        usable = np.flatnonzero((x > 0) & (y > 0))[-4:]
        if len(usable) < 3:
            return cls(np.nan, np.nan)
        exponent, logarithm = np.polyfit(np.log(x[usable]), np.log(y[usable]), 1)
        return cls(float(np.exp(logarithm)), float(exponent))

    def __call__(self, x: Floats) -> Floats:
        return self.factor * x**self.exponent


def grow(problem: Problem, max_nodes: int = limits.NODES) -> Iterator[Growth]:
    """Yield the node counts so far after each level. No system is solved."""
    own = problem.rule_in_use
    rules: dict[str, Rule] = {**({} if problem.departure else RULES), own.name: own}
    rows: list[list[float]] = []
    for rung in ladder(problem):
        row = [rung.level, rung.matrices().n, np.nan]
        for rule in rules.values():
            try:
                variant = rung if rule is own else rung.replace(rule=rule, tol=None)
                selection = approximate(variant, max_nodes)[0]
            except InputError:
                row.append(np.nan)
            else:
                row[2] = selection.M or row[2]
                row.append(len(selection.nodes))
        rows.append(row)
        levels, n, M, *counts = np.array(rows).T
        yield Growth(problem, levels, n, M, dict(zip(rules, counts, strict=True)))
