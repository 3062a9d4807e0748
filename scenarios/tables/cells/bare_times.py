"""Times of day written as bare numbers, where `1020` may be 10:20 or 1,020 minutes, 17:00."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from scenarios.clock import DAY_MIN
from scenarios.tables.cells import Cell, CellError, plain
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.cells.times import bare_number, clock_min, is_dotted

_MEANINGS = {
    1: "minutes from midnight",
    60: "hours from midnight",
    1 / 60: "seconds from midnight",
    1 / 60_000: "milliseconds from midnight",
    DAY_MIN: "shares of a day",
}
_LATEST_MIN = 2 * DAY_MIN  # a night shift counts on past midnight
_FEWEST_TO_JUDGE = 10


class BareTimes(NamedTuple):
    """How the bare numbers of some columns are read."""

    unit: str = ""  # of `UNITS["clock"]`; empty for hours on the clock, as in `8` and `8.30`
    rival: str = ""  # another unit that may be meant

    @property
    def meaning(self) -> str:
        return meaning_of(self.unit)

    def elapsed_min(self, cell: Cell) -> float:
        """Minutes from midnight, which a bare number may carry past the day's end."""
        number = bare_number(cell)
        if number is None or not self.unit:
            return clock_min(cell)
        if math.isnan(minutes := _minutes(number, self.unit, plain(cell))):
            raise CellError(f"is not a time of day as {self.meaning}. Correct it.")
        return minutes

    def clock_min(self, cell: Cell) -> float:
        """Minutes on the clock, from 0 to 1440."""
        if (minutes := self.elapsed_min(cell)) >= _LATEST_MIN:
            raise CellError(f"is not a time of day as {self.meaning}. Correct it.")
        return minutes - DAY_MIN * (minutes > DAY_MIN)


def meaning_of(unit: str) -> str:
    if unit in ("hhmm", "hhmmss"):
        return unit.upper()
    return _MEANINGS[UNITS["clock"][unit]] if unit else "hours on the clock"


def hours_reading(cells: Iterable[Cell], in_header: str) -> BareTimes:
    """The reading that fits a table's opening hours. `in_header` is the unit that one names."""
    numbers = _bare_numbers(cells)
    largest = max(numbers.values(), default=0)
    # `Opens (hrs)` is also written above 0830 and 8.30.
    is_loose = UNITS["clock"].get(in_header) == 60 and (
        largest > 48 or all(map(is_dotted, numbers))
    )
    if in_header and not is_loose:
        return BareTimes(in_header)
    if largest <= 24:
        is_share = largest <= 1 and any(0 < number < 1 for number in numbers.values())
        return BareTimes("day_share" if is_share else "")
    digits, count = ("hhmm", "min") if largest <= _LATEST_MIN else ("hhmmss", "s")
    if any(map(_is_padded, numbers)) or not _all_fit(numbers, count):
        return BareTimes(digits)
    if not _all_fit(numbers, digits):
        return BareTimes(count, rival=count)  # which may still count from the start of the shift
    if largest > DAY_MIN and digits == "hhmm":
        return BareTimes(digits)
    is_short = any(number > 24 and len(text) < len(digits) for text, number in numbers.items())
    if is_short and _on_the_quarter(numbers, count) > _on_the_quarter(numbers, digits):
        return BareTimes(count, rival=digits)
    return BareTimes(digits, rival=count)


def log_reading(cells: Iterable[Cell], in_header: str, is_dated: bool) -> BareTimes:
    """The reading that fits a log's times: minutes, unless the digits show a clock.

    In a log that `is_dated`, they stand beside their dates, and so stay within a day.
    """
    numbers = _bare_numbers(cells)
    if in_header or not numbers:
        return BareTimes(in_header)
    largest = max(numbers.values())
    digits = "hhmm" if largest <= 2400 else "hhmmss"
    if is_dated and largest > _LATEST_MIN and not any(map(_is_padded, numbers)):
        if not _all_fit(numbers, digits):
            return BareTimes("s", rival="s")
        return BareTimes(digits, rival="s" * (largest <= DAY_MIN * 60))
    if _all_fit(numbers, digits):
        if any(map(_is_padded, numbers)):
            return BareTimes(digits)
        # Of minutes counted at random, four in ten end in 60 to 99.
        if sum(number > 100 and number % 50 > 0 for number in numbers.values()) >= _FEWEST_TO_JUDGE:
            return BareTimes(digits, rival="min")
        if is_dated and largest > DAY_MIN:
            return BareTimes(digits, rival="min")
        if is_dated:
            return BareTimes("min", rival=digits if largest > 24 else "h")
    return BareTimes("min")


def _bare_numbers(cells: Iterable[Cell]) -> dict[str, float]:
    numbers = {cell: bare_number(cell) for cell in dict.fromkeys(cells)}
    return {plain(cell): number for cell, number in numbers.items() if number is not None}


def _is_padded(text: str) -> bool:
    return len(text) > 2 and text[0] == "0" and text.isdigit()


def _minutes(number: float, unit: str, text: str) -> float:
    if unit not in ("hhmm", "hhmmss"):
        return round(number * UNITS["clock"][unit], 6 if unit != "day_share" else 0)
    if unit == "hhmm" and len(text) <= 2 and number <= 24:
        return number * 60  # among 830 and 1730, 8 is eight o'clock
    hours, rest = divmod(number * (100 if unit == "hhmm" else 1), 10_000)
    minutes, seconds = divmod(rest, 100)
    total = hours * 60 + minutes + seconds / 60
    is_clock = number.is_integer() and max(minutes, seconds) < 60 and total <= DAY_MIN
    return total if is_clock else math.nan


def _all_fit(numbers: dict[str, float], unit: str) -> bool:
    return all(_minutes(number, unit, text) < _LATEST_MIN for text, number in numbers.items())


def _on_the_quarter(numbers: dict[str, float], unit: str) -> int:
    return sum(_minutes(number, unit, text) % 15 == 0 for text, number in numbers.items())
