"""The paper's rule: finite element eigenvalues, then Weyl's law, then decimation (Section 6)."""

from dataclasses import dataclass
from math import ceil
from typing import ClassVar

import numpy as np

from ..fem.discretisation import Discretisation
from ..shifted.eigenvalues import AFFORDABLE, lower_spectrum
from ..support.arrays import Floats, Indices
from ..support.checks import number
from ..support.errors import InputError
from .condition import Condition
from .decimation import candidates, decimate
from .rule import Selection, Setting
from .weyl import Weyl

# The eigenvalues of a coarse mesh are computed in one of these amounts, which then serves many s
# and r. The cost grows like the square, so the first picture should not wait for the largest.
_AMOUNTS = (32, 80, 200)
FINITE_ELEMENT_VALUES = _AMOUNTS[-1]
# Weyl's values have g ≈ 0.1 λ_0/λ on the paper's domains; this leaves room for the scatter.
_WEYL_CONSTANT = 0.25


@dataclass(frozen=True, eq=False, kw_only=True)
class PaperSelection(Selection):
    """`lower` are the m₀ finite element values, from a mesh of size H; `kept` indexes the nodes."""

    lower: Floats
    weyl: Weyl
    kept: Indices
    H: float | None


@dataclass(frozen=True)
class PaperRule:
    """Ainsworth and Glusa's rule for the nodes of the rational approximation of λ^(−s).

    It takes the lowest eigenvalues from a coarse mesh and the rest from Weyl's law, and then
    decimates these M values.

    Parameters
    ----------
    constant
        The factor of the paper's bound, from 0.001 to 100. A smaller one gives more nodes and less
        error.
    finite_elements
        Whether a coarse mesh gives the lowest eigenvalues. If not, Weyl's law gives them all.
    decimate
        Whether to thin the eigenvalues out. If not, all M become nodes.

    Examples
    --------
    >>> u = fracviz.solve(level=3, rule=fracviz.PaperRule(decimate=False))
    >>> u.M_tilde == u.M
    True
    """

    name: ClassVar[str] = "paper"
    constant: float = 0.25
    finite_elements: bool = True
    decimate: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "constant", number("constant", self.constant, 0.001, 100))

    def select(self, setting: Setting) -> PaperSelection:
        condition, space = setting.condition(self.constant), setting.matrices.space
        weyl = Weyl(space.dim, space.measure)
        M = max(1, ceil(weyl.count(condition.cutoff)))

        lower: Floats = np.empty(0)
        coarse, notes = None, []
        if self.finite_elements:
            wanted = min(M, _first_weyl_index(condition, weyl))
            coarse = _coarse_matrices(setting.matrices, condition, wanted)
            amount = next((each for each in _AMOUNTS if each >= wanted), FINITE_ELEMENT_VALUES)
            lower = lower_spectrum(coarse, amount)[:wanted]
            if len(lower) < wanted:
                notes.append(
                    f"m₀ is capped at {len(lower)}: the rule asks for {wanted:,} finite element "
                    "eigenvalues, and Weyl's law gives the rest."
                )

        if self.decimate:
            kept = decimate(condition, lower, weyl, M, setting.max_nodes)
        else:
            kept = np.arange(min(M, setting.max_nodes + 1))
        if len(kept) > setting.max_nodes:
            advice = "use the greedy rule" if self.decimate else f"decimate its M = {M:,}"
            raise InputError(
                f"The paper's rule needs more than the {setting.max_nodes:,} nodes allowed here: "
                f"lower the level, k or r, or {advice}."
            )
        return PaperSelection(
            candidates(lower, weyl, kept),
            condition,
            M,
            tuple(notes),
            lower=lower,
            weyl=weyl,
            kept=kept,
            H=None if coarse is None else coarse.space.h,
        )


def _first_weyl_index(condition: Condition, weyl: Weyl) -> int:
    """m₀, the first index at which Weyl's values meet the condition. Their g falls like 1/λ."""
    ratio = (_WEYL_CONSTANT / condition.scaled_h ** (2 * condition.q)) ** (1 / (1 + condition.t))
    return max(1, ceil(weyl.count(ratio * condition.lowest)))


def _coarse_matrices(fine: Discretisation, condition: Condition, wanted: int) -> Discretisation:
    """The coarsest level that meets the paper's bound on H and has unknowns enough for m₀."""
    space, k, t = fine.space, condition.k, condition.t
    exponent = condition.q / (1 + t) * (1 + 2 * k) / (2 * k) if t <= 2 * k else 0.5
    H = condition.h * condition.scaled_h ** (exponent - 1)
    enough = 4 * min(wanted, FINITE_ELEMENT_VALUES)
    for level in range(space.level):
        coarse = fine.at_level(level)
        finer_is_too_large = space.domain.unknowns(level + 1, k) > AFFORDABLE[space.dim]
        if coarse.n and (finer_is_too_large or (coarse.n >= enough and coarse.space.h <= H)):
            return coarse
    return fine
