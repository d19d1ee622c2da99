"""How many unknowns a problem may have, and which levels stay within that limit."""

from ... import limits
from ...domains import Domain
from ...fem.boundary import Boundary
from ...support.errors import InputError
from .options import Options


def most_unknowns(
    dim: int, k: int, refinement: str, dashboard: bool, is_riesz: bool = False
) -> int:
    """The limit for a family of meshes, in the dashboard or in the library."""
    if refinement == "uniform" and is_riesz:
        return (limits.DASHBOARD_RIESZ_UNKNOWNS if dashboard else limits.RIESZ_UNKNOWNS)[dim]
    if refinement == "uniform":
        return limits.unknowns(dim, k, dashboard=dashboard)
    if dashboard and is_riesz:
        return limits.DASHBOARD_REFINED_RIESZ_UNKNOWNS[dim]
    return limits.DASHBOARD_REFINED_UNKNOWNS[dim] if dashboard else most_refined(dim, is_riesz)


def levels_of(
    domain: Domain,
    k: int,
    refinement: str,
    dirichlet: bool,
    *,
    dashboard: bool,
    is_riesz: bool = False,
) -> range:
    """The levels at which the uniform mesh has an unknown, and is within this family's limit."""
    levels = domain.levels(k, dashboard=dashboard, dirichlet=dirichlet)
    most = most_unknowns(domain.dim, k, refinement, dashboard, is_riesz)
    return levels[: sum(domain.unknowns(level, k, dirichlet=dirichlet) <= most for level in levels)]


def most_refined(dim: int, is_riesz: bool) -> int:
    """The most unknowns that a graded or adaptive mesh may have."""
    return (limits.REFINED_RIESZ_UNKNOWNS if is_riesz else limits.REFINED_UNKNOWNS)[dim]


def check_size(problem: Options, dashboard: bool) -> None:
    """Refuse a level that has no unknown or too many, and name the nearest level that will do."""
    domain, k, level, refinement = problem.domain, problem.k, problem.level, problem.refinement
    dirichlet, is_riesz = problem.bc == Boundary(), problem.definition == "riesz"
    size, is_uniform = domain.unknowns(level, k, dirichlet=dirichlet), refinement == "uniform"
    most = most_unknowns(domain.dim, k, refinement, dashboard, is_riesz)
    if size <= most and (size or not is_uniform):
        return
    levels = levels_of(domain, k, refinement, dirichlet, dashboard=dashboard, is_riesz=is_riesz)
    if not size:
        advice = f"level {levels.start} or higher"
        raise InputError(f"The mesh has no interior point at level {level}: use {advice}.")
    raise InputError(
        f"level = {level} gives {size:,} unknowns, above the "
        f"{'dashboard’s ' if dashboard else ''}limit of {most:,} for k = {k} in "
        f"{domain.dim}D{'' if is_uniform else f' on {refinement} meshes'}"
        f"{' with the Riesz operator' if is_riesz else ''}: "
        f"use {f'level {levels[-1]} or lower' if levels else 'a coarser mesh'}."
    )
