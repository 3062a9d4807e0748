"""What the road does to a truck on one day: time, energy, and now and then a breakdown."""

import math

from planner.model.driving import SLACK
from scenarios.energy import deep_km, over_hills
from sim.world.fleet.driver import Driver
from sim.world.fleet.itinerary import Leg


class Drive:
    """Moves a driver along legs, and keeps the day's totals."""

    def __init__(
        self, driver: Driver, energy_luck: float, travel_luck: float, breakdown_km: float
    ) -> None:
        self.km = self.kwh = self.deep_km = 0.0
        self.is_stranded = False
        self._driver = driver
        self._energy_factor = energy_luck * driver.day.weather
        self._travel_luck = travel_luck
        self._breakdown_km = breakdown_km
        self._planned_flat_kwh = self._flat_kwh = 0.0

    def along(self, leg: Leg) -> None:
        """Drive `leg`, or as much of it as the pack lasts."""
        driver = self._driver
        around, pack = driver.around, driver.truck.pack
        km, level_kwh = leg.km, pack.level_kwh
        minutes = leg.minutes * self._travel_luck * driver.day.travel_luck[leg.site]
        delay_kwh = (minutes - leg.minutes) * around.auxiliary_kwh_per_min
        flat_kwh = (leg.flat_kwh + delay_kwh) * self._energy_factor
        arrive_kwh = lowest_kwh = level_kwh - flat_kwh
        if leg.climbs_kwh:
            whole, head, tail = leg.climbs_kwh
            arrive_kwh, lowest_kwh = over_hills(
                level_kwh, pack.capacity_kwh, flat_kwh + whole, flat_kwh + head, flat_kwh + tail
            )
        if lowest_kwh < -SLACK:
            self.is_stranded = True
            share = level_kwh / (level_kwh - lowest_kwh)
            km, minutes, arrive_kwh = km * share, minutes * share, 0.0
        deep_kwh = around.deep_soc * pack.capacity_kwh
        if arrive_kwh < deep_kwh or level_kwh < deep_kwh:
            arrive_kwh = max(arrive_kwh, 0.0)
            self.deep_km += deep_km(km, level_kwh, arrive_kwh, deep_kwh)
        pack.level_kwh = arrive_kwh
        self.km += km
        self.kwh += level_kwh - arrive_kwh
        if around.traffic:
            minutes = around.traffic.duration_min(driver.time_min, minutes)
        if self.km > self._breakdown_km:
            minutes += self._break_down(leg)
        driver.site = leg.site
        driver.time_min += minutes
        if leg.flat_kwh:
            self._planned_flat_kwh += leg.flat_kwh
            self._flat_kwh += flat_kwh
            driver.factor = self._flat_kwh / self._planned_flat_kwh

    def _break_down(self, leg: Leg) -> float:
        driver = self._driver
        settings = driver.around.context.settings
        self._breakdown_km = math.inf
        driver.day.totals.breakdowns += 1
        driver.bill("repair", 1, settings.prices.repair)
        driver.note("breakdown", f"on the way to {driver.day.base_problem.ids[leg.site]}")
        return settings.uncertainty.repair_min
