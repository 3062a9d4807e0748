"""Reading all of a scenario to say how it was understood and what is wrong with it."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputWarning
from scenarios.loading import check_road_source, scenario_file
from scenarios.roads.unpacking import file_digest
from scenarios.scenario import Scenario
from scenarios.settings.parsing import read_usable_settings
from scenarios.sites import Sites, Tables
from scenarios.tables import read_usable_tables
from scenarios.tables.files.reading import Reading

FINDINGS_FORMAT = 1


@dataclass(frozen=True)
class Findings:
    """What `check_scenario` found. A scenario with no `problems` can be used."""

    file: Path
    notes: tuple[str, ...]  # how each file, column, unit and datum was read
    snap_m: Mapping[str, float]  # by site id, how far it was moved to reach a road
    warnings: tuple[str, ...]
    problems: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.problems

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain values, for JSON."""
        return {
            "format": FINDINGS_FORMAT,
            "file": str(self.file),
            "ok": self.ok,
            "notes": list(self.notes),
            "snap_m": dict(self.snap_m),
            "warnings": list(self.warnings),
            "problems": list(self.problems),
        }


def check_scenario(
    path: str | os.PathLike[str] | None = None, settings: Mapping[str, Any] | None = None
) -> Findings:
    """Read settings, tables and roads, going on past each problem as far as possible."""
    file, snap_m = Path(path or ""), {}
    reading = Reading()
    with warnings.catch_warnings(record=True) as caught, reading.going_on():
        warnings.simplefilter("always", InputWarning)
        file = scenario_file(path)
        snap_m = _read_everything(file, settings or {}, reading)
    doubts = [str(w.message) for w in caught if issubclass(w.category, InputWarning)]
    return Findings(
        file=file,
        notes=tuple(reading.notes),
        snap_m=snap_m,
        warnings=tuple(dict.fromkeys(doubts)),
        problems=tuple(dict.fromkeys(reading.problems)),
    )


def _read_everything(file: Path, changes: Mapping[str, Any], reading: Reading) -> dict[str, float]:
    settings, faults = read_usable_settings(file, changes)
    reading.options = settings.tables
    reading.problems += faults.values()
    if settings.sites.file is None and any(key.startswith("site") for key in faults):
        return {}
    tables = read_usable_tables(settings, {}, reading)
    if tables is None:
        if settings.roads.file:
            file_digest(settings.roads.file, "roads.file")  # raises if it cannot be read
        return {}
    scenario = Scenario(settings, tables)
    with reading.going_on():
        scenario.check()
    if any(key.startswith("road") for key in faults):
        return {}  # measuring without a faulty key could, say, ask the wrong server
    check_road_source(scenario)
    if not settings.roads.matrix:
        scenario = Scenario(settings, Tables(_located(tables.sites)))
    if not len(scenario.sites.stores):
        return {}
    travel = scenario.travel
    reading.notes += travel.notes
    if travel.snap_m is None:
        return {}
    return dict(zip(scenario.sites.ids, travel.snap_m.round(1).tolist(), strict=True))


def _located(sites: Sites) -> Sites:
    """The sites whose coordinates could be read; the others have been reported."""
    kept = np.flatnonzero(~np.isnan(sites.lat))
    texts = {n: tuple(getattr(sites, n)[i] for i in kept) for n in ("ids", "kinds", "names")}
    arrays = ("lat", "lon", "open_min", "close_min", "service_min")
    columns: dict[str, Any] = {**texts, **{name: getattr(sites, name)[kept] for name in arrays}}
    return replace(sites, quantities={}, **columns)
