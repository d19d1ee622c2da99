"""Samples and kriging results as files."""

import json
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from solver_core.problems.option import shown
from solver_core.problems.saving import write_vtu
from solver_core.support.arrays import Floats
from solver_core.support.files import check_target, replacing

from .absorbing import Absorbing
from .model import Model

FORMAT_VERSION = 1
SUFFIXES = (".vtu", ".npz", ".csv")


def summary(model: Model) -> dict[str, Any]:
    """The model, as values that JSON can hold."""
    problem, matched = model.problem, isinstance(model.matrices, Absorbing)
    return {
        "domain": model.domain.name,
        "nu": model.nu,
        "range": shown(model.range),
        "sigma": shown(model.sigma),
        "s": model.s,
        "k": problem.k,
        "level": problem.level,
        "bc": None if model.domain.is_closed and not problem.bc.parts else str(problem.bc),
        "robin": "matched" if matched else None if model.matched else problem.robin,
        "a": shown(problem.a),
    }


def save(
    path: str | PathLike[str],
    model: Model,
    samples: Floats,
    functions: Mapping[str, Floats],
    facts: Mapping[str, Any],
) -> None:
    """Write samples (count, points) and other named `functions`. An .npz file keeps `facts` too."""
    target, space = check_target(path, SUFFIXES), model.space
    columns = {**functions, **{f"sample_{i}": each for i, each in enumerate(samples, 1)}}
    with replacing(target) as draft:
        if draft.suffix == ".npz":
            arrays: dict[str, Any] = {"points": space.points, "cells": space.linear_cells()}
            about = json.dumps(summary(model) | dict(facts))
            arrays |= {"samples": samples, **functions}
            np.savez(draft, format_version=FORMAT_VERSION, summary=about, **arrays)
        elif draft.suffix == ".csv":
            header = ",".join([*"xyz"[: space.ambient_dim], *columns])
            table = np.column_stack([space.points, *columns.values()])
            np.savetxt(draft, table, "%.17g", ",", header=header, comments="")
        else:
            write_vtu(draft, space, columns)
