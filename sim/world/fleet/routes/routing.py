"""A plan as the world drives it: by site index, with a row for each call at a store."""

import weakref
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.checking.given import site_routes
from planner.model.driving import REFILLS, SLACK, walk
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.model.route import SiteRoute
from scenarios.arrays import Floats
from scenarios.scenario import Scenario
from sim.world.fleet.books.tally import LegKey, next_leg_key
from sim.world.fleet.routes.subfleet import Subfleet

_WHOLE = 0.999  # parts of an order that come to this much were meant to be all of it


def fitting_share(goods: Floats, room: Floats) -> float:
    """The share of `goods` that fits into `room`; none, where that is only rounding."""
    share = float((room[goods > 0] / goods[goods > 0]).min(initial=1.0))
    return share if share > SLACK else 0.0


class Itinerary:
    """One route. Its calls at stores are the routing's rows from `first_row` on."""

    def __init__(self, problem: Problem, route: SiteRoute, first_row: int, has_truck: bool) -> None:
        vehicle = problem.vehicles[route.vehicle]
        self.subfleet = route.vehicle
        self.depart_min = vehicle.start_min if route.depart_min is None else route.depart_min
        self.trips = [route.stops[trip.start + 1 : trip.stop - 1] for trip in route.trips]
        first_trip = list(route.stops[: route.trips[0].stop])
        self.ready_min = float(problem.goods_ready_min[first_trip].max())  # of its first trip
        self.charge_kwh = route.charge_kwh
        self.calls = [  # at stores: the site, the trip from 0, and the share of its order
            (route.stops[at], number, route.share(at))
            for number, trip in enumerate(route.trips)
            for at in trip
            if problem.kinds[route.stops[at]] == "store"
        ]
        self.rows = slice(first_row, first_row + len(self.calls))
        self.has_truck = has_truck and bool(self.calls)
        self._problem = problem
        self._route = route

    def leg_keys(self) -> list[LegKey]:
        stops = self._route.stops
        driven: set[LegKey] = set()
        return [
            next_leg_key(driven, number, stops[at - 1], stops[at])
            for number, trip in enumerate(self._route.trips, 1)
            for at in trip[1:]
        ]

    @cached_property
    def refill_starts_min(self) -> dict[int, float]:
        """For each station or charger, the latest time at which the plan starts to refill there."""
        steps = walk(self._problem, self._route)
        return {step.task.site: step.start_min for step in steps if step.kind in REFILLS}


class Routing:
    """Arrays have a row for each call at a store, or for each trip."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.plan = plan
        self.routes: list[Itinerary] = []
        taken: Counter[str] = Counter()
        row = 0
        for route in site_routes(problem, plan):
            vehicle = problem.vehicles[route.vehicle]
            has_truck = vehicle.count is None or taken[vehicle.type_name] < vehicle.count
            self.routes.append(Itinerary(problem, route, row, has_truck))
            taken[vehicle.type_name] += self.routes[-1].has_truck
            row = self.routes[-1].rows.stop
        calls = [
            (site, index, trip, share)
            for index, route in enumerate(self.routes)
            for site, trip, share in route.calls
        ]
        self.stores, self.route_of, self.trip_number = (
            np.array([call[column] for call in calls], dtype=np.int64) for column in range(3)
        )
        shares = np.array([call[3] for call in calls], dtype=float)
        served = np.bincount(self.stores, shares, len(problem.ids))[self.stores]
        is_driven = np.array([route.has_truck for route in self.routes], dtype=bool)[self.route_of]
        self._shares = (is_driven * shares / np.where(served < _WHOLE, 1.0, served))[:, None]
        is_first = np.diff([self.route_of, self.trip_number], prepend=-1).any(axis=0)
        self.trip_starts = np.flatnonzero(is_first)
        self.trip_of = np.cumsum(is_first) - 1
        subfleets = np.array([route.subfleet for route in self.routes], dtype=np.int64)
        self._subfleet_of = subfleets[self.route_of]
        capacities = np.array([vehicle.capacity for vehicle in problem.vehicles])
        self.trip_limits = capacities[self._subfleet_of[self.trip_starts]]
        self.is_first_call = np.zeros(len(calls), dtype=bool)  # of those at its store
        self.is_first_call[np.unique(self.stores, return_index=True)[1]] = True
        self._partly_served = np.flatnonzero(served < _WHOLE).tolist()
        self.problem = problem
        self._has_splits = not self.is_first_call.all()

    def shares_on(self, subfleets: Sequence[Subfleet]) -> Floats:
        """Each call's share of its store's goods: none without a truck that may call today."""
        allowed = np.array([each.allowed for each in subfleets])
        return self._shares * allowed[self._subfleet_of, self.stores, None]

    def within_plan(self, shares: Floats, pending: Floats, planned: Floats) -> Floats:
        """Where the plan serves only part of an order, the part does not grow with the backlog."""
        if self._partly_served:
            shares = shares.copy()
            for row in self._partly_served:
                shares[row] *= fitting_share(pending[self.stores[row]], planned[self.stores[row]])
        return shares

    def trip_rows(self, trip: int) -> slice:
        return slice(*np.searchsorted(self.trip_of, [trip, trip + 1]))

    def by_site(self, goods: Floats) -> Floats:
        """The goods of all calls, added up for each site."""
        total = np.zeros((len(self.problem.ids), goods.shape[1]))
        if self._has_splits:
            np.add.at(total, self.stores, goods)
        else:
            total[self.stores] = goods
        return total

    def by_route(self, flags: NDArray[np.bool_]) -> list[int]:
        """For each route, how many of its calls are flagged."""
        return np.bincount(self.route_of[flags], minlength=len(self.routes)).tolist()


class _Layout(NamedTuple):
    problem: Problem
    subfleets: list[Subfleet]
    routing: Routing


_LATEST: weakref.WeakKeyDictionary[Scenario, _Layout] = weakref.WeakKeyDictionary()


def lay_out_plan(scenario: Scenario, plan: Plan) -> tuple[list[Subfleet], Routing]:
    """Shared by a scenario's replications, since a problem grows with the square of the sites.

    For the same reason only the latest is kept: a study holds on to hundreds of scenarios.
    """
    layout = _LATEST.get(scenario)
    if layout is None or layout.routing.plan is not plan:
        _LATEST.clear()
        if layout:
            problem, subfleets, _ = layout
        else:
            problem = build_problem(scenario)
            subfleets = [Subfleet(scenario, problem, vehicle) for vehicle in problem.vehicles]
        layout = _LATEST[scenario] = _Layout(problem, subfleets, Routing(problem, plan))
    return layout.subfleets, layout.routing
