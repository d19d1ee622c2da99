"""Solutions as files."""

import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from solver_core.support.errors import InputError, quoted

if TYPE_CHECKING:
    from .solution import Solution

FORMAT_VERSION = 1

_CELL_NAMES = {1: "line", 2: "triangle", 3: "tetra"}


def check_target(path: str | os.PathLike[str]) -> Path:
    """Refuse, before any work, a path that a solution cannot be saved to."""
    target = Path(path)
    if target.suffix.lower() not in (".vtu", ".npz"):
        raise InputError(f"Cannot save to {quoted(str(target))}: end the name in .vtu or .npz.")
    if os.path.isdir(target) or not (
        os.path.isdir(target.parent) and os.access(target.parent, os.W_OK)
    ):
        raise InputError(f"Cannot save to {quoted(str(target))}: give a file in a writable folder.")
    return target


def save(solution: "Solution", path: str | os.PathLike[str]) -> None:
    """Write beside the target and rename, so that a failure leaves an older file whole."""
    target = check_target(path)
    write = _write_vtu if target.suffix.lower() == ".vtu" else _write_npz
    try:
        with TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder, "solution" + target.suffix.lower())
            write(solution, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot save to {quoted(str(target))}: {error.strerror}.") from error


def _write_npz(solution: "Solution", path: Path) -> None:
    np.savez_compressed(
        path,
        format_version=FORMAT_VERSION,
        summary=json.dumps(solution.summary()),
        points=solution.points,
        cells=solution.space.linear_cells(),
        u=solution.values,
        f=solution.problem.source(solution.points),
        nodes=solution.nodes,
        shifts=solution.shifts,
        weights=solution.weights,
    )


def _write_vtu(solution: "Solution", path: Path) -> None:
    import meshio

    points, cells = solution.points, solution.space.linear_cells()
    f = solution.problem.source(points)
    meshio.write_points_cells(
        path,
        np.pad(points, [(0, 0), (0, 3 - solution.dim)]),
        [(_CELL_NAMES[solution.dim], cells)],
        point_data={"u": solution.values, "f": np.where(np.isfinite(f), f, np.nan)},
    )
