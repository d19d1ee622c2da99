"""What a problem may hold under the Riesz operator, and its solve."""

from ...fem.boundary import Boundary
from ...riesz import RieszOperator, Solved
from ...support.cache import cached
from ...support.errors import InputError, quoted
from .options import Options
from .system import System


def check_riesz(problem: Options) -> None:
    """Refuse the options and domains that the Riesz operator does not have."""
    domain = problem.domain
    outside = "u = 0 on the whole exterior takes the place of a boundary condition"
    whole = "it is a power of −Δ in the whole space, where no coefficient is given"
    refusals = {
        f"s = {problem.s:g}": problem.s > 1 - 1e-14 and "its integral converges for s below 1 only",
        f"the surface {quoted(domain.name)}": domain.is_surface
        and "it is an integral over the whole of a flat space",
        "periodic sides": "periodic" in problem.bc.values and outside,
        "bc": problem.bc != Boundary() and outside,
        "g": problem.g is not None and outside,
        "kappa": problem.kappa != 0 and whole,
        "a": problem.a != 1 and whole,
        f"the solid {quoted(domain.name)}": (domain.dim == 3 and domain.exact is None)
        and "in 3D, only the exteriors of the built-in cube and ball are meshed",
    }
    for name, reason in refusals.items():
        if reason:
            raise InputError(
                f"The Riesz operator does not go with {name}: {reason}. Use the spectral "
                "definition for that."
            )


def solve_riesz(system: System, operator: RieszOperator, solver: str = "fused") -> Solved:
    """Solve for the system's load. With no reduced basis to use, "reduced" caches the result."""

    def solve() -> Solved:
        return operator.solve(system.load.vector, min(operator.tol / 10, 1e-7), solver)

    key = "Riesz solve", system.key, operator.s, operator.tol
    return cached(key, solve) if solver == "reduced" else solve()
