"""The approximation of λ^(−s) for any s > 0: whole powers exactly, the fraction by R."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor

import numpy as np

from ..support.arrays import Floats
from .rational import Rational


@dataclass(frozen=True, eq=False)
class Power:
    whole: int
    rational: Rational | None

    @staticmethod
    def split(s: float) -> tuple[int, float]:
        """s as a whole number and a fraction. A fraction that round-off made counts as none."""
        whole = floor(s + 1e-14)
        fraction = s - whole
        return whole, 0.0 if whole and fraction < 1e-14 else max(fraction, 1e-100)

    def __call__(self, eigenvalues: Floats) -> Floats:
        fraction = 1.0 if self.rational is None else self.rational(eigenvalues)
        return fraction / eigenvalues**self.whole

    def factors(self, offset: float) -> Iterator[tuple[Floats, Floats]]:
        """The shifts and weights of each factor Σ weight / (λ + shift), with `offset` added."""
        if self.rational is not None:
            yield self.rational.shifts + offset, self.rational.weights
        for _ in range(self.whole):
            yield np.full(1, offset), np.ones(1)
