"""Whole plans in and out of the kernel. A tour lists each route's stores, then the depot."""

import numpy as np

from planner.search.kernel import entry, inner
from planner.search.kernel.placing.pricing import price_route, recall
from planner.search.kernel.routing.randomness import arc_key, uniform
from planner.search.kernel.routing.recreate import prepare, put_back
from planner.search.kernel.routing.routes import (
    cost_of,
    cost_with,
    free_slot,
    has_room,
    insert,
    keep,
    may_be_in_time,
    refresh,
)
from planner.search.kernel.routing.ruin import loosen_absent
from planner.search.kernel.state import ABSENT, TOLERANCE, Indices, SearchState
from scenarios.arrays import Floats


@inner
def _clear(search: SearchState) -> None:
    for route in range(search.slot_count):
        search.sizes[route], search.costs[route], search.bounds[route] = 0, 0.0, 0.0
    for store in search.instance.stores:
        search.route_of[store] = ABSENT
    search.slot_count = search.route_count = 0


@inner
def _append(search: SearchState, route: int, store: int) -> bool:
    """Add a store at a route's end, if the route then keeps every rule."""
    size = search.sizes[route]
    last, depot = search.stops[route, size], search.stops[route, size + 1]
    if not has_room(search, route, store):
        return False
    if search.timed and not may_be_in_time(search, last, store, depot):
        return False
    cost = cost_with(search, route, size, store, np.inf)
    if cost < np.inf:
        insert(search, route, size, store, cost)
    return cost < np.inf


@inner
def _adopt(search: SearchState) -> None:
    """Make the routes as they stand the current plan."""
    search.cost, search.absent_count = 0.0, 0
    for route in range(search.slot_count):
        search.cost += search.costs[route]
    for store in search.instance.stores:
        if search.route_of[store] == ABSENT:
            search.absent[search.absent_count] = store
            search.absent_count += 1
    search.dropped_count = search.saved_absent_count = 0
    keep(search, 0.0)


@inner
def _load_route(search: SearchState, stores: Indices) -> None:
    """Open a route with these stores, or with those of them that keep it within the rules."""
    route = free_slot(search)
    if len(stores) + 2 <= search.stops.shape[1]:
        for index in range(len(stores)):
            search.stops[route, index + 1] = stores[index]
        search.sizes[route], search.costs[route] = len(stores), np.nan
        refresh(search, route)
        search.costs[route] = cost_of(search, route, np.inf)
        if search.costs[route] < np.inf and has_room(search, route, search.stops[route, 0]):
            search.route_count += 1
            return
    search.sizes[route], search.costs[route] = 0, 0.0
    refresh(search, route)
    for store in stores:
        if not _append(search, route, store):
            search.route_of[store] = ABSENT


@entry
def load_tour(search: SearchState, tour: Indices) -> None:
    """Start from as much of `tour` as keeps the rules, and insert the other stores."""
    _clear(search)
    first = 0
    for index in range(len(tour)):
        if tour[index] == search.instance.depot:
            if index > first and search.route_count < search.route_limit:
                _load_route(search, tour[first:index])
            first = index + 1
    for store in search.instance.stores:
        if search.route_of[store] == ABSENT:
            loosen_absent(search, store)
    prepare(search)
    for store in search.loose[: search.loose_count]:
        if not put_back(search, store, True):
            search.route_of[store] = ABSENT
    _adopt(search)


@entry
def send_ant(search: SearchState, attraction: Floats, weights: Floats) -> None:
    """Build a plan store by store, each drawn in proportion to `attraction[last stop, store]`.

    An ant goes home when no store left fits. `weights` is room to work, one for each store.
    """
    _clear(search)
    left, count = search.loose, len(search.instance.stores)
    for index in range(count):
        left[index] = search.instance.stores[index]
    while count and search.route_count < search.route_limit:
        route = free_slot(search)
        while _extend(search, route, count, attraction, weights):
            count -= 1
        if search.sizes[route] == 0:
            break
    _adopt(search)


@inner
def _extend(
    search: SearchState, route: int, count: int, attraction: Floats, weights: Floats
) -> bool:
    """Append one of the first `count` loose stores and strike it off; False if none fits."""
    left, size = search.loose, search.sizes[route]
    last, depot = search.stops[route, size], search.stops[route, size + 1]
    for index in range(count):
        fits = has_room(search, route, left[index])
        weights[index] = attraction[last, left[index]] if fits else 0.0
    while True:
        drawn = _draw(search, weights[:count])
        if drawn < 0:
            return False
        if _append(search, route, left[drawn]):
            left[drawn] = left[count - 1]
            return True
        weights[drawn] = 0.0
        for index in range(count if search.timed else 0):
            if weights[index] and not may_be_in_time(search, last, left[index], depot):
                weights[index] = 0.0


@inner
def _draw(search: SearchState, weights: Floats) -> int:
    total = 0.0
    for weight in weights:
        total += weight
    remaining, drawn = uniform(search) * total, -1
    for index in range(len(weights)):
        if weights[index] > 0:
            remaining, drawn = remaining - weights[index], index
            if remaining < 0:
                break
    return drawn


@entry
def penalised_cost(search: SearchState, tour: Indices, penalty: float) -> float:
    """A tour's cost, plus `penalty` for each truckload too many and each route that cannot run."""
    total, first = 0.0, 0
    for index in range(len(tour)):
        if tour[index] == search.instance.depot:
            if index > first:
                total += _penalised_route(search, tour[first:index], penalty)
            first = index + 1
    return total


@inner
def _penalised_route(search: SearchState, stores: Indices, penalty: float) -> float:
    instance, labeller = search.instance, search.labeller
    overload = 0.0
    for limit in range(len(instance.limits)):
        load = 0.0
        for store in stores:
            load += instance.demand[store, limit]
        overload += max(load / max(instance.limits[limit], TOLERANCE) - 1, 0.0)
    labeller.stop_count = len(stores) + 2
    labeller.stops[0] = labeller.stops[len(stores) + 1] = instance.depot
    for index in range(len(stores)):
        labeller.stops[index + 1] = stores[index]
    key, bound = np.uint64(0), search.route_base
    for index in range(len(stores) + 1):
        key ^= arc_key(labeller.stops[index], labeller.stops[index + 1])
        bound += search.link_from[labeller.stops[index], labeller.stops[index + 1]]
    # Where swaps go on a route that cannot be driven anyway is not worth the time.
    cost = bound if overload else recall(search, key, np.inf)
    if np.isnan(cost):
        cost = price_route(search, key, np.inf)
    return bound + penalty if cost == np.inf else cost + penalty * (overload + (overload > 0))
