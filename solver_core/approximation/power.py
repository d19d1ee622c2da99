"""The approximation of λ^(−s) for any s > 0: whole powers exactly, the fraction by R."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from .rational import Rational


@dataclass(frozen=True, eq=False)
class Power:
    whole: int
    rational: Rational | None

    def __call__(self, eigenvalues: Floats) -> Floats:
        fraction = 1.0 if self.rational is None else self.rational(eigenvalues)
        return fraction / eigenvalues**self.whole

    def factors(self) -> Iterator[tuple[Floats, Floats]]:
        """The shifts and weights of each factor Σ weight / (λ + shift)."""
        if self.rational is not None:
            yield self.rational.shifts, self.rational.weights
        for _ in range(self.whole):
            yield np.zeros(1), np.ones(1)
