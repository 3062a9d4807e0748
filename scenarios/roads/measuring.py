"""The travel table over a network: from the cache where it can be, with notes and warnings."""

from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.roads.access import Access, Bulk, access_for
from scenarios.roads.cache import cached
from scenarios.roads.direct import checked_minutes, given_times_note
from scenarios.roads.entries import PathSums
from scenarios.roads.network import RoadNetwork
from scenarios.roads.snaps import snap_sites, stops_for, warn_of_snaps
from scenarios.roads.sources import source_name
from scenarios.roads.sums import (
    DRAG,
    KM,
    MINUTES,
    SHORTER_DIRECTION_NOTE,
    drag_at_given_times,
    mark_no_road,
    warn_of_cut_off_sites,
)
from scenarios.roads.tags import FOOTWAY
from scenarios.roads.unpacking import file_digest
from scenarios.settings import Settings
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites
from scenarios.tables.matrix import read_time_matrix
from scenarios.tables.matrix.measures import TIME
from scenarios.travel import TravelTable
from scenarios.wording import counted

# Keys are listed by what they cannot change, so that a new key is never served a stale table.
_NOT_IN_THE_SUMS = {"file", "elevation", "max_snap_m", "time_matrix", "time_unit"}
_NOT_IN_THE_HILLS = {"count", "capacity", "battery_kwh", "start_soc", "depot", "height_m"}
_NOT_IN_THE_HILLS |= {"refill", "charge_kw"}

_WALK_REMEDY = "If it may stop farther off, raise roads.max_walk_m."


def has_heights(network: RoadNetwork, roads: RoadSettings) -> bool:
    """Whether grades are wanted and there is anything to work them out from."""
    return roads.grades and bool(roads.elevation or np.isfinite(network.height_m).any())


def hill_inputs(settings: Settings) -> dict[str, Any]:
    """The vehicle's keys that `TravelTable.hills` depends on."""
    return settings.vehicle.model_dump(exclude=_NOT_IN_THE_HILLS)


def measure_network(settings: Settings, sites: Sites, network: RoadNetwork) -> TravelTable:
    """The table along the roads that this truck may drive, between its stops for the sites."""
    roads, bulk = settings.roads, Bulk.of(settings.vehicle)
    access = access_for(network, roads, bulk)
    if not access.allowed.any():
        raise InputError(
            f"{source_name(roads)}: holds no roads that {_truck(bulk)} may drive. Check "
            "vehicle.curb_kg, payload_kg and height_m."
        )
    snaps = snap_sites(settings, sites, network)
    stops = stops_for(access, snaps, roads, sites, network)
    with_heights = has_heights(network, roads)
    inputs: list[object] = [
        network,
        access,
        stops.junction,
        roads.model_dump(exclude=_NOT_IN_THE_SUMS),
    ]
    if with_heights:
        inputs += (
            hill_inputs(settings),
            roads.elevation and file_digest(roads.elevation, "roads.elevation"),
        )

    def build() -> PathSums:
        from scenarios.roads.tabulating import tabulate

        return tabulate(network, access, settings, stops.junction, with_heights)

    measured = cached(PathSums, inputs, build)
    warn_of_snaps(snaps, sites, roads.max_snap_m)
    _warn_of_network(network, roads, measured)
    notes = _notes(network, roads, bulk, measured, snaps.moved_m)
    notes += _access_notes(network, access, bulk, np.sum(stops.junction != snaps.junction))
    sums = measured.sums
    notes += _take_given_times(sums, settings, sites)
    mark_no_road(sums)
    warn_of_cut_off_sites(sums[KM], sites, source_name(roads), _truck(bulk), _WALK_REMEDY)
    km, minutes, drag_km3_h2, urban_km = sums
    return TravelTable(km, minutes, drag_km3_h2, urban_km, measured.hills, stops.moved_m, notes)


def _take_given_times(sums: Floats, settings: Settings, sites: Sites) -> tuple[str, ...]:
    """Put the times of `roads.time_matrix` in place of the map's, and say so."""
    roads, matrix = settings.roads, read_time_matrix(settings, sites)
    if matrix is None:
        return ()
    minutes = checked_minutes(matrix, sums[KM], roads, sites)
    given = np.isfinite(minutes)
    sums[MINUTES, given] = minutes[given]
    sums[DRAG, given] = drag_at_given_times(sums[KM], minutes, roads.max_speed_kmh)[given]
    if not given.all():
        warn(
            f"{matrix.entries[TIME].place} has no time for {counted(int(np.sum(~given)), 'pair')}, "
            "so the map's own times hold for them."
        )
    return (*matrix.notes, given_times_note(roads))


def _truck(bulk: Bulk) -> str:
    height = f" and {bulk.height_m:g} m" if bulk.height_m else ""
    return f"a truck of {bulk.gross_kg / 1000:g} t{height}"


def _access_notes(
    network: RoadNetwork, access: Access, bulk: Bulk, displaced: int
) -> tuple[str, ...]:
    notes = []
    barred, local = int(np.sum(~access.allowed)), int(np.sum(access.local))
    if barred or local:
        notes.append(
            f"The map bars {_truck(bulk)} from {counted(barred, 'edge')}, and "
            f"lets it use {local:,} only to call there."
        )
    if displaced:
        notes.append(
            f"For {counted(displaced, 'site')}, {_truck(bulk)} stops at a junction nearby."
        )
    low = np.isfinite(network.max_height_m).sum()
    if low and not bulk.height_m:
        notes.append(f"Height limits on {counted(low, 'edge')} act once vehicle.height_m is set.")
    elif bulk.height_m and not low:
        notes.append("No height limit is known: the map has none, or is a graph used as it is.")
    return tuple(notes)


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
    network: RoadNetwork, roads: RoadSettings, bulk: Bulk, measured: PathSums, moved_m: Floats
) -> tuple[str, ...]:
    speeds = f"each road class's speed, up to {roads.max_speed_kmh:g} km/h"
    if roads.speed_kmh:
        speeds = f"{roads.speed_kmh:g} km/h"
    elif roads.posted_speeds:
        posted = np.isfinite(network.limit_kmh[:, bulk.weight_class]).mean()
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
