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
    """The grid's centres are the points, and cells join those that lie in the domain."""
    import pyvista

    grid, spare = kriged.grid, 3 - len(kriged.grid.counts)
    image = pyvista.ImageData(
        dimensions=(*grid.counts, *[1] * spare),
        spacing=(*grid.steps, *[1] * spare),
        origin=(*(grid.low + grid.steps / 2), *[0] * spare),
    )
    image["mean"], image["std"] = kriged.mean.ravel(), kriged.std.ravel()
    mesh: Any = image.cast_to_structured_grid().cast_to_unstructured_grid()
    outside = ~kriged.inside.ravel()
    (mesh.remove_points(outside)[0] if outside.any() else mesh).save(path)
