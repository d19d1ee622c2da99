"""All combinations of the options' values: checked, and cheap to make."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from .. import limits
from ..domains import Domain
from ..problems.poisson.accuracy import order_for
from ..support.errors import InputError, unknown
from .axes import AXES, axis, has_function
from .case import Case, make_problem
from .columns import PARAMETERS
from .cost import predict, predict_riesz

# The basis takes 24 shifted solves or more, and a full solve about a quarter as many.
ENOUGH_FOR_A_BASIS = 4


@dataclass(frozen=True, init=False)
class Grid:
    """The cases of a study. The options are those of `study`, but no path is opened.

    A value that no case could use is refused here. A combination that fails becomes a failed row.
    `grid["s"]` gives an option's values, and `dashboard` applies the dashboard's limits.

    >>> len(Grid("disc,square", s="0.1:0.9:0.1", level=[3, 4]))
    36
    """

    axes: tuple[tuple[Any, ...], ...]
    dashboard: bool
    # Whether k is left to `accuracy`.
    open_order: bool

    def __init__(self, domain: Any = "disc", *, dashboard: bool = False, **options: Any) -> None:
        for name in options.keys() - AXES.keys():
            raise unknown("option", name, AXES)
        most = limits.DASHBOARD_STUDY_CASES if dashboard else limits.STUDY_CASES
        options["domain"] = domain
        axes = tuple(axis(name, options.get(name), most) for name in AXES)
        self.__dict__.update(axes=axes, dashboard=dashboard, open_order=options.get("k") is None)
        if (count := prod(map(len, axes))) > most:
            sizes = (f"{len(self[name]):,} of {name}" for name in AXES if len(self[name]) > 1)
            raise InputError(
                f"The grid has {count:,} cases ({' × '.join(sizes)}), above the "
                f"{'dashboard’s ' if dashboard else ''}limit of {most:,}."
            )
        self._check_values()
        self._check_levels()
        for idle, instead in (("r", "f"), ("rule", "tol")):
            if len(self[idle]) > 1 and None not in self[instead]:
                raise InputError(f"{idle} has no effect where {instead} is given: do not vary it.")

    def __getitem__(self, name: str) -> tuple[Any, ...]:
        return dict(zip(AXES, self.axes, strict=True))[name]

    def __len__(self) -> int:
        return prod(map(len, self.axes))

    def __iter__(self) -> Iterator[Case]:
        """The cases that share a mesh, matrices or a basis follow one another."""
        before = dict(zip(self["level"][1:], self["level"], strict=False))
        reduced = {solver: self._uses_basis(solver) for solver in self["solver"]}
        extras = self.extras
        for values in product(*self.axes):
            options = dict(zip(AXES, values, strict=True))
            domain, solver, level = options.pop("domain"), options.pop("solver"), options["level"]
            accuracy = options["accuracy"]
            if level is None:
                options["level"] = domain.default_level if accuracy is None else 0
            if accuracy is not None and self.open_order:
                is_riesz = options["definition"] == "riesz"
                options["k"] = order_for(domain, options["level"], accuracy, is_riesz)
            lower = None if accuracy else before.get(level)
            shared = self.dashboard, extras, self.open_order
            yield Case(domain, options, solver, reduced[solver], lower, *shared)

    @property
    def extras(self) -> tuple[str, ...]:
        """The options in use that add columns to the standard ones."""
        later = (option for name, option in AXES.items() if name not in PARAMETERS)
        return tuple(each.name for each in later if self[each.name] != (each.default,))

    @property
    def largest(self) -> int:
        """The most unknowns of any case that is within the limits."""
        return max(self._size(*mesh) for mesh in self._meshes())

    @property
    def predicted_seconds(self) -> float:
        """A rough guess at the time on two cores, from the sizes alone."""
        costs = [
            self._cost(*mesh, self._uses_basis(solver), definition)
            for mesh in self._meshes()
            for solver in self["solver"]
            for definition in self["definition"]
        ]
        return len(self) * sum(costs) / len(costs)

    @property
    def has_functions(self) -> bool:
        """Whether any option holds a Python function, which a saved study cannot identify."""
        return has_function(self.axes)

    def cost_of(self, case: Case) -> float:
        """The case's share of `predicted_seconds`."""
        k, level, bc = (case.options[name] for name in ("k", "level", "bc"))
        mesh = case.domain, k, level, bc == "dirichlet"
        return self._cost(*mesh, case.reduced, case.options["definition"])

    def _cost(
        self, domain: Domain, k: int, level: int, dirichlet: bool, reduced: bool, definition: str
    ) -> float:
        sharing = len(self["s"]) * len(self["rule"]) * len(self["tol"])
        n = self._size(domain, k, level, dirichlet)
        if definition == "riesz":
            return predict_riesz(domain.dim, k, n)
        return predict(domain.dim, k, n, reduced=reduced, sharing=sharing)

    def _uses_basis(self, solver: str | None) -> bool:
        if solver is not None:
            return solver == "reduced"
        # Its six digits would show in the distance from an exact solution.
        # With an accuracy, each s has a mesh of its own.
        plain = self["exact"] == self["accuracy"] == (None,)
        return len(self["s"]) >= ENOUGH_FOR_A_BASIS and plain

    def _meshes(self) -> Iterator[tuple[Domain, int, int, bool]]:
        dirichlet = {bc == "dirichlet" for bc in self["bc"]}
        for domain, k, level, each in product(self["domain"], self["k"], self["level"], dirichlet):
            yield domain, k, domain.default_level if level is None else level, each

    def _size(self, domain: Domain, k: int, level: int, dirichlet: bool) -> int:
        """The number of unknowns, or 0 if the case is refused."""
        n = domain.unknowns(level, k, dirichlet=dirichlet)
        most = limits.unknowns(domain.dim, k, dashboard=self.dashboard)
        return n if k in domain.orders and n <= most else 0

    def _check_values(self) -> None:
        """Refuse a value that suits none of the domains."""
        own_f = {"f": "constant"} if any(f is not None for f in self["f"]) else {}
        for name in (name for name in AXES if name not in ("domain", "k", "level", "solver")):
            numbers = [value for value in self[name] if isinstance(value, float)]
            others = [value for value in self[name] if not isinstance(value, float)]
            for value in (*others, *([min(numbers), max(numbers)] if numbers else [])):
                self._check_somewhere({**own_f, name: value})

    def _check_somewhere(self, options: dict[str, Any]) -> None:
        errors = []
        for domain in self["domain"]:
            lowest = next(level for level in range(9) if domain.unknowns(level, 1))
            try:
                make_problem(domain, level=lowest, **options)
            except InputError as error:
                errors.append(error)
            else:
                return
        raise errors[0]

    def _check_levels(self) -> None:
        """Refuse a top level that is too large for every domain and order."""
        top = self["level"][-1]
        meshes = [mesh for mesh in self._meshes() if top in (None, mesh[2])]
        if any(self._size(*mesh) for mesh in meshes):
            return
        domain, k, level, dirichlet = min(meshes, key=lambda mesh: mesh[1])
        # Just past the dashboard's limit, so that the message names that and not the library's.
        if self.dashboard:
            level = min(level, domain.levels(k, dashboard=True, dirichlet=dirichlet).stop)
        problem = make_problem(domain, bc="dirichlet" if dirichlet else "neumann", k=k, level=level)
        problem.check_size(dashboard=self.dashboard)
