"""Networks from GraphML, node-link JSON and graphs in memory, used as they are."""

import math
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import shapely

from scenarios.arrays import Floats, Ints
from scenarios.errors import InputError
from scenarios.roads.network import RoadNetwork, line_km, offsets, on_earth
from scenarios.roads.restrictions import Tags, unrestricted
from scenarios.roads.tags import describe, edge_fields

_LONGEST_EDGE_KM = 20_000
_POSITION_KEYS = (("x", "y"), ("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"))


def read_graphml(path: Path, source: str) -> RoadNetwork:
    """The network in an unpacked GraphML file; `source` names it in messages."""
    import osmnx

    with warnings.catch_warnings(action="ignore"):
        try:
            graph = osmnx.load_graphml(path)
        except (AttributeError, TypeError, ValueError):
            # osmnx reads only what it writes itself: numbers for ids, and text for all values.
            graph = nx.read_graphml(path, force_multigraph=True)
    return from_graph(graph, source)


def from_node_link(document: dict[str, Any], source: str) -> RoadNetwork:
    """The network in what `networkx.node_link_data` gives, by whichever version."""
    graph = nx.MultiDiGraph() if document.get("directed") else nx.MultiGraph()
    graph.graph.update(document.get("graph") or {})
    try:
        for number, node in enumerate(document["nodes"]):
            graph.add_nodes_from([(str(node.get("id", number)), node)])
        links = document["links"] if "links" in document else document["edges"]
        graph.add_edges_from(
            (str(e["source"]), str(e["target"]), n, e) for n, e in enumerate(links)
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{source}: is not node-link JSON, in which each node has an id and each link a source "
            "and a target. Write it with networkx.node_link_data."
        ) from error
    named = {key for link in links for key in link}
    others = [key for key in named if re.search(r"length|dist|weight$|^km$", key, re.IGNORECASE)]
    if "length" not in named and (others := sorted(set(others) - {"maxweight"})):
        raise InputError(
            f"{source}: its links have {others[0]!r}, but no length. Give each a length in metres, "
            f"or remove {others[0]!r} to have them measured between their nodes."
        )
    return from_graph(graph, source)


def from_graph(graph: nx.MultiDiGraph, source: str) -> RoadNetwork:
    """The network of a graph in osmnx's form, projected or not. The graph is left as it was."""
    if not isinstance(graph, nx.Graph) or not graph.number_of_edges():
        raise InputError(f"{source}: holds no roads. Give a street graph as osmnx makes them.")
    position = {node: index for index, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    if not graph.is_directed():
        edges += [(end, start, tags) for start, end, tags in edges]
    start = np.array([position[edge[0]] for edge in edges], dtype=np.int64)
    end = np.array([position[edge[1]] for edge in edges], dtype=np.int64)
    corners = _coordinates(graph, source)
    lines = [
        _line(tags.get("geometry"), corners[first], corners[last])
        for first, last, (_, _, tags) in zip(start, end, edges, strict=True)
    ]
    crs = graph.graph.get("crs")
    points = _in_degrees(np.concatenate(lines), crs, source)
    first_point = offsets(np.array([len(line) for line in lines]))
    junctions = _in_degrees(corners, crs, source)
    return RoadNetwork(
        junctions=junctions,
        height_m=np.array([_number(height) for _, height in graph.nodes(data="elevation")]),
        start=start,
        end=end,
        km=_lengths_km(edges, points, first_point, source),
        points=points,
        first_point=first_point,
        **edge_fields(
            [(describe(tags), unrestricted(tags, _direction(tags))) for *_, tags in edges]
        ),
    )


def _direction(tags: Tags) -> str:
    """Which way an edge runs along the way that osmnx made it from; empty if that is not known."""
    return {"False": "forward", "True": "backward"}.get(str(tags.get("reversed")), "")


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _position(node: Tags) -> list[float]:
    names = next((pair for pair in _POSITION_KEYS if pair[0] in node), _POSITION_KEYS[0])
    return [_number(node.get(name)) for name in names]


def _coordinates(graph: nx.MultiDiGraph, source: str) -> Floats:
    corners = np.array([_position(node) for node in graph.nodes.values()])
    unplaced = np.flatnonzero(~np.isfinite(corners).all(axis=1))
    if len(unplaced):
        raise InputError(
            f"{source}, node {list(graph)[unplaced[0]]}: has no position. "
            "Give every node x (longitude) and y (latitude), as osmnx does."
        )
    return corners


def _line(geometry: Any, first: Floats, last: Floats) -> Floats:
    if isinstance(geometry, str):
        geometry = shapely.from_wkt(geometry, on_invalid="ignore")
    elif isinstance(geometry, dict | list):  # GeoJSON, or its points alone
        points = geometry.get("coordinates") if isinstance(geometry, dict) else geometry
        with suppress(TypeError, ValueError, shapely.errors.ShapelyError):
            geometry = shapely.LineString(points)
    if not isinstance(geometry, shapely.LineString) or geometry.is_empty:
        return np.array([first, last])
    line = shapely.get_coordinates(geometry)
    backwards = math.dist(line[0], last) < math.dist(line[0], first)
    return line[::-1] if backwards else line


def _in_degrees(points: Floats, crs: Any, source: str) -> Floats:
    if crs is not None and str(crs).lower() != "epsg:4326":
        import pyproj

        try:
            transformer = pyproj.Transformer.from_crs(crs, "epsg:4326", always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise InputError(
                f"{source}: its crs {str(crs)[:60]!r} is unknown. Name it as in 'epsg:32651'."
            ) from error
        points = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
    if not on_earth(points).all():
        x, y = points[~on_earth(points)][0]
        raise InputError(
            f"{source}: x = {x:g}, y = {y:g} is no longitude and latitude. "
            "If the graph is projected, name its projection in its crs attribute."
        )
    return points


def _lengths_km(
    edges: list[tuple[Any, Any, Any]], points: Floats, first_point: Ints, source: str
) -> Floats:
    """Each edge's own length, or that of its line where it gives none."""
    km = np.array([_number(tags.get("length")) for _, _, tags in edges]) / 1000
    impossible = np.flatnonzero((km < 0) | (km > _LONGEST_EDGE_KM))
    if len(impossible):
        start, end, tags = edges[impossible[0]]
        raise InputError(
            f"{source}, edge from {start} to {end}: length = {tags['length']} is impossible. "
            "Give the length in metres."
        )
    return np.where(np.isnan(km), line_km(points, first_point), km)
