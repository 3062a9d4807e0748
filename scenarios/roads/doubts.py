"""Signs that a matrix does not hold the km between these sites."""

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import warn
from scenarios.roads.network import great_circle_km
from scenarios.roads.positions import positions
from scenarios.sites import Sites
from scenarios.tables.cells import listed

_LONGEST_LIKELY_KM = 1000
_LARGEST_LIKELY_DETOUR = 100
_APART_KM = 0.5
_LEAST_SHARE_OF_STRAIGHT = 0.7
_SNAPPING_KM = 2  # sites are moved to a road before they are measured


def warn_of_distances(km: Floats, sites: Sites, place: str) -> None:
    """Warn of a matrix in metres, of one for sites that have since moved, and of 0 for unknown."""
    points = positions(sites)
    if _looks_like_metres(km[0], great_circle_km(points[0], points)):
        warn(
            f"{place} is read as km, but its distances are as long as {km.max():,.0f}. "
            'If they are metres, write "m" in the corner cell.'
        )
        return
    for origin, row in enumerate(km):
        straight_km = great_circle_km(points[origin], points)
        short = np.flatnonzero(row < _LEAST_SHARE_OF_STRAIGHT * straight_km - _SNAPPING_KM)
        doubt = "less than the straight line. If sites have moved, measure the distances anew"
        if not len(short):
            # Two sites at one place are equally far from a third.
            zeros = np.flatnonzero(row == 0)
            short = zeros[np.abs(km[0, zeros] - km[0, origin]) > _SNAPPING_KM]
            doubt = "0 km, though they lie apart. Fill in the distance"
        if len(short):
            targets = listed(sites.ids[site] for site in short)
            warn(f"{place}: from site {sites.ids[origin]} to site {targets} it gives {doubt}.")
            return


def _looks_like_metres(km: Floats, straight_km: Floats) -> bool:
    apart = straight_km > _APART_KM
    if not apart.any():
        return bool(np.median(km) > _LONGEST_LIKELY_KM)
    return bool(np.median(km[apart] / straight_km[apart]) > _LARGEST_LIKELY_DETOUR)
