"""The travel table over a network: from the cache where it can be, with notes and warnings."""

from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import warn
from scenarios.roads.cache import cached
from scenarios.roads.entries import PathSums
from scenarios.roads.network import RoadNetwork
from scenarios.roads.snaps import snap_sites, warn_of_snaps
from scenarios.roads.sources import source_name
from scenarios.roads.sums import SHORTER_DIRECTION_NOTE
from scenarios.roads.tags import FOOTWAY
from scenarios.roads.unpacking import file_digest
from scenarios.settings import Settings
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites
from scenarios.travel import TravelTable

# Keys are listed by what they cannot change, so that a new key is never served a stale table.
_NOT_IN_THE_SUMS = {"file", "elevation", "max_snap_m"}
_NOT_IN_THE_HILLS = {"count", "capacity", "battery_kwh", "start_soc"}


def has_heights(network: RoadNetwork, roads: RoadSettings) -> bool:
    """Whether grades are wanted and there is anything to work them out from."""
    return roads.grades and bool(roads.elevation or np.isfinite(network.height_m).any())


def hill_inputs(settings: Settings) -> dict[str, Any]:
    """The vehicle's keys that `TravelTable.hills` depends on."""
    return settings.vehicle.model_dump(exclude=_NOT_IN_THE_HILLS)


def measure_network(settings: Settings, sites: Sites, network: RoadNetwork) -> TravelTable:
    """The table along the roads, between the junctions nearest to the sites."""
    roads = settings.roads
    snaps = snap_sites(settings, sites, network)
    inputs: list[object] = [network, snaps.junction, roads.model_dump(exclude=_NOT_IN_THE_SUMS)]
    if has_heights(network, roads):
        inputs += (
            hill_inputs(settings),
            roads.elevation and file_digest(roads.elevation, "roads.elevation"),
        )

    def build() -> PathSums:
        from scenarios.roads.tabulating import tabulate

        return tabulate(network, settings, snaps.junction, has_heights(network, roads))

    measured = cached(PathSums, inputs, build)
    warn_of_snaps(snaps, sites, roads.max_snap_m)
    _warn_of_network(network, roads, measured)
    km, minutes, drag_km3_h2, urban_km = measured.sums
    notes = _notes(network, roads, measured, snaps.moved_m)
    return TravelTable(km, minutes, drag_km3_h2, urban_km, measured.hills, snaps.moved_m, notes)


def _warn_of_network(network: RoadNetwork, roads: RoadSettings, measured: PathSums) -> None:
    source = source_name(roads)
    if footways := np.count_nonzero(network.road_class == FOOTWAY):
        warn(
            f"{source}: {footways:,} edges are footways or cycleways, and a graph is used as it "
            'is, so trucks may drive on them. Make it with network_type="drive".'
        )
    if has_heights(network, roads) and not measured.heights_used:
        warn(
            f"{source}: has no height at most of the sites, so all roads count as flat. "
            "Set roads.elevation to a GeoTIFF, or roads.grades = false."
        )
    if measured.guessed_stops:
        warn(
            f"{roads.elevation or source}: has no height at {measured.guessed_stops} of the sites, "
            "which take theirs from the roads around. Give heights that cover all sites."
        )


def _notes(
    network: RoadNetwork, roads: RoadSettings, measured: PathSums, moved_m: Floats
) -> tuple[str, ...]:
    speeds = f"each road class's speed, up to {roads.max_speed_kmh:g} km/h"
    if roads.speed_kmh:
        speeds = f"{roads.speed_kmh:g} km/h"
    elif roads.posted_speeds:
        posted = np.isfinite(network.limit_kmh).mean()
        speeds = f"the posted limit ({posted:.0%} of edges have one) or else {speeds}"
    grades = "No heights are known, so roads count as flat."
    if measured.heights_used:
        heights = roads.elevation.name if roads.elevation else "the junctions' heights"
        grades = f"Grades come from {heights}, evened out to at most {roads.max_grade:.0%}."
    elif not roads.grades:
        grades = "Grades are turned off."
    return (
        f"Roads are those of {source_name(roads)}: {len(network.junctions):,} junctions and "
        f"{len(network.km):,} one-way edges.",
        f"Trucks take the {roads.paths} path, at {speeds}.",
        *([SHORTER_DIRECTION_NOTE] if roads.shorter_direction else []),
        grades,
        f"Sites were moved a median {np.median(moved_m):,.0f} m and at most "
        f"{moved_m.max():,.0f} m to reach a junction.",
    )
