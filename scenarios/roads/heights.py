"""The height profile of every edge.

Heights are corrected, never grades: the rises around any loop then add up to zero, so no noise
in the data lets a truck gain energy by driving in circles.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import dijkstra, laplacian
from scipy.sparse.linalg import spsolve

from scenarios.arrays import Floats, Ints
from scenarios.errors import InputError
from scenarios.roads.network import (
    NOWHERE,
    WHOLLY,
    RoadNetwork,
    believable_heights,
    offsets,
    points_along,
    runs,
)
from scenarios.roads.raster import raster_heights_m
from scenarios.roads.routing import least_links
from scenarios.settings.roads import RoadSettings

PIECE_KM = 0.25  # a raster is sampled this often; more often would mostly measure its noise
_LEAST_KNOWN_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Profile:
    """Every edge cut into pieces of even grade, one edge after another."""

    edge: Ints
    first_piece: Ints  # of each edge, and lastly their number
    km: Floats
    grade: Floats
    guessed_stops: int  # sites' junctions whose height had to be taken from their neighbours


def height_profile(network: RoadNetwork, roads: RoadSettings, stops: Ints) -> Profile | None:
    """The profile from `roads.elevation` or the junctions' heights; None if there are too few."""
    counts = np.ones(len(network.km), dtype=np.int64)
    if roads.elevation:
        # The ground says nothing of the height of a bridge or a tunnel.
        on_ground = network.off_ground == NOWHERE
        counts[on_ground] = np.maximum(np.round(network.km[on_ground] / PIECE_KM), 1)
    edge, piece = runs(counts)
    km = (network.km / counts)[edge]
    # Cuts within edges are numbered on from the junctions.
    is_cut = piece > 0
    start = np.where(is_cut, len(network.junctions) + np.cumsum(is_cut) - 1, network.start[edge])
    end = np.where(piece == counts[edge] - 1, network.end[edge], np.roll(start, -1))
    height_m = believable_heights(network.height_m)
    if roads.elevation:
        cuts = points_along(network, edge[is_cut], (piece / counts[edge])[is_cut])
        points = np.concatenate([network.junctions, cuts])
        height_m = raster_heights_m(roads.elevation, points, roads.elevation_unit)
    guessed = np.isnan(height_m[stops])
    if guessed.mean() > _LEAST_KNOWN_SHARE:
        if roads.elevation:
            raise InputError(
                f"roads.elevation = {roads.elevation}: has no height for {guessed.sum()} of the "
                f"{len(stops)} sites. Give a GeoTIFF that covers them."
            )
        return None
    aloft = ~network.touched_by(network.off_ground != WHOLLY)
    aloft[stops] = False
    height_m[np.flatnonzero(aloft)] = np.nan
    height_m = _fill_gaps(height_m, start, end, km)
    height_m = _clamp(height_m, start, end, km * 1000 * roads.max_grade)
    grade = (height_m[end] - height_m[start]) / np.maximum(km * 1000, 1e-6)
    return Profile(edge, offsets(counts), km, grade, int(guessed.sum()))


def _fill_gaps(height_m: Floats, start: Ints, end: Ints, km: Floats) -> Floats:
    """Give unknown points the heights that make the roads through them slope evenly."""
    unknown = np.flatnonzero(np.isnan(height_m))
    if not len(unknown):
        return height_m
    mean_m = np.nanmean(height_m)
    above_m = np.nan_to_num(height_m - mean_m)
    closeness = coo_array((1 / np.maximum(km, 1e-3), (start, end)), shape=(len(height_m),) * 2)
    balance = laplacian((closeness + closeness.T).tocsr()).tocsr()[unknown]
    # The slight pull to the mean settles islands on which no height is known.
    system = balance[:, unknown] + diags_array(np.full(len(unknown), 1e-9))
    above_m[unknown] = spsolve(system.tocsc(), -(balance @ above_m))
    return above_m + mean_m


def _clamp(height_m: Floats, start: Ints, end: Ints, most_rise_m: Floats) -> Floats:
    """Heights midway between cutting every peak and filling every dip that is too steep."""
    size = len(height_m)
    # From one more point, linked to all by their heights, shortest paths cut the peaks.
    starts = np.concatenate([start, end, np.full(size, size)])
    ends = np.concatenate([end, start, np.arange(size)])

    def cut_peaks(level_m: Floats) -> Floats:
        cost = np.concatenate([most_rise_m, most_rise_m, level_m - level_m.min()])
        links = least_links(starts, ends, cost, size + 1)[0]
        return dijkstra(links, indices=size)[:size] + level_m.min()

    return (cut_peaks(height_m) - cut_peaks(-height_m)) / 2
