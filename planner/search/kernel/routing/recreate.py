"""Putting loose stores back, each where it adds least."""

import numpy as np

from planner.search.kernel import inner
from planner.search.kernel.routing.costs import cost_of, cost_with
from planner.search.kernel.routing.loads import (
    has_pickups,
    has_room,
    has_room_throughout,
    trip_start,
)
from planner.search.kernel.routing.places import forget_places, list_new_trips, list_places
from planner.search.kernel.routing.randomness import below, uniform
from planner.search.kernel.routing.routes import insert, is_available, open_route
from planner.search.kernel.routing.state import ANY_COST, NEW_TRIP, NO_VEHICLE, NOWHERE, SearchState

_RANDOM_ORDER_SHARE = 0.1
_MOST_PRICED, _MOST_PRICED_IF_EXPLORING = 4, 16  # places for one store

Place = tuple[int, int, int, float]  # route, trip, position, and the route's new cost or NaN


@inner
def prepare(search: SearchState) -> None:
    """Get ready to put back the loose stores: shuffle them, and mostly sort them by some key."""
    forget_places(search)
    loose = search.loose
    for index in range(search.loose_count - 1, 0, -1):
        other = below(search, index + 1)
        loose[index], loose[other] = loose[other], loose[index]
    if uniform(search) < _RANDOM_ORDER_SHARE:
        return
    keys = search.order_keys[below(search, len(search.order_keys))]
    for index in range(1, search.loose_count):
        store = loose[index]
        while index > 0 and keys[loose[index - 1]] > keys[store]:
            loose[index] = loose[index - 1]
            index -= 1
        loose[index] = store


@inner
def put_back(
    search: SearchState, store: int, budget: float, careful: bool, any_vehicle: bool
) -> bool:
    """Insert a store for less than `budget`, or drop it and return False.

    A hasty insertion goes by distance and times alone. A `careful` one places the refills too. A
    new route gets the vehicle that serves the store for least, or else `any_vehicle` that can.
    """
    vehicle, alone_cost = _spare_vehicle(search, store, False)
    most, anywhere = min(alone_cost, budget), budget >= min(alone_cost, ANY_COST)
    if careful or search.is_hopeless[store]:
        route, trip, position, cost = _best_priced_place(search, store, most, anywhere)
    elif list_places(search, store, most, True, anywhere):
        place = search.places[search.place_count - 1]
        route, trip, position, cost = place.route, place.trip, place.position, np.nan
    else:
        route, trip, position, cost = NOWHERE, NEW_TRIP, 0, np.nan
    if route == NOWHERE and alone_cost < budget:
        if any_vehicle:
            vehicle, alone_cost = _spare_vehicle(search, store, True)
        route, cost = open_route(search, vehicle), alone_cost
    if route == NOWHERE:
        search.dropped[search.dropped_count] = store
        search.dropped_count += 1
        return False
    insert(search, route, trip, position, store, cost)
    return True


@inner
def _spare_vehicle(search: SearchState, store: int, at_random: bool) -> tuple[int, float]:
    """The cheapest or a random vehicle for a route to this store alone, and what that costs."""
    chosen, least, seen = NO_VEHICLE, np.inf, 0
    for vehicle in range(search.vehicle_count if search.route_count < search.route_limit else 0):
        cost = search.vehicles[vehicle].alone_cost[store]
        if cost < np.inf and is_available(search, vehicle, NO_VEHICLE):
            seen += 1
            if below(search, seen) == 0 if at_random else cost < least:
                chosen, least = vehicle, cost
    return chosen, least


@inner
def _best_priced_place(search: SearchState, store: int, least: float, anywhere: bool) -> Place:
    """Price the likeliest places with their refills."""
    places, count = search.places, list_places(search, store, least, False, anywhere)
    best = (NOWHERE, NEW_TRIP, 0, np.nan)
    # A longer way may pass a station more handily, which only pricing shows.
    is_exploring = uniform(search) < search.affordable_care / 2
    for _ in range(min(count, _MOST_PRICED_IF_EXPLORING if is_exploring else _MOST_PRICED)):
        likeliest = places[0]
        for index in range(1, count):
            if places[index].added < likeliest.added:
                likeliest = places[index]
        route, trip, position = likeliest.route, likeliest.trip, likeliest.position
        added, likeliest.added = likeliest.added, np.inf
        if added >= least and not is_exploring:
            break
        before = search.costs[route] = cost_of(search, route, np.inf)
        if before == np.inf:
            before = search.link_sums[route]
        cost = cost_with(search, route, trip, position, store, before + least)
        if cost - before < least:
            least, best = cost - before, (route, trip, position, cost)
    return best


@inner
def start_trip(search: SearchState, store: int) -> bool:
    """Give a store a trip or a truck of its own, which others may join; False if there is none.

    Cheapest insertion alone would never do so while any trip has room.
    """
    vehicle, alone_cost = _spare_vehicle(search, store, True)
    search.ceiling, search.place_count = np.inf, 0
    if search.most_trips > 1 and (vehicle == NO_VEHICLE or uniform(search) < 0.5):
        list_new_trips(search, store, True)
    if search.place_count:
        place = search.places[search.place_count - 1]
        insert(search, place.route, NEW_TRIP, place.position, store, np.nan)
    elif vehicle != NO_VEHICLE:
        insert(search, open_route(search, vehicle), NEW_TRIP, 0, store, alone_cost)
    return search.place_count > 0 or vehicle != NO_VEHICLE


@inner
def put_anywhere(search: SearchState, store: int) -> bool:
    """Insert a store at a random place, if that has room.

    Some plans can be reached in no other way, as when two stores can be served only together.
    """
    route, trip, position = below(search, search.slot_count + 1), NEW_TRIP, 0
    is_new = route == search.slot_count or search.sizes[route] == 0
    index = below(search, search.vehicle_count) if is_new else search.vehicle_of[route]
    vehicle = search.vehicles[index]
    if not vehicle.may_serve[store]:
        return False
    if is_new:
        if search.route_count >= search.route_limit or not is_available(search, index, NO_VEHICLE):
            return False
        route = open_route(search, index)
    elif search.trip_counts[route] < vehicle.trips and uniform(search) < 1 / 3:
        position = trip_start(search, route, below(search, search.trip_counts[route] + 1))
    else:
        trip, position = 0, below(search, search.sizes[route])
        while search.trip_ends[route, trip] <= position:
            trip += 1
        if not has_room(search, vehicle, route, trip, store) or (
            has_pickups(search)
            and not has_room_throughout(search, vehicle, route, trip, position, store)
        ):
            return False
    insert(search, route, trip, position, store, np.nan)
    return True
