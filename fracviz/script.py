"""A short Python script that reproduces what is on screen."""

from dataclasses import fields
from typing import Any

from fracviz.link import query
from fracviz.state import State

_SCRIPT = '''\
"""Reproduces a screen of fracviz."""

import fracviz

domain = {domain}
{body}

# The plots of the screen, which its link describes.
link = {link!r}
plots = fracviz.screen.charts(link{upload})
for name, plot in plots.items():
    plot.save(name + ".svg")
'''
_SOLVE = """\
solution = {call}
for name in ("n", "M_tilde", "iterations", "energy", "u_max"):
    print(name, "=", getattr(solution, name))
print("relative error =", fracviz.plots.relative_error(solution))"""


def script(state: State) -> str:
    """The script for the Poisson problem. What a user typed is in it only as a string literal."""
    return script_around(state, _SOLVE.format(call=call_code("solve", _options(state))))


def script_around(state: State, body: str) -> str:
    """A script that defines `domain`, runs the code `body`, and saves the plots of the screen."""
    upload = ", upload=domain" * (state.domain == "upload")
    return _SCRIPT.format(domain=_domain_code(state), body=body, link=query(state), upload=upload)


def call_code(function: str, arguments: dict[str, str]) -> str:
    """The code that calls a function of fracviz on `domain`, given the code of each argument."""
    lines = "".join(f"    {name}={code},\n" for name, code in arguments.items())
    return f"fracviz.{function}(\n    domain,\n{lines})"


def _domain_code(state: State) -> str:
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
