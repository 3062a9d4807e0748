"""What a site asks of a truck: its hours, its service time, and the types that may call."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN, NOON_MIN, format_clock
from scenarios.errors import warn
from scenarios.hours import Hours, Window
from scenarios.settings import Settings
from scenarios.sites import Terms
from scenarios.tables.cells import Cell, CellError, as_written, listed, shown
from scenarios.tables.cells.bare_times import hours_reading
from scenarios.tables.cells.dates import is_date
from scenarios.tables.cells.times import bare_number
from scenarios.tables.cells.windows import range_ends, read_windows
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.figures import is_bare, read_amounts
from scenarios.tables.columns.moments import date_reader, tell_reading, warn_of_utc
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import FURTHER_RANGES, RECEIVING_CLUES
from scenarios.tables.columns.words import key_of, says
from scenarios.tables.stops.stamps import binds_on_the_day
from scenarios.vehicle_types import resolve_types

_LONGEST_NIGHT_MIN = 14 * 60
_LIKELY_SERVICE_MIN = (1, 150)  # for the usual store of a table
_SUFFIXES = ("", *FURTHER_RANGES)
_CLOCKS = [name + suffix for suffix in _SUFFIXES for name in ("open", "close", "window")]
_ANY_TYPE = frozenset(["all", "any", "*", "both", "不限", "全部"])


def read_terms(table: Table, settings: Settings, ordinals: Floats | None = None) -> list[Terms]:
    """Each row's terms. `ordinals` are the rows' dates, where they have any."""
    _warn_of_unread_types(table, settings)
    if not any(name in table for name in (*_CLOCKS, "service_min", "goods_ready", "vehicle_types")):
        return [Terms()] * len(table.rows)
    clock = _clock_reader(table, [name for name in (*_CLOCKS, "goods_ready") if name in table])
    times = {
        name: table.read(
            name, clock, only=binds_on_the_day(table, name, ordinals, settings.day.end_min)
        )
        for name in (*_CLOCKS, "goods_ready")
        if not name.startswith("window")
    }
    hours, ready = _read_hours(table, times, clock), map(_or_nan, times["goods_ready"])
    _warn_of_small_hours(table, hours, settings)
    return list(map(Terms, hours, _read_service(table), ready, _read_types(table, settings)))


def _clock_reader(table: Table, names: list[str]) -> Callable[[Cell], float]:
    """One reading holds for all of a table's times of day."""
    cells = [cell for name in names for cell in _times_in(table, name)]
    chosen = (table.unit(name) for name in names if name in table.schema.units)
    reading = hours_reading(cells, next(filter(None, map(table.unit, names)), ""))
    if unit := next(chosen, ""):
        reading = reading._replace(unit=unit, rival="")
    if example := next((cell for cell in cells if bare_number(cell)), None):
        bare = [n for n in names if any(map(bare_number, _times_in(table, n)))]
        tell_reading(table, bare, reading, example)
    stamped = [name for name in names if holds(table.sample(name), "date")]
    zone = table.reading.options.time_zone
    headers = listed(shown(table.columns[name].header) for name in stamped)
    stamps = date_reader(table, [cell for cell in cells if stamped and is_date(cell)], headers)
    if stamps.is_utc and not zone:
        warn_of_utc(table, stamped)
    hint = f' For numbers, set {table.schema.prefix}units.{{}} to "min", "h" or "hhmm".'

    def clock(cell: Cell) -> float:
        if zone and stamps.has_zones and is_date(cell):
            return stamps.moment(cell)[1]
        try:
            return reading.clock_min(cell)
        except CellError as error:
            is_number = bare_number(cell) is not None
            raise CellError(f"{error}{hint.format(names[0]) * is_number}") from error

    return clock


def _times_in(table: Table, name: str) -> list[Cell]:
    cells = list(dict.fromkeys(table.cells(name)))
    if not name.startswith("window"):
        return cells
    ends: list[Cell] = []
    for cell in cells:
        with suppress(CellError):  # reported when the column is read
            ends += [end for pair in range_ends(cell) for end in pair]
    return ends


def _read_hours(
    table: Table, times: Mapping[str, list[float | None]], clock: Callable[[Cell], float]
) -> list[Hours]:
    apart: list[Hours] = [()] * len(table.rows)
    together = list(apart)
    for suffix in _SUFFIXES:
        ends = zip(times[f"open{suffix}"], times[f"close{suffix}"], strict=True)
        windows = table.read(f"window{suffix}", lambda cell: read_windows(cell, clock))
        for row, ((opens, closes), cell_hours) in enumerate(zip(ends, windows, strict=True)):
            # Systems fill an unused second window with zeros.
            if (opens, closes) != (None, None) and not (suffix and not opens and not closes):
                apart[row] += ((_or_nan(opens), _or_nan(closes)),)
            if cell_hours and not (suffix and cell_hours == ((0, 0),)):
                together[row] += cell_hours
    hours = _one_of_both(table, apart, together)
    # Night deliveries start in the evening; "9-5" is a slip.
    if slips := [row for row, own in enumerate(hours) if any(map(_is_long_night, own))]:
        warn(
            f"{table.at_all(slips)}: closes before it opens, which is read as open over "
            'midnight. If it is not, write times on the 24-hour clock, as in "09:00-17:00".'
        )
    return [() if any(math.isnan(a) and math.isnan(b) for a, b in own) else own for own in hours]


def _or_nan(minutes: float | None) -> float:
    return math.nan if minutes is None else minutes


def _is_long_night(window: Window) -> bool:
    opens, closes = window
    return 0 < closes < opens and closes + DAY_MIN - opens > _LONGEST_NIGHT_MIN


def _warn_of_small_hours(table: Table, hours: list[Hours], settings: Settings) -> None:
    """No truck can meet `1-4` as it is read, and as a second window it would go unnoticed."""
    days = [own.day for own in resolve_types(settings).values()]
    last_end_min = max(day.end_min for day in days)
    # From 1:00, since the hour before it is written as 12 in the afternoon.
    earliest_min = max(60, last_end_min - DAY_MIN)
    latest_min = min(NOON_MIN, *(day.start_min for day in days))
    missed = {
        row: (opens, closes)
        for row, own in enumerate(hours)
        for opens, closes in own
        if earliest_min <= opens < closes <= latest_min and opens + NOON_MIN < last_end_min
    }
    if missed:
        window = next(iter(missed.values()))
        read, meant = (
            "-".join(format_clock(end + shift) for end in window) for shift in (0, NOON_MIN)
        )
        warn(
            f"{table.at_all(list(missed))}: the window {read} ends by the time that trucks start. "
            f'If it is in the afternoon, write "{meant}". Otherwise set an earlier day.start.'
        )


def _one_of_both(table: Table, apart: list[Hours], together: list[Hours]) -> list[Hours]:
    """Where a table has `window` as well as `open` and `close`, those for deliveries hold."""
    window_holds = _is_for_deliveries(table, "window") > max(
        _is_for_deliveries(table, name) for name in ("open", "close")
    )
    first, second = (together, apart) if window_holds else (apart, together)
    hours, differing = [], []
    for row, (own, other) in enumerate(zip(first, second, strict=True)):
        if own and other:
            is_alike = len(own) == len(other)
            if not is_alike or (np.abs(np.subtract(own, other)) > 0).any():
                differing.append(row)
            if is_alike:
                own = tuple((a, b) for a, b in np.where(np.isnan(own), other, own).tolist())
        hours.append(own or other)
    if differing:
        window, ends = (
            " and ".join(shown(table.columns[n].header) for n in _CLOCKS if n in table and test(n))
            for test in (lambda n: n.startswith("window"), lambda n: not n.startswith("window"))
        )
        warn(
            f"{table.at_all(differing)}: {window} differs from {ends}, and deliveries follow "
            f"{window if window_holds else ends}. Add what does not apply to "
            f"{table.schema.prefix}ignore."
        )
    return hours


def _is_for_deliveries(table: Table, name: str) -> bool:
    """Store lists also give the hours for shoppers, which are not those for trucks."""
    if name not in table:
        return False
    return name in table.schema.columns or says(table.columns[name].header, RECEIVING_CLUES)


def _read_service(table: Table) -> list[float]:
    minutes = read_amounts(table, "service_min")
    given = minutes[minutes > 0]
    if len(given) and not table.unit("service_min") and is_bare(table, "service_min"):
        usual, (low, high) = float(np.median(given)), _LIKELY_SERVICE_MIN
        if not low <= usual <= high:
            warn(
                f"{table.place}: column {shown(table.columns['service_min'].header)} is read as "
                f"minutes, and its usual value is {usual:g}. Set {table.schema.prefix}units."
                f'service_min to "{"s" if usual > high else "h"}" or "min".'
            )
    return minutes.tolist()


def _warn_of_unread_types(table: Table, settings: Settings) -> None:
    """A column that names our types may admit them, bar them, or tell which came last time."""
    known = set(map(key_of, settings.vehicle_types))
    for column in table.unread() if known else ():
        sample = table.sample(column)
        if all(key_of(re.split("[,;|/]", as_written(cell))[0]) in known for cell in sample):
            table.claim([column.position])
            prefix, header = table.schema.prefix, shown(column.header)
            warn(
                f"{table.place}: column {header} names types of vehicle but is not read. If they "
                f"are the only ones that may call, set {prefix}columns.vehicle_types = {header}. "
                f"Otherwise list those that may in such a column, or add it to {prefix}ignore."
            )


def _read_types(table: Table, settings: Settings) -> list[tuple[str, ...]]:
    if "vehicle_types" in table and not settings.vehicle_types:
        if table.sample("vehicle_types"):
            warn(
                f"{table.place}: column {shown(table.columns['vehicle_types'].header)} is not "
                "read, since the scenario has one kind of truck. Describe each under "
                f"[vehicle_types.NAME], or add it to {table.schema.prefix}ignore."
            )
        table.claim([table.columns.pop("vehicle_types").position])
    known = {key_of(name): name for name in settings.vehicle_types}

    def types(cell: Cell) -> tuple[str, ...]:
        parts = [re.sub(r"(?i)^only | only$", "", as_written(cell))]
        for separator in (r"[,;|/+&，；、]|\s(?:or|and)\s", r"\s"):
            pieces = ([p] if key_of(p) in known else re.split(separator, p) for p in parts)
            parts = [name for piece in pieces for p in piece if (name := p.strip(" []'\""))]
        if len(parts) == 1 and key_of(parts[0]) in _ANY_TYPE - known.keys():
            return ()
        return tuple(dict.fromkeys(known.get(key_of(part), part) for part in parts))

    return [own or () for own in table.read("vehicle_types", types)]
