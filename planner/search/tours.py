"""Tours: whole plans as one array, as the kernel reads and writes them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.search.kernel.data import Indices
from planner.search.kernel.routing.state import SearchState
from planner.search.layout import placement, set_stops
from planner.search.workspace import Worker
from scenarios.arrays import Ints

NO_TOUR = np.zeros(0, np.uint32)


class Found(NamedTuple):
    """A plan that keeps every rule."""

    absent_count: int
    cost: float
    route_count: int
    tour: Indices

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better: serve the most stores, then pay least."""
        return self.absent_count, self.cost


def best_found(search: SearchState) -> Found:
    """The best plan since `forget_best`."""
    tour = search.best_tour[: search.best_length].copy()
    return Found(search.best_absent_count, search.best_cost, search.best_route_count, tour)


def forget_best(search: SearchState) -> None:
    search.best_absent_count = len(search.stores) + 1


def current_routes(search: SearchState) -> list[SiteRoute]:
    """The routes as they stand, without their refills."""
    return [
        SiteRoute(search.stops[route, : size + 1].tolist(), int(search.vehicle_of[route]))
        for route, size in enumerate(search.sizes[: search.slot_count])
        if size
    ]


def tour_of(problem: Problem, routes: Iterable[SiteRoute]) -> Indices:
    """The tour of these routes, less refills, stores with no order and second calls at a store."""
    tour, unseen = [], set(problem.stores.tolist())
    for route in routes:
        tour.append(len(problem.ids) + route.vehicle)
        for site in route.stops:
            if site in unseen or problem.kinds[site] == "depot":
                tour.append(site)
                unseen.discard(site)
    return np.array(tour, dtype=np.uint32)


def routes_of(problem: Problem, tour: Indices) -> list[SiteRoute]:
    """A tour's routes, with the depot at both ends."""
    routes = []
    for part in np.split(tour, np.flatnonzero(tour >= len(problem.ids))):
        if len(part) > 1:
            vehicle, stops = int(part[0]) - len(problem.ids), part[1:].tolist()
            depot = problem.vehicles[vehicle].depot
            routes.append(
                SiteRoute(stops if stops[0] == depot else [depot, *stops, depot], vehicle)
            )
    return routes


def tour_arcs(tour: Indices, site_count: int) -> tuple[Ints, Ints]:
    """The origins and the targets of a tour's arcs."""
    origins, targets = tour[:-1].astype(np.int64), tour[1:].astype(np.int64)
    driven = (origins < site_count) & (targets < site_count) & (origins != targets)
    return origins[driven], targets[driven]


def routes_with_refills(worker: Worker, tour: Indices) -> list[SiteRoute]:
    problem, labeller, routes = worker.shared.problem, worker.search.labeller, []
    for route in routes_of(problem, tour):
        labeller.vehicle = worker.search.vehicles[route.vehicle].data
        set_stops(labeller, problem, route.stops)
        placed = placement(labeller)
        assert placed is not None, "the search keeps only routes whose refills can be placed"
        routes.append(SiteRoute(tuple(placed.stops), route.vehicle, charge_kwh=placed.charge_kwh))
    return sorted(routes, key=lambda route: (route.vehicle, route.stops))
