"""What a column holds, judged by its cells and not by its header."""

import datetime
import re
from collections.abc import Callable, Sequence

from scenarios.tables.cells import Cell, CellError, is_blank, plain
from scenarios.tables.cells.dates import has_time, is_date
from scenarios.tables.cells.times import HALF_DAYS, bare_number, clock_min
from scenarios.tables.cells.windows import range_ends
from scenarios.tables.columns.vocabulary import KIND_WORDS, Content
from scenarios.tables.columns.words import key_of, says

_SAMPLE_CELLS = 60
_SAMPLE_ROWS = 10_000
_ANGLE = r"[nsew]?\s*[-+−]?\d{1,3}(?:[.,]\d+|\s*°[\d\s.,'′’\"″]*)\s*°?\s*[nsew]?"
_PAIR = re.compile(rf"(?:point)?[ (\[]*{_ANGLE}[,;/| ]+{_ANGLE}[ )\]]*")
_WEEKDAYS = re.compile(
    r"(?:(?:mon?|tue?s?|wed?(?:nes)?|thu?r?s?|fri?|sat?(?:ur)?|sun?)(?:day)?\b\W*|"
    r"(?:星期|周|週)[一二三四五六日天]\W*)+"
)
_DEPOTS, _STORES = ({*map(key_of, KIND_WORDS[kind].split(", "))} for kind in ("depot", "store"))


def sample_of(rows: Sequence[Sequence[Cell]], position: int) -> list[Cell]:
    """Some of the different cells that a column holds, from its start and from all along it."""
    for step in (len(rows) // _SAMPLE_ROWS + 1, 1):
        cells = dict.fromkeys(row[position] for row in rows[::step] if position < len(row))
        if filled := [cell for cell in cells if not is_blank(cell)]:
            return filled[:: len(filled) // _SAMPLE_CELLS + 1]
    return []


def holds(sample: Sequence[Cell], content: Content) -> bool:
    """Whether most of the cells plainly are of this content."""
    if content == "kind":
        codes = set(map(key_of, sample))
        has_calls = any(says(cell, "^(delivery|pickup)") for cell in sample)
        return bool(codes & _DEPOTS and (codes & _STORES or has_calls))
    return _mostly(sample, _PLAINLY[content])


def may_hold(sample: Sequence[Cell], content: Content) -> bool:
    """Whether the cells can be of this content where the header says so, as bare numbers can."""
    return holds(sample, content) or (content in _PERHAPS and _mostly(sample, _PERHAPS[content]))


def is_weekdays(cell: Cell) -> bool:
    return bool(_WEEKDAYS.fullmatch(plain(cell)))


def _mostly(sample: Sequence[Cell], test: Callable[[Cell], bool]) -> bool:
    return bool(sample) and 2 * sum(map(test, sample)) >= len(sample)


def _is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[-+]?\d[\d.,' ]*(e[-+]?\d+)?\s*(%|[^\W\d]{0,8}3?)", plain(cell)))


def _is_written_date(cell: Cell) -> bool:
    """A spreadsheet's count of days could be any number of five digits."""
    return is_date(cell) and not re.fullmatch(r"\d{5}([.,]\d+)?", plain(cell))


def _is_clock(cell: Cell) -> bool:
    if isinstance(cell, datetime.time | datetime.timedelta):
        return True
    if is_date(cell):
        return _is_written_date(cell) and has_time(cell)
    try:
        return bare_number(cell) is None and clock_min(cell) >= 0
    except CellError:
        return False


def _is_window(cell: Cell, is_end: Callable[[Cell], bool] = _is_clock) -> bool:
    try:
        ranges = range_ends(cell)
    except CellError:
        return False
    return bool(ranges) and all(any(map(is_end, ends)) for ends in ranges)


def _may_be_clock(cell: Cell) -> bool:
    is_midnight_stamp = ":" in plain(cell) and is_date(cell)
    return bare_number(cell) is not None or is_midnight_stamp or _is_clock(cell)


_PLAINLY: dict[Content, Callable[[Cell], bool]] = {
    "text": lambda _: True,
    "number": _is_number,
    "duration": lambda cell: _is_number(cell) or (_is_clock(cell) and not is_date(cell)),
    "degrees": lambda cell: bool(re.fullmatch(_ANGLE, plain(cell))),
    "pair": lambda cell: bool(_PAIR.fullmatch(plain(cell))),
    "clock": _is_clock,
    "window": _is_window,
    "date": _is_written_date,
    "date alone": lambda cell: _is_written_date(cell) and not has_time(cell),
    "weekdays": is_weekdays,
    "some time": lambda cell: (
        bool(re.search(r"(?<![\d:])\d\d?:[0-5]\d", plain(cell)[:200])) and not is_date(cell)
    ),
    "half of day": lambda cell: key_of(cell) in ("am", "pm", "morning", "afternoon", *HALF_DAYS),
}
_PERHAPS: dict[Content, Callable[[Cell], bool]] = {
    "degrees": _is_number,
    "clock": _may_be_clock,
    "window": lambda cell: _is_window(cell, _may_be_clock),
    "date": is_date,
    "date alone": lambda cell: is_date(cell) and not has_time(cell),
}
