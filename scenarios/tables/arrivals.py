"""Logs of other customers' arrivals at stations and chargers."""

import datetime
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.settings.parsing import override_section
from scenarios.sites import ArrivalLog, Kind, Sites
from scenarios.tables.cells import Cell, CellError, listed, loose_id, plain, shown
from scenarios.tables.cells.dates import is_date
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.figures import read_amounts, read_shares
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import check_schema, find_layout, only_layout
from scenarios.tables.columns.moments import read_moments, warn_of_utc
from scenarios.tables.columns.references import adopt_site_column, read_site_column
from scenarios.tables.columns.row_types import read_row_types
from scenarios.tables.columns.rows import wanted_rows
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.unread import Doubt, warn_of_unread
from scenarios.tables.columns.vocabulary import LOG_ASIDES, LOG_FIELDS
from scenarios.tables.columns.words import says
from scenarios.tables.files.grid import Grid, frame_grid
from scenarios.tables.files.reading import Reading
from scenarios.wording import counted

_SHEET_KEY = "tables.log_sheet"
_MOST_EVENTS = 20
_ARRIVING = r"\b(start|begin|arrival|connect|plug|enter|entry|in$)|开始|进站|到达"
_LEAVING = r"\b(end|stop|finish|complet|depart|disconnect|unplug|exit|leav|out$)|结束|出站|离"
_DOUBTS = (
    Doubt("a time", "If it is that of arrival, set {prefix}columns.time = {header}", ("clock",)),
    Doubt("a date", "If it is that of arrival, set {prefix}columns.date = {header}", ("date",)),
    Doubt(
        "a pack's charge",
        "If it is that on arrival, set {prefix}columns.soc = {header}",
        clue=r"\bsoc\b|state of charge|battery (level|%)|剩余电量",
    ),
    Doubt(
        "a count of arrivals",
        "Each row is one arrival. Give each its own row, or give rates in stations.traffic",
        clue=r"^(count|arrival|vehicles|sessions|swaps|(number|count) (of )?\w+s|次数|车次|数量)$",
    ),
)


def read_arrivals(
    settings: Settings, frames: Mapping[str, Any], sites: Sites, reading: Reading
) -> dict[str, ArrivalLog]:
    """Each site's log: its own from the sites table, or else its share of the scenario's."""
    sites_by_file: dict[Path | None, list[int]] = {}
    for kind, section in (("station", settings.stations), ("charger", settings.fast_chargers)):
        of_kind = [site for site, own in enumerate(sites.kinds) if own == kind]
        in_memory = "arrivals" in frames and (kind == "station" or not len(sites.stations))
        shared = None if in_memory else section.traffic.log
        if (shared or (in_memory and kind == "charger")) and not of_kind and not reading.problems:
            lacking = kind if shared else "station"
            reading.problems.append(
                f"{sites.source} has no {lacking} for the arrival log. Add one."
            )
        for site in of_kind:
            values = sites.own_values.get(sites.ids[site], {})
            traffic = override_section(section, values, sites.source).traffic
            file = traffic.log if "traffic.log" in values else shared
            if (file or in_memory) and traffic.replay:
                sites_by_file.setdefault(file, []).append(site)
    logs: dict[str, ArrivalLog] = {}
    for file, own_sites in sites_by_file.items():
        with reading.going_on():
            if file is None:
                grids = [frame_grid(frames["arrivals"], "arrivals")]
            else:
                grids = reading.sheets(file, settings.tables.log_sheet, _SHEET_KEY)
            table = _log_table(grids, reading)
            try:
                logs |= _read_log(table, own_sites, sites)
            finally:
                table.describe()
    return logs


def _log_table(grids: list[Grid], reading: Reading) -> Table:
    own = reading.options
    given = (own.log_columns, own.log_units, own.log_ignore, own.log_where, own.log_kinds)
    schema = Schema(LOG_FIELDS, "tables.log_", *given, asides=LOG_ASIDES)
    layouts = [find_layout(grid, schema) for grid in grids]
    layout = only_layout(layouts, lambda layout: "time" in layout.names, _SHEET_KEY)
    check_schema(schema, [layout])
    return Table(layout, schema, reading, key="time")


def _read_log(table: Table, own_sites: list[int], sites: Sites) -> dict[str, ArrivalLog]:
    kinds: list[Kind] = [kind for kind in ("station", "charger") if kind in sites.kinds]
    table.keep(wanted_rows(table))
    adopt_site_column(table, "station", sites, kinds)
    _warn_of_events(table)
    table.keep([row_type != "skip" for row_type in read_row_types(table)])
    if not table.rows:
        raise InputError(f"{table.place} has no arrivals. Add some, or do without the log.")
    minutes, first_date = np.zeros(len(table.rows)), None
    with table.reading.going_on():
        minutes, first_date = _read_times(table)
    soc, patience = read_shares(table, "soc"), read_amounts(table, "patience_min")
    table.reading.report(
        [
            f"{table.at(row)}: {table.columns['soc'].header} = {shown(cell)} is more than a full "
            "pack. Write all as fractions, as in 0.3, or all as percentages."
            for row, cell in enumerate(table.cells("soc"))
            if soc[row] > 1
        ]
    )
    where = read_site_column(table, "station", sites, kinds) if "station" in table else None
    warn_of_unread(table, _DOUBTS)
    if where is None and len(own_sites) > 1:
        warn(
            f"{table.place} has no station column, so each of the sites "
            f"{listed(sites.ids[site] for site in own_sites)} gets all its arrivals. "
            "If it has one, name it in tables.log_columns.station."
        )
    in_order = np.argsort(minutes, kind="stable")
    in_order = in_order[~np.isnan(minutes[in_order])]
    logs = {}
    for site in own_sites:
        rows = in_order if where is None else in_order[where[in_order] == site]
        if len(rows):
            logs[sites.ids[site]] = ArrivalLog(minutes[rows], soc[rows], patience[rows], first_date)
    if (absent := [sites.ids[s] for s in own_sites if sites.ids[s] not in logs]) and len(in_order):
        table.note(f"no arrivals at site {listed(absent)}")
    return logs


def _warn_of_events(table: Table) -> None:
    """A log of events has a row for a visit's end as well as for its start."""
    for column in table.unread():
        codes = [code for code in table.sample(column) if isinstance(code, str)]
        ends = [code for code in codes if says(code, _LEAVING)]
        starts = [code for code in codes if says(code, _ARRIVING) and code not in ends]
        if starts and ends and len(codes) <= _MOST_EVENTS:
            table.claim([column.position])
            warn(
                f"{table.place}: column {shown(column.header)} holds {shown(ends[0])} as well as "
                f"{shown(starts[0])}, and every row counts as an arrival. Set tables.log_where."
                f"{shown(column.header)} = {shown(starts[0])}, or add it to tables.log_ignore."
            )


def _read_times(table: Table) -> tuple[Floats, datetime.date | None]:
    """Minutes from the first midnight, and that day's date if the log has dates."""
    columns = table.columns
    if "date" not in table and any(map(is_date, table.sample("day"))):
        columns["date"] = columns.pop("day")
    is_guessed = "time" not in table or columns["time"].is_inferred
    if is_guessed and holds(table.sample("date"), "clock"):  # its dates have times of their own
        columns["time"] = columns.pop("date")
    _refuse_split_moments(table)
    table.require("time", "the time of arrival")
    for name in filter(table.__contains__, ("time", "date", "day")):
        table.report_blanks(name)
    minutes, ordinals, is_utc = read_moments(table, "time", "date")
    if is_utc:
        warn_of_utc(table, ["time"])
    if ordinals is not None:
        columns.pop("day", None)
        if np.isnan(ordinals).all():
            return ordinals, None
        first, last = (datetime.date.fromordinal(int(f(ordinals))) for f in (np.nanmin, np.nanmax))
        table.note(f"arrivals from {first} to {last}")
        return minutes + DAY_MIN * (ordinals - first.toordinal()), first
    if not (minutes > DAY_MIN).any():  # beside a day's number, minutes may still count from day 1
        _refuse_unread_dates(table)
        if "day" in table:
            minutes += (np.array(table.read("day", _day_number), dtype=float) - 1) * DAY_MIN
        else:
            _warn_of_several_days(table, minutes)
    table.note(f"arrivals from day 1 to day {int(np.nan_to_num(minutes).max() // DAY_MIN) + 1:,}")
    return minutes, None


def _refuse_split_moments(table: Table) -> None:
    """Of a moment in five columns, the day and the minute alone would pass for a whole one."""
    has_dates = "date" in table or holds(table.sample("time"), "date")
    is_split = not holds(table.sample("time"), "clock") and all(
        any(says(header, part) for header in table.headers) for part in ("^hour$", "^minute$")
    )
    clues = "|".join(["^month$"] * (not has_dates) + ["^(hour|minute)$"] * is_split)
    for column in table.unread():
        if says(column.header, clues) and len(table.sample(column)) > 1:
            raise InputError(
                f"{table.place}: column {shown(column.header)} is part of a date or a time that "
                "is split up. Join the parts in one column, as in 2024-03-01 08:30. Add it to "
                "tables.log_ignore only if another column holds the whole time."
            )


def _warn_of_several_days(table: Table, minutes: Floats) -> None:
    """Times that run in order, and then start again from the morning, are those of several days."""
    steps = np.diff(minutes[~np.isnan(minutes)])
    steps = steps if (steps >= 0).sum() >= (steps <= 0).sum() else -steps
    restarts = int((steps < -DAY_MIN / 4).sum())
    if restarts and (steps < 0).mean() < 0.2 and len(table.sample("station")) <= 1:
        warn(
            f"{table.place}: the times start again {counted(restarts, 'time')}, as on a new day, "
            'but all are read as those of day 1. If they are not, add a column "date" or "day".'
        )


def _refuse_unread_dates(table: Table) -> None:
    """Without its dates, all of a log's days would fall on the first."""
    dated = [
        column
        for column in table.unread()
        if len(sample := table.sample(column)) > 1
        and (holds(sample, "date") or says(column.header, r"\b(date|(week)?day)\b|日期|星期"))
    ]
    if dated and "day" not in table:
        table.claim(column.position for column in dated)
        raise InputError(
            f"{table.place}: the times in {shown(table.columns['time'].header)} have no dates, so "
            "all would fall on day 1. Set tables.log_columns.date to "
            f"{' or '.join(shown(column.header) for column in dated)}, or add what is no date of "
            "arrival to tables.log_ignore."
        )


def _day_number(cell: Cell) -> int:
    text = loose_id(plain(cell))
    if not re.fullmatch(r"[1-9][0-9]{0,4}", text):
        raise CellError("is not a day. Count days from 1, or write dates.")
    return int(text)
