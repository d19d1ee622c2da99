"""The sidebar, the strip and the downloads of the Random tab."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fracviz.charts import scientific
from fracviz.jobs import Job
from fracviz.plots.words import counted
from fracviz.script import script_around
from fracviz.state import State
from fracviz.views.random.setting import Data, Setting, current_fit
from fracviz.views.random.shots import sample_values
from fracviz.views.subject import Subject
from fracviz.views.summary import SummaryView
from solver_core.problems.matern import Absorbing, save
from solver_core.support import unknown

FIGURES = {
    "nodes": ("mesh points", "The points of the mesh, at which the field has its values"),
    "reach": ("range", "The range in the domain's own unit of length"),
    "power": ("order $s$", "The power of the operator that gives this smoothness"),
    "kappa": (r"$\kappa$", "The coefficient that gives this range"),
    "gamma": (r"$\gamma$", "The Robin coefficient that distorts the variance least"),
    "observations": ("observations", "The values that the field is conditioned on"),
}
FILES = {"vtu": "Field for ParaView", "npz": "Field for NumPy", "py": "Python script"}

_CONDITIONS = {"dirichlet": "u", "neumann": r"\partial_n u", "robin": r"\partial_n u + \gamma u"}
_FIELD = """\
field = fracviz.matern(domain, {arguments})
{sampling}
print("sample from", sample.min(), "to", sample.max(), "at", len(field.points), "points")"""
_PLAIN = """\
sample = field.sample(seed={seed}, solver="reduced")[0]{plus}
variance = field.variance()"""
_CONDITIONED = """\
points = {points}
values = {values}
kriging = field.condition(points, values, noise={noise}, mean={mean!r})
sample = kriging.sample(seed={seed}, solver="reduced")[0]
mean, std = kriging.mean(), kriging.std()"""


def equation(state: State) -> list[str]:
    uniform = Setting.of(state).a == 1
    diffusion = r"\Delta" if uniform else r"\nabla\cdot a\nabla"
    condition = _CONDITIONS.get(state.edge, "")
    if not uniform and state.edge == "robin":
        condition = r"a\,\partial_n u + \gamma\sqrt a\,u"
    # With a mean, the equation and its boundary condition hold for the rest of the field.
    name, split = ("v", [r"u = \text{mean} + v"]) if state.mean else ("u", [])
    holds = rf"{condition.replace('u', name)} = 0 \quad\text{{on }}\partial\Omega"
    holds = holds if condition else rf"{name} \text{{ periodic}}"
    return [
        *split,
        rf"(\kappa^2-{diffusion})^s\,(\tau {name}) = \mathcal{{W}}",
        *[holds] * (not state.region.is_closed),
        r"\nu = 2s - d/2",
        r"\text{range} = \sqrt{8\nu}/\kappa",
    ]


def summary(setting: Setting, data: Data, remarks: tuple[str, ...]) -> dict[str, Any]:
    field = setting.field()
    model = field.model
    gamma = model.matrices.gamma if isinstance(model.matrices, Absorbing) else None
    figures = {
        "nodes": f"{len(field.points):,}",
        "reach": scientific(setting.range),
        "power": scientific(model.s, 4),
        "kappa": scientific(model.kappa),
        "gamma": "" if gamma is None else scientific(gamma),
        "observations": f"{len(data.rows):,}",
    }
    notes = [*remarks, *field.notes, *(data.condition(field).notes if data.rows else ())]
    if unused := len(data.given) - len(data.rows):
        notes.insert(
            0, f"Outside this domain, and kept but not used: {counted(unused, 'observation')}."
        )
    return {"figures": figures, "notes": list(dict.fromkeys(notes))}


def _remarks(state: State) -> Iterator[str]:
    """Notes on where the observations came from and where they are kept, and on their fit."""
    for dim, rows in state.aside:
        yield f"Set aside until the domain is {dim}D again: {counted(len(rows), 'observation')}."
    if fitted := current_fit(state):
        yield from fitted.notes
    yield from state.tidied
    if state.survey:
        yield "The observations are too many for a link. The script holds them."


class FieldSummaryView(SummaryView):
    """The strip of the Random tab."""

    dragged = ("nu", "range")

    def job(self) -> Job:
        return Setting.of(self.state).job(summary, Data.of(self.state), (*_remarks(self.state),))


def script(state: State) -> str:
    """A script that reproduces the field. Users' text appears only in string literals."""
    data = Data.of(state)
    sampling = _PLAIN.format(seed=state.seed, plus=f" + {data.mean!r}" * bool(data.mean))
    if data.rows:
        noises = data.noises.tolist()
        sampling = _CONDITIONED.format(
            points=data.points.tolist(),
            values=data.values.tolist(),
            noise=noises[0] if len(set(noises)) == 1 else noises,
            mean=data.mean,
            seed=state.seed,
        )
    arguments = ", ".join(f"{n}={v!r}" for n, v in Setting.of(state).arguments.items())
    return script_around(state, _FIELD.format(arguments=arguments, sampling=sampling))


def download(state: State, extension: str) -> Job:
    if extension not in FILES:
        raise unknown("format", extension, FILES)
    if extension == "py":
        return Job(str.encode, script(state), keep=False)
    return Setting.of(state).job(_field_file, Data.of(state), state.seed, extension, keep=False)


def _field_file(setting: Setting, data: Data, seed: int, extension: str) -> bytes:
    field = setting.field()
    sample, mean = sample_values(field, data, seed)
    if mean is None:
        functions = {"variance": field.variance().values}
    else:
        functions = {"mean": mean, "std": data.condition(field).std().values}
    facts = {"seed": seed, "mean": data.mean, "observations": len(data.rows), "notes": field.notes}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"field.{extension}"
        save(path, field.model, sample[None], functions, facts)
        return path.read_bytes()


def _stem(state: State) -> str:
    return f"{state.domain}-nu{state.nu:g}-range{state.range:g}-seed{state.seed}-level{state.level}"


SUBJECT = Subject(
    main=("domain", "nu", "range", "k", "level", "edge"),
    equation=equation,
    summary=FieldSummaryView,
    figures=FIGURES,
    files=FILES,
    download=download,
    stem=_stem,
    shared=("a", "polygon", "upload", "keep_cracks"),
    fold=("Noise and scale", ("seed", "sigma", "mean", "noise")),
)
