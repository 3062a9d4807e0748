"""Opening hours: the one reading that planner and world share.

Hours repeat every day. Where only one side is given, they reach to the turn of the day, which
lies outside the shift: `close = 22:15` is a deadline, and `open = 23:00` lasts all night.
"""

import math
from collections.abc import Iterable, Sequence

from scenarios.clock import DAY_MIN, closing_min

Window = tuple[float, float]
Hours = tuple[Window, ...]  # on the clock, with NaN for a side not given; none is always open

ALWAYS_OPEN: tuple[Window, ...] = ((-math.inf, math.inf),)
TOLERANCE_MIN = 1e-6  # an arrival this close to closing time is on time


def turn_of_day_min(start_min: float, end_min: float) -> float:
    """When one day gives way to the next: at midnight, or midway between two night shifts."""
    return 0.0 if end_min <= DAY_MIN else (end_min - DAY_MIN + start_min) / 2


def in_working_day(clock_min: float, turn_min: float) -> float:
    """A time on the clock as minutes from the midnight before the shift starts."""
    return clock_min + DAY_MIN if clock_min < turn_min else clock_min


def daily_periods(hours: Hours, turn_min: float) -> tuple[Window, ...]:
    """Sorted, disjoint periods that open within a day and may close after its midnight."""
    periods = _merged(_period(opens, closes, turn_min) for opens, closes in hours)
    while len(periods) > 1 and periods[-1][1] >= periods[0][0] + DAY_MIN:
        (_, morning_close), (opens, closes) = periods.pop(0), periods.pop()
        periods.append((opens, max(closes, morning_close + DAY_MIN)))
    if not periods or any(closes - opens >= DAY_MIN for opens, closes in periods):
        return ALWAYS_OPEN
    return tuple(periods)


def windows_in_shift(periods: Sequence[Window], shift: Window) -> tuple[Window, ...]:
    """Every occurrence of daily `periods` that meets a shift, or else the nearest one."""
    if tuple(periods) == ALWAYS_OPEN:
        return ALWAYS_OPEN
    start_min, end_min = shift
    occurrences = [
        (opens + days, closes + days)
        for days in (0.0, DAY_MIN, -DAY_MIN)
        for opens, closes in periods
    ]

    def overlap_min(window: Window) -> float:
        return min(window[1], end_min) - max(window[0], start_min)

    # One that opens as the shift ends is of no use, and would hide that a truck is late.
    met = [window for window in occurrences if overlap_min(window) >= 0 and window[0] < end_min]
    return tuple(sorted(met)) or (max(occurrences, key=overlap_min),)


def store_windows(hours: Hours, shift: Window) -> tuple[Window, ...]:
    """When service may start at a store. A side that is not given makes no truck early or late."""
    turn_min = turn_of_day_min(*shift)
    windows = list(windows_in_shift(daily_periods(hours, turn_min), shift))
    if windows[0][0] == turn_min and any(math.isnan(opens) for opens, _ in hours):
        windows[0] = (-math.inf, windows[0][1])
    if windows[-1][1] == turn_min + DAY_MIN and any(math.isnan(closes) for _, closes in hours):
        windows[-1] = (windows[-1][0], math.inf)
    return tuple(windows)


def service_start(windows: Sequence[Window], arrive_min: float) -> tuple[float, float]:
    """When service starts, in the first window not yet closed, and how late it is if all are."""
    for opens, closes in windows:
        if arrive_min <= closes + TOLERANCE_MIN:
            return max(arrive_min, opens), 0.0
    return arrive_min, arrive_min - windows[-1][1]


def _period(opens: float, closes: float, turn_min: float) -> Window:
    if math.isnan(opens) and math.isnan(closes):
        return 0.0, DAY_MIN
    if math.isnan(opens):
        return turn_min, closing_min(turn_min, closes)
    if math.isnan(closes):
        opens %= DAY_MIN
        return opens, turn_min if opens < turn_min else turn_min + DAY_MIN
    return opens % DAY_MIN, closing_min(opens % DAY_MIN, closes)


def _merged(periods: Iterable[Window]) -> list[Window]:
    merged: list[Window] = []
    for opens, closes in sorted(periods):
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], closes))
        else:
            merged.append((opens, closes))
    return merged
