"""Each day's orders: what goes out, what is missed, and what carries over."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.model.driving import SLACK
from scenarios.cargo import WEIGHT
from scenarios.orders import Orders
from sim.world.fleet.books.tally import NO_TRUCK, FleetTally
from sim.world.fleet.goods.loading import NO_ROOM, Leftover, LoadedRoute, Loader
from sim.world.fleet.goods.packing import Backlog
from sim.world.fleet.routes.legs import Stop
from sim.world.fleet.routes.routing import Routing
from sim.world.fleet.routes.subfleet import Subfleet
from sim.world.run.context import Context


@dataclass(slots=True)
class Shipment:
    """What the trucks took on one day. Lists are by route."""

    day: int
    routing: Routing
    trucks: Sequence[int]
    loads: list[LoadedRoute]
    on_time: set[int]  # stores whose order of this day may yet be served in full
    leftovers: dict[int, list[Leftover]]
    short_routes: set[int] = field(default_factory=set)  # those that have missed an order


class OrderBook:
    """A day's own orders are loaded first; goods carried over take the room that is left."""

    def __init__(self, context: Context, tally: FleetTally) -> None:
        scenario, cv = context.scenario, context.settings.uncertainty.demand_cv
        self.terms = scenario.orders.terms  # those of each store's latest order
        self._context = context
        self._tally = tally
        self._none = np.zeros_like(scenario.orders.demand)
        self._deliveries = Backlog(self._none, self._none.copy())
        self._pickups = Backlog(self._none, self._none.copy())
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
        demand, pickups = (goods * context.settings.orders.scale for goods in (demand, pickups))
        self._deliveries = Backlog(self._deliveries.new + demand, self._deliveries.carried)
        self._pickups = Backlog(self._pickups.new + pickups, self._pickups.carried)
        self._tally.of(day, NO_TRUCK).ordered_kg += float(demand[:, WEIGHT].sum())

    def load(
        self, day: int, loader: Loader, trucks: Sequence[int], subfleets: Sequence[Subfleet]
    ) -> Shipment:
        """Load the day's routes, which go to the trucks with these numbers."""
        loading = loader.load(subfleets, self._deliveries, self._pickups)
        self._deliveries, self._pickups = (
            Backlog(self._none, rest.copy()) for rest in loading.carried
        )
        for truck, orders, has_work in zip(trucks, loading.orders, loading.has_work, strict=True):
            totals = self._tally.of(day, truck)
            totals.orders += orders
            totals.due_days += has_work > 0
        self._tally.of(day, NO_TRUCK).orders += len(loading.due) - sum(loading.orders)
        leftovers = {route: list(own) for route, own in loading.leftovers.items()}
        shipment = Shipment(day, loader.routing, trucks, loading.loads, set(loading.due), leftovers)
        for store, route, event, reason in loading.shortfalls:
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
                self._note(shipment.day, vehicle, leftover.store, "undelivered", NO_ROOM)

    def _take_terms(self, orders: Orders) -> None:
        """Goods from an earlier day keep that day's window, and are at the depot already."""
        terms = list(orders.terms)
        for store in np.setdiff1d(self.pending.stores, orders.stores).tolist():
            terms[store] = self.terms[store]._replace(goods_ready_min=math.nan)
        if terms != list(self.terms):
            self.terms = tuple(terms)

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
