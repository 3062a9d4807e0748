"""Windows that are given as timestamps: which shift they belong to, and whether they bind in it."""

import math
from contextlib import suppress

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.errors import warn
from scenarios.settings import Settings
from scenarios.tables.cells import CellError, shown
from scenarios.tables.cells.dates import is_date
from scenarios.tables.cells.times import clock_min
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.moments import date_reader, read_ordinals
from scenarios.tables.columns.table import Table


def shift_ordinals(table: Table, settings: Settings, ordinals: Floats) -> Floats:
    """When each order's shift starts: a day earlier, if it is stamped for the small hours."""
    ends, day = [name for name in ("open", "close") if _is_stamped(table, name)], settings.day
    if day.end_min <= DAY_MIN or not ends:
        return ordinals
    moments = [_from_midnight(table, name, ordinals) for name in ends]
    first, last = np.fmin.reduce(moments), np.fmax.reduce(moments)
    is_early = (last >= 0) & (first < day.end_min - DAY_MIN) & (last < day.start_min)
    if is_early.any():
        table.note("orders stamped after midnight go with the shift that starts the day before")
    return ordinals - is_early


def binds_on_the_day(
    table: Table, name: str, ordinals: Floats | None, end_min: float
) -> list[bool]:
    """Whether each timestamp binds on its order's date, as goods ready the day before do not."""
    if ordinals is None or not _is_stamped(table, name):
        return []
    read_ordinals(table, name, only=list(map(is_date, table.cells(name))))  # reports their faults
    minutes = _from_midnight(table, name, ordinals)
    if name.startswith("close"):
        opens = _from_midnight(table, name.replace("close", "open"), ordinals)
        is_past_shift = (minutes >= DAY_MIN) & (minutes > end_min)
        is_open_ended = np.where(opens >= 0, minutes - opens >= DAY_MIN, is_past_shift)
        return (~is_open_ended).tolist()
    if len(late := np.flatnonzero(minutes >= 2 * DAY_MIN)):
        warn(
            f"{table.at_all(late.tolist())}: {table.columns[name].header} lies days after the "
            "order's date, and only its time of day is read. Correct it, or orders.columns.date."
        )
    return (~(minutes < 0)).tolist()


def _is_stamped(table: Table, name: str) -> bool:
    return holds(table.sample(name), "date")


def _from_midnight(table: Table, name: str, ordinals: Floats) -> Floats:
    """Minutes from the start of each row's date. A time of day alone lies on that date."""
    cells = table.cells(name)
    moments = dict.fromkeys(cells, (math.nan, math.nan))
    stamps = {cell for cell in moments if is_date(cell)}
    header = shown(table.columns[name].header) if name in table else ""
    reader = date_reader(table, list(stamps), header)
    for cell in moments:
        with suppress(CellError):  # reported when the column is read
            date, clock = reader.moment(cell) if cell in stamps else (None, clock_min(cell))
            moments[cell] = (date.toordinal() if date else math.nan, clock)
    days, clocks = np.array([moments[cell] for cell in cells]).T
    return np.nan_to_num(days - ordinals) * DAY_MIN + clocks
