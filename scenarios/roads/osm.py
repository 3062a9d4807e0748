"""Networks from raw OpenStreetMap data, filtered to what a truck may drive."""

import mmap
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from scenarios.errors import InputError
from scenarios.roads.network import RoadNetwork, line_km, offsets, on_earth
from scenarios.roads.restrictions import Tags
from scenarios.roads.tags import Edge, directions, edge_fields

MAX_ROAD_POINTS = 5_000_000

_FAILURE = re.compile(r"runtime (error|remark)[^<]*")
_REMARK_BYTES = 4096  # Overpass appends its remark to whatever it had written


@dataclass
class Extract:
    """Drivable ways and the positions of their nodes, gathered in any order."""

    source: str
    ways: dict[int, tuple[list[int], tuple[Edge | None, ...]]] = field(default_factory=dict)
    places: dict[int, tuple[float, float]] = field(default_factory=dict)
    point_count: int = 0

    def add_way(self, way_id: int, nodes: list[int], tags: Tags) -> None:
        allowed = directions(tags)
        if not any(allowed) or way_id in self.ways:
            return
        self.ways[way_id] = nodes, allowed
        self.point_count += len(nodes)
        if self.point_count > MAX_ROAD_POINTS:
            raise InputError(
                f"{self.source}: its roads have over {MAX_ROAD_POINTS:,} points, which is the "
                "limit. Use a smaller area around your sites."
            )

    def add_reply(self, reply: Mapping[str, Any]) -> None:
        """Take in an Overpass reply, whose ways may carry their own geometry."""
        _refuse_partial(str(reply.get("remark", "")), self.source)
        for element in reply["elements"]:
            if element.get("type") == "node" and "lat" in element:
                self.places[element["id"]] = float(element["lon"]), float(element["lat"])
            elif element.get("type") == "way":
                nodes = element.get("nodes", [])
                self.add_way(element["id"], nodes, element.get("tags", {}))
                for node, point in zip(nodes, element.get("geometry", []), strict=False):
                    if point:
                        self.places[node] = float(point["lon"]), float(point["lat"])

    def network(self) -> RoadNetwork:
        """An edge for each direction of each stretch between junctions."""
        edges = list(self._edges())
        if not edges:
            raise InputError(
                f"{self.source}: holds no roads that a truck may drive. "
                "It must have ways tagged highway together with their nodes."
            )
        points = np.array([self.places[node] for nodes, _ in edges for node in nodes])
        if not on_earth(points).all():
            raise InputError(f"{self.source}: a node's lat or lon is impossible. Export it again.")
        first_point = offsets(np.array([len(nodes) for nodes, _ in edges]))
        end_ids = np.array([(nodes[0], nodes[-1]) for nodes, _ in edges], dtype=np.int64)
        ids, ends = np.unique(end_ids, return_inverse=True)
        return RoadNetwork(
            junctions=np.array([self.places[node] for node in ids.tolist()]),
            height_m=np.full(len(ids), np.nan),
            start=ends[:, 0],
            end=ends[:, 1],
            km=line_km(points, first_point),
            points=points,
            first_point=first_point,
            **edge_fields([edge for _, edge in edges]),
        )

    def _edges(self) -> Iterator[tuple[list[int], Edge]]:
        uses = Counter(node for nodes, _ in self.ways.values() for node in nodes)
        for _, (nodes, (forward, backward)) in sorted(self.ways.items()):
            for stretch in self._stretches(nodes, uses):
                if forward:
                    yield stretch, forward
                if backward:
                    yield stretch[::-1], backward

    def _stretches(self, nodes: list[int], uses: Mapping[int, int]) -> Iterator[list[int]]:
        """Cut a way at junctions, and where a clipped extract lacks nodes: no gap is bridged."""
        for present, group in groupby(nodes, key=self.places.__contains__):
            run, begin = list(group) if present else [], 0
            for index in range(1, len(run)):
                if uses[run[index]] > 1 or index == len(run) - 1:
                    yield run[begin : index + 1]
                    begin = index


def from_overpass(reply: Mapping[str, Any], source: str) -> RoadNetwork:
    """The network in an Overpass reply; `source` names it in messages."""
    extract = Extract(source)
    extract.add_reply(reply)
    return extract.network()


def read_xml(path: Path, source: str) -> RoadNetwork:
    """The network in an unpacked OSM XML file."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _REMARK_BYTES, 0))
        _refuse_partial(file.read().decode(errors="replace").partition("<remark>")[2], source)
    return _read_with_osmium(path, "osm", source, _deleted(path))


def read_pbf(path: Path, source: str) -> RoadNetwork:
    """The network in an OSM PBF file."""
    return _read_with_osmium(path, "pbf", source, set())


def _deleted(path: Path) -> set[tuple[str, int]]:
    """The kind and id of all that an editor has marked as deleted, which osmium does not see."""
    deleted = set()

    def visit(kind: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete":
            deleted.add((kind, int(attributes["id"])))

    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if any(content.find(word) >= 0 for word in (b"delete", "delete".encode("utf-16-le"))):
            parser = expat.ParserCreate()
            parser.StartElementHandler = visit
            parser.ParseFile(file)
    return deleted


def _read_with_osmium(
    path: Path, file_format: str, source: str, deleted: set[tuple[str, int]]
) -> RoadNetwork:
    import osmium

    # On Windows, osmium cannot open a path with characters outside the system's code page.
    content = None if str(path).isascii() else path.read_bytes()

    def objects(kind: Any) -> Any:
        if content is None:
            return osmium.FileProcessor(osmium.io.File(str(path), file_format), kind)
        return osmium.FileProcessor(osmium.io.FileBuffer(content, file_format), kind)

    extract = Extract(source)
    for way in objects(osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
        tags = dict(way.tags)
        if way.visible and ("way", way.id) not in deleted and any(directions(tags)):
            extract.add_way(way.id, [node.ref for node in way.nodes], tags)
            extract.places |= {at.ref: (at.lon, at.lat) for at in way.nodes if at.location.valid()}
    # A second pass, because Overpass may write nodes after ways and editors use negative ids.
    wanted = {node for nodes, _ in extract.ways.values() for node in nodes}
    wanted -= {number for kind, number in deleted if kind == "node"}
    for node in objects(osmium.osm.NODE):
        if node.id in wanted and (location := node.location).valid():
            extract.places[node.id] = location.lon, location.lat
    return extract.network()


def _refuse_partial(remark: str, source: str) -> None:
    if failure := _FAILURE.search(remark):
        raise InputError(
            f"{source}: roads are missing, because the server stopped early with "
            f"{failure[0].strip()[:200]!r}. Fetch them again later, or for a smaller area."
        )
