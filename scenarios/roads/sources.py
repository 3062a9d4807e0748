"""Finding a scenario's road network: in a file, on a server or in memory."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.errors import InputError
from scenarios.roads.cache import cached
from scenarios.roads.download import download_network
from scenarios.roads.network import RoadNetwork
from scenarios.roads.osm import from_overpass, read_pbf, read_xml
from scenarios.roads.places import require_positions
from scenarios.roads.unpacking import FORMATS, file_digest, not_a_network, unpacked
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites
from scenarios.wording import shown_path

if TYPE_CHECKING:
    import networkx as nx

_GIVEN_GRAPH = "the given graph"


def load_network(
    roads: RoadSettings, sites: Sites, graph: "nx.MultiDiGraph | None"
) -> RoadNetwork | None:
    """The network that the settings name, or else that of `graph`; None if there is none."""
    if roads.matrix or roads.detour_factor:
        return None
    if path := roads.file:
        return cached(RoadNetwork, file_digest(path, "roads.file"), lambda: read_network(path))
    if roads.download:
        require_positions(sites)
        return download_network(roads, sites)
    if graph is None:
        return None
    from scenarios.roads.graphs import from_graph

    return from_graph(graph, _GIVEN_GRAPH)


def source_name(roads: RoadSettings) -> str:
    """What to call the network in messages."""
    if roads.file:
        return roads.file.name
    return "the OpenStreetMap download" if roads.download else _GIVEN_GRAPH


def read_network(path: Path) -> RoadNetwork:
    """The network in a file of any of the formats, packed or not."""
    place = shown_path(path)
    try:
        with unpacked(path) as (plain, file_format):
            if file_format == "graphml":
                from scenarios.roads.graphs import read_graphml

                return read_graphml(plain, place)
            readers = {"xml": read_xml, "pbf": read_pbf, "json": _read_json}
            return readers[file_format](plain, place)
    except (InputError, ImportError):
        raise
    except Exception as error:  # four unpackers and four parsers, each with errors of its own
        raise InputError(
            f"{place}: cannot be read as {FORMATS} ({type(error).__name__}: {str(error)[:200]}). "
            "It may be damaged or cut short; fetch or export it again."
        ) from error


def _read_json(path: Path, source: str) -> RoadNetwork:
    content = path.read_bytes()
    # Only names, which are not used, can differ between UTF-8 and a Windows code page.
    document = json.loads(content.decode(json.detect_encoding(content), "replace"))
    if "elements" in document:
        return from_overpass(document, source)
    if "nodes" in document and ("links" in document or "edges" in document):
        from scenarios.roads.graphs import from_node_link

        return from_node_link(document, source)
    raise not_a_network(source)
