"""Each day's orders, what goes on which truck, and what carries over."""

from collections.abc import Sequence

import numpy as np

from planner.model.driving import SLACK
from scenarios.arrays import Floats, Ints
from scenarios.cargo import WEIGHT
from sim.world.fleet.routing import Routing
from sim.world.fleet.tally import FleetTally
from sim.world.run.context import Context


class Shipment:
    """What the trucks took on one day: a row of `goods` for each site."""

    def __init__(self, day: int, goods: Floats, on_time: set[int], routing: Routing) -> None:
        self.day = day
        self.goods = goods
        self.drops_kg: list[float] = goods[:, WEIGHT].tolist()
        self.on_time = on_time  # stores whose order of this day is wholly aboard
        self.routing = routing
        self.short_routes: set[int] = set()  # those that have missed an order


class OrderBook:
    """A day's own orders are loaded first; goods carried over take the room that is left."""

    def __init__(self, context: Context, tally: FleetTally) -> None:
        self._context = context
        self._tally = tally
        scenario = context.scenario
        self._limits = np.array(list(scenario.limits.values()), dtype=float)
        self._noise = context.streams.lognormal(
            "demand", scenario.sites.ids, context.settings.uncertainty.demand_cv
        )
        self._new = np.zeros_like(scenario.demand)
        self._carried = np.zeros_like(scenario.demand)

    @property
    def pending_kg(self) -> float:
        return float(self._new[:, WEIGHT].sum() + self._carried[:, WEIGHT].sum())

    def receive(self, day: int) -> None:
        """Take in the orders of `day`. Dated orders also come on days off, and then wait."""
        context = self._context
        if context.days.is_worked(day) or context.scenario.tables.dated_orders:
            orders = context.scenario.demand_on(context.days.date(day))
            if context.settings.uncertainty.demand_cv:
                orders = orders * np.array(self._noise.on(day))[:, None]
            orders = orders * context.settings.orders.scale
            self._new += orders
            self._tally.orders_of(day).ordered_kg += float(orders[:, WEIGHT].sum())

    def to_plan(self) -> Floats:
        """All that is pending, cut down to one truckload a store."""
        pending = self._new + self._carried
        loads = (pending / np.maximum(self._limits, SLACK)).max(axis=1, keepdims=True)
        return pending / np.maximum(loads, 1.0)

    def load(self, day: int, routing: Routing) -> Shipment:
        """Load the day's routes."""
        stores, route_starts = routing.stores, routing.starts
        pending = self._new + self._carried
        goods = np.zeros_like(pending)
        goods[stores] = pending[stores]
        if len(stores):
            overfull = np.add.reduceat(goods[stores], route_starts) > self._limits + SLACK
            if overfull.any():
                routes = np.split(stores, route_starts[1:])
                for route in np.flatnonzero(overfull.any(axis=1)):
                    goods[routes[route]] = self._ration(routes[route])
        is_due = self._new.any(axis=1)
        is_short = (goods < self._new - SLACK).any(axis=1)
        self._tally.orders_of(day).orders += int(is_due.sum())
        shipment = Shipment(day, goods, set(np.flatnonzero(is_due & ~is_short).tolist()), routing)
        for store in np.flatnonzero(is_short).tolist():
            self._miss(shipment, store)
            self._note(day, "", store, self._why_short(routing, store))
        self._new[:] = 0
        self._carried = pending - goods
        self._carried[self._carried < SLACK * SLACK] = 0
        return shipment

    def take_back(
        self, shipment: Shipment, stores: Sequence[int], vehicle: str, reason: str
    ) -> None:
        """Carry over what a truck did not deliver."""
        for store in stores:
            self._carried[store] += shipment.goods[store]
            if store in shipment.on_time:
                self._miss(shipment, store)
            self._note(shipment.day, vehicle, store, reason)

    def _ration(self, stores: Ints) -> Floats:
        """Whole new orders in driving order, then as much of the rest as there is room for."""
        new = self._new[stores]
        goods = np.zeros_like(new)
        room = self._limits.copy()
        for position, order in enumerate(new):
            if (order <= room + SLACK).all():
                goods[position] = order
                room -= order
        for position, rest in enumerate(new - goods + self._carried[stores]):
            share = (room[rest > 0] / rest[rest > 0]).min(initial=1.0)
            if share > SLACK:
                goods[position] += rest * share
                room -= rest * share
        return goods

    def _miss(self, shipment: Shipment, store: int) -> None:
        self._tally.orders_of(shipment.day).unserved += 1
        number = shipment.routing.route_of.get(store)
        if number and number not in shipment.short_routes:
            shipment.short_routes.add(number)
            totals = self._tally.of(shipment.day, number)
            totals.unserved_days += 1
            totals.due_days += number > len(shipment.routing.routes)

    def _why_short(self, routing: Routing, store: int) -> str:
        if store not in routing.route_of:
            return "on no route"
        has_truck = routing.route_of[store] <= len(routing.routes)
        return "no room on the truck" if has_truck else "no truck for its route"

    def _note(self, day: int, vehicle: str, store: int, reason: str) -> None:
        context = self._context
        site = context.scenario.sites.ids[store]
        context.note(day, vehicle, context.env.now, site, "undelivered", reason)
