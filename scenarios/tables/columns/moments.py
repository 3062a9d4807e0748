"""Columns of dates and of times: in one cell, or a date and a time side by side."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN, format_clock
from scenarios.errors import InputError, warn
from scenarios.tables.cells import Cell, CellError, listed, plain, shown
from scenarios.tables.cells.bare_times import BareTimes, log_reading, meaning_of
from scenarios.tables.cells.dates import DateReader, has_time, is_date, iso_minutes
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.cells.times import bare_number
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.figures import number_reader
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.words import says

_LONG_ROWS = 2000
_UNIX_ZERO = datetime.date(1970, 1, 1)
_UNIX_SECONDS = (946_684_800, 4_102_444_800)  # the years 2000 to 2099


class Moments(NamedTuple):
    """When each row happened; NaN where that is blank or faulty."""

    minutes: Floats  # from midnight of the row's date, or of day 1 where there are no dates
    ordinals: Floats | None = None  # of each row's date
    is_utc: bool = False  # whether the clock is UTC for want of `tables.time_zone`


def date_reader(table: Table, cells: Sequence[Cell], header: str) -> DateReader:
    """A reader for these cells, with a note on the reading that it takes."""
    options = table.reading.options
    reader = DateReader(cells, options.date_order, options.time_zone, _zone_in(header))
    if reader.order:
        table.note(f"dates in {header} are {reader.order} (tables.date_order)")
    if reader.has_zones:
        clock = f"turned to {options.time_zone}" if options.time_zone else "read as written"
        table.note(f"times in {header} have a zone, and are {clock} (tables.time_zone)")
    return reader


def _zone_in(header: str) -> str:
    return "z" if says(header, r"\b(utc|gmt)\b(?! \d)") else ""


def read_ordinals(table: Table, name: str, only: Sequence[bool] = ()) -> Floats:
    """The dates of a column as ordinals."""
    stamp = _unix_reader(table, name) or (lambda cell: cell)
    cells = list(map(stamp, dict.fromkeys(table.cells(name))))
    reader = date_reader(table, cells, shown(table.columns[name].header))
    # Midnight in Berlin is 23:00 of the day before in UTC.
    is_utc = reader.is_utc and not table.reading.options.time_zone
    if is_utc and name == "date" and any(map(has_time, cells)):
        warn_of_utc(table, [name])
    ordinals = table.read(name, lambda cell: reader.date(stamp(cell)).toordinal(), only)
    return np.array(ordinals, dtype=float)


def warn_of_utc(table: Table, names: Sequence[str]) -> None:
    headers = listed(shown(table.columns[name].header) for name in names)
    warn(
        f"{table.place}: the times in {headers} are UTC, and are read as local time. Set "
        'tables.time_zone to yours, as in "Asia/Shanghai", or to "UTC".'
    )


def tell_reading(table: Table, names: Sequence[str], reading: BareTimes, example: Cell) -> None:
    """Say how bare numbers were read as times: in a note, and in a warning if it is in doubt."""
    headers = listed(shown(table.columns[name].header) for name in names)
    setting = f"{table.schema.prefix}units.{names[0]}"
    try:
        shown_as = f", so {plain(example)} is {format_clock(reading.elapsed_min(example))}"
    except CellError:
        shown_as = ""
    taken = f"numbers in {headers} are read as {reading.meaning}{shown_as}"
    table.note(f"{taken} ({setting})")
    if reading.rival:
        other = f', or to "{reading.rival}" for {meaning_of(reading.rival)}'
        warn(
            f'{table.place}: {taken}. Set {setting} to "{reading.unit}" if that is right'
            f"{other * (reading.rival != reading.unit)}."
        )


def read_moments(table: Table, time: str, date: str) -> Moments:
    """The moments in our column `time`, with the dates in our column `date` if it has none."""
    sample = table.sample(time)
    numbers = [number for number in map(bare_number, sample) if number is not None]
    header = shown(table.columns[time].header)
    if stamp := _unix_reader(table, time):
        return _from_stamps(table, time, stamp)
    if table.unit(time) == "day_share" and any(map(is_date, sample)):
        return _from_stamps(table, time, lambda cell: cell)  # a spreadsheet's count of days
    is_counted = bool(table.unit(time)) and len(numbers) == len(sample)
    if not is_counted and holds(sample, "date alone") and date in table:
        raise InputError(
            f"{table.place}: column {header} holds dates with no time of day. Name the column of "
            f"times in {table.schema.prefix}columns.{time}."
        )
    if not is_counted and any(holds([cell], "date") for cell in sample):
        moments = _from_stamps(table, time, lambda cell: cell)
        # Databases put one stand-in date, such as 1970-01-01, in front of a bare time.
        if date in table and len(np.unique(np.asarray(moments.ordinals))) == 1:
            return moments._replace(ordinals=read_ordinals(table, date))
        return moments
    minutes = np.array(
        table.read(time, _time_reader(table, time, numbers, date in table)), dtype=float
    )
    return Moments(minutes, read_ordinals(table, date) if date in table else None)


def _from_stamps(table: Table, name: str, stamp: Callable[[Cell], Cell]) -> Moments:
    header = shown(table.columns[name].header)
    stamps = list(map(stamp, table.cells(name)))
    # A long log is read at once, unless its clock has to be turned.
    if len(stamps) > _LONG_ROWS and (minutes := iso_minutes(stamps)) is not None:
        example = next(filter(None, stamps))
        zone, is_utc = (
            table.reading.options.time_zone,
            str(example).endswith("Z") or bool(_zone_in(header)),
        )
        if not is_utc or zone in (None, "UTC"):
            date_reader(table, [example], header)  # for its note
            days, clock_minutes = np.divmod(minutes, DAY_MIN)
            return Moments(clock_minutes, days + _UNIX_ZERO.toordinal(), is_utc and not zone)
    reader = date_reader(table, stamps, header)
    moments = table.read(name, lambda cell: reader.moment(stamp(cell)))
    return Moments(
        np.array([moment[1] if moment else np.nan for moment in moments]),
        np.array([moment[0].toordinal() if moment else np.nan for moment in moments], dtype=float),
        reader.is_utc and not table.reading.options.time_zone,
    )


def _unix_reader(table: Table, name: str) -> Callable[[Cell], Cell] | None:
    """What turns a column's cells into timestamps, if they count from 1970."""
    numbers = [number for number in map(bare_number, table.sample(name)) if number is not None]
    usual = float(np.median(numbers)) if numbers else 0
    for per_second in (1, 1000):
        if _UNIX_SECONDS[0] <= usual / per_second <= _UNIX_SECONDS[1]:
            table.note(f"{shown(table.columns[name].header)} counts from 1970, as Unix does")
            return cache(partial(_unix_stamp, per_second=per_second))
    return None


def _unix_stamp(cell: Cell, per_second: int) -> Cell:
    seconds = (bare_number(cell) or 0) / per_second
    if not _UNIX_SECONDS[0] <= seconds <= _UNIX_SECONDS[1]:
        return cell  # which is then reported as no date
    return f"{datetime.datetime.fromtimestamp(seconds, datetime.UTC):%Y-%m-%dT%H:%M:%SZ}"


def _time_reader(
    table: Table, name: str, numbers: Sequence[float], is_dated: bool
) -> Callable[[Cell], float]:
    header, cells = table.columns[name].header, table.cells(name)
    unit = table.unit(name) or (plain(header) if plain(header) in UNITS["duration"] else "")
    example = next((cell for cell in cells if bare_number(cell)), 0) if numbers else 0
    if example and not unit and (max(numbers) < 1 or all(is_date(f"{n:.5f}") for n in numbers)):
        raise InputError(
            f"{table.place}: column {shown(header)} holds numbers such as {shown(example)}, which "
            "may be minutes or a spreadsheet's times without their format. Format them as times, "
            f'or set {table.schema.prefix}units.{name} to "min" or "day_share".'
        )
    reading = log_reading(cells if numbers else (), unit, is_dated)
    if example:
        tell_reading(table, [name], reading, example)
    number = number_reader(table, name)
    is_span = reading.unit in ("", "min") or table.unit(name) in UNITS["duration"]

    def minutes(cell: Cell) -> float:
        if isinstance(cell, datetime.timedelta):
            value = cell.total_seconds() / 60
        elif is_span and re.fullmatch(r"[-+]?[\d.,' ]+(e[-+]?\d+)? ?[a-z]*(?<![ap]m)", plain(cell)):
            value = number(cell)
        else:
            value = reading.elapsed_min(cell)
        if value < 0:
            raise CellError("is before midnight of day 1. Write 0 or more.")
        return value

    return minutes
