"""From sites and roads to the travel table, and to lines for maps.

SciPy, networkx, osmnx and shapely load only once a network has to be read or searched.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from scenarios.arrays import Floats
from scenarios.roads.direct import measure_directly
from scenarios.roads.measuring import hill_inputs, measure_network
from scenarios.roads.positions import positions
from scenarios.roads.snaps import snap_sites
from scenarios.roads.sources import load_network
from scenarios.settings import Settings
from scenarios.sites import Sites
from scenarios.travel import TravelTable

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

__all__ = ["measure", "outline", "still_valid", "trace"]


def measure(
    settings: Settings,
    sites: Sites,
    graph: "nx.MultiDiGraph | None" = None,
    matrix: "pd.DataFrame | None" = None,
) -> TravelTable:
    """The travel table, from the source that the settings name or else the one in memory."""
    network = load_network(settings.roads, sites, graph)
    if network is None:
        return measure_directly(settings, sites, matrix)
    return measure_network(settings, sites, network)


def still_valid(travel: TravelTable, old: Settings, new: Settings) -> bool:
    """Whether `travel`, measured under `old`, also holds for the same sites under `new`."""
    return old.roads == new.roads and (travel.hills is None or hill_inputs(old) == hill_inputs(new))


def trace(
    settings: Settings,
    sites: Sites,
    arcs: Sequence[tuple[int, int]],
    graph: "nx.MultiDiGraph | None" = None,
) -> list[Floats]:
    """Each arc's (lon, lat) points from site to site: along the roads, or straight without any."""
    points = positions(sites)
    network = load_network(settings.roads, sites, graph)
    if network is None:
        return [points[[start, end]] for start, end in arcs]
    from scenarios.roads.drawing import path_lines

    junction = snap_sites(settings, sites, network).junction.tolist()
    lines = path_lines(network, settings.roads, [(junction[a], junction[b]) for a, b in arcs])
    return [
        np.vstack([points[start], line, points[end]])
        for (start, end), line in zip(arcs, lines, strict=True)
    ]


def outline(
    settings: Settings, sites: Sites, graph: "nx.MultiDiGraph | None" = None
) -> list[Floats]:
    """The roads around the sites as thinned (lon, lat) lines; none without a network."""
    network = load_network(settings.roads, sites, graph)
    if network is None:
        return []
    from scenarios.roads.drawing import background_lines

    return background_lines(network, positions(sites))
