"""An operator's log of trips. A row that cannot be used is set aside, and its reason counted."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.tables.cells import as_id, is_blank, listed, shown
from scenarios.tables.columns.figures import read_amounts, read_numbers
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import check_schema, find_layout, only_layout
from scenarios.tables.columns.row_types import read_row_types
from scenarios.tables.columns.rows import wanted_rows
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.unread import warn_of_unread
from scenarios.tables.columns.words import key_of, says
from scenarios.tables.files.grid import frame_grid
from scenarios.tables.files.reading import Reading
from scenarios.tables.trips.measures import (
    FASTEST_KMH,
    check_units,
    read_km,
    read_kwh,
    read_temperature_c,
    read_times,
    warn_of_guessed_units,
)
from scenarios.tables.trips.vocabulary import (
    DOUBTS,
    DRIVING_CLUES,
    STANDING_DOUBT,
    TRIP_ASIDES,
    TRIP_FIELDS,
)
from scenarios.trip_log import TripLog
from scenarios.vehicle_types import resolve_types

_KWH_PER_KG_M = 9.81 / 3.6e6
_DENIALS = ("", "n", "no", "false", "否")
_SHEET_KEY = "trip_log.sheet"

Flags = NDArray[np.bool_]


def read_trip_log(settings: Settings, source: Any = None) -> TripLog:
    """The trips of `trip_log.file`, or of `source`, a path or a DataFrame of the same shape."""
    # Durations are taken in UTC, which no change of the clocks stretches.
    reading = Reading(settings.tables.model_copy(update={"time_zone": "UTC"}))
    table = _trip_table(settings, settings.trip_log.file if source is None else source, reading)
    table.keep(wanted_rows(table))
    is_cancelled = np.array(read_row_types(table), dtype=object) == "skip"
    if not table.rows:
        raise InputError(f"{table.place} has no trips. Add some, or name another file.")
    types, is_foreign = _read_types(table, settings)
    vehicles = {name: own.vehicle for name, own in resolve_types(settings).items()}

    def of_type(key: str) -> Floats:
        values = np.full(len(types), getattr(settings.vehicle, key), dtype=float)
        for name, vehicle in vehicles.items():
            values[(types == name) | (len(vehicles) == 1)] = getattr(vehicle, key)
        return values

    km = read_km(table)
    start_day, minutes = read_times(table)
    kwh, soc_gain_kwh = read_kwh(table, km, of_type("battery_kwh"))
    if not reading.problems:
        check_units(table, km, minutes, kwh)
    temperature_c = read_temperature_c(table)
    if not reading.problems:
        warn_of_guessed_units(table, km, kwh)
        _warn_of_guessed_packs(table, settings, set(types))
    load_kg, planned_min = read_amounts(table, "load_kg"), read_amounts(table, "planned_min")
    climb_m, descent_m = (np.abs(read_numbers(table, name)) for name in ("climb_m", "descent_m"))
    doubts = [doubt for name, doubt in DOUBTS.items() if name not in table]
    if "minutes" not in table or not says(table.columns["minutes"].header, DRIVING_CLUES):
        doubts.append(STANDING_DOUBT)
    warn_of_unread(table, doubts, of_figures=False)  # telematics measure far more than we use
    table.describe()
    reading.finish()

    mass_kg = of_type("curb_kg") + np.where(np.isnan(load_kg), of_type("payload_kg"), load_kg)
    downhill_kwh = np.nan_to_num(descent_m - np.nan_to_num(climb_m)) * mass_kg * _KWH_PER_KG_M
    gain_kwh = np.fmax(-kwh, soc_gain_kwh)
    with np.errstate(divide="ignore", invalid="ignore"):
        speed_kmh = km / minutes * 60
    usable, set_aside = _sift(
        {
            "cancelled": is_cancelled,
            "of a type that the scenario lacks": is_foreign,
            "a missing or unreadable value": np.isnan(km + minutes + kwh),
            "no distance": km <= 0,
            "no time": minutes <= 0,
            "charged on the way": _has_charge(table) | (gain_kwh > np.maximum(downhill_kwh, 0)),
            "no energy": kwh == 0,
            "an impossible speed": speed_kmh > FASTEST_KMH,
            "a repeat": _is_repeat(table, start_day),
        }
    )
    set_aside["more cells than headers"] = table.overlong_rows
    columns = (start_day, load_kg, temperature_c, climb_m, descent_m, planned_min, types)
    log = TripLog(table.place, km, minutes, kwh, *columns, dict(+set_aside), tuple(reading.notes))
    return log.take(usable)


def _trip_table(settings: Settings, source: Any, reading: Reading) -> Table:
    own = settings.trip_log
    if source is None:
        raise InputError('trip_log.file is missing. Name the log, as in file = "trips.csv".')
    if isinstance(source, Path):
        grids = reading.sheets(source, own.sheet if source == own.file else None, _SHEET_KEY)
    else:
        grids = [frame_grid(source, "trips")]
    given = (own.columns, own.units, own.ignore, own.where, own.kinds)
    schema = Schema(TRIP_FIELDS, "trip_log.", *given, asides=TRIP_ASIDES)
    layouts = [find_layout(grid, schema) for grid in grids]
    layout = only_layout(layouts, lambda layout: len(layout.names) > 2, _SHEET_KEY)
    with reading.going_on():
        check_schema(schema, [layout])
    return Table(layout, schema, reading, key="", is_lenient=True)


def _read_types(table: Table, settings: Settings) -> tuple[NDArray[np.str_], Flags]:
    """Each trip's type by the scenario's name for it, and whether it has one that is unknown."""
    cells = table.cells("vehicle_type")
    known = {key_of(name): name for name in settings.vehicle_types}
    names = {cell: known.get(key_of(cell), "") for cell in set(cells)}
    unknown = {cell for cell, name in names.items() if as_id(cell) and not name}
    if len(unknown) > (not known):
        fate = "are set aside" if known else "are fitted as one"
        warn(
            f"{table.place}: the scenario lacks the types {listed(sorted(map(shown, unknown)))}, "
            f"so their trips {fate}. Describe each under [vehicle_types.NAME], or keep one with "
            f"trip_log.where.{shown(table.columns['vehicle_type'].header)}."
        )
    is_foreign = np.array([cell in unknown for cell in cells]) & bool(known)
    return np.array([names[cell] for cell in cells], dtype=np.str_), is_foreign


def _warn_of_guessed_packs(table: Table, settings: Settings, logged_types: set[str]) -> None:
    """A fall in charge says nothing of the kWh without the size of the pack that was logged."""
    types = resolve_types(settings)
    for name, own in types.items():
        is_logged = (name in logged_types or len(types) == 1) and not own.vehicle.burns_fuel
        if is_logged and "kwh" not in table and "battery_kwh" not in own.vehicle.model_fields_set:
            key = f"vehicle_types.{name}." * bool(settings.vehicle_types) + "vehicle.battery_kwh"
            whose = "the preset's" if own.vehicle.preset else "the default"
            warn(
                f"{table.place} gives charges and no kWh, so all energy rests on a pack of "
                f"{own.vehicle.battery_kwh:g} kWh, which is {whose} and may not be yours. "
                f"Set {key} to the usable kWh of the logged trucks."
            )


def _has_charge(table: Table) -> Flags:
    """Whether each trip's cell of `charged_kwh` holds an amount, or says yes."""
    cells = table.cells("charged_kwh")
    denials = {c for c in set(cells) if is_blank(c) or key_of(c).strip("0") in _DENIALS}
    return np.array([cell not in denials for cell in cells])


def _is_repeat(table: Table, start_day: Floats) -> Flags:
    """Exports that overlap hold rows twice. Without a time, equal rows may be different trips."""
    _, group, sizes = np.unique(start_day, return_inverse=True, return_counts=True)
    is_timed = start_day % 1 > 0
    is_repeat = np.zeros(len(start_day), dtype=bool)
    first: dict[int, int] = {}
    for row in np.flatnonzero((sizes[group] > 1) & is_timed).tolist():
        earlier = first.setdefault(hash(tuple(table.rows[row])), row)
        is_repeat[row] = earlier != row and table.rows[earlier] == table.rows[row]
    return is_repeat


def _sift(faults: dict[str, Flags]) -> tuple[Flags, Counter[str]]:
    """The rows with no fault, and the others counted under the first that they have."""
    usable = np.ones(len(next(iter(faults.values()))), dtype=bool)
    counts: Counter[str] = Counter()
    for reason, has_it in faults.items():
        counts[reason] = int((usable & has_it).sum())
        usable &= ~has_it
    return usable, counts
