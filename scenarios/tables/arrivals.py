"""Logs of other customers' arrivals at stations."""

import datetime
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.sites import ArrivalLog, Sites
from scenarios.tables.cells import Cell, CellError, is_blank, listed, loose_id, plain, shown
from scenarios.tables.cells.dates import DateReader, is_date
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.cells.times import clock_min
from scenarios.tables.columns.headers import Schema, unit_in
from scenarios.tables.columns.layout import check_schema, find_layout, only_layout
from scenarios.tables.columns.references import read_site_column
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import LOG_FIELDS
from scenarios.tables.files.grid import Grid, frame_grid
from scenarios.tables.files.reading import Reading

_SHEET_KEY = "tables.log_sheet"


def read_arrivals(
    settings: Settings, frames: Mapping[str, Any], sites: Sites, reading: Reading
) -> dict[str, ArrivalLog]:
    """Each station's log: its own from the sites table, or else its share of the scenario's."""
    stations_by_file: dict[Path | None, list[int]] = {}
    shared = None if "arrivals" in frames else settings.stations.traffic.log
    for site in sites.stations:
        own = sites.station_values.get(sites.ids[site], {}).get("traffic.log")
        if own or shared or "arrivals" in frames:
            stations_by_file.setdefault(own or shared, []).append(int(site))
    if (shared or "arrivals" in frames) and not len(sites.stations):
        raise InputError(f"{sites.source} has no station for the arrival log. Add one.")
    logs: dict[str, ArrivalLog] = {}
    for file, stations in stations_by_file.items():
        with reading.going_on():
            if file is None:
                grids = [frame_grid(frames["arrivals"], "arrivals")]
            else:
                grids = reading.sheets(file, settings.tables.log_sheet, _SHEET_KEY)
            logs |= _read_log(_log_table(grids, reading), stations, sites)
    return logs


def _log_table(grids: list[Grid], reading: Reading) -> Table:
    schema = Schema(LOG_FIELDS, "tables.log_", reading.options.log_columns)
    layouts = [find_layout(grid, schema) for grid in grids]
    layout = only_layout(layouts, lambda layout: "time" in layout.names, _SHEET_KEY)
    check_schema(schema, [layout])
    table = Table(layout, schema, reading, key="time")
    table.require("time", "the time of arrival")
    table.describe()
    if not table.rows:
        raise InputError(f"{table.place} has no arrivals. Add some, or do without the log.")
    return table


def _read_log(table: Table, stations: list[int], sites: Sites) -> dict[str, ArrivalLog]:
    minutes, first_date = _read_times(table)
    soc, patience = _read_soc(table), table.amounts("patience_min")
    where = read_site_column(table, "station", sites, "station") if "station" in table else None
    if where is None and len(stations) > 1:
        warn(
            f"{table.place} has no station column, so each of the stations "
            f"{listed(sites.ids[site] for site in stations)} gets all its arrivals."
        )
    in_order = np.argsort(minutes, kind="stable")
    logs = {}
    for site in stations:
        rows = in_order if where is None else in_order[where[in_order] == site]
        if len(rows):
            logs[sites.ids[site]] = ArrivalLog(minutes[rows], soc[rows], patience[rows], first_date)
    return logs


def _read_times(table: Table) -> tuple[Floats, datetime.date | None]:
    """Minutes from the first midnight, and that day's date if the log has dates."""
    for name in filter(table.__contains__, ("time", "date", "day")):
        blank = [row for row, cell in enumerate(table.cells(name)) if is_blank(cell)]
        table.reading.report([f"{table.at(row)}: has no {name}. Fill it in." for row in blank])
    cells, order = table.cells("time"), table.reading.options.date_order
    if any(not _is_bare_number(cell) and is_date(cell) for cell in cells[:100]):
        moments = table.read("time", DateReader(cells, order).moment)
        dates = [moment[0] if moment else None for moment in moments]
        minutes = np.array([moment[1] if moment else None for moment in moments], dtype=float)
        return _from_first_date(table, dates, minutes)
    minutes = np.array(table.read("time", _time_reader(table)), dtype=float)
    for name in ("date", "day"):
        if (name == "date" and name in table) or any(map(is_date, table.cells(name)[:100])):
            dates = table.read(name, DateReader(table.cells(name), order).date)
            return _from_first_date(table, dates, minutes)
    # Beside a day's number, minutes may still count from day 1, as in our own tables.
    if "day" in table and not (minutes > DAY_MIN).any():
        minutes += (np.array(table.read("day", _day_number), dtype=float) - 1) * DAY_MIN
    days = int(np.nan_to_num(minutes).max() // DAY_MIN) + 1
    table.reading.notes.append(f"{table.place}: arrivals from day 1 to day {days:,}.")
    return minutes, None


def _from_first_date(
    table: Table, dates: list[datetime.date | None], minutes: Floats
) -> tuple[Floats, datetime.date | None]:
    known = set(filter(None, dates))
    if not known:
        return minutes, None
    first = min(known)
    table.reading.notes.append(f"{table.place}: arrivals from {first} to {max(known)}.")
    return minutes + DAY_MIN * np.array([((date or first) - first).days for date in dates]), first


def _is_bare_number(cell: Cell) -> bool:
    return plain(cell).replace(",", "", 1).replace(".", "", 1).isdigit()


def _time_reader(table: Table) -> Callable[[Cell], float]:
    header = table.columns["time"].header
    bare = [cell for cell in table.cells("time") if _is_bare_number(cell)]
    number = table.number_reader("time")
    if bare and not unit_in(header, "duration") and plain(header) not in UNITS["duration"]:
        fractions = all(re.fullmatch(r"0([.,]\d+)?", plain(cell)) for cell in bare)
        if (fractions and any(plain(cell) != "0" for cell in bare)) or all(map(is_date, bare)):
            raise InputError(
                f"{table.place}: column {shown(header)} holds numbers such as {shown(bare[0])}, "
                "which may be minutes or a spreadsheet's times without their format. Format "
                'them as times, or head the column "arrive_min".'
            )
        table.reading.notes.append(f"{table.place}: {shown(header)} counts minutes from day 1.")

    def minutes(cell: Cell) -> float:
        if isinstance(cell, datetime.timedelta):
            value = cell.total_seconds() / 60
        else:
            value = clock_min(cell) if ":" in plain(cell) else number(cell)
        if value < 0:
            raise CellError("is before midnight of day 1. Write 0 or more.")
        return value

    return minutes


def _day_number(cell: Cell) -> int:
    text = loose_id(plain(cell))
    if not re.fullmatch(r"[1-9][0-9]{0,4}", text):
        raise CellError("is not a day. Count days from 1, or write dates.")
    return int(text)


def _read_soc(table: Table) -> Floats:
    soc = table.amounts("soc")
    marked = table.unit("soc") or any("%" in plain(cell) for cell in table.cells("soc"))
    if not marked and (soc > 1).sum() > (soc <= 1).sum():
        table.reading.notes.append(f"{table.place}: the charge is read as a percentage.")
        soc = soc / 100
    elif table.unit("soc") and 0 < np.nan_to_num(soc).max() <= 0.01:
        # A cell formatted as a percentage already holds the fraction.
        table.reading.notes.append(f"{table.place}: the charge is read as a fraction.")
        soc = soc * 100
    table.reading.report(
        [
            f"{table.at(row)}: {table.columns['soc'].header} = {shown(cell)} is more than a full "
            "pack. Write all as fractions, as in 0.3, or all as percentages."
            for row, cell in enumerate(table.cells("soc"))
            if soc[row] > 1
        ]
    )
    return soc
