"""From sites and roads to the travel table, and to lines for maps.

SciPy, networkx, osmnx and shapely load only once a network has to be read or searched.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from scenarios.arrays import Floats
from scenarios.roads.access import Bulk, access_for
from scenarios.roads.direct import measure_directly
from scenarios.roads.measuring import hill_inputs, measure_network
from scenarios.roads.places import positions
from scenarios.roads.snaps import snap_sites, stops_for
from scenarios.roads.sources import load_network
from scenarios.settings import Settings
from scenarios.sites import Sites
from scenarios.travel import TravelTable

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

__all__ = ["measure", "measure_types", "outline", "trace"]

_SUMS = ("km", "minutes", "drag_km3_h2", "urban_km")


def measure(
    settings: Settings,
    sites: Sites,
    graph: "nx.MultiDiGraph | None" = None,
    matrix: "pd.DataFrame | None" = None,
) -> TravelTable:
    """The travel table, from the source that the settings name or else the one in memory."""
    return measure_types({"": settings}, sites, graph, matrix)[""]


def measure_types(
    types: Mapping[str, Settings],
    sites: Sites,
    graph: "nx.MultiDiGraph | None" = None,
    matrix: "pd.DataFrame | None" = None,
    earlier: Sequence[tuple[Settings, TravelTable]] = (),
) -> dict[str, TravelTable]:
    """A travel table for each type of vehicle. Types that drive the same paths share the arrays.

    `earlier` holds tables of the same sites with their settings, to use where they still hold.
    """
    roads = next(iter(types.values())).roads
    network = functools.cache(lambda: load_network(roads, sites, graph))
    known, tables = list(earlier), {}
    for name, settings in types.items():
        table = next((table for old, table in known if still_valid(table, old, settings)), None)
        if table is None:
            if found := network():
                table = _sharing(measure_network(settings, sites, found), known)
            else:
                table = measure_directly(settings, sites, matrix)
            known.append((settings, table))
        tables[name] = table
    return tables


def still_valid(travel: TravelTable, old: Settings, new: Settings) -> bool:
    """Whether `travel`, measured under `old`, also holds for the same sites under `new`."""
    if old.roads != new.roads or (
        travel.hills is not None and hill_inputs(old) != hill_inputs(new)
    ):
        return False
    before, now = Bulk.of(old.vehicle), Bulk.of(new.vehicle)
    if new.roads.file or new.roads.download:
        return before == now
    # A graph bars no truck, but its speed limits may differ by weight class.
    return travel.snap_m is None or before.weight_class == now.weight_class


def _sharing(table: TravelTable, known: Sequence[tuple[Settings, TravelTable]]) -> TravelTable:
    for _, other in known:
        if all(np.array_equal(getattr(table, name), getattr(other, name)) for name in _SUMS):
            return replace(table, **{name: getattr(other, name) for name in _SUMS})
    return table


def trace(
    settings: Settings,
    sites: Sites,
    arcs: Sequence[tuple[int, int]],
    graph: "nx.MultiDiGraph | None" = None,
) -> list[Floats]:
    """Each arc's (lon, lat) points as this type drives it, or straight where there is no road."""
    points = positions(sites)
    network = load_network(settings.roads, sites, graph)
    if network is None:
        return [points[[start, end]] for start, end in arcs]
    from scenarios.roads.drawing import path_lines

    access = access_for(network, settings.roads, Bulk.of(settings.vehicle))
    snaps = snap_sites(settings, sites, network)
    junction = stops_for(access, snaps, settings.roads, sites, network).junction.tolist()
    pairs = [(junction[start], junction[end]) for start, end in arcs]
    lines = path_lines(network, access, settings.roads, pairs)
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
