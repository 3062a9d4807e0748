"""Dates and timestamps, where the order of day and month is settled for a whole column."""

import datetime
import re
from collections.abc import Iterable

from scenarios.tables.cells import Cell, CellError, plain
from scenarios.tables.cells.times import clock_min

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH_NAME = re.compile(rf"({'|'.join(_MONTHS)})[a-z]*")
_WEEKDAY = re.compile(
    r"\(?(\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?|(星期|周|週)[一二三四五六日天])\)?,?"
)
_TIME = re.compile(
    r"(?:^|t|\s)((?:[上下]午\s*)?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\.?)?)"
    r"\s*(?:z|utc|[-+]\d\d:?\d\d)?$"
)
_ORDERS = ("ymd", "dmy", "mdy")
_YEARS = range(1950, 2200)
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
_SERIALS = (36526, 73050)  # the years 2000 to 2099


def _split(cell: Cell) -> tuple[str, str]:
    """The date's text and the time's."""
    text = _WEEKDAY.sub("", plain(cell)[:80]).strip(" '")
    time = _TIME.search(text)
    return (text[: time.start()].strip(" ,"), time[1]) if time else (text, "")


def _serial(text: str) -> datetime.datetime | None:
    """A spreadsheet's count of days, as it shows when a cell loses its date format."""
    days = float(text.replace(",", ".")) if re.fullmatch(r"\d{5}([.,]\d+)?", text) else 0
    if not _SERIALS[0] <= days <= _SERIALS[1]:
        return None
    return _SERIAL_ZERO + datetime.timedelta(seconds=round(days * 86400))


def _readings(text: str) -> dict[str, datetime.date]:
    """The date that `text` is under each order of day, month and year that it fits."""
    if serial := _serial(text):
        return dict.fromkeys(_ORDERS, serial.date())
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(st|nd|rd|th)", "", text))
    parts = re.split(r"[-/.,\s年月]+", text.rstrip("日号號."))
    if len(parts) != 3:
        return {}
    named = [i for i, part in enumerate(parts) if _MONTH_NAME.fullmatch(part)]
    if "年" in text or (len(parts[0]) == 4 and not named):
        orders = ["ymd"]
    elif named:
        parts[named[0]] = str(_MONTHS.index(parts[named[0]][:3]) + 1)
        orders = ["mdy" if named[0] == 0 else "ymd" if len(parts[0]) == 4 else "dmy"]
    else:
        # No country writes the month first with dots.
        orders = ["dmy"] if "." in text and len(parts[2]) == 4 else list(_ORDERS)
    dates = {order: date for order in orders if (date := _date(parts, order))}
    return dict.fromkeys(_ORDERS, dates[orders[0]]) if dates and len(orders) == 1 else dates


def _date(parts: list[str], order: str) -> datetime.date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        date = datetime.date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return date if date.year in _YEARS else None


def is_date(cell: Cell) -> bool:
    """Whether a cell is a date under some order of day, month and year."""
    return bool(_readings(_split(cell)[0]))


class DateReader:
    """Reads the cells of one column in the order of day and month that fits them all."""

    def __init__(self, cells: Iterable[Cell], order: str | None) -> None:
        texts = {_split(cell)[0] for cell in set(cells)}
        self._readings = {text: _readings(text) for text in texts}
        fitting = set(_ORDERS).intersection(*filter(None, self._readings.values()))
        self._orders = {order} if order else fitting

    def date(self, cell: Cell) -> datetime.date:
        """The cell's date."""
        readings = self._readings[_split(cell)[0]]
        if not readings:
            raise CellError("is not a date. Write it with its year, as in 2024-03-01.")
        dates = sorted({date for order, date in readings.items() if order in self._orders})
        if not dates:
            raise CellError(
                "does not fit the order of day and month in the other dates or in "
                "tables.date_order. Write all dates one way, as in 2024-03-01."
            )
        if len(dates) > 1:
            raise CellError(
                f"could be {' or '.join(map(str, dates))}. "
                'Set tables.date_order to "dmy", "mdy" or "ymd".'
            )
        return dates[0]

    def moment(self, cell: Cell) -> tuple[datetime.date, float]:
        """The cell's date and its minutes from midnight, on the clock as written."""
        day, time = _split(cell)
        serial = _serial(day)
        return self.date(cell), clock_min(serial or time or "0:00")
