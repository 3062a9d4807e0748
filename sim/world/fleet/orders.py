"""Each day's orders: what goes out, what is missed, and what carries over."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.model.driving import SLACK
from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT
from scenarios.orders import Orders
from sim.world.fleet.legs import Stop
from sim.world.fleet.loading import Load, Loader, fit_drops, fit_pickups
from sim.world.fleet.routing import Routing
from sim.world.fleet.subfleet import Subfleet
from sim.world.fleet.tally import NO_TRUCK, FleetTally
from sim.world.run.context import Context

_ROUNDING = 1e-12
_NO_ROOM = "no room on the truck"


class Backlog:
    """Goods that wait to be moved in one direction: a row for each site."""

    def __init__(self, like: Floats) -> None:
        self.new = np.zeros_like(like)  # ordered since the trucks were last loaded
        self.carried = np.zeros_like(like)

    @property
    def pending(self) -> Floats:
        return self.new + self.carried

    def remove(self, goods: Floats) -> list[int]:
        """Carry the rest over. Gives the sites whose new order is not wholly among `goods`."""
        short = np.flatnonzero((goods < self.new - SLACK).any(axis=1)).tolist()
        pending = self.pending
        self.new[:] = 0
        self.carried = pending - goods
        self.carried[self.carried < _ROUNDING * (1 + pending)] = 0
        return short


@dataclass(slots=True)
class Leftover:
    """Goods for which their trip had no room, and which wait for a later one of the same truck."""

    store: int
    trip: int  # of the plan, from 0
    goods: Floats
    due: Floats  # the part that the day's own order still lacks


@dataclass(slots=True)
class Shipment:
    """What the trucks took on one day. Lists are by route."""

    day: int
    routing: Routing
    trucks: Sequence[int]
    loads: list[Load]
    on_time: set[int]  # stores whose order of this day may yet be served in full
    leftovers: dict[int, list[Leftover]] = field(default_factory=lambda: defaultdict(list))
    short_routes: set[int] = field(default_factory=set)  # those that have missed an order


class OrderBook:
    """A day's own orders are loaded first; goods carried over take the room that is left."""

    def __init__(self, context: Context, tally: FleetTally) -> None:
        scenario, cv = context.scenario, context.settings.uncertainty.demand_cv
        self.terms = scenario.orders.terms  # those of each store's latest order
        self._context = context
        self._tally = tally
        self._deliveries = Backlog(scenario.orders.demand)
        self._pickups = Backlog(scenario.orders.pickups)
        self._delivery_noise = context.streams.lognormal("demand", scenario.sites.ids, cv)
        self._pickup_noise = context.streams.lognormal("pickup", scenario.sites.ids, cv)

    @property
    def pending(self) -> Orders:
        return Orders(self._deliveries.pending, self._pickups.pending, self.terms)

    def receive(self, day: int) -> None:
        """Take in the orders of `day`. Dated orders also come on days off, and then wait."""
        context, tables = self._context, self._context.scenario.tables
        if not context.days.is_worked(day) and not tables.dated_orders:
            return
        orders = context.scenario.orders_on(context.days.date(day))
        if tables.dated_terms:
            self._take_terms(orders)
        demand, pickups = orders.demand, orders.pickups
        if context.settings.uncertainty.demand_cv:
            demand = demand * np.array(self._delivery_noise.on(day))[:, None]
            pickups = pickups * np.array(self._pickup_noise.on(day))[:, None]
        demand = demand * context.settings.orders.scale
        self._deliveries.new += demand
        self._pickups.new += pickups * context.settings.orders.scale
        self._tally.of(day, NO_TRUCK).ordered_kg += float(demand[:, WEIGHT].sum())

    def load(
        self, day: int, loader: Loader, trucks: Sequence[int], subfleets: Sequence[Subfleet]
    ) -> Shipment:
        """Load the day's routes, which go to the trucks with these numbers."""
        routing, deliveries = loader.routing, self._deliveries
        stores, shares = routing.stores, routing.shares_on(subfleets)
        taken_out = routing.within_plan(shares, deliveries.pending, routing.problem.demand)
        new, carried = deliveries.new[stores] * taken_out, deliveries.carried[stores] * taken_out
        drops = fit_drops(routing, new, carried)
        returns = self._pickups.pending
        taken_in = routing.within_plan(shares, returns, routing.problem.pickups)
        pickups = fit_pickups(routing, drops, returns[stores] * taken_in)
        loads = loader.loads(subfleets, drops, pickups)
        shipment = Shipment(day, routing, trucks, loads, self._count_due(day, routing, trucks))
        taken = drops.copy()
        for row in np.flatnonzero((drops < new + carried - SLACK).any(axis=1)).tolist():
            index, trip = routing.route_of.item(row), routing.trip_number.item(row)
            if any(leg.stop.trip > trip for leg in loads[index].legs):
                taken[row] = new[row] + carried[row]
                rest, due = taken[row] - drops[row], np.maximum(new[row] - drops[row], 0)
                shipment.leftovers[index].append(Leftover(stores.item(row), trip, rest, due))
        for event, backlog, goods in (
            ("undelivered", deliveries, taken),
            ("uncollected", self._pickups, pickups),
        ):
            for store in backlog.remove(routing.by_site(goods)):
                route, reason = self._why_short(routing, shares, store)
                self._miss(shipment, route, store)
                self._note(day, "", store, event, reason)
        return shipment

    def take_back(self, shipment: Shipment, route: int, stops: Iterable[Stop], reason: str) -> None:
        """Carry over the goods of the calls that a truck did not make."""
        vehicle = str(shipment.trucks[route])
        for stop in stops:
            for event, backlog, goods in (
                ("undelivered", self._deliveries, stop.drop),
                ("uncollected", self._pickups, stop.pickup),
            ):
                if any(goods):
                    backlog.carried[stop.site] += goods
                    self._miss(shipment, route, stop.site)
                    self._note(shipment.day, vehicle, stop.site, event, reason)

    def take_leftovers_back(self, shipment: Shipment, route: int) -> None:
        """Carry over what no later trip took."""
        for leftover in shipment.leftovers.pop(route, ()):
            self._deliveries.carried[leftover.store] += leftover.goods
            if (leftover.due > SLACK).any():
                self._miss(shipment, route, leftover.store)
                vehicle = str(shipment.trucks[route])
                self._note(shipment.day, vehicle, leftover.store, "undelivered", _NO_ROOM)

    def _take_terms(self, orders: Orders) -> None:
        """Goods from an earlier day keep that day's window, and are at the depot already."""
        terms = list(orders.terms)
        for store in np.setdiff1d(self.pending.stores, orders.stores).tolist():
            terms[store] = self.terms[store]._replace(goods_ready_min=math.nan)
        if terms != list(self.terms):
            self.terms = tuple(terms)

    def _count_due(self, day: int, routing: Routing, trucks: Sequence[int]) -> set[int]:
        """Tally the day's orders and the routes that have work. Gives the stores that ordered."""
        deliveries, pickups, tally = self._deliveries, self._pickups, self._tally
        new = deliveries.new + pickups.new
        is_due = new.sum(axis=1) > 0
        has_work = (new + deliveries.carried + pickups.carried).sum(axis=1) > 0
        orders = routing.by_route(is_due[routing.stores] & routing.is_first_call)
        calls = routing.by_route(has_work[routing.stores])
        for truck, order_count, call_count in zip(trucks, orders, calls, strict=True):
            totals = tally.of(day, truck)
            totals.orders += order_count
            totals.due_days += call_count > 0
        due = set(np.flatnonzero(is_due).tolist())
        tally.of(day, NO_TRUCK).orders += len(due) - sum(orders)
        return due

    def _why_short(self, routing: Routing, shares: Floats, store: int) -> tuple[int | None, str]:
        """The route that was to serve a store, and what kept its goods off it."""
        rows = np.flatnonzero(routing.stores == store)
        if not len(rows):
            return None, "on no route"
        row = rows[shares[rows, 0].argmin()]
        index = routing.route_of.item(row)
        if not routing.routes[index].has_truck:
            return index, "no truck for its route"
        if not shares[row, 0]:
            return index, "its truck's type may not call"
        return index, _NO_ROOM if shares[rows].sum() > 1 - SLACK else "only partly on a route"

    def _miss(self, shipment: Shipment, route: int | None, store: int) -> None:
        if store in shipment.on_time:
            shipment.on_time.remove(store)
            totals = self._tally.of(
                shipment.day, NO_TRUCK if route is None else shipment.trucks[route]
            )
            totals.unserved += 1
            if route is not None and route not in shipment.short_routes:
                shipment.short_routes.add(route)
                totals.unserved_days += 1

    def _note(self, day: int, vehicle: str, store: int, event: str, reason: str) -> None:
        context = self._context
        context.note(
            day, vehicle, context.env.now, context.scenario.sites.ids[store], event, reason
        )
