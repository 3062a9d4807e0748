"""The four sums of a travel table, stacked, while a pair with no road is still infinite."""

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import warn
from scenarios.sites import Sites
from scenarios.tables.cells import listed
from scenarios.travel import NO_ROAD_KM, NO_ROAD_MIN

KM, MINUTES, DRAG, URBAN = range(4)

SHORTER_DIRECTION_NOTE = "The shorter direction of each pair stands for both."

_NO_ROAD = (NO_ROAD_KM, NO_ROAD_MIN, NO_ROAD_KM * (60 * NO_ROAD_KM / NO_ROAD_MIN) ** 2, NO_ROAD_KM)


def drag_at_given_times(km: Floats, minutes: Floats, max_speed_kmh: float) -> Floats:
    """Speed² × km, where each arc is driven at one speed."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return km * np.fmin(60 * km / minutes, max_speed_kmh) ** 2


def mark_no_road(sums: Floats) -> None:
    """Put the travel table's finite values in place of infinity."""
    missing = ~(sums[KM] < NO_ROAD_KM)
    if missing.any():
        for table, value in zip(sums, _NO_ROAD, strict=False):
            table[missing] = value


def warn_of_cut_off_sites(km: Floats, sites: Sites, source: str, truck: str, remedy: str) -> None:
    """Warn of sites that no truck can both reach from a depot and come home from."""
    reached = ((km[sites.depots] < NO_ROAD_KM) & (km[:, sites.depots].T < NO_ROAD_KM)).any(axis=0)
    if len(sites.depots) and not reached.all():
        cut_off = listed(sites.ids[site] for site in np.flatnonzero(~reached))
        warn(
            f"{source} has no road that takes {truck} from a depot to site {cut_off} and back. "
            f"{remedy}"
        )
