"""Times of day, as people and spreadsheets write them."""

import datetime
import math
import re

from scenarios.clock import DAY_MIN, parse_clock
from scenarios.tables.cells import Cell, CellError, plain

HALF_DAYS = {"上午": "am", "早上": "am", "凌晨": "am", "中午": "pm", "下午": "pm", "晚上": "pm"}

_NAMED_TIMES = {"noon": "12:00", "midnight": "0:00"}
_USUAL = re.compile(r"([0-2]\d):([0-5]\d)(?::([0-5]\d))?")
_BARE = re.compile(r"\d{1,14}(?:[.,]\d+)?")
# The time that ends a timestamp, and the zone after it.
STAMP_TIME = re.compile(
    r"(?:^|t|\s|(?<=\d{4}):)((?:[上下]午\s*)?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\.?)?)"
    r"\s*(?:(z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)|[a-z]{1,2}[sde]?t)?$"
)
_TYPED = re.compile(r"(\d{1,2})(?:\s*[h点點时時]\s*(?:(\d{1,2})分?|(半))?)?\s*([ap]\.?m\.?)?")
# 8.30 is half past eight, but 8.50 and 8.25 may as well be decimal hours.
_DOTTED = re.compile(r"(\d{1,2})\.(00|10|15|20|30|40|45)(\s*[ap]\.?m\.?)?")
_SPREADSHEET_EPOCH_YEARS = (1899, 1900, 1904)


def bare_number(cell: Cell) -> float | None:
    """The value of a cell that holds digits alone, with or without decimals."""
    text = plain(cell).lstrip("'")
    return float(text.replace(",", ".")) if _BARE.fullmatch(text) else None


def is_dotted(text: str) -> bool:
    return bool(_DOTTED.fullmatch(text))


def clock_min(cell: Cell) -> float:
    """Minutes from midnight."""
    if isinstance(cell, str) and (usual := _USUAL.fullmatch(cell)):
        minutes = int(usual[1]) * 60 + int(usual[2]) + int(usual[3] or 0) / 60
    elif isinstance(cell, datetime.timedelta):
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
    if re.match(r"\d+[-/.年]\w+[-/.月]\d", text) and (stamp := STAMP_TIME.search(text)):
        text = stamp[1]
    text = re.sub(
        r"^次日|\s*(uhr|hrs?)$|(?<=:\d\d)\s*h$|(?<=[\dm]) (?!gmt)[a-z]{1,2}[sde]?t$", "", text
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
    if part not in HALF_DAYS:
        return text
    # Twelve at night is midnight, and eleven at midday is still morning.
    is_am = re.match(r"晚上\s*(12|0?[0-4])(?!\d)|中午\s*1[01]", text)
    return f"{time} {'am' if is_am else HALF_DAYS[part]}"
