"""Reading all of a scenario to say how it was understood and what is wrong with it."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.assumptions import load_notes, warn_of_assumptions
from scenarios.errors import InputWarning
from scenarios.loading import check_road_source, scenario_file, usable_scenario
from scenarios.roads.unpacking import file_digest
from scenarios.scenario import Scenario
from scenarios.settings import Settings
from scenarios.settings.parsing import read_usable_settings
from scenarios.sites import Sites, Tables
from scenarios.tables import read_trip_log
from scenarios.tables.coverage import warn_of_coverage
from scenarios.tables.files.reading import Reading
from scenarios.wording import counted

FINDINGS_FORMAT = 1


@dataclass(frozen=True)
class Findings:
    """What `check_scenario` found. A scenario with no `problems` can be used.

    Attributes:
        file: The scenario file that was read.
        notes: How each file, column, unit, time and datum was understood, a sentence each.
        snap_m: By site id, the metres by which it was moved to reach a road. Empty without a
            road network.
        warnings: Input that can be used, but may not mean what its author intended.
        problems: Input that cannot be used, the gravest first. Each names a place, a value and a
            remedy.
        ok: Whether there are no problems.
    """

    file: Path
    notes: tuple[str, ...]
    snap_m: Mapping[str, float]
    warnings: tuple[str, ...]
    problems: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.problems

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain values, as `swapfleet check --json` prints them.

        Returns:
            `format`, and each attribute under its name.
        """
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
    """Read a scenario's settings, tables and roads, going on past each problem.

    Bad input raises nothing here: it is listed in the result.

    Args:
        path: A TOML file, a folder that holds `scenario.toml`, or a bundled example's name. By
            default, the example `shanghai`.
        settings: Values by dotted key that replace the file's, such as
            `{"sites.units.weight_kg": "t"}`. By default, none.

    Returns:
        How everything was understood, with every warning and problem.
    """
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
    scenario = usable_scenario(settings, faults, reading, {})
    if settings.trip_log.file:
        with reading.going_on():
            reading.notes += _trip_notes(settings)
    if scenario is None:
        if settings.roads.file:
            file_digest(settings.roads.file, "roads.file")  # raises if it cannot be read
        return {}
    tables = scenario.tables
    if not reading.problems:
        warn_of_coverage(settings, tables)
    if any(key.startswith("road") for key in faults):
        return {}  # measuring without a faulty key could, say, ask the wrong server
    check_road_source(scenario)
    if not settings.roads.matrix and np.isnan(tables.sites.lat).any():
        scenario = Scenario(settings, Tables(_located(tables.sites)))
    if not len(scenario.sites.stores):
        return {}
    travel = scenario.travel
    tables_of_types = map(scenario.travel_of, scenario.vehicle_types.values())
    reading.notes += dict.fromkeys(note for own in tables_of_types for note in own.notes)
    if not reading.problems:
        reading.notes += load_notes(scenario)
        warn_of_assumptions(scenario)
    if travel.snap_m is None:
        return {}
    return dict(zip(scenario.sites.ids, travel.snap_m.round(1).tolist(), strict=True))


def _trip_notes(settings: Settings) -> list[str]:
    log = read_trip_log(settings)
    aside = ", ".join(f"{count:,} ({reason})" for reason, count in log.set_aside.items())
    usable = f"{log.source}: {counted(len(log), 'trip')} can be used"
    return [*log.notes, f"{usable}{f'; set aside are {aside}' * bool(aside)}."]


def _located(sites: Sites) -> Sites:
    """The sites whose coordinates could be read; the others have been reported."""
    kept = np.flatnonzero(~np.isnan(sites.lat))
    names = ("ids", "kinds", "names", "terms")
    columns: dict[str, Any] = {n: tuple(getattr(sites, n)[at] for at in kept) for n in names}
    return replace(sites, lat=sites.lat[kept], lon=sites.lon[kept], quantities={}, **columns)
