"""The fleet's figures over the counted days, kept by truck."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from scenarios.arrays import Ints
from sim.world.run.days import Days
from sim.world.run.outcome import Figures, RouteTally, StopTally, ratio

LegKey = tuple[int, int, int, int]  # trip, origin, site, and how often the trip drove that before


def next_leg_key(driven: set[LegKey], trip: int, origin: int, site: int) -> LegKey:
    """A key that none of the legs `driven` so far has. It joins them."""
    key = trip, origin, site, 0
    while key in driven:
        key = trip, origin, site, key[3] + 1
    driven.add(key)
    return key


@dataclass(slots=True)
class LegTotals:
    """Of the drives along a leg, those on which each thing went wrong."""

    drives: int = 0
    deep: int = 0
    stranded: int = 0
    late: int = 0
    lowest_soc: float = math.inf
    soc: float = 0.0

    def add(self, soc: float, deep: bool, stranded: bool, late: bool) -> None:
        self.drives += 1
        self.deep += deep
        self.stranded += stranded
        self.late += late
        self.lowest_soc = min(self.lowest_soc, soc)
        self.soc += soc


@dataclass(slots=True)
class Totals:
    """Sums over the shifts of one truck, or of several."""

    trucks_out: list[int]  # by day; the trucks of a type at a depot share one list
    legs: dict[LegKey, LegTotals] = field(default_factory=dict)
    due_days: int = 0
    shifts: int = 0
    deep_days: int = 0
    stranded_days: int = 0
    late_days: int = 0
    overtime_days: int = 0
    diverted_days: int = 0
    unserved_days: int = 0
    short_nights: int = 0
    breakdowns: int = 0
    morning_soc: float = 0.0
    km: float = 0.0
    kwh: float = 0.0
    deep_km: float = 0.0
    swaps: int = 0
    wait_min: float = 0.0
    overtime_min: float = 0.0
    deliveries: int = 0
    delivered_kg: float = 0.0
    late: int = 0
    late_min: float = 0.0
    cycles: int = 0
    depth: float = 0.0
    wear_cost: float = 0.0

    def add_cycle(self, depth: float, wear_cost: float) -> None:
        self.cycles += depth > 0
        self.depth += depth
        self.wear_cost += wear_cost


_SUMMED = [each.name for each in fields(Totals) if each.type in (int, float)]


@dataclass(slots=True)
class OrderTotals:
    """An order is a store on a day."""

    orders: int = 0
    unserved: int = 0
    ordered_kg: float = 0.0


class FleetTally:
    """Trucks are numbered from 1. Warm-up days add to totals that nobody reads."""

    def __init__(self, days: Days, ids: Sequence[str]) -> None:
        self._days = days
        self._ids = ids
        self._by_truck: dict[int, Totals] = {}
        self._trucks_out = [0] * (days.last + 1)
        self._warm_up = Totals([0] * days.first_counted)
        self._orders = OrderTotals()

    def add_truck(self, number: int, planned_legs: Iterable[LegKey] = ()) -> None:
        legs = {key: LegTotals() for key in planned_legs}
        self._by_truck[number] = Totals(self._trucks_out, legs)

    def of(self, day: int, truck: int) -> Totals:
        """The totals that a truck's shift of `day` adds to."""
        return self._by_truck[truck] if day >= self._days.first_counted else self._warm_up

    def orders_of(self, day: int) -> OrderTotals:
        return self._orders if day >= self._days.first_counted else OrderTotals()

    def routes(self) -> tuple[RouteTally, ...]:
        return tuple(
            RouteTally(
                route=number,
                days=total.due_days,
                deep=total.deep_days,
                stranded=total.stranded_days,
                late=total.late_days,
                overtime=total.overtime_days,
                unserved=total.unserved_days,
            )
            for number, total in sorted(self._by_truck.items())
        )

    def stops(self) -> tuple[StopTally, ...]:
        """By route: the plan's legs in driving order, then any others."""
        return tuple(
            StopTally(
                number, self._ids[site], seen.drives, seen.deep, seen.stranded, seen.late,
                seen.lowest_soc, seen.soc / seen.drives, self._ids[origin], trip, repeat,
            )
            for number, total in sorted(self._by_truck.items())
            for (trip, origin, site, repeat), seen in total.legs.items()
            if seen.drives
        )  # fmt: skip

    def daily_trucks(self) -> Ints:
        return np.array(self._trucks_out[self._days.first_counted :], dtype=np.int64)

    def total(self) -> Totals:
        trucks = self._by_truck.values()
        sums = {name: sum(getattr(each, name) for each in trucks) for name in _SUMMED}
        return Totals(self._trucks_out, {}, **sums)

    def figures(
        self, cost: float, depot_peak_kw: float, depot_kwh: float, pending_kg: float
    ) -> Figures:
        total, orders, days = self.total(), self._orders, self._days.count
        shares = {
            "deep_share": (total.deep_days, total.shifts),
            "stranded_share": (total.stranded_days, total.shifts),
            "late_share": (total.late, total.deliveries),
            "unserved_share": (orders.unserved, orders.orders),
            "overtime_share": (total.overtime_days, total.shifts),
            "short_night_share": (total.short_nights, total.shifts),
            "diverted_share": (total.diverted_days, total.shifts),
            "breakdown_share": (total.breakdowns, total.shifts),
        }
        values = {
            "cost_per_day": cost / days,
            "km_per_day": total.km / days,
            "kwh_per_day": total.kwh / days,
            "swaps_per_day": total.swaps / days,
            "deep_km_per_day": total.deep_km / days,
            "depot_peak_kw": depot_peak_kw,
            **{name: ratio(*counts) for name, counts in shares.items()},
            "cost_per_working_day": ratio(cost, self._days.count_worked()),
            "trucks_per_day": total.shifts / days,
            "most_trucks": float(self.daily_trucks().max()),
            "deliveries_per_day": total.deliveries / days,
            "missed_per_day": orders.unserved / days,
            "late_min_per_day": total.late_min / days,
            "overtime_min_per_day": total.overtime_min / days,
            "truck_wait_min": ratio(total.wait_min, total.swaps),
            "depot_kwh_per_day": depot_kwh / days,
            "wear_cost_per_day": total.wear_cost / days,
            "mean_depth": ratio(total.depth, total.cycles),
            "ordered_kg_per_day": orders.ordered_kg / days,
            "delivered_kg_per_day": total.delivered_kg / days,
            "pending_kg": pending_kg,
        }
        return Figures(values, {name: trials for name, (_, trials) in shares.items()})
