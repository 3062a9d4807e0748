"""Receiving windows in one cell, such as `8:00-11:00; 14:00-17:00`."""

import datetime
import math
import re
from collections.abc import Callable

from scenarios.clock import NOON_MIN
from scenarios.hours import Hours, Window
from scenarios.tables.cells import Cell, CellError, plain
from scenarios.tables.cells.times import HALF_DAYS, clock_min

_ALL_DAY = frozenset(
    ["全天", "24小时", "24小時", "不限", "24h", "24/7", "24 hours", "all day", "any", "anytime"]
)
_HALF_DAY = re.compile(rf"^(?:{'|'.join(HALF_DAYS)})|[ap]\.?m\.?$")
_DEADLINE = re.compile(r"(?:before|by|until|bis) (.+)|(.+?)[之以]?前")
_EARLIEST = re.compile(r"(?:after|from|ab) (.+)|(.+?)[之以]?[后後]")
_RANGE_SIGN = re.compile(r"\s*(?:[-–—−~〜至到]+|\bto\b|\bbis\b)\s*")
_BETWEEN_RANGES = re.compile(r"\s*(?:[;,、/|&+和及或]|\b(?:and|or|und)\b)\s*")
_SPACE_BETWEEN_RANGES = re.compile(r"(?<=[\dm])\s+(?=\d)")
_DATE_IN_FRONT = re.compile(r"(?<![\d:])(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./]\d\d?[./]\d{4})[ t]")
_NO_WINDOW = 'is not a window. Write two times, as in "08:00-18:00" or "08:00-11:00; 14:00-17:00".'


def range_ends(cell: Cell) -> list[tuple[str, str]]:
    """The texts at the two ends of each range in a cell, empty for an end left open."""
    text = plain(cell).lstrip("'")
    if text in _ALL_DAY:
        return [("", "")]
    if isinstance(cell, datetime.date) or len(text) > 200:
        raise CellError(_NO_WINDOW)
    text = re.sub(r"[()\[\]]", "", _DATE_IN_FRONT.sub("", text))
    parts = [part for part in _BETWEEN_RANGES.split(text) if part]
    parts = [piece for part in parts for piece in _apart_at_spaces(part)]
    ranges = list(map(_ends, parts))
    if [len(ends) for ends in ranges] == [1, 1]:  # `[480, 720]`, or `08:00/12:00`
        return [(parts[0], parts[1])]
    if re.search(r"\b(mon?|tue?|wed?|thu?|fri?|sat?|sun?)[a-z]*\b|星期|周|週", text) and not (
        _EARLIEST.fullmatch(text)
    ):
        raise CellError(
            "names days, and a site's hours hold on every day. Keep those to plan for, as in "
            '"08:00-18:00", or give the hours of each date in orders.file.'
        )
    if not ranges or any(len(ends) != 2 for ends in ranges):
        raise CellError(_NO_WINDOW)
    return [(ends[0], ends[1]) for ends in ranges]


def read_windows(cell: Cell, clock: Callable[[Cell], float] = clock_min) -> Hours:
    """When each range in a cell opens and closes; NaN for an end left open."""
    return tuple(_window(ends, clock) for ends in range_ends(cell))


def _apart_at_spaces(text: str) -> list[str]:
    return _SPACE_BETWEEN_RANGES.split(text) if len(_RANGE_SIGN.split(text)) > 2 else [text]


def _ends(text: str) -> list[str]:
    if deadline := _DEADLINE.fullmatch(text):
        return ["", deadline[1] or deadline[2]]
    ends = _RANGE_SIGN.split(text)
    if len(ends) == 1 and (earliest := _EARLIEST.fullmatch(text)):
        return [earliest[1] or earliest[2], ""]
    return [ends[0].removeprefix("from "), *ends[1:]]


def _window(ends: tuple[str, str], clock: Callable[[Cell], float]) -> Window:
    try:
        opens, closes = (clock(end) if end else math.nan for end in ends)
    except CellError as error:
        raise CellError(_NO_WINDOW) from error
    # In `2-5 pm` and `下午2点-5点`, one end says the half of the day for both.
    if ends[1].rstrip(".").endswith(("pm", "p.m")) and _is_bare_hour(ends[0], opens):
        opens += NOON_MIN * (opens + NOON_MIN < closes)
    elif ends[0][:2] in HALF_DAYS and _is_bare_hour(ends[1], closes):
        closes += NOON_MIN * (closes < opens < closes + NOON_MIN)
    return opens, closes


def _is_bare_hour(text: str, minutes: float) -> bool:
    """Whether a time could be in either half of the day."""
    return minutes <= NOON_MIN and text[:1].isdigit() and not _HALF_DAY.search(text)
