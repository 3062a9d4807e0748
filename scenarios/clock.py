"""Times of day as minutes from midnight."""

import datetime
import re
import unicodedata

DAY_MIN = 1440.0
NOON_MIN = DAY_MIN / 2

_CLOCK = re.compile(r"(\d{1,2}):(\d{2})(?::(\d{2}))?\s*(?:([ap])\.?m\.?)?")


def parse_clock(value: object) -> float:
    """Minutes from midnight for `8:30`, `08:30:00`, `8:30 pm` or a time; `24:00` is 1440."""
    if isinstance(value, datetime.time):
        return value.hour * 60 + value.minute + value.second / 60
    match = _CLOCK.fullmatch(unicodedata.normalize("NFKC", str(value)).strip().lower())
    if match:
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[4] and hour <= 12:
            hour = hour % 12 + (12 if match[4] == "p" else 0)
        minutes = hour * 60 + minute + second / 60
        if minute < 60 and second < 60 and minutes <= DAY_MIN:
            return minutes
    raise ValueError('write a time of day from "00:00" to "24:00", such as "08:30"')


def format_clock(minutes: float) -> str:
    """`HH:MM` on the clock, whichever day `minutes` falls on."""
    hour, minute = divmod(round(minutes) % int(DAY_MIN), 60)
    return f"{hour:02d}:{minute:02d}"


def closing_min(open_min: float, close_min: float) -> float:
    """When a period ends, counted from the midnight before it opens: 22:00-06:00 ends at 1800."""
    return close_min + DAY_MIN if close_min < open_min or close_min == 0 else close_min
