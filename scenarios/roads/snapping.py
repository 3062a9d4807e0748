"""Moving each site to the nearest junction that a truck can enter, stop at and leave."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.special import stdtrit

from scenarios.arrays import Floats, Ints
from scenarios.datum import DATUMS, from_wgs84, in_china, to_wgs84
from scenarios.errors import InputError
from scenarios.roads.entries import Snaps, Stops
from scenarios.roads.network import (
    EARTH_RADIUS_KM,
    Flags,
    RoadNetwork,
    great_circle_km,
    on_earth,
    points_along,
    runs,
)

_ROAD_STEP_KM = 0.02  # spacing of the points that stand for a road's line
_MAX_ROAD_STEPS = 2_000_000
_SAME_PLACE_DEGREES = 0.002  # neighbours this close are one piece of evidence
_LEAST_PLACES = 4
_ON_THE_ROAD_M = 15  # being closer than this proves nothing more
_CLEARLY_CLOSER = 1.4  # times, in the geometric mean
_FALSE_ALARM_CHANCE = 0.002  # for each other datum, were the sites scattered at random


def snap(network: RoadNetwork, points: Floats, datum: str, source: str) -> Snaps:
    """Place (lon, lat) `points`, which the user gave in `datum`, on the network."""
    stops = _stopping_places(network, source)
    corners = network.junctions[stops]
    tree = KDTree(_in_space_m(corners))

    def nearest(places: Floats) -> tuple[Ints, Floats]:
        found = tree.query(_in_space_m(places))[1]
        return stops[found], great_circle_km(places, corners[found]) * 1000

    junction, moved_m = nearest(points)
    swapped = points[:, ::-1]
    swapped_m = np.where(on_earth(swapped), nearest(swapped)[1], np.inf)
    return Snaps(junction, moved_m, swapped_m, _datum_doubt(network, points, datum))


def nearest_allowed(
    network: RoadNetwork,
    allowed: Flags,
    points: Floats,
    snaps: Snaps,
    depots: Ints,
    max_walk_m: float,
) -> Stops:
    """Stops for a truck that may drive only the `allowed` edges.

    Each is at most `max_walk_m` farther from its site than the nearest junction is. A depot takes
    the largest connected part within that reach, and other sites a depot's part if they can.
    """
    part = _parts(network, allowed)
    size = np.bincount(part)
    streets = allowed & ~network.expressway & (part[network.start] == part[network.end])
    places = np.flatnonzero(network.touched_by(streets))
    tree = KDTree(_in_space_m(network.junctions[places]))
    within_reach = tree.query_ball_point(_in_space_m(points), snaps.moved_m + max_walk_m + 1e-3)
    junction = snaps.junction.copy()

    def settle(site: int, merit: np.ndarray) -> None:
        near = places[within_reach[site]]
        away_km = great_circle_km(points[site], network.junctions[near])
        if len(near):
            junction[site] = near[np.lexsort((near, away_km, -merit[part[near]]))[0]]

    for depot in depots:
        settle(depot, size)
    has_depot = np.isin(np.arange(len(size)), part[junction[depots]]).astype(int)
    for site in np.setdiff1d(np.arange(len(points)), depots):
        settle(site, has_depot)
    return Stops(junction, great_circle_km(points, network.junctions[junction]) * 1000)


def _parts(network: RoadNetwork, edges: Flags) -> Ints:
    """For each junction, the number of the part in which all can reach each other by `edges`."""
    size, ends = len(network.junctions), (network.start[edges], network.end[edges])
    links = coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
    return connected_components(links, connection="strong")[1]


def _stopping_places(network: RoadNetwork, source: str) -> Ints:
    """The junctions of the largest strongly connected part that are not on expressways only."""
    part = _parts(network, np.ones(len(network.km), dtype=bool))
    inside = part == np.bincount(part).argmax()
    if inside.sum() < 2:
        raise InputError(
            f"{source}: no road in it leads back to where it began, so no truck could come home. "
            "Use a larger area, and give a two-way street an edge in each direction."
        )
    streets = ~network.expressway & inside[network.start] & inside[network.end]
    if not streets.any():
        raise InputError(
            f"{source}: its connected roads are all expressways, where no truck can stop. "
            "Use a network that includes the local streets."
        )
    return np.flatnonzero(network.touched_by(streets))


def _in_space_m(points: Floats) -> Floats:
    """Points in three dimensions, where the nearest is the nearest at any latitude."""
    lon, lat = np.radians(points).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return unit * EARTH_RADIUS_KM * 1000


def _datum_doubt(network: RoadNetwork, points: Floats, datum: str) -> str:
    """Advice if another datum brings the sites closer to roads than chance would; else empty."""
    apart = np.unique(np.round(points / _SAME_PLACE_DEGREES), axis=0, return_index=True)[1]
    lon, lat = points[apart].T
    if len(apart) < _LEAST_PLACES or not in_china(lat, lon).any():
        return ""
    roads = KDTree(_in_space_m(_road_points(network)), balanced_tree=False, compact_nodes=False)
    typed = from_wgs84(lat, lon, datum)
    away_m = {
        name: roads.query(_in_space_m(np.column_stack(to_wgs84(*typed, name)[::-1])))[0]
        for name in DATUMS
    }
    # A paired t-test on the logarithms, which one far-off site cannot sway.
    logs = {name: np.log(metres + _ON_THE_ROAD_M) for name, metres in away_m.items()}
    best = min(DATUMS, key=lambda name: logs[name].mean())
    gain = logs[datum] - logs[best]
    noise = stdtrit(len(gain) - 1, 1 - _FALSE_ALARM_CHANCE) * gain.std(ddof=1) / len(gain) ** 0.5
    if gain.mean() <= max(np.log(_CLEARLY_CLOSER), noise):
        return ""
    return (
        f"read as {datum}, the sites lie a median {np.median(away_m[datum]):,.0f} m from a road; "
        f"as {best}, {np.median(away_m[best]):,.0f} m. Amap and Tencent give gcj02, Baidu bd09 "
        f'and GPS wgs84. If that fits your source, set sites.datum = "{best}".'
    )


def _road_points(network: RoadNetwork) -> Floats:
    step_km = max(_ROAD_STEP_KM, network.km.sum() / _MAX_ROAD_STEPS)
    steps = np.ceil(network.km / step_km).astype(np.int64)
    edge, step = runs(steps)
    return np.concatenate([network.junctions, points_along(network, edge, step / steps[edge])])
