"""Numbers as people type them: either decimal sign, grouped digits, and units."""

import datetime
import math
import re
from collections.abc import Iterable

from scenarios.clock import DAY_MIN
from scenarios.settings.section import LARGEST
from scenarios.tables.cells import Cell, CellError, plain
from scenarios.tables.cells.times import clock_min

_MILE_KM = 1.609344
# For each kind of quantity, what one of each unit is in ours.
UNITS: dict[str, dict[str, float]] = {
    "mass": {
        **dict.fromkeys(["kg", "kgs", "kilo", "kilos", "kilogram", "kilograms"], 1),
        **dict.fromkeys(["公斤", "千克"], 1),
        **dict.fromkeys(["t", "tonne", "tonnes", "ton", "tons", "mt", "吨", "噸", "公噸"], 1000),
        **dict.fromkeys(["g", "gram", "grams", "克"], 0.001),
        **dict.fromkeys(["lb", "lbs", "pound", "pounds", "磅"], 0.45359237),
        "斤": 0.5,
    },
    "duration": {
        **dict.fromkeys(["min", "mins", "minute", "minutes", "分", "分钟", "分鐘"], 1),
        **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "小时", "小時"], 60),
        **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "秒"], 1 / 60),
        "ms": 1 / 60_000,
    },
    "distance": {
        **dict.fromkeys(["km", "kilometres", "kilometers", "公里", "千米"], 1),
        **dict.fromkeys(["m", "metres", "meters", "米"], 0.001),
        **dict.fromkeys(["mi", "mile", "miles", "英里"], _MILE_KM),
    },
    "volume": {
        **dict.fromkeys(["m3", "cbm", "方", "立方", "立方米"], 1),
        **dict.fromkeys(["l", "litres", "liters", "升"], 0.001),
        **dict.fromkeys(["ft3", "cuft"], 0.028316846592),
    },
    "share": {"%": 0.01, "pct": 0.01, "percent": 0.01, "fraction": 1},
    "energy": {
        **{"kwh": 1, "千瓦时": 1, "wh": 1e-3, "mwh": 1e3},
        **{"j": 1 / 3.6e6, "joule": 1 / 3.6e6, "joules": 1 / 3.6e6, "kj": 1 / 3600, "mj": 1 / 3.6},
        **{"kwh/km": 1, "kwh/100km": 0.01, "wh/km": 1e-3},  # times the km
        **{"kwh/mi": 1 / _MILE_KM, "kwh/100mi": 0.01 / _MILE_KM, "wh/mi": 1e-3 / _MILE_KM},
        **{"km/kwh": 1, "mi/kwh": _MILE_KM},  # into the km
    },
    "height": {**dict.fromkeys(["m", "metres", "meters", "米"], 1), "ft": 0.3048, "feet": 0.3048},
    # These differ by more than a factor, which their reader sees to.
    "temperature": dict.fromkeys(["c", "°c", "celsius", "f", "°f", "fahrenheit", "k", "kelvin"], 1),
    "power": {"kw": 1, "千瓦": 1, "w": 0.001, "mw": 1000},
    "boxes": dict.fromkeys(["box", "boxes", "ctn", "ctns", "cartons", "箱"], 1),
    "count": dict.fromkeys(["pc", "pcs", "pieces", "units", "count", "件", "个", "個"], 1),
}
UNITS["boxes"] |= UNITS["count"]
# The digits of a clock have no factor; `bare_times` reads them.
UNITS["clock"] = {**UNITS["duration"], "day_share": DAY_MIN, "hhmm": math.nan, "hhmmss": math.nan}
CONVERTED = ("mass", "duration", "volume", "distance", "energy", "height")  # by a factor alone

_LONGEST_CLOCK_SPAN_MIN = 180  # 0:15 is a quarter of an hour, but 15:00 may be too
_STOPWATCH = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_SPAN_PART = re.compile(r"(\d+) ?([^\W\d]+) ?")  # of "1 hour 5 mins"
_SIGNS = {"point": (".", ","), "comma": (",", ".")}  # the decimal sign and the grouping sign
_WHOLE, _POINTED = re.compile(r"\d+"), re.compile(r"-?\d+\.?\d*(?:[eE][-+]?\d{1,2})?")
_SHAPES = str.maketrans("23456789", "11111111")
_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,' ]*\d[.,]?(?:e[-+]?\d+)?) ?(\D\w*|)")
_PATTERNS = {
    name: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{decimal}]\d*)?(?:e[-+]?\d+)?"
    )
    for name, (decimal, group) in _SIGNS.items()
}


def _split(cell: str) -> tuple[str, str]:
    text = plain(cell).replace("−", "-").replace("’", "'").lstrip("'")
    # Business systems write a negative number as `4.5-`, and accountants as `(4.5)`.
    text = re.sub(r"^([\d.,' ]+)-$|^\(([\d.,' ]+)\)$", r"-\1\2", text)
    match = _NUMBER_AND_UNIT.fullmatch(text) if len(text) < 60 else None
    return (match[1], match[2]) if match else ("", "")


def _readings(digits: str) -> dict[str, float]:
    """The value of `digits` under each decimal sign that it is well formed for."""
    return {
        name: float(re.sub(f"[{group}' ]", "", digits).replace(decimal, "."))
        for name, (decimal, group) in _SIGNS.items()
        if digits and _PATTERNS[name].fullmatch(digits) and digits.count(decimal) <= 1
    }


def decimal_sign(cells: Iterable[Cell]) -> str | None:
    """`point` or `comma`, if some of `cells` can only be read that way and none only the other."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    # Only the shape of a number tells, and a long column has few.
    shapes = {cell.translate(_SHAPES) for cell in marked}
    readings = (_readings(_split(shape)[0]) for shape in shapes)
    signs = {next(iter(reading)) for reading in readings if len(reading) == 1}
    return signs.pop() if len(signs) == 1 else None


def parse_number(cell: Cell, sign: str | None, dimension: str = "", scale: float = 1) -> float:
    """A cell's number in our unit. `scale` converts it unless the cell names its own unit."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value = cell
    elif isinstance(cell, str) and (_POINTED if sign == "point" else _WHOLE).fullmatch(cell):
        value = float(cell)
    elif dimension == "duration" and (":" in plain(cell) or isinstance(cell, datetime.timedelta)):
        return _span_min(cell)
    elif dimension == "duration" and (minutes := spelled_min(cell)) is not None:
        return minutes
    elif isinstance(cell, str) and cell.startswith("#"):
        raise CellError("is a spreadsheet's error. Mend the formula, and save the workbook again.")
    else:
        digits, unit = _split(cell) if isinstance(cell, str) else ("", "")
        readings, units = _readings(digits), UNITS.get(dimension, {})
        if not readings or (unit and unit not in units):
            raise CellError("is not a number. Write it in digits, or leave the cell empty.")
        value, scale = _choose(readings, sign), units.get(unit, scale)
    if not abs(value) <= LARGEST / scale:
        raise CellError(f"is too large. Write at most {LARGEST / scale:,.0f}.")
    # 0.062 t is 62 kg, and not a hair more.
    return float(value) if scale == 1 else float(f"{value * scale:.14g}")


def _choose(readings: dict[str, float], sign: str | None) -> float:
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if sign is None:
        raise CellError(
            f"is {readings['point']:g} with a decimal point and {readings['comma']:g} with a "
            'decimal comma. Set tables.decimal to "point" or "comma".'
        )
    return readings[sign]


def spelled_min(cell: Cell) -> float | None:
    """The minutes in `1:05:30`, `1 hour 5 mins`, `1h 5m` or `PT65M`; None for anything else."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    text = plain(cell)[:60]
    if watch := _STOPWATCH.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in watch.groups())
        return (days * 24 + hours) * 60 + minutes + seconds / 60
    parts, units = _SPAN_PART.findall(text), {**UNITS["duration"], "m": 1}
    is_whole = len(parts) > (text[:2] != "pt") and _SPAN_PART.sub("", text) in ("", "pt")
    if not is_whole or any(unit not in units for _, unit in parts):
        return None
    return sum(int(count) * units[unit] for count, unit in parts)


def _span_min(cell: Cell) -> float:
    minutes = spelled_min(cell) or clock_min(cell)
    if minutes >= _LONGEST_CLOCK_SPAN_MIN:
        raise CellError(
            "may be hours and minutes, or minutes and seconds. Write the minutes alone."
        )
    return minutes
