"""Lines for maps: the paths that trucks take, and the roads behind them."""

from collections.abc import Sequence

import numpy as np
import shapely

from scenarios.arrays import Floats, Ints
from scenarios.roads.access import Access
from scenarios.roads.network import RoadNetwork, bounds, runs
from scenarios.roads.routing import Router
from scenarios.settings.roads import RoadSettings

MAX_OUTLINE_POINTS = 60_000  # about 1.3 MB as text

_MARGIN_KM = 3
_DETAIL = 1 / 4000  # the smallest bend that is kept, as a share of the map's side
_DECIMALS = 5  # about a metre

Arc = tuple[int, int]


def path_lines(
    network: RoadNetwork, access: Access, roads: RoadSettings, arcs: Sequence[Arc]
) -> list[Floats]:
    """The line of the path that was measured between each pair of junctions."""
    turned = [(end, start) for start, end in arcs] if roads.shorter_direction else []
    paths = _paths(Router(network, access, roads), [*arcs, *turned])
    lines = []
    for start, end in arcs:
        onward = paths[start, end]
        if turned and _km(network, paths[end, start]) < _km(network, onward):
            lines.append(_joined(network, end, paths[end, start])[::-1])
        else:
            lines.append(_joined(network, start, onward))
    return lines


def _paths(router: Router, arcs: Sequence[Arc]) -> dict[Arc, list[int]]:
    ends_from: dict[int, set[int]] = {}
    for start, end in arcs:
        ends_from.setdefault(start, set()).add(end)
    origins, paths = list(ends_from), {}
    for batch in router.batches(len(origins)):
        targets = sorted(set().union(*(ends_from[start] for start in origins[batch])))
        forest = router.forest(np.array(origins[batch]), np.array(targets))
        for row, start in enumerate(origins[batch]):
            for end in ends_from[start]:
                paths[start, end] = forest.edges(row, targets.index(end))
    return paths


def _km(network: RoadNetwork, edges: list[int]) -> float:
    return network.km[edges].sum() if edges else np.inf  # there is no path, or no need of one


def _joined(network: RoadNetwork, start: int, edges: list[int]) -> Floats:
    return np.concatenate([network.junctions[[start]], *(network.line(e)[1:] for e in edges)])


def background_lines(network: RoadNetwork, around: Floats) -> list[Floats]:
    """The roads near the points `around`, thinned; minor classes go first if they are too many."""
    low, high = bounds(around, _MARGIN_KM)
    inside = np.logical_and(*((network.junctions >= low) & (network.junctions <= high)).T)
    edges = _one_direction(network, np.flatnonzero(inside[network.start] | inside[network.end]))
    lines: list[Floats] = []
    room = MAX_OUTLINE_POINTS
    for road_class in np.unique(network.road_class[edges]):
        of_class = edges[network.road_class[edges] == road_class]
        thinned = _thinned(network, of_class, (high - low).max() * _DETAIL)
        thinned = thinned[np.argsort(-shapely.length(thinned), kind="stable")]
        sizes = shapely.get_num_coordinates(thinned)
        fitting = thinned[np.cumsum(sizes) <= room]
        lines += [shapely.get_coordinates(line).round(_DECIMALS) for line in fitting]
        room -= sizes.sum()
    return lines


def _one_direction(network: RoadNetwork, edges: Ints) -> Ints:
    """`edges` with each two-way street once."""
    ends = np.sort([network.start[edges], network.end[edges]], axis=0)
    streets = np.column_stack([*ends, np.round(network.km[edges] * 1000)])
    return edges[np.unique(streets, axis=0, return_index=True)[1]]


def _thinned(network: RoadNetwork, edges: Ints, tolerance_degrees: float) -> np.ndarray:
    line, point = runs(np.diff(network.first_point)[edges])
    pieces = shapely.linestrings(
        network.points[network.first_point[edges][line] + point], indices=line
    )
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces)))
    return shapely.simplify(merged, tolerance_degrees)
