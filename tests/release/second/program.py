"""A program against the interface of the second release. It prints all that it finds, as JSON.

`expected.json` and the other files beside it were written by that release (commit fa63f6d). Change
none of them. Figures are listed by the relative tolerance that their method promises. Kriging and
error estimates have since been corrected, so only what must hold of any right result is listed.

The arguments are the folder of test meshes and a folder to write files to.
"""

import contextlib
import inspect
import io
import json
import shlex
import sys
from pathlib import Path

import numpy as np
import skfem
from scipy.sparse import eye_array
from scipy.sparse.csgraph import laplacian

import fracviz
import solver_core
from fracviz import plots, scene
from fracviz.cli import main
from fracviz.screen import charts
from solver_core import convergence, evolve, matern, operator, polygon, read_domain, solve, study

CASES, OUT = (Path(each) for each in sys.argv[1:])
facts, fine, rough = {}, {}, {}

facts["exports"] = {
    module.__name__: dict.fromkeys(module.__all__, True) for module in (solver_core, plots, scene)
}
facts["notebooks"] = [callable(fracviz.Explorer), callable(fracviz.extension)]
facts["positions"] = {
    each.__name__: {
        name: index if given.kind == given.POSITIONAL_OR_KEYWORD else True
        for index, (name, given) in enumerate(inspect.signature(each).parameters.items())
        if given.kind != given.VAR_KEYWORD
    }
    for each in (solve, operator, evolve, matern, polygon, read_domain, convergence)
}

# Boundary data, coefficients and meshes
mode = "sin(pi*x)*sin(pi*y)"
halves = skfem.MeshTri().refined(2).with_boundaries({"east": lambda x: x[0] == 1})
lake = polygon([(0, 0), (3, 0), (3, 3), (0, 3)], holes=[[(1, 1), (2, 1), (2, 2), (1, 2)]])
solutions = {
    "data": solve("square", level=3, bc="neumann; left=dirichlet", g="left=sin(pi*y)"),
    "mapping": solve("square", level=3, bc={"left": "neumann"}, g={"left": 2}),
    "tensor": solve("square", level=3, a=[[1, 0], [0, 9]], kappa="1 + x"),
    "regions": solve(str(CASES / "two_materials.msh"), a={"core": 9, "default": 1}),
    "point data": solve(CASES / "nodal.vtu", f="src"),
    "crack": solve(read_domain(CASES / "crack.msh", keep_cracks=True)),
    "curved": solve(CASES / "disc_o2.msh", k=2),
    "object": solve(halves, bc={"east": "neumann"}),
    "hole": solve(lake, bc={"holes": "robin"}),
}
for name, u in solutions.items():
    fine[name] = [u.n, u.measure, u.energy, u.u_max]
facts["summary"] = dict.fromkeys(u.summary(), True)
facts["domain"] = [lake.name, lake.dim, dict.fromkeys(lake.tags, True), len(lake.inner_tags)]
facts["names"] = dict.fromkeys(read_domain(CASES / "two_materials.msh").names, True)
u = solve("square", k=2, level=3, f=mode, g="x^2-y^2", exact=f"{mode}/(sqrt(2)*pi) + x^2-y^2")
rough["exact"] = [u.l2_error, u.max_error]
rough["point source"] = solve("square", level=4, f="delta(x-0.3, y-0.4)")([0.7, 0.7])

# Accuracy
u = solve("lshape", s=0.25, accuracy=2e-2)
facts["accuracy"] = [u.estimate <= 2e-2, u.problem.k, bool(u.indicators.min() >= 0)]
rough["accuracy"] = u.energy
u = solve("square", level=3, estimate=True)
facts["estimate"] = 1 / 1.5 < u.summary()["estimate"] * u.energy**0.5 / u.error < 1.5
for family in ("graded", "adaptive"):
    rough[family] = solve("square", k=2, level=3, refinement=family).energy

# The operator
L = operator("disc", k=1, level=3, bc="dirichlet", kappa=1, a=2)
v = np.exp(-9 * (L.points**2).sum(axis=1))
values, vectors = L.eigenpairs(4)
cooled = L.apply(lambda z: np.exp(-0.1 * z**0.7), v, tol=1e-7)
images = (L.power(-0.5) @ v, L.power(0.5, tol=1e-7).T @ v, cooled, L.stiffness @ v, L.mass @ v)
fine["operator"] = [L.n, list(vectors.shape), values.tolist(), [float(v @ w) for w in images]]
ring = eye_array(50, k=1) + eye_array(50, k=49)
G = operator(stiffness=laplacian(ring + ring.T), mass=2 * eye_array(50), kappa=0.5)
fine["graph"] = [G.points is None, float(G.apply(lambda z: np.exp(-(z**0.5)), np.eye(50)[0])[0])]

# Time
u = evolve("square", s=0.5, level=3, u0="bump", t=0.1, caputo=0.8, f=1, diffusion="1 + s")
fine["linear"] = [u([0.5, 0.5]), u([0.5, 0.5], t=2), u.replace(s=0.3).mass]
times = []
w = evolve(
    "interval", s=0.7, level=5, u0="0.5 + 0.4*cos(pi*x)", reaction="u(1 - u)", diffusion=0.003,
    bc="neumann", t=1, frames=3, on_frame=times.append,
)  # fmt: skip
frame = w.at(0.5)
facts["frames"] = [len(times), w.steps > 0, len(frame.values), len(frame.fields)]
rough["reaction"] = [frame.mass, frame.energy, w([0.25])]
w = evolve(
    "interval", level=4, u0=1, v0="1 + x", reaction="-v", reaction_v="u", diffusion_v=0.5,
    bc="neumann", t=0.5, dt=0.005,
)  # fmt: skip
rough["species"] = [w([0.5], species=each) for each in "uv"]
rough["model"] = evolve(model="allen-cahn", level=3, u0="0.3 + 0.2*cos(pi*x)", t=0.05).mass
try:
    evolve("interval", level=3, u0=1, reaction="u^2", bc="neumann", t=2)
except solver_core.StoppedEarly as stop:
    facts["blow-up"] = [round(stop.time, 1), isinstance(stop.evolution, solver_core.Evolution)]

# Random fields
field = matern("square", nu=0.8, range=0.5, sigma=2, level=4)
samples, centre = field.sample(seed=1, count=2), [0.5, 0.5]
variance = field.variance()
rough["matern"] = [
    samples.std(axis=1).tolist(),
    field.interpolate(samples[0])(centre),
    field.covariance(centre)([0.75, 0.5]),
    variance(centre),
]
kriging = field.condition([centre, [0.25, 0.25]], [11.5, 9], noise=0, mean=10)
facts["matern"] = [
    [list(each.shape) for each in (field.points, samples, kriging.sample(seed=1, count=2))],
    [isinstance(variance.accuracy, str), bool(np.max(variance.error) < 0.1)],
    bool(np.allclose(field.sample(1, solver="reduced"), field.sample(1), atol=0.05)),
    bool(kriging.std()(centre) < kriging.std()([0.9, 0.9])),
    bool(10 < kriging.mean()(centre) < 11.6),
]

# Studies and plots
table = study("square", s=0.5, level="2:3", f=mode, g="x", exact=f"{mode}/(sqrt(2)*pi) + x")
facts["study"] = [list(table.columns), table.case.tolist(), table.format_version.tolist()]
rough["study"] = [*table.l2_error, table.l2_rate[1]]
table = study("interval", s=0.5, accuracy=0.05)
facts["study with accuracy"] = [list(table.columns), table.case.tolist(), table.status.tolist()]
u = solve("square", level=3)
facts["plots"] = [
    bool(chart.caption)
    for chart in (
        plots.spectrum(u),
        plots.line_profile(u, solve("square", 1, level=3), riesz=True),
        plots.error_against_cost(convergence("square", level=3, refinement="graded")),
    )
]

# The command
(OUT / "stations.csv").write_text("x,y,value,other\n0.5,0.5,11.5,0\n0.25,0.25,9,0\n")
EVOLVE = "evolve --domain square --level 3 --s 0.5 --u0 bump --t 0.1 --no-progress"
SAMPLE = "sample --domain square --nu 0.8 --range 0.5 --sigma 2 --level 3 --seed 1 --count 2"
COMMANDS = {
    "solve --domain square --level 3 --bc right=neumann --bc top=robin --g left=1 --at 1,1": fine,
    "solve --domain square --accuracy 2e-2 --estimate --refinement adaptive --at 0.5,0.5": rough,
    f"{EVOLVE} --caputo 0.7 --diffusion 2 --kappa 1 --f x --at 0.5,0.5": fine,
    f"{EVOLVE} --reaction u-u^3 --reaction-v u --v0 1 --diffusion-v 2 --tol 1e-5 --at .5,.5": rough,
}
for command, figures in COMMANDS.items():
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        code = main([*shlex.split(command), "--json"])
    result = json.loads(printed.getvalue())
    facts[command] = [code, dict.fromkeys(result, True)]
    # A probe is less accurate than the energy that `accuracy` is for.
    figures[command] = [result["energy"], *(() if "accuracy" in command else result["probes"])]
FILES = {
    "frame.npz": EVOLVE,
    "run.pvd": f"{EVOLVE} --frames 3",
    "samples.npz": SAMPLE,
    "samples.csv": f"{SAMPLE} --bc neumann --a 2 --k 1",
    "kriged.npz": f"{SAMPLE} --observations {shlex.quote(str(OUT / 'stations.csv'))} "
    "--column value --noise 0.1 --mean 10",
}
for name, command in FILES.items():
    with contextlib.redirect_stdout(io.StringIO()):
        facts[name] = main([*shlex.split(command), "--out", str(OUT / name)])
facts["samples.csv"] = (OUT / "samples.csv").read_text(encoding="utf-8-sig").splitlines()[0]
facts["run.pvd"] = sorted(path.name for path in (OUT / "run_frames").iterdir())

for link in (
    "?domain=square&level=3&g=x&bc=right%3Dneumann&exact=x&tab=solution&field=f&mesh=1&lock=1",
    "?domain=lshape&level=2&refinement=graded&tab=mesh&zoom=2",
    "?domain=square&level=3&tab=time&u0=bump&t=0.05&caputo=0.8&diffusion=2&source=1&logarithmic=1",
    "?domain=interval&level=4&tab=time&model=allen-cahn&until=1&t=0.1&insulated=0",
    "?domain=square&level=3&tab=random&nu=1.5&range=0.4&sigma=2&seed=3&edge=neumann&point=.5,.5",
    "?domain=square&level=3&tab=random&observed=0.5,0.5,1;0.2,0.2,-1&noise=0.1&mean=1&shown=mean",
):
    facts[link] = dict.fromkeys(charts(link), True)

json.dump(
    {"facts": facts, "fine": fine, "rough": rough}, sys.stdout, indent=0, default=np.ndarray.tolist
)
