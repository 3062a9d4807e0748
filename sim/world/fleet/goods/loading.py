"""Loading a routing's trucks with a day's goods, and laying its routes out with them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planner.model.driving import SLACK
from scenarios.arrays import Floats
from sim.world.fleet.goods.packing import Backlog, fit_drops, fit_pickups
from sim.world.fleet.routes.legs import Leg, Stop, goods_ready_min
from sim.world.fleet.routes.routing import Itinerary, Routing
from sim.world.fleet.routes.subfleet import Subfleet

NO_ROOM = "no room on the truck"


class LoadedRoute(NamedTuple):
    """A route with one day's goods. It has no legs if there are none."""

    legs: list[Leg]
    skips_stores: bool = False
    depart_min: float = 0.0


class Leftover(NamedTuple):
    """Goods for which their trip had no room, and which wait for a later one of the same truck."""

    store: int
    trip: int  # of the plan, from 0
    goods: Floats
    due: Floats  # the part that the day's own order still lacks


class Shortfall(NamedTuple):
    """An order or a pickup that is known in the morning not to be served in full."""

    store: int
    route: int | None
    event: str
    reason: str


class Loading(NamedTuple):
    """How a day's goods were shared out. Lists are by route."""

    loads: list[LoadedRoute]
    leftovers: dict[int, list[Leftover]]
    shortfalls: list[Shortfall]
    due: frozenset[int]  # the stores with an order of this day
    orders: list[int]  # how many of those each route has
    has_work: list[int]  # whether it has any goods to move, old or new
    carried: tuple[Floats, Floats]  # the deliveries and the pickups that are left for later days


class Loader:
    """Works out anew only what has changed since the day before, which often is nothing."""

    def __init__(self, routing: Routing) -> None:
        self.routing = routing
        self._latest: tuple[list[bytes], Loading] | None = None
        self._subfleets: Sequence[Subfleet] = ()
        self._loads = [LoadedRoute([])] * len(routing.routes)
        self._goods: tuple[Floats, Floats] | None = None

    def load(self, subfleets: Sequence[Subfleet], deliveries: Backlog, pickups: Backlog) -> Loading:
        if not self._subfleets or any(
            today.legs is not before.legs or today.terms is not before.terms
            for today, before in zip(subfleets, self._subfleets, strict=True)
        ):
            self._subfleets, self._latest, self._goods = subfleets, None, None
        waiting = [goods.tobytes() for goods in (*deliveries, *pickups)]
        if self._latest is None or self._latest[0] != waiting:
            self._latest = waiting, self._share_out(deliveries, pickups)
        return self._latest[1]

    def _share_out(self, deliveries: Backlog, pickups: Backlog) -> Loading:
        routing, problem = self.routing, self.routing.problem
        stores, shares = routing.stores, routing.shares_on(self._subfleets)
        out = routing.within_plan(shares, deliveries.pending, problem.demand)
        back = routing.within_plan(shares, pickups.pending, problem.pickups)
        new, carried = deliveries.new[stores] * out, deliveries.carried[stores] * out
        drops = fit_drops(routing, new, carried)
        taken = fit_pickups(routing, drops, pickups.pending[stores] * back)
        loads = self._lay_out_routes(drops, taken)
        leftovers: dict[int, list[Leftover]] = {}
        sent = drops.copy()
        for row in np.flatnonzero((drops < new + carried - SLACK).any(axis=1)).tolist():
            route, trip = routing.route_of.item(row), routing.trip_number.item(row)
            if any(leg.stop.trip > trip for leg in loads[route].legs):
                sent[row] = new[row] + carried[row]
                rest, due = sent[row] - drops[row], np.maximum(new[row] - drops[row], 0)
                leftovers.setdefault(route, []).append(Leftover(stores.item(row), trip, rest, due))
        undelivered, short_drops = deliveries.less(routing.by_site(sent))
        uncollected, short_pickups = pickups.less(routing.by_site(taken))
        is_due = (deliveries.new + pickups.new).sum(axis=1) > 0
        has_work = (deliveries.pending + pickups.pending).sum(axis=1) > 0
        return Loading(
            loads=loads,
            leftovers=leftovers,
            shortfalls=[
                *(self._shortfall(store, "undelivered", shares) for store in short_drops),
                *(self._shortfall(store, "uncollected", shares) for store in short_pickups),
            ],
            due=frozenset(np.flatnonzero(is_due).tolist()),
            orders=routing.by_route(is_due[stores] & routing.is_first_call),
            has_work=routing.by_route(has_work[stores]),
            carried=(undelivered, uncollected),
        )

    def _lay_out_routes(self, drops: Floats, pickups: Floats) -> list[LoadedRoute]:
        routing, changes = self.routing, [1] * len(self.routing.routes)
        if self._goods is not None:
            is_changed = (drops != self._goods[0]) | (pickups != self._goods[1])
            changes = routing.by_route(is_changed.any(axis=1))
        self._goods = drops, pickups
        goods = list(zip(drops.tolist(), pickups.tolist(), strict=True)) if any(changes) else []
        self._loads = [
            _lay_out(route, self._subfleets[route.subfleet], goods[route.rows]) if changed else load
            for route, changed, load in zip(routing.routes, changes, self._loads, strict=True)
        ]
        return self._loads

    def _shortfall(self, store: int, event: str, shares: Floats) -> Shortfall:
        routing = self.routing
        rows = np.flatnonzero(routing.stores == store)
        if not len(rows):
            return Shortfall(store, None, event, "on no route")
        row = rows[shares[rows, 0].argmin()]
        route, reason = routing.route_of.item(row), NO_ROOM
        if not routing.routes[route].has_truck:
            reason = "no truck for its route"
        elif not self._subfleets[routing.routes[route].subfleet].allowed[store]:
            reason = "its truck's type may not call"
        elif shares[rows].sum() < 1 - SLACK:
            reason = "only partly on a route"
        return Shortfall(store, route, event, reason)


def _lay_out(
    route: Itinerary, subfleet: Subfleet, goods: list[tuple[list[float], list[float]]]
) -> LoadedRoute:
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
        return LoadedRoute([])
    stops.append(Stop(vehicle.depot, "home"))
    depart_min = route.depart_min
    # Where goods come later than the plan expected, the shift starts later if it may.
    if subfleet.waits_for_goods and (ready_min := goods_ready_min(stops)) > route.ready_min:
        depart_min = max(depart_min, min(ready_min, vehicle.latest_start_min))
    return LoadedRoute(subfleet.legs.lay_out(vehicle.depot, stops), served < len(goods), depart_min)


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
