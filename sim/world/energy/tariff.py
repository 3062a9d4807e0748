"""The grid's price through a run."""

import bisect
import functools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from scenarios.clock import DAY_MIN
from scenarios.conditions import grid_prices
from scenarios.settings import Settings
from sim.world.run.days import Days, day_at, midnight_min


class Tariff:
    def __init__(self, settings: Settings, days: Days) -> None:
        self._settings = settings
        self._days = days
        self._flat_price = None if settings.tariff.periods else settings.prices.depot_kwh
        self._periods_in = functools.cache(self._find_periods)

    def price_kwh(self, time_min: float) -> float:
        return self.period_at(time_min)[0]

    def period_at(self, time_min: float) -> tuple[float, float]:
        """The price at a time, and when it may next change."""
        if self._flat_price is not None:
            return self._flat_price, math.inf
        day = day_at(time_min)
        ends_min, prices = self._periods_in(self._days.date(day).month)
        period = bisect.bisect_right(ends_min, time_min % DAY_MIN)
        return prices[period], midnight_min(day) + ends_min[period]

    def pieces(self, start_min: float, end_min: float) -> Iterable[tuple[float, float]]:
        """A stretch of time as the hours and the price of each of its parts."""
        if self._flat_price is not None and start_min < end_min:
            return [((end_min - start_min) / 60, self._flat_price)]
        return self._cut_at_changes(start_min, end_min)

    def cost(self, kw: float, start_min: float, end_min: float) -> float:
        if self._flat_price is not None:
            return kw * (end_min - start_min) / 60 * self._flat_price
        return kw * sum(hours * price for hours, price in self.pieces(start_min, end_min))

    def _cut_at_changes(self, start_min: float, end_min: float) -> Iterator[tuple[float, float]]:
        while start_min < end_min:
            price_kwh, change_min = self.period_at(start_min)
            yield (min(change_min, end_min) - start_min) / 60, price_kwh
            start_min = change_min

    def _find_periods(self, month: int) -> tuple[list[float], list[float]]:
        by_minute = grid_prices(self._settings, month)
        ends_min = np.append(np.flatnonzero(np.diff(by_minute)) + 1, len(by_minute))
        return ends_min.tolist(), by_minute[ends_min - 1].tolist()
