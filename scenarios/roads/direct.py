"""Travel tables without a road network: from a matrix, or from straight lines."""

from typing import TYPE_CHECKING

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.roads.cache import cached
from scenarios.roads.doubts import check_distances, check_order, check_times
from scenarios.roads.entries import Chains
from scenarios.roads.places import require_positions, straight_km
from scenarios.roads.sums import (
    KM,
    MINUTES,
    SHORTER_DIRECTION_NOTE,
    drag_at_given_times,
    mark_no_road,
    warn_of_cut_off_sites,
)
from scenarios.settings import Settings
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites
from scenarios.tables.matrix import Matrix, read_matrix, read_time_matrix
from scenarios.tables.matrix.measures import DISTANCE, TIME, Entries
from scenarios.travel import TravelTable
from scenarios.wording import counted

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SPEED_KMH = 50.0

_CACHED_FROM_SITES = 300  # fewer are chained in less time than a file takes to open


def measure_directly(settings: Settings, sites: Sites, frame: "pd.DataFrame | None") -> TravelTable:
    """The table at the given times, or else at one speed everywhere."""
    roads = settings.roads
    if roads.elevation and roads.grades:
        raise InputError(
            f"roads.elevation = {roads.elevation}: heights need a road network to follow. "
            "Set roads.file or roads.download, or set roads.grades = false."
        )
    matrix, source = None, "the straight lines"
    if not roads.detour_factor and (roads.matrix or frame is not None):
        matrix = read_matrix(settings, sites, frame)
        km, source = _checked_km(matrix, roads, sites), matrix.entries[DISTANCE].place
        notes = list(matrix.notes)
    else:
        km, notes = _straight_lines(roads, sites)
    if timed := read_time_matrix(settings, sites):
        matrix, notes = timed, notes + timed.notes
    if matrix and TIME in matrix.entries:
        minutes = checked_minutes(matrix, km, roads, sites)
        sums = _at_given_times(km, minutes, matrix.entries[TIME], roads, sites)
        notes.append(given_times_note(roads))
    else:
        speed_kmh = roads.speed_kmh or DEFAULT_SPEED_KMH
        sums = np.stack([km, km * (60 / speed_kmh), km * speed_kmh**2])
        notes.append(f"Trucks drive at {speed_kmh:g} km/h.")
    notes += _fill_with_chains(sums, roads)
    if roads.shorter_direction:
        sums = np.where(sums[KM] > sums[KM].T, sums.transpose(0, 2, 1), sums)
        notes.append(SHORTER_DIRECTION_NOTE)
    mark_no_road(sums)
    km, minutes, drag_km3_h2 = sums
    warn_of_cut_off_sites(km, sites, source, "a truck", "If there is one, fill it in.")
    return TravelTable(km, minutes, drag_km3_h2, km, notes=tuple(notes))


def _straight_lines(roads: RoadSettings, sites: Sites) -> tuple[Floats, list[str]]:
    if roads.detour_factor:
        require_positions(sites)
        if roads.detour_factor < 1:
            warn(
                f"roads.detour_factor = {roads.detour_factor:g} makes roads shorter than straight "
                "lines. For 30% longer, write 1.3."
            )
        note = f"Distances are straight lines times {roads.detour_factor:g}."
        return straight_km(sites) * roads.detour_factor, [note]
    if len(sites.stores):
        raise InputError(
            f"{sites.source} has stores, but the scenario has no roads. Under [roads], set one of "
            "file (a road network), matrix (a table of distances), download = true, "
            "or detour_factor = 1.3 (straight lines times that factor)."
        )
    return np.nan_to_num(straight_km(sites)), ["No stores, so no roads: straight lines."]


def _checked_km(matrix: Matrix, roads: RoadSettings, sites: Sites) -> Floats:
    distances = matrix.entries[DISTANCE]
    for points in matrix.points:
        check_order(points, sites, distances.place, roads.max_snap_m)
    check_distances(distances, sites)
    return distances.converted


def checked_minutes(matrix: Matrix, km: Floats, roads: RoadSettings, sites: Sites) -> Floats:
    """The times of `matrix`, infinite where it has none, once they are found to fit `km`."""
    times = matrix.entries[TIME]
    for points in matrix.points if roads.time_matrix else ():
        check_order(points, sites, times.place, roads.max_snap_m)
    check_times(times, km)
    return times.converted


def given_times_note(roads: RoadSettings) -> str:
    """How given times act."""
    instead = f" in place of roads.speed_kmh = {roads.speed_kmh:g}" if roads.speed_kmh else ""
    return (
        f"The given times hold{instead}. An arc's speed for energy is its distance over its time, "
        f"up to {roads.max_speed_kmh:g} km/h."
    )


def _at_given_times(
    km: Floats, minutes: Floats, times: Entries, roads: RoadSettings, sites: Sites
) -> Floats:
    untimed = np.isfinite(km) & np.isinf(minutes)
    if untimed.any() and not roads.detour_factor:
        origin, target = (sites.ids[site] for site in np.argwhere(untimed)[0])
        warn(
            f"{times.place} has no time for {counted(untimed.sum(), 'pair')} with a distance, such "
            f"as from site {origin} to site {target}. Such a pair counts as having no road; fill "
            "in its time if it has one."
        )
    sums = np.stack([km, minutes, drag_at_given_times(km, minutes, roads.max_speed_kmh)])
    sums[:, np.isinf(km) | untimed] = np.inf
    return sums


def _fill_with_chains(sums: Floats, roads: RoadSettings) -> list[str]:
    """Fill in the pairs with no road that a chain of other sites joins, and say how many."""
    missing = np.isinf(sums[KM])
    if not missing.any():
        return []
    by = MINUTES if roads.paths == "fastest" else KM

    def build() -> Chains:
        from scenarios.roads.chains import chain_sums

        return Chains(chain_sums(sums, by))

    chains = build() if len(missing) < _CACHED_FROM_SITES else cached(Chains, (sums, by), build)
    sums[:, missing] = chains.sums
    joined = np.count_nonzero(np.isfinite(chains.sums[KM]))
    return [
        f"No road is listed for {counted(missing.sum(), 'pair')} of {missing.size - len(missing):,}"
        f": trucks drive {joined:,} of them by the {roads.paths} chain of other sites, and "
        f"{missing.sum() - joined:,} cannot be driven."
    ]
