"""What the fleet did on the counted days, kept by truck."""

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass, field, fields

from sim.world.run.days import Days
from sim.world.run.outcome import RouteTally, StopTally

LegKey = tuple[int, int, int, int]  # trip, origin, site, and how often the trip drove that before

NO_TRUCK = 0  # the number under which orders are counted that are on no route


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
    """Sums over the shifts of one truck, or of several. An order is a store on a day."""

    trucks_out: list[int]  # by day from 0; the trucks of a type at a depot share one list
    legs: dict[LegKey, LegTotals] = field(default_factory=dict)
    due_days: int = 0
    shifts: int = 0
    trips: int = 0
    deep_days: int = 0
    stranded_days: int = 0
    late_days: int = 0
    overtime_days: int = 0
    diverted_days: int = 0
    unserved_days: int = 0
    short_nights: int = 0
    breakdowns: int = 0
    electric_shifts: int = 0
    morning_soc: float = 0.0
    km: float = 0.0
    kwh: float = 0.0
    deep_km: float = 0.0
    fuel_l: float = 0.0
    swaps: int = 0
    wait_min: float = 0.0
    charges: int = 0
    charge_kwh: float = 0.0
    plug_wait_min: float = 0.0
    worked_min: float = 0.0
    shift_min: float = 0.0
    overtime_min: float = 0.0
    orders: int = 0
    unserved: int = 0
    ordered_kg: float = 0.0
    deliveries: int = 0
    delivered_kg: float = 0.0
    picked_up_kg: float = 0.0
    late: int = 0
    late_min: float = 0.0
    cycles: int = 0
    depth: float = 0.0
    wear_cost: float = 0.0

    def add_cycle(self, depth: float, wear_cost: float) -> None:
        self.cycles += depth > 0
        self.depth += depth
        self.wear_cost += wear_cost


_sums_of = operator.attrgetter(*(each.name for each in fields(Totals) if each.type in (int, float)))


class FleetTally:
    """Trucks are numbered from 1. Warm-up days add to totals that nobody reads."""

    def __init__(self, days: Days, ids: tuple[str, ...]) -> None:
        self._days = days
        self._ids = ids
        self._warm_up = Totals([0] * days.first_counted)
        self._by_truck = {NO_TRUCK: Totals([])}
        self._homes: dict[int, tuple[str, int]] = {}  # each truck's type and depot
        self._trucks_out: dict[tuple[str, int], list[int]] = {}

    def add_truck(
        self, number: int, vehicle_type: str, depot: int, planned_legs: Iterable[LegKey]
    ) -> None:
        home = self._homes[number] = vehicle_type, depot
        if home not in self._trucks_out:
            self._trucks_out[home] = [0] * (self._days.last + 1)
        legs = {key: LegTotals() for key in planned_legs}
        self._by_truck[number] = Totals(self._trucks_out[home], legs)

    def of(self, day: int, truck: int) -> Totals:
        """The totals that a truck's shift of `day` adds to."""
        return self._by_truck[truck] if day >= self._days.first_counted else self._warm_up

    def total(self, vehicle_type: str | None = None, depot: int | None = None) -> Totals:
        """Of one type, of one depot, or of all. Its `trucks_out` has the counted days only."""
        homes = [
            home
            for home in self._trucks_out
            if vehicle_type in (None, home[0]) and depot in (None, home[1])
        ]
        trucks = [self._by_truck[number] for number, home in self._homes.items() if home in homes]
        if vehicle_type is None and depot is None:
            trucks.append(self._by_truck[NO_TRUCK])
        out = [[0] * (self._days.last + 1), *(self._trucks_out[home] for home in homes)]
        trucks_out = list(map(sum, zip(*out, strict=True)))[self._days.first_counted :]
        return Totals(trucks_out, {}, *map(sum, zip(*map(_sums_of, trucks), strict=True)))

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
            for number, total in self._by_truck.items()
            if number != NO_TRUCK
        )

    def stops(self) -> tuple[StopTally, ...]:
        """By route: the plan's legs in driving order, then any others."""
        return tuple(
            StopTally(
                number, self._ids[site], seen.drives, seen.deep, seen.stranded, seen.late,
                seen.lowest_soc, seen.soc / seen.drives, self._ids[origin], trip, repeat,
            )
            for number, total in self._by_truck.items()
            for (trip, origin, site, repeat), seen in total.legs.items()
            if seen.drives
        )  # fmt: skip
