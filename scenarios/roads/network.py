"""A road network as flat arrays, whichever source it came from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats, Ints

Flags = NDArray[np.bool_]

EARTH_RADIUS_KM = 6371.009  # as in osmnx, so that raw files and GraphML agree
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180

# How much of an edge is a bridge or a tunnel. A simplified graph does not say which part.
NOWHERE, PARTLY, WHOLLY = range(3)
# Who may drive an edge: any truck of a weight class, only one that calls there, or none.
OPEN, LOCAL, CLOSED = range(3)


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Junctions and the one-way edges between them; a two-way street is two edges."""

    junctions: Floats  # (lon, lat) rows
    height_m: Floats  # of each junction; NaN where unknown
    start: Ints  # each edge's first junction
    end: Ints
    km: Floats
    road_class: Ints  # position in `tags.ROAD_CLASSES`
    expressway: Flags  # no truck can stop here
    off_ground: Ints  # NOWHERE, PARTLY or WHOLLY
    # The next four have a column for trucks of up to 3.5 t, and one for heavier trucks.
    access: Ints  # OPEN, LOCAL or CLOSED
    limit_kmh: Floats  # NaN where none is posted
    max_kg: Floats  # the heaviest truck that may pass through
    max_local_kg: Floats  # the heaviest that may call there
    max_height_m: Floats
    points: Floats  # (lon, lat) rows of every edge's line, one edge after another
    first_point: Ints  # where each edge begins in `points`, and lastly their number

    def line(self, edge: int) -> Floats:
        """An edge's points from start to end."""
        return self.points[self.first_point[edge] : self.first_point[edge + 1]]

    def touched_by(self, edges: Flags) -> Flags:
        """Which junctions lie at either end of any of `edges`."""
        touched = np.zeros(len(self.junctions), dtype=bool)
        touched[self.start[edges]] = touched[self.end[edges]] = True
        return touched


def great_circle_km(here: Floats, there: Floats) -> Floats:
    """Distance between (lon, lat) points, which broadcast against each other."""
    here, there = np.radians(here), np.radians(there)
    across = np.sin((there[..., 0] - here[..., 0]) / 2) ** 2
    along = np.sin((there[..., 1] - here[..., 1]) / 2) ** 2
    haversine = along + np.cos(here[..., 1]) * np.cos(there[..., 1]) * across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def running_km(points: Floats, first_point: Ints) -> Floats:
    """Distance covered at each point of lines laid end to end, without the gaps between them."""
    step_km = np.concatenate([[0.0], great_circle_km(points[:-1], points[1:])])
    step_km[first_point[:-1]] = 0
    return np.cumsum(step_km)


def line_km(points: Floats, first_point: Ints) -> Floats:
    """The length of each line."""
    covered_km = running_km(points, first_point)
    return covered_km[first_point[1:] - 1] - covered_km[first_point[:-1]]


def offsets(counts: Ints) -> Ints:
    """Where runs of these lengths begin when laid end to end, and lastly their total."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def runs(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end, each item's run and its position in it."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - offsets(counts)[run]


def on_earth(points: Floats) -> Flags:
    """Which rows are a longitude and a latitude."""
    return (np.abs(points[:, 0]) <= 180) & (np.abs(points[:, 1]) <= 90)


def points_along(network: RoadNetwork, edge: Ints, share: Floats) -> Floats:
    """The points that lie `share` of the way along each `edge`."""
    covered_km = running_km(network.points, network.first_point)
    first, last = network.first_point[edge], network.first_point[edge + 1] - 1
    wanted_km = covered_km[first] + share * (covered_km[last] - covered_km[first])
    before = np.clip(np.searchsorted(covered_km, wanted_km, side="right") - 1, first, last - 1)
    step_km = np.maximum(covered_km[before + 1] - covered_km[before], 1e-12)
    beyond = np.clip((wanted_km - covered_km[before]) / step_km, 0, 1)[:, None]
    return network.points[before] * (1 - beyond) + network.points[before + 1] * beyond


def bounds(points: Floats, margin_km: float) -> tuple[Floats, Floats]:
    """The south-west and north-east corners of a box that clears `points` by `margin_km`."""
    narrowing = max(np.cos(np.radians(np.abs(points[:, 1]).max())), 0.01)
    margin = margin_km / KM_PER_DEGREE / np.array([narrowing, 1])
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return np.maximum(low, (-180, -90)), np.minimum(high, (180, 90))


def believable_heights(height_m: Floats) -> Floats:
    """NaN in place of heights that no road has, such as the -32768 that marks a gap."""
    return np.where((height_m > -500) & (height_m < 9000), height_m, np.nan)
