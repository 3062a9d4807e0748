"""Heights from a GeoTIFF."""

import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from scenarios.arrays import Floats
from scenarios.errors import InputError
from scenarios.roads.network import believable_heights

_MAX_CELLS = 16_000_000  # a finer raster is read at a coarser step
_US_FOOT_M = 1200 / 3937
# By a unit's name in lower case, with its letters alone.
_METRES_PER = {
    r"|unknown|unspecified|none|(m|met(er|re)s?)(a?m?sl|above\w+)?": 1,
    r"cm|centimet(er|re)s?": 0.01,
    r"dm|decimet(er|re)s?": 0.1,
    r"mm|millimet(er|re)s?": 0.001,
    r"(international|intl?)?(ft|foot|feet)(international|intl?|a?m?sl)?": 0.3048,
    r"(us|survey|ussurvey)(ft|foot|feet)|(ft|foot|feet)(us|survey|ussurvey)": _US_FOOT_M,
}


def raster_heights_m(path: Path, points: Floats, unit: str | None) -> Floats:
    """The height at each (lon, lat) point, between the four nearest cells; NaN where unknown."""
    try:
        import rasterio
    except ImportError as error:
        raise InputError(
            f"roads.elevation = {path}: reading a GeoTIFF needs rasterio. "
            "Install swapfleet with its extra `elevation`, or run: pip install rasterio"
        ) from error
    try:
        # Only this driver: other formats that GDAL knows can point to files and servers elsewhere.
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as tif:
            return _sample(tif, points, path, _metres_per(unit or tif.units[0] or "", path))
    except InputError:
        raise
    except Exception as error:  # GDAL's errors share no public base class
        raise InputError(
            f"roads.elevation = {path}: cannot be read as a GeoTIFF ({str(error)[:200]}). "
            "Export the heights again in that format."
        ) from error


def _metres_per(unit: str, path: Path) -> float:
    letters = "".join(filter(str.isalpha, unit.lower()))
    for names, metres in _METRES_PER.items():
        if re.fullmatch(names, letters):
            return metres
    raise InputError(
        f"roads.elevation = {path}: its unit {unit[:40]!r} is not a known one of height. "
        'Set roads.elevation_unit to "m", "ft" or "cm".'
    )


def _sample(tif: Any, points: Floats, path: Path, metres_per_unit: float) -> Floats:
    import pyproj

    if tif.crs is None or tif.count >= 3:
        raise InputError(
            f"roads.elevation = {path}: is a picture, or has no coordinate system. "
            "Give a georeferenced GeoTIFF with one band of heights."
        )
    transformer = pyproj.Transformer.from_crs("epsg:4326", tif.crs.to_wkt(), always_xy=True)
    x, y = transformer.transform(points[:, 0], points[:, 1])
    cells = (np.reshape(~tif.transform, (3, 3)) @ [x, y, np.ones(len(points))])[1::-1].T
    covered = ((cells >= 0) & (cells <= tif.shape)).all(axis=1)
    height_m = np.full(len(points), np.nan)
    if covered.any():
        height_m[covered] = _interpolate(tif, cells[covered], metres_per_unit)
    return height_m


def _interpolate(tif: Any, cells: Floats, metres_per_unit: float) -> Floats:
    """Heights at fractional (row, column) positions, reading only the window around them."""
    low = np.maximum(cells.min(axis=0).astype(int) - 1, 0)
    high = np.minimum(cells.max(axis=0).astype(int) + 2, tif.shape)
    coarsening = max(math.sqrt(np.prod(high - low) / _MAX_CELLS), 1)
    shape = np.ceil((high - low) / coarsening).astype(int)
    window = tuple(zip(low.tolist(), high.tolist(), strict=True))
    band = tif.read(1, window=window, out_shape=tuple(shape), masked=True, out_dtype="float32")
    grid_m = (band.filled(np.nan) * tif.scales[0] + tif.offsets[0]) * metres_per_unit
    centres = (cells - low) * shape / (high - low) - 0.5
    return map_coordinates(believable_heights(grid_m), centres.T, order=1, mode="nearest")
