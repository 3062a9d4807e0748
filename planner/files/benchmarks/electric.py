"""The WCCI 2020 `.evrp` set and Schneider's E-VRPTW set, whose plans cost their distance."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from planner.files.benchmarks.lines import (
    MAX_MAGNITUDE,
    Line,
    check_node_count,
    set_once,
    vehicle_value,
)
from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from scenarios.energy import ArcEnergy
from scenarios.errors import InputError
from scenarios.prices import Rates

_DISTANCE_ONLY = Rates(0.0, 1.0, 0.0, 0.0, 0.0, 0.0)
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


def read_evrp(
    path: Path, header: Mapping[str, Line], sections: Mapping[str, list[Line]]
) -> Problem:
    vehicle = _Vehicle(
        capacity=vehicle_value(path, header, "CAPACITY", 1 / MAX_MAGNITUDE),
        battery=vehicle_value(path, header, "ENERGY_CAPACITY", 1 / MAX_MAGNITUDE),
        consumption=vehicle_value(path, header, "ENERGY_CONSUMPTION"),
    )
    return _problem(
        path, _evrp_nodes(path, defaultdict(list, sections)), vehicle, fewest_vehicles_first=False
    )


def _evrp_nodes(path: Path, sections: Mapping[str, list[Line]]) -> list[_Node]:
    # DIMENSION counts the stations in some sets and not in others, so the rows decide.
    points = [(line, line.fields("id x y")) for line in sections["NODE_COORD_SECTION"]]
    known = {fields[0] for _, fields in points}

    def listed_id(line: Line, layout: str) -> str:
        node_id = line.fields(layout)[0]
        if node_id not in known:
            raise InputError(
                f"{line.place}: node {node_id[:40]} is not in NODE_COORD_SECTION. Add it there."
            )
        return node_id

    demands: dict[str, Line] = {}
    for line in sections["DEMAND_SECTION"]:
        key = f"the demand of node {listed_id(line, 'id demand')}"
        set_once(demands, key, line, line.text.split()[1])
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


def read_evrptw(path: Path, header: Line, lines: Sequence[Line], partial: bool) -> Problem:
    """With `partial`, its stations are chargers, at which a truck takes any amount."""
    columns = _EVRPTW_COLUMNS.lower().split()
    if header.text.lower().split()[: len(columns)] != columns:
        raise InputError(
            f"{header.place}: the header is {header.text[:120]!r}. Write `{_EVRPTW_COLUMNS}`."
        )
    values: dict[str, Line] = {}
    nodes = []
    for line in lines:
        if match := _EVRPTW_VALUE.fullmatch(line.text):
            set_once(values, match[1], line, match[2].strip())
        else:
            nodes.append(_evrptw_node(line))
    vehicle = _Vehicle(
        capacity=vehicle_value(path, values, "C", 1 / MAX_MAGNITUDE),
        battery=vehicle_value(path, values, "Q", 1 / MAX_MAGNITUDE),
        consumption=vehicle_value(path, values, "r"),
        speed=vehicle_value(path, values, "v", 1 / MAX_MAGNITUDE),
        refill_time=vehicle_value(path, values, "g"),
    )
    if partial:
        nodes = [n._replace(kind="charger") if n.kind == "station" else n for n in nodes]
    return _problem(path, nodes, vehicle, fewest_vehicles_first=True)


def _evrptw_node(line: Line) -> _Node:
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
    check_node_count(path, len(nodes))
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
        refill_min_per_kwh=np.where(
            np.isin(kinds, ["station", "charger"]), vehicle.refill_time, 0.0
        ),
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
