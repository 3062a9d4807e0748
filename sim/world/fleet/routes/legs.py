"""A route laid out as legs, each with the charge that it takes to keep the policy's limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from planner.model.driving import REFILLS
from planner.model.swap_rules import rule_limit
from planner.model.vehicle import Vehicle
from sim.world.fleet.routes.arcs import Arcs

# A truck comes to its depot to reload, and at the end of the day to stay home.
StopKind = Literal["store", "station", "charger", "reload", "home"]

AT_DEPOT = ("reload", "home")


@dataclass(slots=True)
class Stop:
    """A call that a truck is to make. Goods are by load limit, with weight first."""

    site: int
    kind: StopKind
    drop: Sequence[float] = (0.0,)
    pickup: Sequence[float] = (0.0,)
    service_min: float = 0.0
    ready_min: float = -math.inf  # when the goods to drop are at the depot
    trip: int = 0  # for a reload, the trip of the plan that it starts
    charge_kwh: float = 0.0  # wanted from a charger


@dataclass(slots=True)
class Leg:
    """An arc with its load. `flat_kwh` is at the cold of the plan's date."""

    stop: Stop
    km: float
    minutes: float
    load_kg: float
    flat_kwh: float
    climbs_kwh: tuple[float, float, float] | None
    # Setting out takes `need_kwh + ahead_kwh` × the consumption factor, which makes the
    # driver's look ahead one comparison, however far it reaches.
    need_kwh: float = 0.0
    ahead_kwh: float = 0.0
    limit_soc: float = 0.0  # the part of `need_kwh` that shrinks with an aged pack
    beyond: tuple[float, float] | None = None  # the same two, for what follows a top-up or a charge

    def peak_kwh(self, factor: float) -> float:
        """The most that the leg has taken from the pack at any point."""
        climb_kwh = max(self.climbs_kwh[:2]) if self.climbs_kwh else 0.0
        return max(self.flat_kwh * factor + climb_kwh, 0.0)


class LegMaker:
    """Lays out routes for one type of truck at one depot."""

    def __init__(self, vehicle: Vehicle, kinds: Sequence[str]) -> None:
        self.arcs = Arcs(vehicle)
        self._vehicle = vehicle
        self._kinds = kinds
        limits_kwh = {"planned": vehicle.min_kwh, "threshold": vehicle.deep_kwh, "reserve": 0.0}
        self._limit_soc = limits_kwh[vehicle.policy] / vehicle.battery_kwh

    def leg(self, origin: int, stop: Stop, load_kg: float) -> Leg:
        km, minutes, empty_kwh, per_kg_kwh, hills = self.arcs.between(origin, stop.site)
        climbs_kwh = None
        if hills:
            whole, head, tail = (empty + per_kg * load_kg for empty, per_kg in hills)
            climbs_kwh = whole, head, tail
        return Leg(stop, km, minutes, load_kg, empty_kwh + per_kg_kwh * load_kg, climbs_kwh)

    def lay_out(self, origin: int, stops: Sequence[Stop], returns_kg: float = 0.0) -> list[Leg]:
        """The legs from `origin` through `stops`, for a truck that has picked up `returns_kg`."""
        legs, site = [], origin
        for stop, load_kg in zip(stops, loads_kg(stops, returns_kg), strict=True):
            legs.append(self.leg(site, stop, load_kg))
            site = stop.site
        if self._vehicle.policy == "planned":
            self._look_to_next_swap(legs)
        else:
            self._look_to_next_stop(origin, legs)
        return legs

    def _look_to_next_swap(self, legs: list[Leg]) -> None:
        min_kwh, top_up_kwh = self._vehicle.min_kwh, self._vehicle.top_up_kwh
        near, far = (min_kwh, 0.0), None
        for leg in reversed(legs):
            stop = leg.stop
            if stop.kind in ("station", "home"):
                near, far = (min_kwh, 0.0), None
            elif gain_kwh := top_up_kwh if stop.kind == "reload" else stop.charge_kwh:
                need_kwh, ahead_kwh = max(near, far or near, key=sum)
                near, far = (min_kwh, 0.0), (need_kwh - gain_kwh, ahead_kwh)
            near, far = _before(leg, *near, min_kwh), far and _before(leg, *far, -math.inf)
            leg.need_kwh, leg.ahead_kwh = near
            leg.limit_soc, leg.beyond = self._limit_soc, far

    def _look_to_next_stop(self, origin: int, legs: list[Leg]) -> None:
        """A rule is not asked on the way to or from a station: there, getting through will do."""
        kind_left = self._kinds[origin]
        for position, leg in enumerate(legs):
            stop, limit_kwh, reserve_kwh = leg.stop, 0.0, 0.0
            if is_asked := kind_left not in REFILLS and stop.kind not in REFILLS:
                is_last = stop.kind == "home"
                onward_kg = 0.0 if is_last else legs[position + 1].load_kg
                limit_kwh, reserve_kwh = rule_limit(self._vehicle, stop.site, onward_kg, is_last)
            whole_kwh, head_kwh, _ = leg.climbs_kwh or (0.0, 0.0, 0.0)
            leg.need_kwh = max(limit_kwh + whole_kwh, head_kwh - reserve_kwh)
            leg.ahead_kwh = leg.flat_kwh + reserve_kwh
            leg.limit_soc = self._limit_soc if is_asked else 0.0
            kind_left = stop.kind


def loads_kg(stops: Sequence[Stop], returns_kg: float = 0.0) -> list[float]:
    """The weight aboard on the way to each stop: the trip's drops ahead and its pickups behind."""
    loads, drops_kg = [], 0.0
    for stop in reversed(stops):
        drops_kg = 0.0 if stop.kind == "reload" else drops_kg + stop.drop[0]
        loads.append(drops_kg)
    loads.reverse()
    for position, stop in enumerate(stops):
        loads[position] += returns_kg
        returns_kg = 0.0 if stop.kind == "reload" else returns_kg + stop.pickup[0]
    return loads


def first_trip(stops: Sequence[Stop]) -> Sequence[Stop]:
    """The stops before the next call at the depot."""
    return stops[: next(at for at, stop in enumerate(stops) if stop.kind in AT_DEPOT)]


def goods_ready_min(stops: Sequence[Stop]) -> float:
    """When the goods for the first trip of `stops` are all at the depot."""
    return max((stop.ready_min for stop in first_trip(stops)), default=-math.inf)


def _before(leg: Leg, need_kwh: float, ahead_kwh: float, min_kwh: float) -> tuple[float, float]:
    """What it takes to set out on `leg`, given what it takes to go on from its end."""
    if leg.climbs_kwh:
        whole_kwh, head_kwh, _ = leg.climbs_kwh
        arrival_kwh = max(need_kwh, min_kwh - ahead_kwh)
        need_kwh = max(arrival_kwh + whole_kwh, head_kwh - ahead_kwh)
    return need_kwh, ahead_kwh + leg.flat_kwh
