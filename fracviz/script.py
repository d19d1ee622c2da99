"""A short Python script that reproduces what is on screen."""

from dataclasses import fields
from typing import Any

from fracviz.link import query
from fracviz.state import State

_SCRIPT = '''\
"""Reproduces a screen of fracviz."""

import fracviz

solution = fracviz.solve(
{arguments}
)
for name in ("n", "M_tilde", "iterations", "energy", "u_max"):
    print(name, "=", getattr(solution, name))
print("relative error =", fracviz.plots.relative_error(solution))

# The plots of the screen, which its link describes.
link = {link!r}
plots = fracviz.screen.charts(link{upload})
for name, plot in plots.items():
    plot.save(name + ".svg")
'''


def script(state: State) -> str:
    """The script's text. Whatever a user typed is in it only as a string literal."""
    arguments = [
        domain_code(state),
        *(f"{name}={value}" for name, value in _options(state).items()),
    ]
    return _SCRIPT.format(
        arguments="\n".join(f"    {argument}," for argument in arguments),
        link=query(state),
        upload=", upload=solution.problem.domain" if state.domain == "upload" else "",
    )


def domain_code(state: State) -> str:
    if state.domain == "polygon":
        return f"fracviz.polygon({list(state.polygon)!r})"
    if state.domain == "upload":
        cracks = ", keep_cracks=True" if state.keep_cracks else ""
        return f"fracviz.read_domain({state.region.name!r}{cracks})"
    return repr(state.domain)


def _options(state: State) -> dict[str, str]:
    given = state.arguments
    return {name: _rule(value) if name == "rule" else repr(value) for name, value in given.items()}


def _rule(rule: Any) -> str:
    changed = [f.name for f in fields(rule) if getattr(rule, f.name) != f.default]
    settings = ", ".join(f"{name}={getattr(rule, name)!r}" for name in changed)
    return f"fracviz.{type(rule).__name__}({settings})" if changed else repr(rule.name)
