"""A program against the interface of the first release. It prints all that it finds, as JSON.

`expected.json`, the studies and `saved.npz` beside it were written by that release (commit
50769fe). Change none of these files.
"""

import contextlib
import inspect
import io
import json
import shlex
import sys
from pathlib import Path

import numpy as np

import solver_core
from fracviz import plots, scene
from fracviz.cli import main
from fracviz.screen import charts
from solver_core import GreedyRule, PaperRule, Problem, convergence, polygon, read_domain, solve

SAMPLES = Path(sys.argv[1])
PLATE = str(SAMPLES / "plate.msh")
found = {}

solutions = {
    "positional": solve("square", 0.5, 2, 2, 3),
    "default": solve(),
    "paper": solve("disc", s=0.25, level=4, rule=PaperRule(constant=0.5, decimate=True)),
    "greedy": solve("cube", 0.75, level=2, rule=GreedyRule(0.1), solver="pyamg"),
    "mixed": solve(
        "square",
        s=1.5,
        level=4,
        f=lambda x, y: np.sin(np.pi * x) * y,
        bc={"left": "neumann", lambda x, y: y > 0.99: "robin"},
        a="1 + x",
        kappa=2,
        robin=3,
    ),
    "neumann": solve("lshape", 0.3, level=3, f="x + y^2", bc="neumann", project=True, tol=1e-8),
    "file": solve(PLATE, s=0.3, level=2, bc={"right": "neumann"}),
    "vertices": solve(read_domain(SAMPLES / "house.csv"), level=1, f="bump"),
    "polygon": solve(polygon([(0, 0), (2, 0), (0, 1)]), level=1, bc={"1": "robin"}),
    "eigenfunction": solve("annulus", level=3, f="eigenfunction", solver="reduced"),
    "interval": solver_core.sweep("interval", [0.2, 0.8], k=3, level=4, r=1)[1],
}
for name, u in solutions.items():
    summary = u.summary()
    for varying in (
        "seconds",
        "notes",
        "iterations",
        *(("tol", "M_tilde", "bound") * (u.rule == "tolerance")),
    ):
        del summary[varying]
    found[name] = summary | {"u": u(u.points[[len(u.points) // 2]])[0], "size": len(u.values)}

u = solutions["paper"]
found["rational"] = [u.nodes.tolist(), u.shifts.tolist(), u.weights.tolist()]
found["outside"] = u([[5, 5]], outside=-1.0).tolist()
found["problem"] = [getattr(u.problem.replace(s=0.4), name) for name in ("s", "kappa", "a", "dim")]
found["signatures"] = {
    each.__name__: {
        name: [index if given.kind != given.KEYWORD_ONLY else None, repr(given.default)]
        for index, (name, given) in enumerate(inspect.signature(each).parameters.items())
    }
    for each in (solve, Problem, solver_core.study, solver_core.sweep, convergence)
}
found["exports"] = {
    module.__name__: dict.fromkeys(module.__all__, True) for module in (solver_core, plots, scene)
}
levels = convergence("lshape", s=0.5, level=4)
found["convergence"] = [levels.n.tolist(), levels.errors.tolist(), levels.estimated]
table = solver_core.study("disc", s="0.25,0.75", r=2, level="2:3")
found["study"] = [list(table.columns), table.case.tolist(), table.error.tolist()]
found["plots"] = [
    bool(chart.caption and chart.to_holoviews() is not None)
    for chart in (
        plots.eigenvalue_condition(u),
        plots.line_profile(u, solve("disc", 1, level=4)),
        plots.error_against_h(levels),
        plots.node_growth(Problem("square", level=3)),
        plots.study_plot(table, "s", "error"),
        plots.rate_map(table, 1),
    )
]
found["pyvista"] = scene.to_pyvista(u).n_points

for command in (
    "solve --domain disc --s 0.25 --r 0.5 --k 1 --level 4 --at 0,0 --at -0.5,0",
    "solve --domain square --level 3 --f -x --bc robin --robin 2 --kappa 1 --a 2 --tol 1e-7",
    "solve --domain square --level 3 --f x --bc neumann --project --solver reduced --at 0,0",
):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        code = main([*shlex.split(command), "--json"])
    result = json.loads(printed.getvalue())
    found[command] = [code, *(result[name] for name in ("energy", "probes", "bc", "kappa", "a"))]

for link in (
    "?domain=square&s=0.4&r=2&k=2&level=3&rule=greedy&tab=convergence&kept=0.5,1,1,paper",
    "?domain=polygon&polygon=0,0,1,0,0,1&level=1&f=x*y&bc=robin&robin=2&kappa=1.5&a=1%2Bx",
    "?domain=cube&level=2&tab=solution&mode=clip&cut_x=0.2&cut_y=-0.4&normalise=1&theme=dark",
    "?domain=interval&level=4&tab=eigenvalues&constant=0.5&finite_elements=0&decimate=1",
    "?domain=disc&level=2&tab=solver&tol=0.001&presentation=1&focus=shifts",
    "?lesson=weyl&step=2&level=3",
):
    found[link] = dict.fromkeys(charts(link), True)

json.dump(found, sys.stdout, indent=0)
