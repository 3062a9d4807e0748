"""Times of day and receiving windows, as people and spreadsheets write them."""

import datetime
import math
import re

from scenarios.clock import DAY_MIN, parse_clock
from scenarios.tables.cells import Cell, CellError, plain

_ALL_DAY = frozenset(
    ["全天", "24小时", "24小時", "不限", "24h", "24/7", "24 hours", "all day", "any", "anytime"]
)
_HALF_DAYS = {"上午": "am", "早上": "am", "凌晨": "am", "中午": "pm", "下午": "pm", "晚上": "pm"}
_NAMED_TIMES = {"noon": "12:00", "midnight": "0:00"}
_HALF_DAY = re.compile(rf"^(?:{'|'.join(_HALF_DAYS)})|[ap]\.?m\.?$")
_DEADLINE = re.compile(r"(?:before|by|until) (.+)|(.+?)[之以]?前")
_EARLIEST = re.compile(r"(?:after|from) (.+)|(.+?)[之以]?[后後]")
_NOON_MIN = DAY_MIN / 2
_RANGE_SIGN = re.compile(r"\s*(?:[-–—−~〜至到]+|\bto\b|\bbis\b)\s*")
_TYPED = re.compile(r"(\d{1,2})(?:\s*[h点點时時]\s*(?:(\d{1,2})分?|(半))?)?\s*([ap]\.?m\.?)?")
# 8.30 is half past eight, but 8.50 and 8.25 may as well be decimal hours.
_DOTTED = re.compile(r"(\d{1,2})\.(00|10|15|20|30|40|45)(\s*[ap]\.?m\.?)?")
_SPREADSHEET_EPOCH_YEARS = (1899, 1900, 1904)


def clock_min(cell: Cell) -> float:
    """Minutes from midnight."""
    if isinstance(cell, datetime.timedelta):
        minutes = cell.total_seconds() / 60
    elif isinstance(cell, datetime.datetime):
        minutes = parse_clock(cell.time())
    elif isinstance(cell, datetime.time):
        minutes = parse_clock(cell)
    elif isinstance(cell, datetime.date):
        # A spreadsheet keeps 24:00 as the first day of its calendar.
        minutes = DAY_MIN if cell.year in _SPREADSHEET_EPOCH_YEARS else math.nan
    else:
        minutes = _typed_min(plain(cell).lstrip("'"))
    if not 0 <= minutes <= DAY_MIN:
        raise CellError('is not a time of day. Write one from "00:00" to "24:00", as in "08:30".')
    return minutes


def _typed_min(text: str) -> float:
    text = re.sub(
        r"^(次日|1899-12-3[01][ t]|1900-01-01[ t])|\s*(uhr|hrs?)$|(?<=:\d\d)\s*h$", "", text
    )
    text = re.sub(r"(:\d\d:\d\d)[.,]\d+", r"\1", re.sub(r"\s*:\s*", ":", text))
    text = _with_am_or_pm(_NAMED_TIMES.get(text, text))
    if re.fullmatch(r"0[.,]\d+", text):  # a spreadsheet's share of a day
        return round(float(text.replace(",", ".")) * DAY_MIN)
    if typed := _TYPED.fullmatch(text):
        text = f"{typed[1]}:{30 if typed[3] else int(typed[2] or 0):02d}{typed[4] or ''}"
    elif dotted := _DOTTED.fullmatch(text):
        text = f"{dotted[1]}:{dotted[2]}{dotted[3] or ''}"
    elif re.fullmatch(r"\d{4}", text):
        text = f"{text[:2]}:{text[2:]}"
    try:
        return parse_clock(text)
    except ValueError:
        return math.nan


def _with_am_or_pm(text: str) -> str:
    part, time = text[:2], text[2:].strip()
    if part not in _HALF_DAYS:
        return text
    # Twelve at night is midnight, and eleven at midday is still morning.
    is_am = re.match(r"晚上\s*(12|0?[0-4])(?!\d)|中午\s*1[01]", text)
    return f"{time} {'am' if is_am else _HALF_DAYS[part]}"


def window_min(cell: Cell) -> tuple[float, float]:
    """When a window such as `8:00-18:00` opens and closes; NaN for an end left open."""
    text = plain(cell).lstrip("'")
    if text in _ALL_DAY:
        return math.nan, math.nan
    ends = _ends(text)
    if len(ends) > 2 and not isinstance(cell, datetime.date):
        raise CellError(
            "is more than one window or names days, and a site has one window for every day. "
            'Keep the one to plan for, as in "08:00-18:00".'
        )
    try:
        opens, closes = (clock_min(end) if end else math.nan for end in ends)
    except ValueError as error:
        raise CellError('is not a window. Write two times, as in "08:00-18:00".') from error
    # In `2-5 pm` and `下午2点-5点`, one end says the half of the day for both.
    if ends[1].rstrip(".").endswith(("pm", "p.m")) and _is_bare_hour(ends[0], opens):
        opens += _NOON_MIN * (opens + _NOON_MIN < closes)
    elif ends[0][:2] in _HALF_DAYS and _is_bare_hour(ends[1], closes):
        closes += _NOON_MIN * (closes < opens < closes + _NOON_MIN)
    return opens, closes


def _ends(text: str) -> list[str]:
    ends = _RANGE_SIGN.split(text)
    if len(ends) == 1 and (deadline := _DEADLINE.fullmatch(text)):
        return ["", deadline[1] or deadline[2]]
    if len(ends) == 1 and (earliest := _EARLIEST.fullmatch(text)):
        return [earliest[1] or earliest[2], ""]
    return ends


def _is_bare_hour(text: str, minutes: float) -> bool:
    """Whether a time could be in either half of the day."""
    return minutes <= _NOON_MIN and text[:1].isdigit() and not _HALF_DAY.search(text)
