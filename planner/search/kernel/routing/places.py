"""Listing the places where a store could go, with a few skipped at random."""

import numpy as np

from planner.search.kernel import inlined, inner, unsigned
from planner.search.kernel.data import BOUND_SLACK_MIN
from planner.search.kernel.routing.loads import (
    has_pickups,
    has_room,
    has_room_throughout,
    trip_start,
)
from planner.search.kernel.routing.randomness import uniform
from planner.search.kernel.routing.schedule import shift_with, shift_with_trip
from planner.search.kernel.routing.state import NEW_TRIP, SearchState, VehicleClass

_BLINK_SHARE = 0.01  # of places, which are skipped
_NEAR_STORES = 14
_FAR_ROUTES = 12  # with more routes than this, ever fewer iterations try the far ones
_FAR_SHARE_IF_TIMED = 0.1  # of insertions that try far routes, which times make slow to test
_TIE_BREAK = 1e-4
_NEAR, _FAR = 0, 1  # rows of `sifted`
_UNLISTED = -1


@inlined
def forget_places(search: SearchState) -> None:
    """Begin with other loose stores."""
    search.roomy_count = _UNLISTED
    search.tries_far = uniform(search) * search.slot_count < _FAR_ROUTES


@inner
def list_places(
    search: SearchState, store: int, most: float, only_better: bool, anywhere: bool
) -> int:
    """List the places where a store's links and wages add less than `most`; return their number.

    Routes that pass nowhere near are tried only at times and next to the depot, unless nothing else
    will do and the store must go `anywhere`.
    """
    routes = search.sifted[_NEAR, : _sift_near(search, store)]
    search.ceiling, search.place_count = most, 0
    far_share = search.tries_far * (_FAR_SHARE_IF_TIMED if search.timed else 1.0)
    for attempt in range(3 if anywhere else 1 + search.tries_far):
        if search.place_count and (attempt == 2 or uniform(search) >= far_share):
            break
        if attempt == 1:
            routes = search.sifted[_FAR, : _sift_far(search, store)]
        for route in routes:
            _scan_route(search, store, route, attempt != 1, only_better)
        if search.most_trips > 1 and attempt == 0:
            list_new_trips(search, store, only_better)
    return search.place_count


@inlined
def _sift_near(search: SearchState, store: int) -> int:
    """List the routes that may have room for a store, and are changed or pass near it."""
    search.insertion += 1
    insertion, route_of, near_since = search.insertion, search.route_of, search.near_since
    room, amount = search.room, search.amounts[store, search.tightest]
    near, count = search.sifted[_NEAR], 0
    # Branches would often be mispredicted here.
    for route in search.changed[: search.changed_count]:
        near[unsigned(count)], near_since[route] = route, insertion
        count += room[route] >= amount
    for neighbour in search.neighbours[store, :_NEAR_STORES]:
        route = route_of[neighbour]  # the last entries, which have no room, catch ABSENT and LOOSE
        near[unsigned(count)] = route
        count += (room[route] >= amount) & (near_since[route] != insertion)
        near_since[route] = insertion
    return count


@inlined
def _sift_far(search: SearchState, store: int) -> int:
    """List the other routes that may have room."""
    if search.roomy_count == _UNLISTED:
        _list_roomy(search)
    room, amount = search.room, search.amounts[store, search.tightest]
    far, count = search.sifted[_FAR], 0
    for route in search.roomy[: search.roomy_count]:
        far[unsigned(count)] = route
        count += (room[route] >= amount) & (search.near_since[route] != search.insertion)
    return count


@inner
def _list_roomy(search: SearchState) -> None:
    smallest = np.inf
    for index in range(search.loose_count):
        smallest = min(smallest, search.amounts[search.loose[index], search.tightest])
    roomy, room, count = search.roomy, search.room, 0
    for route in range(unsigned(search.slot_count)):
        roomy[unsigned(count)] = route
        count += room[route] >= smallest
    search.roomy_count = count


@inlined
def _scan_route(
    search: SearchState, store: int, route: int, throughout: bool, only_better: bool
) -> None:
    vehicle = search.vehicles[search.vehicle_of[route]]
    if not vehicle.may_serve[store]:
        return
    first = unsigned(0)
    for trip in range(unsigned(search.trip_counts[route])):
        end = unsigned(search.trip_ends[route, trip])
        if has_room(search, vehicle, route, trip, store):
            step = unsigned(1 if throughout else end - first - 1)
            if search.timed:
                _scan_timed(search, vehicle, store, route, trip, first, step, only_better)
            else:
                _scan(search, vehicle, store, route, trip, first, step, only_better)
        first = end


@inlined
def _scan(
    search: SearchState,
    vehicle: VehicleClass,
    store: int,
    route: int,
    trip: int,
    first: int,
    step: int,
    only_better: bool,
) -> None:
    arriving, leaving = vehicle.link_to[store], vehicle.link_from[store]
    stops, links, end = search.stops[route], search.links[route], search.trip_ends[route, trip]
    ceiling, position = np.float32(search.ceiling), unsigned(first)
    while position < end:
        added = arriving[stops[position]] + leaving[stops[position + 1]] - links[position]
        if added < ceiling and _fits(search, vehicle, route, trip, position, store):
            _note(search, route, trip, position, added, only_better)
            ceiling = np.float32(search.ceiling)
        position = unsigned(position + step)


@inlined
def _scan_timed(
    search: SearchState,
    vehicle: VehicleClass,
    store: int,
    route: int,
    trip: int,
    first: int,
    step: int,
    only_better: bool,
) -> None:
    """Most places fail on cost or on time, so one test with times guessed from links sifts them."""
    arriving, leaving, data = vehicle.link_to[store], vehicle.link_from[store], vehicle.data
    stops, links, end = search.stops[route], search.links[route], search.trip_ends[route, trip]
    forward, backward, last = search.forward[route], search.backward[route], search.sizes[route] - 1
    hours, pace, ceiling = search.hours[store], vehicle.min_per_link, search.ceiling
    open_min, close_min, service_min = hours[0], hours[1], hours[2]
    position, most_min = unsigned(first), data.max_shift_min - service_min
    # No place will do if the store's hours or its service stretch the shift too far.
    if (
        open_min - forward[last].latest_start_min > most_min + BOUND_SLACK_MIN
        or forward[last].leave_min - close_min > data.max_shift_min + BOUND_SLACK_MIN
        or forward[last].busy_min > most_min + BOUND_SLACK_MIN
    ):
        return
    while position < end:
        before, after = forward[position], backward[unsigned(last - position)]
        there = np.float64(arriving[stops[position]])
        back = np.float64(leaving[stops[position + 1]])
        added = there + back - links[position]
        start_min = max(before.leave_min + pace * there, open_min)
        late_min = start_min - min(close_min, after.due_min - service_min - pace * back)
        over_min = before.busy_min + pace * (there + back) + after.rest_min - most_min
        if max(added - ceiling, max(late_min, over_min) - BOUND_SLACK_MIN) < 0:
            shift_min = shift_with(search, data, route, first, position, store)
            added = _with_wages(search, vehicle, route, added, shift_min)
            if added < ceiling and _fits(search, vehicle, route, trip, position, store):
                _note(search, route, trip, position, added, only_better)
                ceiling = search.ceiling
        position = unsigned(position + step)


@inlined
def _fits(
    search: SearchState, vehicle: VehicleClass, route: int, trip: int, position: int, store: int
) -> bool:
    return not has_pickups(search) or has_room_throughout(
        search, vehicle, route, trip, position, store
    )


@inner
def list_new_trips(search: SearchState, store: int, only_better: bool) -> None:
    """Add the places where a truck in use could make a trip for this store alone."""
    for route in range(unsigned(search.slot_count)):
        vehicle, trips = search.vehicles[search.vehicle_of[route]], search.trip_counts[route]
        link_cost = vehicle.link_to[store, vehicle.depot] + vehicle.link_from[store, vehicle.depot]
        if link_cost >= search.ceiling or not 0 < trips < vehicle.trips:
            continue
        for trip in range(trips + 1 if vehicle.may_serve[store] else 0):
            position, shift_min = trip_start(search, route, trip), 0.0
            if search.timed:
                shift_min = shift_with_trip(search, vehicle.data, route, position, store)
            # Many such places cost the same, and the first must not always win.
            added = _with_wages(search, vehicle, route, link_cost, shift_min)
            added *= 1 + _TIE_BREAK * uniform(search)
            if added < search.ceiling:
                _note(search, route, NEW_TRIP, position, added, only_better)


@inlined
def _with_wages(
    search: SearchState, vehicle: VehicleClass, route: int, link_cost: float, shift_min: float
) -> float:
    if shift_min == np.inf:
        return np.inf
    return link_cost + vehicle.data.wage_min * max(shift_min - search.durations[route], 0.0)


@inlined
def _note(
    search: SearchState, route: int, trip: int, position: int, added: float, only_better: bool
) -> None:
    if uniform(search) < _BLINK_SHARE:
        return
    place = search.places[search.place_count]
    place.added, place.route, place.trip, place.position = added, route, trip, position
    search.place_count += 1
    if only_better:
        search.ceiling = added
