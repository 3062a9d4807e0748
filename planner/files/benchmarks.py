"""Reading the WCCI 2020 `.evrp` set and Schneider's E-VRPTW set as problems.

A plan's cost is its distance, in the file's own unit.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from scenarios.energy import ArcEnergy
from scenarios.errors import InputError
from scenarios.prices import Rates
from scenarios.text import read_text

MAX_NODES = 10_000
MAX_BYTES = 10_000_000
MAX_MAGNITUDE = 1e12

_DISTANCE_ONLY = Rates(0.0, 1.0, 0.0, 0.0, 0.0, 0.0)
_EVRP_SECTIONS = ("NODE_COORD_SECTION", "DEMAND_SECTION", "STATIONS_COORD_SECTION", "DEPOT_SECTION")
_EVRPTW_COLUMNS = "StringID Type x y demand ReadyTime DueDate ServiceTime"
_EVRPTW_KINDS = {"d": "depot", "c": "store", "f": "station"}
_EVRPTW_VALUE = re.compile(r"(\w)\s[^/]*/([^/]*)/")


class _Node(NamedTuple):
    id: str
    kind: str
    x: float
    y: float
    demand: float = 0.0
    opens: float = 0.0
    closes: float = math.inf
    service: float = 0.0


class _Vehicle(NamedTuple):
    capacity: float
    battery: float
    consumption: float
    speed: float = 1.0
    refill_time: float = 0.0  # for each unit of energy


@dataclass(frozen=True)
class _Line:
    """Some text of a file, which knows its place for messages."""

    place: str
    text: str

    def fields(self, layout: str) -> list[str]:
        fields = self.text.split()
        if len(fields) != len(layout.split()):
            raise InputError(f"{self.place}: cannot read {self.text[:80]!r}. Write `{layout}`.")
        return fields

    def number(self, text: str, name: str, least: float = 0.0) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not least <= value <= MAX_MAGNITUDE:
            raise InputError(
                f"{self.place}: {name} is {text[:40]!r}. "
                f"Write a number from {least:g} to {MAX_MAGNITUDE:g}."
            )
        return value

    def position(self, x: str, y: str) -> tuple[float, float]:
        return self.number(x, "x", -MAX_MAGNITUDE), self.number(y, "y", -MAX_MAGNITUDE)


def is_benchmark_file(path: str | Path) -> bool:
    """Whether `path` is named as a benchmark instance or, unless named `.toml`, begins as one."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix == ".evrp":
        return True
    if suffix == ".toml" or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            head = file.read(4096).replace(b"\0", b"").upper()
    except OSError:
        return False
    return b"STRINGID" in head or b"NODE_COORD_SECTION" in head


def read_benchmark(path: str | Path) -> Problem:
    """The problem of an `.evrp` or E-VRPTW file, with the file's own ids."""
    path = Path(path)
    lines = [
        _Line(f"{path}, line {number}", text.strip())
        for number, text in enumerate(read_text(path, MAX_BYTES).splitlines(), 1)
        if text.strip()
    ]
    for index, line in enumerate(lines):
        if line.text.upper().startswith("STRINGID"):
            return _read_evrptw(path, line, lines[index + 1 :])
        if line.text.upper().startswith("NODE_COORD_SECTION"):
            return _read_evrp(path, lines)
    raise InputError(
        f"{path}: has neither the NODE_COORD_SECTION of an .evrp file nor the StringID header "
        "of an E-VRPTW file. Give one of those, or a scenario."
    )


def _vehicle_value(path: Path, values: Mapping[str, _Line], key: str, least: float = 0.0) -> float:
    if key not in values:
        raise InputError(f"{path}: the vehicle's {key} is missing. Add its line.")
    return values[key].number(values[key].text, key, least)


def _set_once(values: dict[str, _Line], key: str, line: _Line, text: str) -> None:
    if key in values and values[key].text != text and key != "COMMENT":
        raise InputError(f"{line.place}: {key[:40]} is given twice. Keep one.")
    values[key] = _Line(line.place, text)


def _read_evrp(path: Path, lines: Sequence[_Line]) -> Problem:
    header, sections = _split_evrp(lines)
    for key in ("EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_TYPE"):
        if key in header and header[key].text.upper() not in ("EUC_2D", "FUNCTION"):
            raise InputError(
                f"{header[key].place}: {key} is {header[key].text[:40]!r}. Only EUC_2D is read."
            )
    vehicle = _Vehicle(
        capacity=_vehicle_value(path, header, "CAPACITY", 1 / MAX_MAGNITUDE),
        battery=_vehicle_value(path, header, "ENERGY_CAPACITY", 1 / MAX_MAGNITUDE),
        consumption=_vehicle_value(path, header, "ENERGY_CONSUMPTION"),
    )
    return _problem(path, _evrp_nodes(path, sections), vehicle, fewest_vehicles_first=False)


def _split_evrp(lines: Sequence[_Line]) -> tuple[dict[str, _Line], dict[str, list[_Line]]]:
    header: dict[str, _Line] = {}
    sections: dict[str, list[_Line]] = {name: [] for name in _EVRP_SECTIONS}
    section = None
    for line in lines:
        key, colon, value = line.text.partition(":")
        key = key.strip().upper()
        if key == "EOF":
            break
        if key in sections:
            section = sections[key]
        elif colon:
            _set_once(header, key, line, value.strip())
        elif section is not None and line.text != "-1":
            section.append(line)
    return header, sections


def _evrp_nodes(path: Path, sections: Mapping[str, list[_Line]]) -> list[_Node]:
    # DIMENSION counts the stations in some sets and not in others, so the rows decide.
    points = [(line, line.fields("id x y")) for line in sections["NODE_COORD_SECTION"]]
    known = {fields[0] for _, fields in points}

    def listed_id(line: _Line, layout: str) -> str:
        node_id = line.fields(layout)[0]
        if node_id not in known:
            raise InputError(
                f"{line.place}: node {node_id[:40]} is not in NODE_COORD_SECTION. Add it there."
            )
        return node_id

    demands: dict[str, _Line] = {}
    for line in sections["DEMAND_SECTION"]:
        key = f"the demand of node {listed_id(line, 'id demand')}"
        _set_once(demands, key, line, line.text.split()[1])
    kinds = {listed_id(line, "id"): "station" for line in sections["STATIONS_COORD_SECTION"]}
    kinds |= {listed_id(line, "id"): "depot" for line in sections["DEPOT_SECTION"]}
    nodes = []
    for line, (node_id, x, y) in points:
        kind, given = kinds.get(node_id, "store"), demands.get(f"the demand of node {node_id}")
        if kind == "store" and given is None and kinds:
            raise InputError(
                f"{path}: node {node_id[:40]} has no demand and is no station. "
                "Add it to DEMAND_SECTION or to STATIONS_COORD_SECTION."
            )
        demand = given.number(given.text, "demand") if given else 0.0
        nodes.append(_Node(node_id, kind, *line.position(x, y), demand))
    return nodes


def _read_evrptw(path: Path, header: _Line, lines: Sequence[_Line]) -> Problem:
    columns = _EVRPTW_COLUMNS.lower().split()
    if header.text.lower().split()[: len(columns)] != columns:
        raise InputError(
            f"{header.place}: the header is {header.text[:120]!r}. Write `{_EVRPTW_COLUMNS}`."
        )
    values: dict[str, _Line] = {}
    nodes = []
    for line in lines:
        if match := _EVRPTW_VALUE.fullmatch(line.text):
            _set_once(values, match[1], line, match[2].strip())
        else:
            nodes.append(_evrptw_node(line))
    vehicle = _Vehicle(
        capacity=_vehicle_value(path, values, "C", 1 / MAX_MAGNITUDE),
        battery=_vehicle_value(path, values, "Q", 1 / MAX_MAGNITUDE),
        consumption=_vehicle_value(path, values, "r"),
        speed=_vehicle_value(path, values, "v", 1 / MAX_MAGNITUDE),
        refill_time=_vehicle_value(path, values, "g"),
    )
    return _problem(path, nodes, vehicle, fewest_vehicles_first=True)


def _evrptw_node(line: _Line) -> _Node:
    node_id, code, x, y, demand, ready, due, service = line.fields(_EVRPTW_COLUMNS)
    if code.lower() not in _EVRPTW_KINDS:
        raise InputError(
            f"{line.place}: Type is {code[:40]!r}. Write d (depot), c (customer) or f (station)."
        )
    opens = line.number(ready, "ReadyTime")
    return _Node(
        node_id,
        _EVRPTW_KINDS[code.lower()],
        *line.position(x, y),
        line.number(demand, "demand"),
        opens,
        line.number(due, "DueDate", least=opens),
        line.number(service, "ServiceTime"),
    )


def _check_nodes(path: Path, nodes: Sequence[_Node], capacity: float) -> None:
    if len(nodes) > MAX_NODES:
        raise InputError(f"{path}: has {len(nodes):,} nodes. Keep to at most {MAX_NODES:,}.")
    depots = sum(node.kind == "depot" for node in nodes)
    problems = [] if depots == 1 else [f"{path}: has {depots} depots. Mark exactly one."]
    problems += [
        f"{path}: node {node_id[:40]} is listed {count} times. Keep one."
        for node_id, count in Counter(node.id for node in nodes).items()
        if count > 1
    ]
    problems += [
        f"{path}: node {node.id[:40]} asks for {node.demand:g}, but a vehicle holds "
        f"{capacity:g}. Lower its demand or raise the capacity."
        for node in nodes
        if node.kind == "store" and node.demand > capacity
    ]
    if problems:
        raise InputError(*problems[:20])


def _problem(
    path: Path, nodes: Sequence[_Node], vehicle: _Vehicle, *, fewest_vehicles_first: bool
) -> Problem:
    _check_nodes(path, nodes, vehicle.capacity)
    ids, kind_names, *columns = zip(*nodes, strict=True)
    kinds = np.array(kind_names)
    x, y, demand, _, _, service = (np.array(column, dtype=float) for column in columns)
    distance = np.hypot(x[:, None] - x, y[:, None] - y)
    nothing = np.zeros(len(ids))
    truck = Vehicle(
        depot=kind_names.index("depot"),
        km=distance,
        minutes=distance / vehicle.speed,
        energy=ArcEnergy(distance * vehicle.consumption, np.zeros(distance.shape)),
        limits={"demand": vehicle.capacity},
        allowed=np.ones(len(ids), dtype=bool),
        refill_sites=(np.flatnonzero(kinds == "station"), np.flatnonzero(kinds == "charger")),
        windows=tuple(((node.opens, node.closes),) for node in nodes),
        service_min=np.where(kinds == "depot", 0.0, service),
        handling_min=nothing,
        refill_min_per_kwh=np.where(kinds == "station", vehicle.refill_time, 0.0),
        charge_price_kwh=nothing,
        battery_kwh=vehicle.battery,
        start_kwh=vehicle.battery,
        min_kwh=0.0,
        deep_kwh=0.0,
        policy="planned",
        rates=_DISTANCE_ONLY,
    )
    return Problem(
        ids=ids,
        kinds=kind_names,
        stores=np.flatnonzero(kinds == "store"),
        demand=np.where(kinds == "store", demand, 0.0).reshape(-1, 1),
        pickups=nothing.reshape(-1, 1),
        goods_ready_min=nothing - np.inf,
        vehicles=(truck,),
        fewest_vehicles_first=fewest_vehicles_first,
    )
