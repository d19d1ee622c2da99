"""The options of a Matérn field, beyond those of its operator."""

# `option` makes a field of a dataclass.
# ruff: noqa: RUF009

from dataclasses import dataclass, replace

from solver_core.inputs.fields import Field
from solver_core.problems.option import Stage, option, options_of
from solver_core.problems.poisson.options import OPERATOR_OPTIONS
from solver_core.support.checks import number

from .coefficients import positive


# fmt: off
@dataclass(frozen=True, kw_only=True)
class FieldOptions:
    """Each field has the type of the value that is stored, once it has been read."""

    nu: float = option(
        None, "number", Stage.POWER, r"Smoothness $\nu$",
        "the smoothness ν = 2s − d/2, above 0 and up to 8 − d/2",
        read=lambda nu, domain: number("nu", nu, 0, 8 - domain.dim / 2, above=True),
    )
    range: float | Field = option(
        None, "formula", Stage.BASIS, "Range",
        "the distance √(8ν)/κ, at which the correlation is about 0.14: a number or a formula",
        read=lambda given, domain: positive(
            "range", given, domain, 1e-6 * domain.mesh.width, 1e3 * domain.mesh.width
        ),
    )
    sigma: float | Field = option(
        1.0, "formula", Stage.REPORT, r"Standard deviation $\sigma$",
        "the standard deviation on the sphere or far from any boundary: a number or a formula",
        read=lambda given, domain: positive("sigma", given, domain, 1e-50, 1e50),
    )


@dataclass(frozen=True, kw_only=True)
class SampleOptions:
    """What the command passes on to `sample` and `condition`, which check the values."""

    seed: int | None = option(
        None, "whole", Stage.LOAD, "Seed",
        "stands for the white noise; by default a new one, which is printed",
    )
    count: int = option(
        1, "whole", Stage.LOAD, "Count",
        "how many samples to draw",
    )
    noise: float = option(
        0.0, "number", Stage.LOAD, "Noise",
        "the standard deviation of the observations' errors",
    )
    mean: float = option(
        0.0, "number", Stage.LOAD, "Mean",
        "the field's known mean, for kriging",
    )


FIELD_OPTIONS, COMMAND_OPTIONS = options_of(FieldOptions), options_of(SampleOptions)
# The operator's options, with the defaults and the help that they have for a field.
_OPERATOR = {name: each for name, each in OPERATOR_OPTIONS.items() if name != "kappa"}
OPTIONS = {
    "domain": _OPERATOR["domain"],
    **FIELD_OPTIONS,
    **_OPERATOR,
    "level": replace(
        _OPERATOR["level"],
        help="how often the coarse mesh is refined: by default until it resolves the range",
    ),
    "bc": replace(
        _OPERATOR["bc"], default="robin",
        help="robin, which distorts the variance least, neumann, dirichlet or periodic; for a "
        "part, as in right=neumann",
    ),
    "a": replace(
        _OPERATOR["a"],
        help="a positive formula or a tensor such as [[4, 0], [0, 1]], which stretches the range "
        "by its square root",
    ),
    "robin": replace(
        _OPERATOR["robin"], default=None,
        help="γ of the condition a ∂u/∂n + γu = 0; by default it follows nu and the range",
    ),
}
# fmt: on
