"""Tours: whole plans as one array of stores, with the depot after each route."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planner.model.problem import Problem
from planner.search.kernel.state import Indices, SearchState
from planner.search.layout import placed_stops
from scenarios.arrays import Ints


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
    search.best_absent_count = len(search.instance.stores) + 1


def current_routes(search: SearchState) -> list[Indices]:
    """Views of each route's stores."""
    return [search.stops[route, 1 : size + 1] for route, size in enumerate(search.sizes) if size]


def join_routes(routes: Iterable[Sequence[int] | Indices], depot: int) -> Indices:
    return np.array([site for stores in routes for site in (*stores, depot)], dtype=np.uint32)


def split_tour(tour: Indices, depot: int) -> list[Indices]:
    """Each route's stores."""
    routes = np.split(tour, np.flatnonzero(tour == depot) + 1)
    return [route[:-1] for route in routes if len(route) > 1]


def tour_arcs(tour: Indices) -> tuple[Ints, Ints]:
    """The origins and the targets of a tour's arcs."""
    targets = tour.astype(np.int64)
    origins = np.roll(targets, 1)
    driven = origins != targets
    return origins[driven], targets[driven]


def tour_km(problem: Problem, tour: Indices) -> float:
    return float(problem.km[tour_arcs(tour)].sum())


def routes_with_swaps(search: SearchState, tour: Indices) -> list[list[int]]:
    """Each route's stops from depot to depot, stations included."""
    depot, routes = search.instance.depot, []
    for stores in split_tour(tour, depot):
        stops = placed_stops(search.labeller, [depot, *stores.tolist(), depot])
        assert stops is not None, "the search keeps only routes whose swaps can be placed"
        routes.append(stops)
    return sorted(routes)
