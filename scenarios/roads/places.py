"""Where the sites are."""

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError
from scenarios.roads.network import great_circle_km
from scenarios.sites import Sites


def positions(sites: Sites) -> Floats:
    """The sites as (lon, lat) rows."""
    return np.column_stack([sites.lon, sites.lat])


def require_positions(sites: Sites) -> None:
    """Raise `InputError` for every site that has no coordinates."""
    missing = np.flatnonzero(np.isnan(positions(sites)).any(axis=1))
    if len(missing):
        raise InputError(
            *(
                f"{sites.source}, site {sites.ids[site]}: has no coordinates. "
                "Fill in lat and lon, or give the distances as roads.matrix."
                for site in missing
            )
        )


def straight_km(sites: Sites) -> Floats:
    """The distance between each two sites as the crow flies; NaN without coordinates."""
    points = positions(sites)
    return great_circle_km(points[:, None], points[None, :])
