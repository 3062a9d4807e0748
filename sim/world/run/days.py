"""The days of a run: their dates, which are worked, and which count."""

import calendar
import datetime
import itertools
from functools import cached_property
from typing import NamedTuple

from scenarios.calendar import is_working_date
from scenarios.clock import DAY_MIN
from sim.world.run.job import Job


class BillingPeriod(NamedTuple):
    """The warm-up days, or the counted days, of one calendar month."""

    first_day: int
    last_day: int
    peak_price_kw: float  # the month's demand charge, for so many of its days


def midnight_min(day: int) -> float:
    """When `day` begins."""
    return (day - 1) * DAY_MIN


def day_at(time_min: float) -> int:
    return int(time_min // DAY_MIN) + 1


class Days:
    """Days are numbered from 1, and the warm-up days come first."""

    def __init__(self, job: Job) -> None:
        settings = job.scenario.settings
        self.count = job.days
        self.first_counted = job.warmup_days + 1
        self.last = job.warmup_days + job.days
        self._start_date = job.scenario.start_date
        shifts = [each.shift for each in job.scenario.vehicle_types.values()]
        self._start_min = min(start_min for start_min, _ in shifts)
        self._end_min = max(end_min for _, end_min in shifts)
        self._calendar = settings.calendar
        self._demand_kw_month = settings.tariff.demand_kw_month

    def date(self, day: int) -> datetime.date:
        return self._start_date + datetime.timedelta(days=day - 1)

    def counts(self, day: int) -> bool:
        return self.first_counted <= day <= self.last

    def is_worked(self, day: int) -> bool:
        return is_working_date(self._calendar, self.date(day))

    @cached_property
    def worked_count(self) -> int:
        """The counted days on which trucks go out."""
        return sum(map(self.is_worked, range(self.first_counted, self.last + 1)))

    def next_worked(self, day: int) -> int:
        return next(later for later in itertools.count(day + 1) if self.is_worked(later))

    def morning_min(self, day: int) -> float:
        """When the first trucks may leave on `day`."""
        return midnight_min(day) + self._start_min

    def evening_min(self, day: int) -> float:
        """When the last should be home."""
        return midnight_min(day) + self._end_min

    def billing_periods(self) -> list[BillingPeriod]:
        periods = []
        for _, group in itertools.groupby(
            range(1, self.last + 1), key=lambda day: (self.date(day).month, self.counts(day))
        ):
            days = list(group)
            date = self.date(days[0])
            month_days = calendar.monthrange(date.year, date.month)[1]
            peak_price_kw = self._demand_kw_month * (len(days) / month_days)
            periods.append(BillingPeriod(days[0], days[-1], peak_price_kw))
        return periods
