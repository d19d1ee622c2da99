"""The options that describe a problem, for `solve` and `study` alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver_core import InputError
from solver_core.domains import BUILT_IN
from solver_core.fem.boundary import KINDS
from solver_core.nodes import RULES
from solver_core.problems.poisson.sources import PRESETS
from solver_core.support.errors import quoted


@dataclass(frozen=True)
class Option:
    """`--name`, which is also the name of the argument of `solver_core.solve`."""

    name: str
    kind: Callable[[str], Any]
    metavar: str
    help: str

    def read(self, text: str) -> Any:
        if self.kind is str:
            return text
        try:
            return self.kind(text.replace("−", "-"))
        except ValueError:
            wanted = "a whole number" if self.kind is int else "a number"
            raise InputError(
                f"{self.name} = {quoted(text)} is not {wanted}: {self.help}."
            ) from None


OPTIONS = (
    Option("domain", str, "NAME|FILE", f"{', '.join(BUILT_IN)}, or a file (default: disc)"),
    Option("s", float, "S", "the power, above 0 and up to 4 (default: 0.5)"),
    Option("r", float, "R", "the regularity of the paper's f, 0.1 to 3 (default: 0.5, so f = 1)"),
    Option("k", int, "K", "the order of the elements: 1, 2 or, below 3D, 3 (default: 1)"),
    Option("level", int, "L", "refinements of the coarse mesh (default: 4 to 7; for a file, 0)"),
    Option("rule", str, "RULE", f"what chooses the nodes: {' or '.join(RULES)} (default: greedy)"),
    Option("tol", float, "T", "in place of a rule, bound the error of every mode by T"),
    Option("f", str, "FORMULA", f"a formula in x, y and z, or one of {', '.join(PRESETS)}"),
    Option("bc", str, "BC", f"{', '.join(KINDS)} (default: dirichlet)"),
    Option("kappa", float, "KAPPA", "kappa of (kappa^2 - div a grad)^s (default: 0)"),
    Option("a", str, "FORMULA", "the positive coefficient a (default: 1)"),
    Option("robin", float, "GAMMA", "gamma of a du/dn + gamma u = 0 (default: 1)"),
)  # fmt: skip

PROJECT_HELP = "take the mean off f in a pure Neumann problem"
