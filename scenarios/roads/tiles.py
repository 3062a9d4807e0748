"""The area to download, cut into pieces that a public server will answer."""

import math
from itertools import pairwise

import numpy as np

from scenarios.errors import InputError
from scenarios.roads.network import KM_PER_DEGREE, bounds, great_circle_km
from scenarios.roads.places import positions
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites

MAX_SIDE_KM = 300
TILE_KM = 60

_GRID_DEGREES = 0.02  # the area is rounded outwards, so that moving a site seldom fetches anew

Box = tuple[float, ...]  # west, south, east, north


def area_around(roads: RoadSettings, sites: Sites) -> Box:
    """The box that holds the sites and the margin."""
    points = positions(sites)
    low, high = bounds(points, 0)
    side_km = max(_sides_km((*low, *high)))
    if side_km > MAX_SIDE_KM:
        site = great_circle_km(points, np.median(points, axis=0)).argmax()
        raise InputError(
            f"{sites.source}: the sites span {side_km:,.0f} km, and roads.download covers at most "
            f"{MAX_SIDE_KM} km. Check site {sites.ids[site]} (lat {sites.lat[site]:g}, "
            f"lon {sites.lon[site]:g}), which lies farthest out, or set roads.file."
        )
    low, high = bounds(points, roads.download_margin_km)
    cells = [*np.floor(low / _GRID_DEGREES), *np.ceil(high / _GRID_DEGREES)]
    return tuple(round(float(cell) * _GRID_DEGREES, 6) for cell in cells)


def tiles_of(box: Box) -> list[Box]:
    """Equal boxes, at most `TILE_KM` each way, that make up `box`."""
    lons, lats = (
        np.linspace(box[axis], box[axis + 2], math.ceil(side_km / TILE_KM) + 1).round(6).tolist()
        for axis, side_km in enumerate(_sides_km(box))
    )
    return [
        (west, south, east, north)
        for south, north in pairwise(lats)
        for west, east in pairwise(lons)
    ]


def _sides_km(box: Box) -> tuple[float, float]:
    west, south, east, north = box
    narrowing = math.cos(math.radians(min(abs(south), abs(north))))
    return (east - west) * narrowing * KM_PER_DEGREE, (north - south) * KM_PER_DEGREE
