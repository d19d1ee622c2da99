"""A kriged map as a file."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from solver_core.support.files import replacing

from .geotiff import write_geotiff
from .grid import KrigedMap

FORMAT_VERSION = 1
RASTERS = (".tif", ".tiff")
TABLES = (".csv", ".vtu", ".npz")
# By dimension, the kind of cell and the order in which VTK lists its corners.
_VTK_CELLS = {
    1: ("line", [0, 1]),
    2: ("quad", [0, 1, 3, 2]),
    3: ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6]),
}


def save_map(target: Path, kriged: KrigedMap, summary: Mapping[str, Any]) -> None:
    """Write the format that the suffix names. A GeoTIFF and an .npz file keep the `summary` too."""
    survey, inside = kriged.survey, kriged.inside
    points, mean, std = kriged.grid.centres[inside], kriged.mean[inside], kriged.std[inside]
    with replacing(target) as draft:
        if draft.suffix in RASTERS:
            write_geotiff(draft, kriged, json.dumps(summary))
        elif draft.suffix == ".npz":
            np.savez(
                draft,
                format_version=FORMAT_VERSION,
                summary=json.dumps(summary),
                points=points,
                mean=mean,
                std=std,
                inside=inside,
                stations=survey.places,
                values=survey.stations.values,
            )
        elif draft.suffix == ".csv":
            with draft.open("w", encoding="utf-8", newline="") as file:
                rows = np.column_stack([points, mean, std]).tolist()
                csv.writer(file, lineterminator="\n").writerows(
                    [[*survey.axes, "mean", "std"], *rows]
                )
        else:
            _write_vtu(draft, kriged)


def _write_vtu(path: Path, kriged: KrigedMap) -> None:
    """The grid's centres in the domain are the points, and cells join neighbouring ones."""
    import meshio

    inside, dim = kriged.inside, kriged.inside.ndim
    numbers = np.where(inside, inside.cumsum().reshape(inside.shape) - 1, -1)
    blocks = np.lib.stride_tricks.sliding_window_view(numbers, np.minimum(inside.shape, 2))
    kind, order = _VTK_CELLS[dim]
    cells = blocks.reshape(-1, 2**dim)[:, order] if min(inside.shape) > 1 else np.empty((0, 1))
    cells = cells[(cells >= 0).all(axis=1)]
    meshio.write_points_cells(
        path,
        np.pad(kriged.grid.centres[inside], [(0, 0), (0, 3 - dim)]),
        [(kind, cells) if len(cells) else ("vertex", numbers[inside][:, None])],
        point_data={"mean": kriged.mean[inside], "std": kriged.std[inside]},
    )
