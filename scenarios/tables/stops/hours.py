"""When sites open and close: in two columns, or as a window in one."""

import re

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN, format_clock, window_in_shift
from scenarios.errors import warn
from scenarios.settings.fleet import DaySettings
from scenarios.sites import Sites
from scenarios.tables.cells import Cell, CellError, shown
from scenarios.tables.cells.times import clock_min, window_min
from scenarios.tables.columns.headers import key_of, unit_in
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import RECEIVING_CLUES, WINDOW_CLUES

_LONGEST_NIGHT_MIN = 14 * 60
_ENDS = ("open", "close")


def read_hours(table: Table) -> tuple[Floats, Floats]:
    """When each row opens and closes; NaN where it does not say."""
    pairs = [window or (np.nan, np.nan) for window in table.read("window", window_min)]
    windows = np.array(pairs, dtype=float).reshape(-1, 2).T
    apart = np.array([_read_clock(table, name) for name in _ENDS], dtype=float)
    window_holds = _is_for_deliveries(table, "window") > max(
        _is_for_deliveries(table, name) for name in _ENDS
    )
    first, second = (windows, apart) if window_holds else (apart, windows)
    opens, closes = np.where(np.isnan(first), second, first)
    if len(differing := np.flatnonzero((np.abs(windows - apart) > 0).any(axis=0))):
        window = shown(table.columns["window"].header)
        ends = " and ".join(shown(table.columns[name].header) for name in _ENDS if name in table)
        warn(
            f"{table.at_all(differing.tolist())}: {window} differs from {ends}, and deliveries "
            f"follow {window if window_holds else ends}. Add what does not apply to sites.ignore."
        )
    for column in table.unread_like(WINDOW_CLUES):
        remedy = "Name it in sites.columns as open, close, window or service_min"
        table.warn_unread(column, "a window or a service time", remedy)
    # Night deliveries start in the evening; "9-5" is a slip.
    overnight = (closes > 0) & (closes < opens)
    if len(doubtful := np.flatnonzero(overnight & (closes + DAY_MIN - opens > _LONGEST_NIGHT_MIN))):
        warn(
            f"{table.at_all(doubtful.tolist())}: closes before it opens, which is read as open "
            'over midnight. If it is not, write times on the 24-hour clock, as in "09:00-17:00".'
        )
    return opens, closes


def _is_for_deliveries(table: Table, name: str) -> bool:
    """Store lists also give the hours for shoppers, which are not those for trucks."""
    if name not in table:
        return False
    header = key_of(table.columns[name].header)
    return name in table.schema.columns or bool(re.search(RECEIVING_CLUES, header))


def _read_clock(table: Table, name: str) -> list[float | None]:
    if name not in table or not unit_in(table.columns[name].header, "duration").startswith("min"):
        return table.read(name, clock_min)
    number = table.number_reader(name)

    def from_midnight(cell: Cell) -> float:
        if not 0 <= (minutes := number(cell)) <= DAY_MIN:
            raise CellError("is not a time of day. Write minutes from 0 to 1440.")
        return minutes

    return table.read(name, from_midnight)


def warn_of_depot_hours(sites: Sites, day: DaySettings) -> None:
    """Trucks keep the working day, so warn if the depot's own hours would cut it short."""
    if sites.depot is None:
        return
    hours = sites.open_min[sites.depot], sites.close_min[sites.depot]
    opens, closes = window_in_shift(*hours, day.start_min, day.end_min)
    if opens > day.start_min or closes < day.end_min:
        warn(
            f"{sites.source}, site {sites.ids[sites.depot]}: a depot's hours are not read, and "
            f"trucks work from {format_clock(day.start_min)} to {format_clock(day.end_min)}. "
            "Set day.start and day.end, or empty these cells."
        )
