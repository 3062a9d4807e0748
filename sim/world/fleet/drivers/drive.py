"""What the road does to a truck on one day: time, energy, and now and then a breakdown."""

import math

from planner.model.driving import SLACK
from scenarios.energy import deep_km, over_hills
from sim.world.depots.truck import Truck
from sim.world.fleet.books.logbook import Logbook
from sim.world.fleet.routes.legs import Leg
from sim.world.fleet.routes.workday import Workday


class Drive:
    """Moves a truck along legs, and keeps the day's totals."""

    def __init__(
        self,
        truck: Truck,
        day: Workday,
        logbook: Logbook,
        energy_noise: float,
        travel_noise: float,
        breakdown_km: float,
    ) -> None:
        self.truck = truck
        self.km = self.kwh = self.deep_km = 0.0
        self.is_stranded = False
        self.consumption = day.subfleet.cold  # seen so far, as a multiple of `Leg.flat_kwh`
        self._subfleet = day.subfleet
        self._logbook = logbook
        self._energy_factor = energy_noise * day.subfleet.cold
        self._truck_noise = travel_noise
        self._site_noise = day.travel_noise
        self._breakdown_km = breakdown_km
        self._planned_flat_kwh = self._flat_kwh = 0.0

    def along(self, leg: Leg) -> None:
        """Drive `leg`, or as much of it as the pack lasts."""
        truck, subfleet = self.truck, self._subfleet
        pack = truck.pack
        site, km, level_kwh = leg.stop.site, leg.km, pack.level_kwh
        minutes = leg.minutes * self._truck_noise * self._site_noise[site]
        delay_kwh = (minutes - leg.minutes) * subfleet.auxiliary_kwh_per_min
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
        deep_kwh = subfleet.deep_soc * pack.capacity_kwh
        if arrive_kwh < deep_kwh or level_kwh < deep_kwh:
            arrive_kwh = max(arrive_kwh, 0.0)
            self.deep_km += deep_km(km, level_kwh, arrive_kwh, deep_kwh)
        pack.level_kwh = arrive_kwh
        self.km += km
        self.kwh += level_kwh - arrive_kwh
        if subfleet.traffic:
            minutes = subfleet.traffic.duration_min(truck.time_min, minutes)
        if self.km > self._breakdown_km:
            minutes += self._break_down(leg)
        truck.site = site
        truck.time_min += minutes
        if leg.flat_kwh:
            self._planned_flat_kwh += leg.flat_kwh
            self._flat_kwh += flat_kwh
            self.consumption = self._flat_kwh / self._planned_flat_kwh

    def _break_down(self, leg: Leg) -> float:
        logbook, settings = self._logbook, self._subfleet.settings
        self._breakdown_km = math.inf
        logbook.totals.breakdowns += 1
        logbook.bill("repair", 1, settings.prices.repair)
        logbook.note("breakdown", f"on the way to {self._subfleet.problem.ids[leg.stop.site]}")
        return settings.uncertainty.repair_min
