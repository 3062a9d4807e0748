"""Making a route from a list of stops, less those that it cannot serve."""

import numpy as np

from planner.search.kernel import inner, unsigned
from planner.search.kernel.data import Indices
from planner.search.kernel.routing.costs import cost_of, cost_with
from planner.search.kernel.routing.loads import (
    can_carry,
    has_pickups,
    has_room,
    has_room_throughout,
    trip_start,
)
from planner.search.kernel.routing.routes import insert, loosen, mark_changed, refresh
from planner.search.kernel.routing.schedule import shift_with, shift_with_trip
from planner.search.kernel.routing.state import NEW_TRIP, SearchState


@inner
def rebuild(search: SearchState, route: int, vehicle: int, stops: Indices, priced: bool) -> None:
    """Give a route this vehicle and these stops, where any site but a store ends a trip.

    Stores that break a rule are loosened. The battery counts only if the route is to be `priced`.
    """
    mark_changed(search, route)
    search.vehicle_of[route], search.costs[route] = vehicle, np.nan
    if _copy(search, route, stops):
        refresh(search, route)
        if search.durations[route] < np.inf and can_carry(search, search.vehicles[vehicle], route):
            if priced:
                search.costs[route] = cost_of(search, route, np.inf)
            if search.costs[route] != np.inf:
                return
    search.sizes[route], search.costs[route] = 0, 0.0
    refresh(search, route)
    starts_trip = True
    for site in stops:
        if not search.is_store[site]:
            starts_trip = True
        elif append(search, route, site, starts_trip, priced):
            starts_trip = False
        else:
            loosen(search, site)


@inner
def _copy(search: SearchState, route: int, stops: Indices) -> bool:
    """Write the stops, empty trips aside; False if the vehicle cannot have them all."""
    vehicle, own = search.vehicles[search.vehicle_of[route]], search.stops[route]
    own[0], size, trips, is_out = vehicle.depot, 0, 0, False
    for site in stops:
        is_store = search.is_store[site]
        if is_store:
            trips += not is_out
            if not vehicle.may_serve[site] or trips > vehicle.trips or size + 3 > len(own):
                return False
        if is_store or is_out:
            size += 1
            own[unsigned(size)] = site if is_store else vehicle.depot
        is_out = is_store
    search.sizes[route] = size + is_out
    own[size + is_out] = vehicle.depot
    return True


@inner
def may_append(search: SearchState, route: int, store: int, starts_trip: bool) -> bool:
    """Whether a store could be a route's last, battery aside."""
    vehicle, size = search.vehicles[search.vehicle_of[route]], search.sizes[route]
    trip, data = search.trip_counts[route] - 1, vehicle.data
    if not vehicle.may_serve[store] or (starts_trip and trip + 1 >= vehicle.trips):
        return False
    if size == 0:
        return vehicle.alone_cost[store] < np.inf
    if starts_trip:
        return not search.timed or shift_with_trip(search, data, route, size, store) < np.inf
    if not has_room(search, vehicle, route, trip, store):
        return False
    if has_pickups(search) and not has_room_throughout(
        search, vehicle, route, trip, size - 1, store
    ):
        return False
    first = trip_start(search, route, trip)
    return not search.timed or shift_with(search, data, route, first, size - 1, store) < np.inf


@inner
def append(search: SearchState, route: int, store: int, starts_trip: bool, priced: bool) -> bool:
    """Add a store at a route's end, if the route then keeps the rules."""
    if not may_append(search, route, store, starts_trip):
        return False
    trip, position = search.trip_counts[route] - 1, search.sizes[route] - 1
    if starts_trip:
        trip, position = NEW_TRIP, position + 1
    cost = cost_with(search, route, trip, position, store, np.inf) if priced else np.nan
    if cost == np.inf:
        return False
    insert(search, route, trip, position, store, cost)
    return True
