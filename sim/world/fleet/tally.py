"""The fleet's figures, over the counted days."""

import math
from collections import defaultdict
from dataclasses import dataclass

from sim.world.run.days import Days
from sim.world.run.outcome import Figures, RouteTally, StopTally, ratio


@dataclass(slots=True)
class Totals:
    trips: int = 0
    km: float = 0.0
    kwh: float = 0.0
    deep_km: float = 0.0
    swaps: int = 0
    wait_min: float = 0.0
    short_nights: int = 0
    diverted: int = 0
    breakdowns: int = 0
    overtime_min: float = 0.0
    orders: int = 0
    unserved: int = 0
    ordered_kg: float = 0.0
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


@dataclass(slots=True)
class Mishaps:
    """Of some drives, those on which each thing went wrong."""

    drives: int = 0
    deep: int = 0
    stranded: int = 0
    late: int = 0
    overtime: int = 0
    lowest_soc: float = math.inf
    soc: float = 0.0

    def add(self, deep: bool, stranded: bool, late: bool) -> None:
        self.drives += 1
        self.deep += deep
        self.stranded += stranded
        self.late += late


class FleetTally:
    def __init__(self, days: Days) -> None:
        self._days = days
        self._counted = Totals()
        self._warm_up = Totals()
        self.by_route: defaultdict[int, Mishaps] = defaultdict(Mishaps)
        self.by_stop: defaultdict[tuple[int, str], Mishaps] = defaultdict(Mishaps)

    def of(self, day: int) -> Totals:
        """The totals that `day` adds to."""
        return self._counted if day >= self._days.first_counted else self._warm_up

    def routes(self) -> tuple[RouteTally, ...]:
        return tuple(
            RouteTally(route, seen.drives, seen.deep, seen.stranded, seen.late, seen.overtime)
            for route, seen in sorted(self.by_route.items())
        )

    def stops(self) -> tuple[StopTally, ...]:
        """By route: the plan's stops in driving order, then any others."""
        return tuple(
            StopTally(
                route, site, seen.drives, seen.deep, seen.stranded, seen.late, seen.lowest_soc,
                seen.soc / seen.drives,
            )
            for (route, site), seen in sorted(self.by_stop.items(), key=lambda item: item[0][0])
            if seen.drives
        )  # fmt: skip

    def figures(
        self, cost: float, depot_peak_kw: float, depot_kwh: float, pending_kg: float
    ) -> Figures:
        total, days, routes = self._counted, self._days.count, self.by_route.values()
        shares = {
            "deep_share": (sum(route.deep for route in routes), total.trips),
            "stranded_share": (sum(route.stranded for route in routes), total.trips),
            "late_share": (total.late, total.deliveries),
            "unserved_share": (total.unserved, total.orders),
            "overtime_share": (sum(route.overtime for route in routes), total.trips),
            "short_night_share": (total.short_nights, total.trips),
            "diverted_share": (total.diverted, total.trips),
            "breakdown_share": (total.breakdowns, total.trips),
        }
        values = {
            "cost_per_day": cost / days,
            "km_per_day": total.km / days,
            "kwh_per_day": total.kwh / days,
            "swaps_per_day": total.swaps / days,
            "deep_km_per_day": total.deep_km / days,
            "depot_peak_kw": depot_peak_kw,
            **{name: ratio(*counts) for name, counts in shares.items()},
            "trucks_per_day": total.trips / days,
            "deliveries_per_day": total.deliveries / days,
            "late_min_per_day": total.late_min / days,
            "overtime_min_per_day": total.overtime_min / days,
            "truck_wait_min": ratio(total.wait_min, total.swaps),
            "depot_kwh_per_day": depot_kwh / days,
            "wear_cost_per_day": total.wear_cost / days,
            "mean_depth": ratio(total.depth, total.cycles),
            "ordered_kg_per_day": total.ordered_kg / days,
            "delivered_kg_per_day": total.delivered_kg / days,
            "pending_kg": pending_kg,
        }
        return Figures(values, {name: trials for name, (_, trials) in shares.items()})
