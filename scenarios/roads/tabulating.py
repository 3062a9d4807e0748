"""Filling the travel table from a network."""

import numpy as np

from scenarios.arrays import Floats, Ints
from scenarios.roads.access import Access
from scenarios.roads.entries import PathSums
from scenarios.roads.heights import Profile, height_profile
from scenarios.roads.hills import Hills
from scenarios.roads.network import RoadNetwork
from scenarios.roads.routing import Router
from scenarios.roads.tags import FIRST_URBAN_CLASS
from scenarios.settings import Settings

_LEVEL_GRADE = 1e-9


def tabulate(
    network: RoadNetwork, access: Access, settings: Settings, stops: Ints, with_heights: bool
) -> PathSums:
    """Sums along the best path between each two of the junctions `stops`; infinite for none."""
    roads = settings.roads
    profile = height_profile(network, roads, stops) if with_heights else None
    guessed_stops = profile.guessed_stops if profile else 0
    if profile and np.abs(profile.grade).max() < _LEVEL_GRADE:
        return PathSums(*_sums(network, access, settings, stops, None), True, guessed_stops)
    return PathSums(*_sums(network, access, settings, stops, profile), bool(profile), guessed_stops)


def _sums(
    network: RoadNetwork, access: Access, settings: Settings, stops: Ints, profile: Profile | None
) -> tuple[Floats, Floats | None]:
    roads, count = settings.roads, len(stops)
    kmh = access.kmh
    urban = (network.road_class >= FIRST_URBAN_CLASS).astype(float)
    terms = network.km[:, None] * np.column_stack([np.ones_like(kmh), 60 / kmh, kmh**2, urban])
    sums = np.full((terms.shape[1], count, count), np.inf)
    hills = np.zeros((count, count, 3, 2) if profile else 0)
    if profile:
        onward = Hills(profile, settings.vehicle, kmh, urban)
        back = Hills(profile, settings.vehicle, kmh, urban, backwards=True)
    router = Router(network, access, roads)
    for batch in router.batches(count):
        forest = router.forest(stops[batch], stops)
        found = np.moveaxis(forest.sums(terms), -1, 0)
        found[:, ~forest.reached] = np.inf
        if not roads.shorter_direction:
            sums[:, batch] = found
            if profile:
                hills[batch] = onward.along(forest)
            continue
        there, home = (onward.along(forest), back.along(forest)) if profile else (hills, hills)
        for row, site in enumerate(range(count)[batch]):
            shorter = found[0, row] < sums[0, site]
            sums[:, site, shorter] = sums[:, shorter, site] = found[:, row, shorter]
            if profile:
                hills[site, shorter], hills[shorter, site] = there[row, shorter], home[row, shorter]
    return sums, hills if profile else None
