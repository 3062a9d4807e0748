"""Fitting a day's goods onto the trips of a routing, and laying the routes out with them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planner.model.driving import SLACK
from scenarios.arrays import Floats
from sim.world.fleet.legs import Leg, Stop
from sim.world.fleet.routing import Itinerary, Routing, fitting_share
from sim.world.fleet.subfleet import Subfleet


class Load(NamedTuple):
    """A route with one day's goods. It has no legs if there are none."""

    legs: list[Leg]
    skips_stores: bool


def fit_drops(routing: Routing, new: Floats, carried: Floats) -> Floats:
    """What each call delivers of its part of the day's orders and of those carried over."""
    drops = new + carried
    if len(drops):
        is_over = np.add.reduceat(drops, routing.trip_starts) > routing.trip_limits + SLACK
        for trip in np.flatnonzero(is_over.any(axis=1)).tolist():
            rows = routing.trip_rows(trip)
            drops[rows] = _ration(new[rows], carried[rows], routing.trip_limits[trip])
    return drops


def fit_pickups(routing: Routing, drops: Floats, wanted: Floats) -> Floats:
    """What each call picks up: as much as the drops so far have made room for."""
    if not wanted.any():
        return wanted
    starts, trip_of = routing.trip_starts, routing.trip_of
    gained = np.cumsum(wanted - drops, axis=0)
    gained -= (gained - (wanted - drops))[starts][trip_of]
    room = routing.trip_limits - np.add.reduceat(drops, starts)
    pickups = wanted.copy()
    for trip in np.unique(trip_of[(gained > room[trip_of] + SLACK).any(axis=1)]).tolist():
        rows, left = routing.trip_rows(trip), room[trip]
        for drop, pickup in zip(drops[rows], pickups[rows], strict=True):
            pickup *= fitting_share(pickup, left + drop)
            left = left + drop - pickup
    return pickups


def _ration(new: Floats, carried: Floats, limits: Floats) -> Floats:
    """Whole new orders in driving order, then as much of the rest as there is room for."""
    goods, room = np.zeros_like(new), limits.copy()
    for position, order in enumerate(new):
        if (order <= room + SLACK).all():
            goods[position] = order
            room -= order
    for position, rest in enumerate(new - goods + carried):
        part = rest * fitting_share(rest, room)
        goods[position] += part
        room -= part
    return goods


class Loader:
    """Lays a route out anew only when its goods, its weather or its terms have changed."""

    def __init__(self, routing: Routing) -> None:
        self.routing = routing
        self._loads = [Load([], False)] * len(routing.routes)
        self._goods: tuple[Floats, Floats] | None = None
        self._made_for: list[tuple[object, object]] = []

    def loads(self, subfleets: Sequence[Subfleet], drops: Floats, pickups: Floats) -> list[Load]:
        routing = self.routing
        made_for: list[tuple[object, object]] = [(each.legs, each.windows) for each in subfleets]
        if self._goods is None or not _are_same(made_for, self._made_for):
            changes = [1] * len(routing.routes)
        else:
            is_changed = (drops != self._goods[0]) | (pickups != self._goods[1])
            changes = routing.by_route(is_changed.any(axis=1))
        self._goods, self._made_for = (drops, pickups), made_for
        if any(changes):
            goods = list(zip(drops.tolist(), pickups.tolist(), strict=True))
            self._loads = [
                _lay_out(route, subfleets[route.subfleet], goods[route.rows]) if changed else load
                for route, changed, load in zip(routing.routes, changes, self._loads, strict=True)
            ]
        return self._loads


def _are_same(these: list[tuple[object, object]], those: list[tuple[object, object]]) -> bool:
    return all(a is c and b is d for (a, b), (c, d) in zip(these, those, strict=True))


def _lay_out(
    route: Itinerary, subfleet: Subfleet, goods: list[tuple[list[float], list[float]]]
) -> Load:
    """Stores that get and send nothing are skipped, and so is the reload for an empty trip."""
    vehicle, calls, charges_kwh = subfleet.vehicle, iter(goods), iter(route.charge_kwh)
    stops: list[Stop] = []
    served = 0
    for number, sites in enumerate(route.trips):
        trip = list(_trip_stops(subfleet, sites, calls, charges_kwh))
        stores = sum(stop.kind == "store" for stop in trip)
        if stores and served:
            stops.append(Stop(vehicle.depot, "reload", service_min=vehicle.reload_min, trip=number))
        stops += trip
        served += stores
    if not served:
        return Load([], True)
    legs = subfleet.legs.lay_out(vehicle.depot, [*stops, Stop(vehicle.depot, "home")])
    return Load(legs, served < len(goods))


def _trip_stops(
    subfleet: Subfleet,
    sites: Sequence[int],
    calls: Iterator[tuple[list[float], list[float]]],
    charges_kwh: Iterator[float],
) -> Iterator[Stop]:
    kinds = subfleet.problem.kinds
    for site in sites:
        if kinds[site] == "station":
            yield Stop(site, "station")
        elif kinds[site] == "charger":
            yield Stop(site, "charger", charge_kwh=next(charges_kwh))
        else:
            drop, pickup = next(calls)
            if any(drop) or any(pickup):
                yield subfleet.store_stop(site, drop, pickup)
