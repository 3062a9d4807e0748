"""Dates and timestamps, where the order of day and month is settled for a whole column."""

import datetime
import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from scenarios.arrays import Floats
from scenarios.tables.cells import Cell, CellError, plain
from scenarios.tables.cells.times import STAMP_TIME, clock_min

# How each month starts in English, German, Dutch, French, Spanish, Italian and Portuguese.
_MONTHS = (
    "jan|jän|ene|gen", "feb|f[eé]v", "mar|mär|mrz|maa|mrt", "apr|avr|abr", "may|mai|mei|mag",
    "jun|juin|giu", "jul|juil|lug", "aug|ao[uû]|ago", "sep|set", "oct|okt|ott|out", "nov",
    "d[eé]c|dez|dic",
)  # fmt: skip
_MONTH_NAME = re.compile(rf"(?:{'|'.join(f'({starts})' for starts in _MONTHS)})[^\W\d]*")
_WEEKDAY = re.compile(
    r"\(?(\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?|(星期|周|週)[一二三四五六日天])\)?,?|"
    r"^[^\W\d]{2,10}\.?,? (?=\d+[-./]\d+[-./]\d|\d\d?\.? (de )?[^\W\d]{3,}\.? (de )?\d{4})"
)
_ISO_STAMP = re.compile(r"(\d{4}-\d\d-\d\d|\d\d/\d\d/\d{4})[T ](\d\d:\d\d(?::\d\d)?)(?:\.\d+)?(Z?)")
_COMPACT_STAMP = re.compile(r"^((?:19|20)\d{6})[t _]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)?(z?)$")
_ORDER_NAMES = {"ymd": "year, month, day", "dmy": "day, month, year", "mdy": "month, day, year"}
_MIDNIGHT = re.compile(r"|0?0:00(:00([.,]0+)?)?|12:00(:00)? ?am")
_ORDERS = ("ymd", "dmy", "mdy")
_YEARS = range(1950, 2200)
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
_SERIALS = (36526, 73050)  # the years 2000 to 2099


def _split(cell: Cell) -> tuple[str, str, str]:
    """The texts of the date, the time and the zone."""
    if isinstance(cell, str) and (usual := _ISO_STAMP.fullmatch(cell)):
        return usual[1], usual[2], usual[3].lower()
    text = _WEEKDAY.sub("", plain(cell)[:80]).strip(" '")
    if compact := _COMPACT_STAMP.match(text):
        return compact[1], f"{compact[2]}:{compact[3]}:{compact[4] or '00'}", compact[5]
    if time := STAMP_TIME.search(text):
        return text[: time.start()].strip(" ,"), time[1], time[2] or ""
    return text, "", ""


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
    text = re.sub(r"^(\d\d?)([a-z]{3})(\d+)$", r"\1-\2-\3", text)
    parts = re.split(r" de |[-/.,\s年月]+", text.rstrip("日号號."))
    if len(parts) != 3:
        return {}
    named = [(i, name) for i, part in enumerate(parts) if (name := _MONTH_NAME.fullmatch(part))]
    if "年" in text or (len(parts[0]) == 4 and not named):
        orders = ["ymd"]
    elif named:
        position, name = named[0]
        parts[position] = str(name.lastindex)
        orders = ["mdy" if position == 0 else "ymd" if len(parts[0]) == 4 else "dmy"]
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


def has_time(cell: Cell) -> bool:
    """Whether a date has a time of day other than the midnight that exports add to it."""
    day, time, _ = _split(cell)
    serial = _serial(day)
    return serial.time() != datetime.time() if serial else not _MIDNIGHT.fullmatch(time)


def iso_minutes(cells: Sequence[Cell]) -> Floats | None:
    """Minutes from 1970, if every cell is empty or a timestamp of one and the same ISO shape."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    example = next(filter(None, texts), "")
    if len(texts) < len(cells) or example[4:5] != "-" or not _ISO_STAMP.fullmatch(example):
        return None
    shape = (len(example), example[-1] == "Z")
    if any(text and (len(text), text[-1] == "Z") != shape for text in texts):
        return None
    try:
        with warnings.catch_warnings(action="error"):  # NumPy warns of an offset
            stamps = np.array([text.removesuffix("Z") for text in texts], dtype="datetime64[s]")
    except (ValueError, Warning):
        return None
    years = stamps[~np.isnat(stamps)].astype("datetime64[Y]").astype(int) + 1970
    if years.min() not in _YEARS or years.max() not in _YEARS:
        return None
    return (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "m")


def _offset(zone: str) -> datetime.timedelta:
    """How far a zone such as `z` or `+08:00` is ahead of UTC."""
    shift = re.search(r"([-+])(\d\d):?(\d\d)?", zone)
    if not shift:
        return datetime.timedelta()
    minutes = int(shift[2]) * 60 + int(shift[3] or 0)
    return datetime.timedelta(minutes=-minutes if shift[1] == "-" else minutes)


class DateReader:
    """Reads the cells of one column in the order of day and month that fits them all.

    Timestamps that name their zone are turned to `time_zone`, or else read as written. The
    others are in `usual_zone`, such as `z` under a header that says UTC.
    """

    def __init__(
        self,
        cells: Iterable[Cell],
        order: str | None,
        time_zone: str | None = None,
        usual_zone: str = "",
    ) -> None:
        texts, zones = set(), set()
        for text, time, zone in map(_split, set(cells)):
            texts.add(text)
            zones.add(zone or usual_zone * bool(time))
        self._usual_zone = usual_zone
        self._readings = {text: _readings(text) for text in texts}
        fitting = set(_ORDERS).intersection(*filter(None, self._readings.values()))
        self._orders = {order} if order else fitting
        self._zone = ZoneInfo(time_zone) if time_zone else None
        self._date, self._clock_min = cache(self._read_date), cache(clock_min)
        self.has_zones = any(zones)
        self.is_utc = self.has_zones and not any(map(_offset, zones))

    @property
    def order(self) -> str:
        """The order that was taken, in words; empty if the dates leave no choice."""
        is_open = any(
            0 < len(dates) < len(_ORDERS) or len({*dates.values()}) > 1
            for dates in self._readings.values()
        )
        return _ORDER_NAMES[next(iter(self._orders))] if is_open and len(self._orders) == 1 else ""

    def date(self, cell: Cell) -> datetime.date:
        """The cell's date."""
        return self.moment(cell)[0] if self._zone else self._date(_split(cell)[0])

    def moment(self, cell: Cell) -> tuple[datetime.date, float]:
        """The cell's date and its minutes from midnight."""
        day, time, zone = _split(cell)
        date, zone = self._date(day), zone or self._usual_zone * bool(time)
        minutes = self._clock_min(time or _serial(day) or "0:00")
        if not (zone and self._zone) or (zone == "z" and self._zone.key == "UTC"):
            return date, minutes
        midnight = datetime.datetime.combine(date, datetime.time(), datetime.UTC)
        moment = midnight + datetime.timedelta(minutes=minutes) - _offset(zone)
        local = moment.astimezone(self._zone)
        return local.date(), clock_min(local.time())

    def _read_date(self, text: str) -> datetime.date:
        readings = self._readings[text]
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
