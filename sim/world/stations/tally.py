"""A station's figures, over the vehicles that arrive on the counted days."""

import math
from collections.abc import Callable

from scenarios.clock import DAY_MIN
from sim.world.energy.chargers import Meter
from sim.world.run.context import Context
from sim.world.run.days import BillingPeriod, midnight_min
from sim.world.run.outcome import Figures, ratio
from sim.world.stations.waits import Waits


class StationTally:
    """At a fast charger, a plug stands for a lane and a charger, and a charge for a swap."""

    def __init__(
        self,
        context: Context,
        lanes: int | None,
        chargers: int | None,
        read_meter: Callable[[], Meter],
        energy_cost: Callable[[], float],
    ) -> None:
        self.arrivals = self.closed = self.stockouts = 0
        self.most_lanes = self.most_packs = 1  # in use at once; packs only where they are unlimited
        self.missing_kwh = [0.0]  # what its packs and its queue lack, each midnight from day 1
        self._queue_at_start = self._queue_at_end = self._trucks = 0
        self._trucks_kwh = self._given_kwh = 0.0
        self._context = context
        self._lanes, self._chargers = lanes or math.nan, chargers or math.nan
        self._read_meter, self._energy_cost = read_meter, energy_cost
        days = context.days
        self._halfway_min = midnight_min(days.first_counted) + days.count * DAY_MIN / 2
        self._swaps_by_half = [0, 0]
        self._wait_min_by_half = [0.0, 0.0]
        self._waits = Waits()
        self._fleet_swaps = 0
        self._pack_wait_min = self._outage_wait_min = self._lane_min = 0.0
        self._revenue = self._wear_cost = self._demand_cost = 0.0
        self._meter = Meter()

    def add_truck(self, wanted_kwh: float) -> None:
        self._trucks += 1
        self._trucks_kwh += wanted_kwh

    def add_wait(
        self, arrive_min: float, wait_min: float, for_pack_min: float, for_outage_min: float
    ) -> None:
        if wait_min > 0:
            self._waits.add(wait_min)
            self._wait_min_by_half[arrive_min >= self._halfway_min] += wait_min
            self._pack_wait_min += for_pack_min
            self._outage_wait_min += for_outage_min

    def add_swap(
        self,
        arrive_min: float,
        minutes: float,
        kwh: float,
        cost: float,
        wear_cost: float,
        vehicle: str,
    ) -> None:
        self._swaps_by_half[arrive_min >= self._halfway_min] += 1
        self._lane_min += minutes
        self._given_kwh += kwh
        self._revenue += cost
        self._wear_cost += wear_cost
        if vehicle:
            self._fleet_swaps += 1

    def end_day(self, missing_kwh: float, queue: int) -> None:
        self.missing_kwh.append(missing_kwh)
        self._queue_at_end = queue

    def end_period(self, period: BillingPeriod) -> None:
        meter, total = self._read_meter(), self._meter
        if not self._context.days.counts(period.last_day):
            self._queue_at_start = self._queue_at_end
        else:
            self._demand_cost += meter.peak_kw * period.peak_price_kw
            total.peak_kw = max(total.peak_kw, meter.peak_kw)
            total.plugged_min += meter.plugged_min
            total.all_taken_min += meter.all_taken_min
            total.held_back_min += meter.held_back_min

    def figures(self) -> Figures:
        meter, days = self._meter, self._context.days.count
        minutes = days * DAY_MIN
        swaps, wait_min = sum(self._swaps_by_half), sum(self._wait_min_by_half)
        lane_wait_min = max(wait_min - self._pack_wait_min - self._outage_wait_min, 0.0)
        shares = {
            "lost_share": ratio(self.arrivals - swaps, self.arrivals),
            "stockout_share": ratio(self.stockouts, self.arrivals),
            "closed_share": ratio(self.closed, self.arrivals),
        }
        values = {
            "wait_min": ratio(wait_min, swaps),
            "wait_p95_min": self._waits.quantile(0.95, swaps),
            **shares,
            "swaps_per_day": swaps / days,
            "fleet_swaps_per_day": self._fleet_swaps / days,
            "lane_wait_min": ratio(lane_wait_min, swaps),
            "pack_wait_min": ratio(self._pack_wait_min, swaps),
            "outage_wait_min": ratio(self._outage_wait_min, swaps),
            "lane_use": min(self._lane_min / minutes / self._lanes, 1.0),
            "charger_use": min(meter.plugged_min / minutes / self._chargers, 1.0),
            "charger_saturation": meter.all_taken_min / minutes,
            "power_saturation": meter.held_back_min / minutes,
            "peak_kw": meter.peak_kw,
            "revenue_per_day": self._revenue / days,
            "electricity_cost_per_day": (self._energy_cost() + self._demand_cost) / days,
            "wear_cost_per_day": self._wear_cost / days,
            "queue_at_end": float(self._queue_at_end),
            "queue_growth_per_day": (self._queue_at_end - self._queue_at_start) / days,
            "wait_first_half_min": ratio(self._wait_min_by_half[0], self._swaps_by_half[0]),
            "wait_second_half_min": ratio(self._wait_min_by_half[1], self._swaps_by_half[1]),
        }
        notes = {
            "trucks": float(self._trucks),
            "trucks_wanted_kwh": self._trucks_kwh,
            "most_lanes": float(self.most_lanes),
            "most_packs": float(self.most_packs),
            "given_kwh": self._given_kwh,
        }
        return Figures(values, dict.fromkeys(shares, self.arrivals), notes)
