"""Write a kriged map as a GeoTIFF, with tifffile."""

from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from .grid import KrigedMap

# The TIFF tags of OGC's GeoTIFF standard, and two of GDAL's.
_PIXEL_SCALE, _TIE_POINT, _KEYS, _KEY_TEXTS = 33550, 33922, 34735, 34737
_GDAL_METADATA, _GDAL_NO_DATA = 42112, 42113
# The standard's keys, and their values.
_MODEL, _RASTER, _GEOGRAPHIC_CODE, _PROJECTED_CODE, _CITATION = 1024, 1025, 2048, 3072, 3073
_PROJECTED, _GEOGRAPHIC, _USER_DEFINED, _PIXEL_IS_AREA = 1, 2, 32767, 1


def write_geotiff(path: Path, kriged: KrigedMap, summary: str) -> None:
    """The bands are the mean and `std`, north up. `summary` is kept as GDAL's metadata."""
    import tifffile

    grid = kriged.grid
    items = (
        _item("mapped", kriged.survey.quantity),
        _item("summary", summary),
        _item("DESCRIPTION", "mean", ' sample="0" role="description"'),
        _item("DESCRIPTION", "std", ' sample="1" role="description"'),
    )
    tags: list[Any] = [
        (_PIXEL_SCALE, "d", 3, (*grid.steps, 0), True),
        (_TIE_POINT, "d", 6, (0, 0, 0, grid.low[0], grid.high[1], 0), True),
        (_GDAL_METADATA, "s", 0, f"<GDALMetadata>{''.join(items)}</GDALMetadata>", True),
        (_GDAL_NO_DATA, "s", 0, "nan", True),
        *_system_tags(kriged.survey.crs),
    ]
    tifffile.imwrite(
        path,
        np.stack([kriged.mean, kriged.std])[:, ::-1],
        photometric="minisblack",
        planarconfig="separate",
        compression="zlib",
        software="fracviz",
        metadata=None,
        extratags=tags,
    )


def _item(name: str, text: str, attributes: str = "") -> str:
    """GDAL undoes XML's escapes twice, and a TIFF tag holds only ASCII."""
    once = escape(text).encode("ascii", "xmlcharrefreplace").decode()
    return f'<Item name="{name}"{attributes}>{escape(once)}</Item>'


def _system_tags(crs: Any) -> list[Any]:
    """The tags that name a coordinate system: by its EPSG code, or else in Esri's words."""
    if crs is None:
        return []
    code, texts = crs.to_epsg(), []
    if code is None or code >= _USER_DEFINED:
        text = f"ESRI PE String = {crs.to_wkt('WKT1_ESRI')}|".encode("ascii", "replace").decode()
        model, key = _USER_DEFINED, (_CITATION, _KEY_TEXTS, len(text), 0)
        texts = [(_KEY_TEXTS, "s", 0, text, True)]
    elif crs.is_geographic:
        model, key = _GEOGRAPHIC, (_GEOGRAPHIC_CODE, 0, 1, code)
    else:
        model, key = _PROJECTED, (_PROJECTED_CODE, 0, 1, code)
    # The directory starts with its version and its count of keys.
    keys = (1, 1, 0, 3, _MODEL, 0, 1, model, _RASTER, 0, 1, _PIXEL_IS_AREA, *key)
    return [(_KEYS, "H", len(keys), keys, True), *texts]
