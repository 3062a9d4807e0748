"""VRPLIB files with several trips, mixed fleets, several depots or site-dependent vehicles.

The dialect, the rounding and the objectives are those of the PyVRP/Instances collection.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from planner.files.benchmarks.lines import MAX_MAGNITUDE, Line, check_node_count, vehicle_value
from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from scenarios.arrays import Floats
from scenarios.energy import ArcEnergy
from scenarios.errors import InputError
from scenarios.prices import Rates

TYPES = ("MTVRPTWR", "HFVRP", "MDVRPTW", "SDVRPTW")
MAX_VEHICLES = 100_000
MAX_VEHICLE_KINDS = 200

_SECTIONS = (
    "NODE_COORD", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "RELEASE_TIME", "DEPOT", "CAPACITY",
    "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DURATION", "VEHICLES_DEPOT",
    "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS",
)  # fmt: skip
_KEYS = (
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
)
_HFVRP_COST_UNIT = 100


class _Kind(NamedTuple):
    """All that tells one vehicle from another."""

    capacity: float
    fixed_cost: float
    distance_cost: float
    max_duration: float
    depot: int
    reloads: bool
    clients: frozenset[int] | None


class _File:
    """Nodes and vehicles are numbered from 1 in the file, and from 0 here."""

    def __init__(
        self, path: Path, header: Mapping[str, Line], sections: Mapping[str, list[Line]]
    ) -> None:
        self.path, self.header = path, header
        self.sections = {name.removesuffix("_SECTION"): rows for name, rows in sections.items()}
        self.node_count = len(self.sections["NODE_COORD"])
        for name in (*self.sections, *header.keys() - _KEYS):
            if name not in _SECTIONS:
                raise InputError(
                    f"{path}: has {name[:60]}, which is no rule of the types {', '.join(TYPES)}. "
                    "Remove it to plan without it."
                )
        check_node_count(path, self.node_count)
        if not self.node_count:
            raise InputError(f"{path}: NODE_COORD_SECTION is empty. List the nodes there.")
        if "DIMENSION" in header and vehicle_value(path, header, "DIMENSION") != self.node_count:
            raise InputError(
                f"{header['DIMENSION'].place}: DIMENSION is {header['DIMENSION'].text}, but "
                f"NODE_COORD_SECTION has {self.node_count} rows. Make them agree."
            )

    def rows(self, name: str, count: int) -> dict[int, Line]:
        """What follows the number that each of a section's rows begins with."""
        rows: dict[int, Line] = {}
        for line in self.sections.get(name, ()):
            number, *rest = line.text.split()
            if (index := self.index(line, number, count)) in rows:
                raise InputError(f"{line.place}: {name}_SECTION has {number} twice. Keep one.")
            rows[index] = Line(line.place, " ".join(rest))
        return rows

    def index(self, line: Line, text: str, count: int) -> int:
        if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= count):
            raise InputError(f"{line.place}: has {text[:40]!r}. Write a number from 1 to {count}.")
        return int(text) - 1

    def table(
        self, name: str, count: int, layout: str, default: list[float] | None, least: float = 0.0
    ) -> Floats:
        """A section with a row for each node or vehicle, or one value for all in the header."""
        rows = self.rows(name, count)
        if not rows and name in self.header:
            rows = dict.fromkeys(range(count), self.header[name])
        if not rows and default is not None:
            return np.tile(default, (count, 1))
        if missing := [index + 1 for index in range(count) if index not in rows]:
            raise InputError(f"{self.path}: {name}_SECTION has no row for {missing[0]}. Add it.")
        lines = [rows[index] for index in range(count)]
        return np.array([[own.number(x, name, least) for x in own.fields(layout)] for own in lines])

    def nodes(self, name: str, count: int) -> dict[int, list[int]]:
        """A section that lists nodes for some vehicles."""
        return {
            index: [self.index(line, node, self.node_count) for node in line.text.split()]
            for index, line in self.rows(name, count).items()
        }


def read_vrplib(
    path: Path, header: Mapping[str, Line], sections: Mapping[str, list[Line]]
) -> Problem:
    family = header["TYPE"].text.upper() if "TYPE" in header else "missing"
    if family not in TYPES:
        raise InputError(
            f"{path}: TYPE is {family[:40]}. Give a VRPLIB file of type {', '.join(TYPES)}, an "
            ".evrp or E-VRPTW file, or a scenario."
        )
    file = _File(path, header, sections)
    count, depots = file.node_count, sorted(file.rows("DEPOT", file.node_count)) or [0]
    is_store = ~np.isin(np.arange(count), depots)
    demand = file.table("DEMAND", count, "demand", None) * is_store[:, None]
    release = file.table("RELEASE_TIME", count, "time", [0.0])[:, 0]
    problem = Problem(
        ids=tuple(str(node + 1) for node in range(count)),
        kinds=tuple("store" if own else "depot" for own in is_store),
        stores=np.flatnonzero(is_store),
        demand=demand,
        pickups=np.zeros(demand.shape),
        goods_ready_min=np.where(is_store & (release > 0), release, -np.inf),
        vehicles=_vehicles(file, family, depots, is_store),
    )
    fits = np.max([problem.fitting_shares(vehicle) for vehicle in problem.vehicles], axis=0)
    if unfit := np.flatnonzero(is_store & (fits < 1)).tolist():
        raise InputError(
            f"{path}: node {unfit[0] + 1} asks for {demand[unfit[0], 0]:g}, which no vehicle that "
            "may serve it holds. Lower its demand, or let a larger vehicle serve it."
        )
    return problem


def _vehicles(
    file: _File, family: str, depots: list[int], is_store: np.ndarray
) -> tuple[Vehicle, ...]:
    count, distance, windows = file.node_count, _distances(file, family), _windows(file)
    service = file.table("SERVICE_TIME", count, "time", [0.0])[:, 0] * is_store
    nothing, no_sites, no_energy = np.zeros(count), np.zeros(0, np.int64), np.zeros(distance.shape)
    unit = _HFVRP_COST_UNIT if family == "HFVRP" else 1
    vehicles = []
    for kind, numbers in _kinds(file, depots).items():
        opens, closes = windows[kind.depot][0]
        is_timed = math.isfinite(kind.max_duration) and math.isfinite(closes)
        clients = (
            is_store if kind.clients is None else np.isin(np.arange(count), list(kind.clients))
        )
        vehicles.append(
            Vehicle(
                type_name=str(numbers[0]),
                numbers=tuple(numbers),
                count=len(numbers),
                depot=kind.depot,
                km=distance,
                minutes=distance,
                energy=ArcEnergy(no_energy, no_energy),
                limits={"demand": kind.capacity},
                allowed=clients | ~is_store,
                refill_sites=(no_sites, no_sites),
                windows=windows,
                service_min=service,
                handling_min=nothing,
                refill_min_per_kwh=nothing,
                charge_price_kwh=nothing,
                battery_kwh=1.0,
                start_kwh=1.0,
                min_kwh=0.0,
                deep_kwh=0.0,
                policy="planned",
                rates=Rates(kind.fixed_cost / unit, kind.distance_cost / unit, 0.0, 0.0, 0.0, 0.0),
                start_delay_min=closes - opens if is_timed else 0.0,
                max_shift_min=kind.max_duration,
                trips=max(int(is_store.sum()), 1) if kind.reloads else 1,
            )
        )
    return tuple(vehicles)


def _distances(file: _File, family: str) -> Floats:
    x, y = file.table("NODE_COORD", file.node_count, "x y", None, -MAX_MAGNITUDE).T
    exact = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    return np.floor(10 * exact) / 10 if family == "MTVRPTWR" else np.round(1000 * exact) / 1000


def _windows(file: _File) -> tuple[tuple[tuple[float, float]], ...]:
    windows = file.table("TIME_WINDOW", file.node_count, "open close", [0.0, math.inf]).tolist()
    for node, (opens, closes) in enumerate(windows, 1):
        if closes < opens:
            raise InputError(
                f"{file.path}: the window of node {node} runs from {opens:g} to {closes:g}. "
                "Write the earlier time first."
            )
    return tuple(((opens, closes),) for opens, closes in windows)


def _kinds(file: _File, depots: list[int]) -> dict[_Kind, list[int]]:
    """The numbers of the vehicles of each kind."""
    given = file.header.get("VEHICLES")
    count = file.index(given, given.text, MAX_VEHICLES) + 1 if given else file.node_count
    values = np.hstack(
        [
            file.table("CAPACITY", count, "capacity", None, 1 / MAX_MAGNITUDE),
            file.table("VEHICLES_FIXED_COST", count, "cost", [0.0]),
            file.table("VEHICLES_UNIT_DISTANCE_COST", count, "cost", [1.0]),
            file.table("VEHICLES_MAX_DURATION", count, "duration", [math.inf]),
        ]
    )
    homes, reloads, clients = (
        file.nodes(f"VEHICLES_{name}", count)
        for name in ("DEPOT", "RELOAD_DEPOT", "ALLOWED_CLIENTS")
    )
    kinds: dict[_Kind, list[int]] = {}
    for index, (capacity, fixed_cost, distance_cost, duration) in enumerate(values.tolist()):
        home = homes.get(index, depots if len(depots) == 1 else [])
        if len(home) != 1 or home[0] not in depots or reloads.get(index, []) not in ([], home):
            raise InputError(
                f"{file.path}: vehicle {index + 1} must start, reload and end at one depot. "
                "Give it one node of DEPOT_SECTION under VEHICLES_DEPOT_SECTION, and no other "
                "under VEHICLES_RELOAD_DEPOT_SECTION."
            )
        own = frozenset(clients[index]) if index in clients else None
        kind = _Kind(
            capacity, fixed_cost, distance_cost, duration, home[0], bool(reloads.get(index)), own
        )
        kinds.setdefault(kind, []).append(index + 1)
    if len(kinds) > MAX_VEHICLE_KINDS:
        raise InputError(
            f"{file.path}: has {len(kinds):,} different vehicles. "
            f"Keep to at most {MAX_VEHICLE_KINDS}."
        )
    return kinds
