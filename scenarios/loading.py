"""Making a scenario from a file, from a bundled example, or from tables in memory."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scenarios.errors import InputError
from scenarios.examples import DEFAULT_EXAMPLE, example_files
from scenarios.scenario import Scenario
from scenarios.settings import Settings
from scenarios.settings.parsing import override, read_usable_settings
from scenarios.settings.roads import ROAD_SOURCES
from scenarios.tables import read_usable_tables
from scenarios.tables.files.reading import Reading

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def load_scenario(
    path: str | os.PathLike[str] | None = None, settings: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario and its tables. Its roads are measured when they are first needed.

    Args:
        path: A TOML file, a folder that holds `scenario.toml`, or the name of a bundled example.
            Default: the example `shanghai`.
        settings: Values that replace the file's, by dotted key, as in `{"policy.min_soc": 0.1}`.
            Default: none.

    Returns:
        The scenario.

    Raises:
        InputError: A file, key or value cannot be used.
    """
    return _whole(*read_usable_settings(scenario_file(path), settings or {}), {}, None)


def build_scenario(
    sites: "pd.DataFrame",
    *,
    graph: "nx.MultiDiGraph | None" = None,
    matrix: "pd.DataFrame | None" = None,
    orders: "pd.DataFrame | None" = None,
    arrivals: "pd.DataFrame | None" = None,
    settings: Mapping[str, Any] | None = None,
) -> Scenario:
    """Make a scenario from tables in memory, with the same columns as their files.

    Distances come from one of `graph`, `matrix` and a `roads` key in `settings`.

    Args:
        sites: A row for each depot, store, station and charger.
        graph: A road network from osmnx, with lengths in metres. Default: none.
        matrix: Distances in km between the sites, as `roads.matrix` takes them. Default: none.
        orders: Orders by date. Default: those in `sites`, every day.
        arrivals: A log of other customers at the stations. Default: none.
        settings: Values by dotted key, as in `{"vehicle.battery_kwh": 50}`. Default: none, so
            that every key has its default.

    Returns:
        The scenario.

    Raises:
        InputError: A table, key or value cannot be used, or nothing gives the distances.
    """
    if graph is not None and matrix is not None:
        raise InputError("Both graph and matrix give the distances. Pass one of them.")
    given = {"sites": sites, "matrix": matrix, "orders": orders, "arrivals": arrivals}
    frames = {name: frame for name, frame in given.items() if frame is not None}
    return _whole(override(Settings(), settings or {}), {}, frames, graph)


def _whole(
    settings: Settings,
    faults: Mapping[str, str],
    frames: Mapping[str, Any],
    graph: "nx.MultiDiGraph | None",
) -> Scenario:
    reading = Reading(settings.tables)
    scenario = usable_scenario(settings, faults, reading, frames, graph)
    if scenario is None or reading.problems:
        raise InputError(*dict.fromkeys(reading.problems))
    return scenario


def usable_scenario(
    settings: Settings,
    faults: Mapping[str, str],
    reading: Reading,
    frames: Mapping[str, Any],
    graph: "nx.MultiDiGraph | None" = None,
) -> Scenario | None:
    """As much of a scenario as can be read, with the keys' `faults` and all others in `reading`."""
    reading.problems += faults.values()
    if settings.sites.file is None and any(key.startswith("site") for key in faults):
        return None
    if (tables := read_usable_tables(settings, frames, reading)) is None:
        return None
    scenario = Scenario(settings, tables, frames, graph)
    with reading.going_on():
        scenario.check()
    if not any(key.startswith("road") for key in faults):
        with reading.going_on():
            check_road_source(scenario)
    return scenario


def scenario_file(path: str | os.PathLike[str] | None) -> Path:
    """The file that `path` means: itself, a folder's `scenario.toml`, or a bundled example's."""
    examples = example_files()
    if path is None:
        return examples[DEFAULT_EXAMPLE]
    file = Path(os.path.expanduser(path))  # noqa: PTH111 - Path's own raises on unknown users
    for candidate in (file, file / "scenario.toml"):
        if os.path.isfile(candidate):  # noqa: PTH113 - Path's own raises on overlong names
            return candidate
    if str(path) in examples:
        return examples[str(path)]
    if not file.suffix:
        raise InputError(
            f"{path}: no such scenario. Give a TOML file, a folder that holds scenario.toml, "
            f"or a bundled example: {', '.join(examples)}."
        )
    return file


def check_road_source(scenario: Scenario) -> None:
    """Raise `InputError` if trucks must drive and nothing gives the distances."""
    in_memory = scenario.graph is not None or "matrix" in scenario.frames
    in_settings = any(getattr(scenario.settings.roads, source) for source in ROAD_SOURCES)
    if len(scenario.sites.stores) and not in_memory and not in_settings:
        raise InputError(
            f"Scenario {scenario.settings.name!r} has stores but no source of distances. Set one "
            "of roads.file (a road network), roads.matrix (a table in km), roads.download = true "
            "(OpenStreetMap) and roads.detour_factor (straight lines times, say, 1.3)."
        )
