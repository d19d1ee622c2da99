"""The options of a Matérn field: its own, and those of the operator."""

from dataclasses import replace

from solver_core.problems.option import Option, Stage
from solver_core.problems.poisson.options import OPERATOR_OPTIONS

_CHANGES = {
    "level": {
        "help": "how often the coarse mesh is refined: by default until it resolves the range"
    },
    "bc": {
        "default": "robin",
        "help": "robin, which distorts the variance least, neumann or dirichlet; for a part, as in "
        "right=neumann",
    },
    "a": {
        "help": "a positive formula or a tensor such as [[4, 0], [0, 1]], which stretches the "
        "range by its square root"
    },
    "robin": {
        "default": None,
        "help": "γ of the condition a ∂u/∂n + γu = 0; by default it follows nu and the range",
    },
}

# `Model.of` checks the values.
OPTIONS = {
    "domain": OPERATOR_OPTIONS["domain"],
    "nu": Option(
        "nu", None, "number", Stage.POWER, r"Smoothness $\nu$",
        "the smoothness ν = 2s − d/2, above 0 and up to 8 − d/2",
    ),
    "range": Option(
        "range", None, "formula", Stage.BASIS, "Range",
        "the distance √(8ν)/κ, at which the correlation is about 0.14: a number or a formula",
    ),
    "sigma": Option(
        "sigma", 1.0, "formula", Stage.REPORT, r"Standard deviation $\sigma$",
        "the standard deviation far from the boundary: a number or a formula",
    ),
} | {
    name: replace(option, **_CHANGES.get(name, {}))  # type: ignore[arg-type]
    for name, option in OPERATOR_OPTIONS.items()
    if name not in ("domain", "kappa")
}  # fmt: skip

# What the command passes on to `sample` and `condition`.
COMMAND_OPTIONS = {
    name: Option(name, default, kind, Stage.LOAD, name.title(), words)  # type: ignore[arg-type]
    for name, default, kind, words in (
        (
            "seed",
            None,
            "whole",
            "stands for the white noise; by default a new one, which is printed",
        ),
        ("count", 1, "whole", "how many samples to draw"),
        ("noise", 0.0, "number", "the standard deviation of the observations' errors"),
        ("mean", 0.0, "number", "the field's known mean, for kriging"),
    )
}
