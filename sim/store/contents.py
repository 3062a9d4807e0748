"""What goes into a results folder: all that a report needs, without the scenario's files."""

import dataclasses
import os
import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from planner.files.export import driver_stops, routes_geojson
from scenarios.arrays import Floats
from scenarios.conditions import grid_prices
from scenarios.files import file_hash, write_atomically, write_json
from scenarios.fitted_range import energy_source
from scenarios.scenario import Scenario
from scenarios.settings.keys import flatten, given_keys, holds, key_types
from scenarios.spreadsheet import frame_csv
from scenarios.vehicle_types import DEFAULT_TYPE, VehicleType
from sim.store import layout
from sim.store.stored import read_csv
from sim.studies.evidence.results import Result, plain
from sim.studies.simulate.recording import ensure_records
from sim.world import COLUMNS

_GROUPS = ("vehicle_types", "depots")
_SIMULATION = ("metrics", "stations", "costs", "replications", "daily_cost", *_GROUPS)
_STUDY_TABLES = {
    "simulation": _SIMULATION,
    "robustness": (
        *_SIMULATION,
        "routes",
        "stops",
        "weakest_legs",
        "stresses",
        "stress_levels",
        "combinations",
    ),
    "capacity": ("designs", "curve", "stations", "owner"),
    "hardening": ("changes", "candidates", "metrics"),
    "location": ("curve", "candidates", "owner", "metrics"),
    "comparison": ("variants", "differences", "stations", *_GROUPS),
}
_ALWAYS = (
    layout.MANIFEST, layout.SUMMARY, layout.PLAN, layout.MAP, layout.ROUTES, layout.DRIVER_STOPS,
    layout.REPORT,
)  # fmt: skip
_LIBRARIES = ("swapfleet", "simpy", "numpy", "numba", "pandas", "osmnx")
_MOST_MAP_ARCS = 6000  # further ones are drawn straight
_DEGREE_DIGITS = 5  # about a metre


def file_names(study: str) -> list[str]:
    """The files that a study may write, so that a clash is found before it runs."""
    return [*_ALWAYS, *(f"{table}.csv" for table in (*COLUMNS, *_STUDY_TABLES[study]))]


def write_contents(
    result: Result,
    folder: Path,
    command: str | None = None,
    warnings: Sequence[str] = (),
    record_reps: int | None = None,
) -> None:
    """Fill `folder` with all but the report. Record tables that are already there are kept."""
    scenario, plan = result.scenario, result.plan
    ensure_records(result, folder, record_reps)
    for name, table in result.tables().items():
        write_atomically(folder / f"{name}.csv", frame_csv(table))
    write_json(folder / layout.SUMMARY, result.to_dict())
    write_json(folder / layout.MAP, _geometry(result, folder), indent=None)
    if plan is not None:
        write_json(folder / layout.PLAN, plan.to_dict())
        write_atomically(folder / layout.DRIVER_STOPS, frame_csv(driver_stops(plan, scenario)))
        if _is_located(scenario):
            write_json(folder / layout.ROUTES, routes_geojson(plan, scenario), indent=None)
    types = scenario.vehicle_types
    manifest = {
        "generator": "swapfleet",
        "format": layout.FORMAT,
        "command": command,
        "versions": {"python": platform.python_version(), **{n: version(n) for n in _LIBRARIES}},
        "start_date": scenario.start_date,
        "day_start_min": min(each.shift[0] for each in types.values()),
        "grid_prices": [_price_changes(scenario, month) for month in range(1, 13)],
        **_settings(scenario, warnings),
        "vehicle_types": {name: _vehicle_type(each) for name, each in types.items()},
        "sites": _sites(scenario),
        "routes": [dataclasses.asdict(route) for route in plan.routes] if plan else [],
        "unserved": plan.unserved if plan else {},
        "files": {file.name: file_hash(file) for file in sorted(folder.iterdir())},
    }
    write_json(folder / layout.MANIFEST, plain(manifest), indent=1)


def _settings(scenario: Scenario, warnings: Sequence[str]) -> dict[str, Any]:
    """Results get mailed, and a full path would tell of the sender's machine."""
    settings = scenario.settings
    values = flatten(settings.model_dump(mode="json")) | {"policy.min_soc": settings.min_soc}
    for key, kind in key_types(type(settings)).items():
        if holds(kind, Path) and values.get(key):
            path = Path(str(values[key]))
            values[key] = path.name
            for full in (os.path.realpath(path), str(path)):
                warnings = [warning.replace(full, path.name) for warning in warnings]
    return {"settings": values, "given_keys": sorted(given_keys(settings)), "warnings": warnings}


def _price_changes(scenario: Scenario, month: int) -> list[tuple[int, float]]:
    """Each minute of a day in `month` at which a price begins, and that price."""
    by_minute = grid_prices(scenario.settings, month)
    begins = np.flatnonzero(np.diff(by_minute, prepend=np.inf))
    return list(zip(begins.tolist(), by_minute[begins].tolist(), strict=True))


def _vehicle_type(vehicle_type: VehicleType) -> dict[str, Any]:
    settings, day = vehicle_type.settings, vehicle_type.settings.day
    return {
        "shift_min": day.max_shift_min or day.end_min - day.start_min,
        "deep_soc": settings.prices.deep_soc,
        "has_pack": not settings.vehicle.burns_fuel,
        "energy_source": energy_source(settings.vehicle),
    }


def _sites(scenario: Scenario) -> list[dict[str, Any]]:
    sites = scenario.sites
    rows = [
        {"id": site_id, "kind": kind, "name": name, "lat": lat, "lon": lon}
        for site_id, kind, name, lat, lon in zip(
            sites.ids, sites.kinds, sites.names, sites.lat, sites.lon, strict=True
        )
    ]
    for site in sites.stations:
        station = scenario.station(sites.ids[site])
        rows[site] |= station.model_dump(include=set(layout.STATION_KEYS))
    for site in sites.chargers:
        rows[site] |= scenario.charger(sites.ids[site]).model_dump(include=set(layout.CHARGER_KEYS))
    for site in sites.depots:
        rows[site] |= scenario.depot(sites.ids[site]).model_dump(include=set(layout.DEPOT_KEYS))
    return rows


def _is_located(scenario: Scenario) -> bool:
    return not pd.isna(scenario.sites.lat).any()


def _geometry(result: Result, folder: Path) -> dict[str, Any]:
    """The streets of the planned arcs and of those driven in the first replication."""
    scenario = result.scenario
    if result.plan is None or not _is_located(scenario):
        return {"format": layout.FORMAT, "arcs": [], "roads": []}
    legs = read_csv(folder / "legs.csv", rep=1)
    planned = [
        (route.vehicle_type or DEFAULT_TYPE, *arc)
        for route in result.plan.routes
        for arc in pairwise(route.stops)
    ]
    driven = zip(legs["vehicle_type"], legs["from"], legs["to"], strict=True)
    index = scenario.sites.index
    arcs = [arc for arc in dict.fromkeys([*planned, *driven]) if set(arc[1:]) <= index.keys()]
    arcs = arcs[: max(_MOST_MAP_ARCS, len(planned))]
    streets = []
    for name in scenario.vehicle_types:  # which may be barred from different roads
        own = [(start, end) for vehicle_type, start, end in arcs if vehicle_type == name]
        lines = (
            scenario.paths([(index[start], index[end]) for start, end in own], name) if own else []
        )
        streets += [
            {"vehicle_type": name, "from": start, "to": end, "points": points}
            for (start, end), points in zip(own, _rounded(lines), strict=True)
        ]
    return {"format": layout.FORMAT, "arcs": streets, "roads": _rounded(scenario.road_lines())}


def _rounded(lines: Iterable[Floats]) -> list[Any]:
    return [line.round(_DEGREE_DIGITS).tolist() for line in lines]
