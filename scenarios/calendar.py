"""The dates of a scenario: its first day, the day that it plans for, and where its data ends."""

import datetime

from scenarios.clock import DAY_MIN
from scenarios.settings import Settings
from scenarios.settings.world import WEEKDAYS, CalendarSettings
from scenarios.sites import ArrivalLog, Tables

DEFAULT_START_DATE = datetime.date(2024, 1, 1)


def is_working_date(calendar: CalendarSettings, date: datetime.date) -> bool:
    """Whether trucks go out on `date`."""
    return WEEKDAYS[date.weekday()] in calendar.working_days and date not in calendar.holidays


def start_date(settings: Settings, tables: Tables) -> datetime.date:
    logged = [log.first_date for log in tables.arrivals.values() if log.first_date]
    first = min(tables.dated_orders or logged, default=DEFAULT_START_DATE)
    return settings.calendar.start_date or first


def plan_date(settings: Settings, tables: Tables) -> datetime.date:
    """The first working date of the run that has orders, or the nearest thing to it."""
    start = start_date(settings, tables)
    if any((amounts > 0).any() for amounts in tables.sites.quantities.values()):
        return start
    with_orders = [
        date
        for date, quantities in tables.dated_orders.items()
        if any((amounts > 0).any() for amounts in quantities.values())
    ]
    return min(
        with_orders,
        key=lambda date: (date < start, not is_working_date(settings.calendar, date), date),
        default=start,
    )


def data_days(settings: Settings, tables: Tables) -> int | None:
    """Days from day 1 to the last dated order or the last logged arrival, whichever is sooner."""
    start = start_date(settings, tables)
    last_days = (
        max(((date - start).days + 1 for date in tables.dated_orders), default=0),
        max((_last_day(log, start) for log in tables.arrivals.values()), default=0),
    )
    return min((day for day in last_days if day > 0), default=None)


def _last_day(log: ArrivalLog, start: datetime.date) -> int:
    if not len(log.arrive_min):
        return 0
    return ((log.first_date or start) - start).days + int(log.arrive_min[-1] // DAY_MIN) + 1
