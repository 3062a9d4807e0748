"""Where the sites meet the roads, and whether that can be trusted."""

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.roads.access import Access
from scenarios.roads.cache import cached
from scenarios.roads.entries import Snaps, Stops
from scenarios.roads.network import RoadNetwork
from scenarios.roads.places import positions, require_positions
from scenarios.roads.sources import source_name
from scenarios.settings import Settings
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites


def snap_sites(settings: Settings, sites: Sites, network: RoadNetwork) -> Snaps:
    """Raises `InputError` for all sites that lie too far from a road."""
    require_positions(sites)
    points, datum, source = positions(sites), settings.sites.datum, source_name(settings.roads)

    def build() -> Snaps:
        from scenarios.roads.snapping import snap

        return snap(network, points, datum, source)

    snaps = cached(Snaps, (network, points, datum), build)
    limit_m = settings.roads.max_snap_m
    far = np.flatnonzero(snaps.moved_m > limit_m).tolist()
    problems = [_too_far(sites, site, snaps, limit_m, source) for site in far]
    if problems and snaps.datum_doubt:
        problems.append(f"{sites.source}: {snaps.datum_doubt}")
    if problems:
        raise InputError(*problems)
    return snaps


def stops_for(
    access: Access, snaps: Snaps, roads: RoadSettings, sites: Sites, network: RoadNetwork
) -> Stops:
    """Where a truck stops for each site: at its junction, or nearby if that is barred."""
    if access.allowed.all():
        return Stops(snaps.junction, snaps.moved_m)
    inputs = network, access.allowed, positions(sites), snaps, sites.depots, roads.max_walk_m

    def build() -> Stops:
        from scenarios.roads.snapping import nearest_allowed

        return nearest_allowed(*inputs)

    return cached(Stops, inputs, build)


def warn_of_snaps(snaps: Snaps, sites: Sites, limit_m: float) -> None:
    """Warn of a doubtful datum, and of sites that were moved more than half of `limit_m`."""
    if snaps.datum_doubt:
        warn(f"{sites.source}: {snaps.datum_doubt}")
    if count := np.count_nonzero(snaps.moved_m > limit_m / 2):
        warn(
            f"{sites.source}: {count} of the sites moved over {limit_m / 2:,.0f} m to reach a road "
            f"junction, site {sites.ids[snaps.moved_m.argmax()]} the farthest with "
            f"{snaps.moved_m.max():,.0f} m, and that stretch is not counted. Check that the "
            "roads cover them; if so, raise roads.max_snap_m."
        )


def _too_far(sites: Sites, site: int, snaps: Snaps, limit_m: float, source: str) -> str:
    remedy = "Correct its coordinates, use roads that cover it, or raise roads.max_snap_m."
    if snaps.swapped_m[site] <= limit_m:
        remedy = "Its lat and lon look swapped: exchange them."
    moved_m = snaps.moved_m[site]
    distance = f"{moved_m / 1000:,.1f} km" if moved_m >= 10_000 else f"{moved_m:,.0f} m"
    return (
        f"{sites.source}, site {sites.ids[site]}: lat {sites.lat[site]:.6f}, "
        f"lon {sites.lon[site]:.6f} is {distance} from the nearest road junction that a truck can "
        f"use in {source}; the limit is {limit_m:,.0f} m. {remedy}"
    )
