"""Small made-up networks. Places are (east, north) in km from a point in Shanghai."""

import json
import math

import networkx as nx
import numpy as np

from scenarios import roads
from scenarios.settings import Settings
from scenarios.sites import Sites, Terms

KM_PER_DEGREE = 111.195
ROW = {1: (0, 0), 2: (1, 0), 3: (2, 0)}


def lon_lat(east_km, north_km):
    narrowing = math.cos(math.radians(31))
    return 121 + east_km / KM_PER_DEGREE / narrowing, 31 + north_km / KM_PER_DEGREE


def sites_at_degrees(points, kind="store"):
    lon, lat = np.array(points, dtype=float).T
    ids = tuple(f"s{i}" for i in range(len(lon)))
    kinds = ("depot" if kind == "store" else kind, *[kind] * (len(lon) - 1))
    return Sites("sites.csv", ids, kinds, ids, lat, lon, {}, (Terms(),) * len(ids))


def sites_at(*places):
    return sites_at_degrees([lon_lat(*place) for place in places])


def town(places, two_way=(), one_way=(), heights=None):
    """A graph whose streets are (start, end) or (start, end, tags)."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node, place in places.items():
        graph.add_node(node, **dict(zip("xy", lon_lat(*place), strict=True)))
    nx.set_node_attributes(graph, heights or {}, "elevation")
    turned = [(end, start, *tags) for start, end, *tags in two_way]
    for start, end, *tags in [*two_way, *turned, *one_way]:
        usual = {"highway": "residential", "length": math.dist(places[start], places[end]) * 1000}
        graph.add_edge(start, end, **{**usual, **(tags[0] if tags else {})})
    return graph


def street(heights=None):
    """Three junctions in a row, a km apart."""
    return town(ROW, [(1, 2), (2, 3)], heights=heights)


def random_town(seed, size=12):
    """A one-way ring with chords, parallel edges, any classes and wild heights."""
    random = np.random.default_rng(seed)
    places = dict(enumerate(random.uniform(0, 5, (size, 2)).tolist()))
    pairs = [(node, (node + 1) % size) for node in places]
    pairs += random.integers(size, size=(2 * size, 2)).tolist()
    classes = ["trunk", "primary", "residential"]
    streets = [
        (*pair, {"length": random.uniform(10, 3000), "highway": str(random.choice(classes))})
        for pair in pairs
    ]
    heights = dict(enumerate(random.uniform(0, random.choice([5, 100, 2000]), size).tolist()))
    return town(places, one_way=streets, heights=heights), list(places.values())


def measure(graph, *places, vehicle=None, **keys):
    """The travel table between `places`, with `keys` under [roads]."""
    return roads.measure(Settings(roads=keys, vehicle=vehicle or {}), sites_at(*places), graph)


def overpass_reply(places, ways, **more):
    """Overpass JSON for `ways`, each a list of nodes with its tags."""
    elements = [
        {"type": "way", "id": index + 1, "nodes": nodes, "tags": {"highway": "residential", **tags}}
        for index, (nodes, tags) in enumerate(ways)
    ]
    for node, place in places.items():
        lon, lat = lon_lat(*place)
        elements.append({"type": "node", "id": node, "lon": round(lon, 7), "lat": round(lat, 7)})
    return json.dumps({"elements": elements, **more}).encode()


def osm_xml(places, ways, ending=""):
    """The same as OSM XML, with ways before nodes as Overpass may write them."""
    lines = []
    for item in json.loads(overpass_reply(places, ways))["elements"]:
        if item["type"] == "node":
            lines.append('<node id="{id}" lat="{lat}" lon="{lon}"/>'.format(**item))
        else:
            lines.append(f'<way id="{item["id"]}">')
            lines += [f'<nd ref="{node}"/>' for node in item["nodes"]]
            lines += [f'<tag k="{key}" v="{value}"/>' for key, value in item["tags"].items()]
            lines.append("</way>")
    return "\n".join(['<osm version="0.6">', *lines, ending, "</osm>"]).encode()
