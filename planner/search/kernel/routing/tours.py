"""Whole plans in and out of the kernel.

A tour lists the routes one after another: the number of sites plus its vehicle's, then its stops.
"""

import numpy as np

from planner.search.kernel import entry, inlined, inner
from planner.search.kernel.data import TOLERANCE, Indices
from planner.search.kernel.routing.building import append, may_append, rebuild
from planner.search.kernel.routing.costs import price
from planner.search.kernel.routing.randomness import below, uniform
from planner.search.kernel.routing.recreate import prepare, put_back
from planner.search.kernel.routing.routes import (
    is_available,
    keep,
    loosen_absent,
    open_route,
    refresh,
)
from planner.search.kernel.routing.state import ABSENT, NO_VEHICLE, SearchState
from scenarios.arrays import Floats

_PENALISED = 1  # the row of `drafts`


@inner
def _clear(search: SearchState) -> None:
    for route in range(search.slot_count):
        search.sizes[route], search.costs[route] = 0, 0.0
        refresh(search, route)
    for store in search.stores:
        search.route_of[store] = ABSENT
    search.slot_count = 0


@inner
def _adopt(search: SearchState) -> None:
    """Make the routes as they stand the current plan."""
    search.cost, search.absent_count = 0.0, 0
    for route in range(search.slot_count):
        search.cost += search.costs[route]
    for store in search.stores:
        if search.route_of[store] < 0:
            search.route_of[store], search.absent[search.absent_count] = ABSENT, store
            search.absent_count += 1
    search.dropped_count = search.saved_absent_count = 0
    keep(search, 0.0)


@inlined
def _route_end(search: SearchState, tour: Indices, start: int) -> int:
    end = start + 1
    while end < len(tour) and tour[end] < len(search.is_store):
        end += 1
    return end


@inlined
def _may_open(search: SearchState, vehicle: int) -> bool:
    return search.route_count < search.route_limit and is_available(search, vehicle, NO_VEHICLE)


@entry
def load_tour(search: SearchState, tour: Indices) -> None:
    """Start from as much of `tour` as keeps the rules, and insert the other stores."""
    _clear(search)
    start = 0
    while start < len(tour):
        vehicle, end = tour[start] - len(search.is_store), _route_end(search, tour, start)
        if _may_open(search, vehicle):
            rebuild(search, open_route(search, vehicle), vehicle, tour[start + 1 : end], True)
        start = end
    for store in search.stores:
        if search.route_of[store] == ABSENT:
            loosen_absent(search, store)
    prepare(search)
    for store in search.loose[: search.loose_count]:
        put_back(search, store, np.inf, True, True)
    _adopt(search)


@entry
def send_ant(search: SearchState, attraction: Floats, weights: Floats) -> None:
    """Build a plan store by store, each drawn in proportion to `attraction[last stop, store]`.

    An ant takes a random vehicle, and goes back to the depot when no store left fits. `weights`
    is room to work, one for each store.
    """
    _clear(search)
    left, count = search.loose, len(search.stores)
    for index in range(count):
        left[index] = search.stores[index]
    vehicle, refusals = 0, 0
    while count and refusals < search.vehicle_count:
        vehicle = vehicle + 1 if refusals else below(search, search.vehicle_count)
        vehicle, before = vehicle % search.vehicle_count, count
        if _may_open(search, vehicle):
            route, starts_trip = open_route(search, vehicle), True
            while True:
                if _extend(search, route, starts_trip, attraction, weights[:count]):
                    count, starts_trip = count - 1, False
                elif starts_trip or search.trip_counts[route] == search.vehicles[vehicle].trips:
                    break
                else:
                    starts_trip = True
        refusals = refusals + 1 if count == before else 0
    _adopt(search)


@inlined
def _extend(
    search: SearchState, route: int, starts_trip: bool, attraction: Floats, weights: Floats
) -> bool:
    """Append a loose store, of which each has a weight, and strike it off; False if none fits."""
    left, count, size = search.loose, len(weights), search.sizes[route]
    last = search.stops[route, size if starts_trip else size - 1]
    for index in range(count):
        weights[index] = attraction[last, left[index]]
    is_sifted, drawn = False, _draw(search, weights)
    while drawn >= 0:
        if append(search, route, left[drawn], starts_trip, True):
            left[drawn] = left[count - 1]
            return True
        weights[drawn] = 0.0
        for index in range(0 if is_sifted else count):
            if not may_append(search, route, left[index], starts_trip):
                weights[index] = 0.0
        is_sifted, drawn = True, _draw(search, weights)
    return False


@inlined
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
    """A tour's cost, plus `penalty` for each truckload too many and each route that cannot run.

    Its routes list stores alone, and make one trip each.
    """
    total, start = 0.0, 0
    while start < len(tour):
        vehicle, end = tour[start] - len(search.is_store), _route_end(search, tour, start)
        if end > start + 1:
            total += _penalised_route(search, vehicle, tour[start + 1 : end], penalty)
        start = end
    return total


@inlined
def _penalised_route(search: SearchState, index: int, stores: Indices, penalty: float) -> float:
    vehicle, draft, size = search.vehicles[index], search.drafts[_PENALISED], len(stores) + 1
    overload = 0.0
    for column in range(len(vehicle.limits)):
        load = 0.0
        for store in stores:
            load += search.amounts[store, column]
        overload += max(load / max(vehicle.limits[column], TOLERANCE) - 1, 0.0)
    draft[0] = draft[size] = vehicle.depot
    for position in range(len(stores)):
        draft[position + 1] = stores[position]
    bound = vehicle.route_base
    for position in range(size):
        bound += vehicle.link_from[draft[position], draft[position + 1]]
    # Where refills go on a route that cannot be driven anyway is not worth the time.
    cost = bound if overload else price(search, index, draft, size, np.inf)
    return bound + penalty if cost == np.inf else cost + penalty * (overload + (overload > 0))
