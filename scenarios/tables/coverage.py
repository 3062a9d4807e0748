"""Whether the days of a run are the days that its dated orders and logs tell of."""

import datetime
import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats
from scenarios.calendar import is_working_date, plan_date, start_date
from scenarios.clock import DAY_MIN, format_clock
from scenarios.errors import warn
from scenarios.settings import Settings
from scenarios.sites import ArrivalLog, Tables
from scenarios.tables.cells import listed
from scenarios.wording import counted

_GAP_ODDS = 5  # chance alone leaves so long a silence in one log of e^5, about 150
_GAP_DAY_SHARE = 0.25  # of a day's usual arrivals, lost to a gap
_LONGEST_USUAL_PAUSE_DAYS = 4  # from a Friday to the Tuesday after a holiday


def warn_of_coverage(settings: Settings, tables: Tables, days: int | None = None) -> None:
    """Warn of data that a run does not meet, and of days for which it has none.

    `days` includes those of warm-up. Without it, only what holds for any run is told.
    """
    start = start_date(settings, tables)
    for doubt in _order_doubts(settings, tables, start, days):
        warn(doubt)
    sites_by_doubt: dict[str, list[str]] = {}
    for site_id, log in tables.arrivals.items():
        for doubt in _log_doubts(log, start, days):
            sites_by_doubt.setdefault(doubt, []).append(site_id)
    for doubt, ids in sites_by_doubt.items():
        warn(f"The arrival log of site {listed(ids, 5)}: {doubt}")


def _order_doubts(
    settings: Settings, tables: Tables, start: datetime.date, days: int | None
) -> Iterator[str]:
    dates = sorted(date for date, own in tables.dated_orders.items() if _ordering(own))
    if not dates:
        return
    offsets = np.array([(date - start).days for date in dates])
    told = np.array([(date - start).days for date in tables.dated_orders])
    yield from (
        f"The dated orders: {doubt}"
        for doubt in _outside(offsets, told.min(), told.max(), "dates with orders", start, days)
    )
    run = [date for date, day in zip(dates, offsets, strict=True) if 0 <= day < (days or math.inf)]
    if off := [str(date) for date in run if not is_working_date(settings.calendar, date)]:
        yield (
            f"The dated orders: no truck goes out on {listed(off, 5)}, so those orders wait. Add "
            "the day to calendar.working_days or take it from calendar.holidays, or move them."
        )
    if not settings.policy.replan and (stores := _unplanned_stores(settings, tables, run)):
        yield (
            f"The dated orders: one plan is kept for every day, and it does not call at store "
            f"{listed(stores, 5)}, whose orders all fall on other dates than the one it is made "
            "for. Set policy.replan = true, or give each store a usual order in the sites table."
        )
    spacings = [(later - earlier).days for earlier, later in pairwise(run)]
    usual_days = max(_LONGEST_USUAL_PAUSE_DAYS, 2 * min(median(spacings or [0]), 7))
    pauses = [f"{a} and {b}" for a, b in pairwise(run) if (b - a).days > usual_days]
    if pauses:
        yield (
            f"The dated orders: there are none between {listed(pauses, 3)}, and those idle days "
            "count in every figure a day. If a date is mistyped or rows are missing, mend them."
        )


def _ordering(quantities: Mapping[str, Floats]) -> set[int]:
    """The sites that have a delivery or a pickup."""
    return {site for own in quantities.values() for site in np.flatnonzero(own > 0).tolist()}


def _unplanned_stores(settings: Settings, tables: Tables, dates: list[datetime.date]) -> list[str]:
    of_plan_date = tables.dated_orders.get(plan_date(settings, tables), {})
    planned = _ordering(tables.sites.quantities) or _ordering(of_plan_date)
    ordering = set().union(*(_ordering(tables.dated_orders[date]) for date in dates))
    return [tables.sites.ids[site] for site in sorted(ordering - planned)]


def _log_doubts(log: ArrivalLog, start: datetime.date, days: int | None) -> Iterator[str]:
    if not len(log.arrive_min):
        return
    shift = ((log.first_date or start) - start).days
    offsets = (log.arrive_min // DAY_MIN).astype(int) + shift
    yield from _outside(offsets, min(shift, offsets[0]), offsets[-1], "arrivals", start, days)
    run_min = (-shift * DAY_MIN, ((days or math.inf) - shift) * DAY_MIN)
    gaps = [(a, b) for a, b in log_gaps(log).tolist() if b > run_min[0] and a < run_min[1]]
    if gaps:
        spans = (f"from {_moment(log, a)} to {_moment(log, b)}" for a, b in gaps)
        total_days = sum(b - a for a, b in gaps) / DAY_MIN
        yield (
            f"it has {counted(len(gaps), 'gap')} of {total_days:.1f} days in all, with no arrival "
            f"{listed(spans, 3)}. These are replayed as time with no customers, so the site looks "
            "less busy than it is. Choose a whole stretch with calendar.start_date and --days."
        )


def _outside(
    offsets: NDArray[np.int_],
    first: int,
    last: int,
    things: str,
    start: datetime.date,
    days: int | None,
) -> Iterator[str]:
    """`offsets` count each thing's day from the run's first; the data spans `first` to `last`."""

    def date(offset: int) -> datetime.date:
        latest = (datetime.date.max - start).days
        return start + datetime.timedelta(days=min(int(offset), latest))

    to_first = f"Set calendar.start_date = {date(first)} to start with the data."
    if before := int((offsets < 0).sum()):
        yield (
            f"{before:,} of {len(offsets):,} {things} lie outside the simulated dates, before "
            f"day 1, {start}. {to_first}"
        )
    if first > 0:
        yield f"the run starts on {start}, {counted(int(first), 'day')} before the data. {to_first}"
    if days and (after := int((offsets >= days).sum())):
        yield (
            f"{after:,} of {len(offsets):,} {things} lie outside the simulated dates, after "
            f"{date(days - 1)}. To cover them, run {last + 1:,} days, those of warm-up included."
        )
    if days and 0 <= last < days - 1:
        yield (
            f"{days - 1 - last:,} of the {days:,} days lie past the end of the data, {date(last)}, "
            f"and count as idle in every figure. Run {counted(int(last) + 1, 'day')}, those of "
            "warm-up included."
        )


def _moment(log: ArrivalLog, minutes: float) -> str:
    day = int(minutes // DAY_MIN)
    date = log.first_date + datetime.timedelta(days=day) if log.first_date else f"day {day + 1}"
    return f"{date} {format_clock(math.floor(minutes))}"


def log_gaps(log: ArrivalLog) -> Floats:
    """The start and end of each silence that is too long for the log's own hours and weekdays."""
    times = log.arrive_min
    if len(times) < 2:
        return np.zeros((0, 2))
    missed, least = np.diff(_expected_by(log, times)), math.log(len(times)) + _GAP_ODDS
    # Within a day, a quiet day's lull must not pass for a gap.
    is_gap = missed > np.where(np.diff(times) > DAY_MIN, least, 2 * least)
    return np.column_stack([times[:-1][is_gap], times[1:][is_gap]])


def gap_days(log: ArrivalLog) -> NDArray[np.bool_]:
    """For each day of the log, from its first date, whether a gap takes much of it."""
    if not len(log.arrive_min):
        return np.zeros(0, dtype=bool)
    midnights = np.arange(int(log.arrive_min[-1] // DAY_MIN) + 2, dtype=float) * DAY_MIN
    by_midnight = _expected_by(log, midnights)
    lost, is_inside = np.zeros(len(midnights) - 1), np.zeros(len(midnights) - 1, dtype=bool)
    for gap in log_gaps(log):
        lost += np.diff(np.clip(by_midnight, *_expected_by(log, gap)))
        is_inside |= (midnights[:-1] > gap[0]) & (midnights[1:] <= gap[1])
    return is_inside | (lost > _GAP_DAY_SHARE * np.diff(by_midnight) + 1e-9)


def _expected_by(log: ArrivalLog, minutes: Floats) -> Floats:
    """The arrivals that the log's usual weekdays and hours would bring by each of `minutes`."""
    days, clocks = np.divmod(log.arrive_min, DAY_MIN)
    counts = np.bincount(days.astype(int))
    weekdays, first = np.arange(len(counts) + 2) % 7, int(days[0])
    seen = np.bincount(weekdays[first : len(counts)], minlength=7)
    totals = np.bincount(weekdays[: len(counts)], counts, minlength=7)
    # A weekday that is empty each time is a day off, but once is no evidence.
    daily = np.where(seen > 1, totals / np.maximum(seen, 1), counts[first:].mean())[weekdays]
    by_hour = np.append(0, np.bincount((clocks // 60).astype(int), minlength=24).cumsum())
    day, clock = np.divmod(minutes, DAY_MIN)
    share = np.interp(clock, np.arange(25) * 60, by_hour / len(clocks))
    return np.append(0, daily.cumsum())[day.astype(int)] + daily[day.astype(int)] * share
