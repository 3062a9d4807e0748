"""Changing routes, and keeping or undoing the change."""

import numpy as np

from planner.search.kernel import inlined, inner, unsigned
from planner.search.kernel.routing.loads import trip_start
from planner.search.kernel.routing.schedule import schedule_backward, schedule_forward
from planner.search.kernel.routing.state import ABSENT, LOOSE, NEW_TRIP, NO_VEHICLE, SearchState


@inner
def refresh(search: SearchState, route: int) -> None:
    """Derive all that is known of a route from its vehicle and its stops."""
    vehicle, stops = search.vehicles[search.vehicle_of[route]], search.stops[route]
    links, link_from, size = search.links[route], vehicle.link_from, search.sizes[route]
    link_sum, trips, first = vehicle.route_base if size else 0.0, 0, unsigned(1)
    for position in range(unsigned(1), unsigned(size + 1)):
        site, before = stops[position], unsigned(position - 1)
        links[before] = link_from[stops[before], site]
        link_sum += links[before]
        search.route_of[site] = route
        if site == vehicle.depot:
            _sum_trip(search, route, trips, first, position)
            trips, first = trips + 1, unsigned(position + 1)
    search.trip_count += trips - search.trip_counts[route]
    search.link_sums[route], search.trip_counts[route] = link_sum, trips
    _count(search, route, search.vehicle_of[route] if size else NO_VEHICLE)
    _note_room(search, route)
    search.durations[route] = 0.0
    if search.timed and size:
        schedule_forward(search, route, 0, 0)
        schedule_backward(search, route, trips - 1, size - 1)


@inlined
def _sum_trip(search: SearchState, route: int, trip: int, first: int, end: int) -> None:
    stops, amounts = search.stops[route], search.amounts
    search.trip_ends[route, trip] = end
    for column in range(unsigned(amounts.shape[1])):
        load = 0.0
        for position in range(first, end):
            load += amounts[stops[position], column]
        search.trip_loads[route, trip, column] = load
    if search.timed:
        ready_min = -np.inf
        for position in range(first, end):
            ready_min = max(ready_min, search.ready_min[stops[position]])
        search.trip_ready_min[route, trip] = ready_min


@inlined
def _note_room(search: SearchState, route: int) -> None:
    limit, room = search.vehicles[search.vehicle_of[route]].limits[search.tightest], -np.inf
    for trip in range(search.trip_counts[route]):
        room = max(room, limit - search.trip_loads[route, trip, search.tightest])
    search.room[route] = room


@inlined
def _count(search: SearchState, route: int, vehicle: int) -> None:
    if vehicle == search.counted_as[route]:
        return
    for each, step in ((search.counted_as[route], -1), (vehicle, 1)):
        if each != NO_VEHICLE:
            search.route_count += step
            search.used[each] += step
            search.used_of_type[search.vehicles[each].type_index] += step
    search.counted_as[route] = vehicle


@inlined
def is_available(search: SearchState, index: int, in_place_of: int) -> bool:
    """Whether a truck of this vehicle is left, once one of another (or NO_VEHICLE) is given up."""
    vehicle = search.vehicles[index]
    if search.used[index] >= vehicle.depot_count:
        return False
    if search.used_of_type[vehicle.type_index] < vehicle.count:
        return True
    return (
        in_place_of != NO_VEHICLE and search.vehicles[in_place_of].type_index == vehicle.type_index
    )


@inlined
def lower_bound(search: SearchState, route: int) -> float:
    """What a route costs at least."""
    duration_min = search.durations[route]
    if duration_min == np.inf:
        return np.inf
    wage_min = search.vehicles[search.vehicle_of[route]].data.wage_min
    return search.link_sums[route] + wage_min * duration_min


@inner
def mark_changed(search: SearchState, route: int) -> None:
    """Save a route for `undo`, before its first change of an iteration."""
    if search.is_changed[route]:
        return
    slot, size = search.changed_count, search.sizes[route]
    search.is_changed[route], search.changed[slot] = True, route
    search.changed_count += 1
    search.saved_sizes[slot], search.saved_costs[slot] = size, search.costs[route]
    search.saved_vehicles[slot] = search.vehicle_of[route]
    saved, stops = search.saved_stops[slot], search.stops[route]
    for position in range(unsigned(size + 1)):
        saved[position] = stops[position]


@inner
def open_route(search: SearchState, vehicle: int) -> int:
    """An empty route for this vehicle."""
    route = 0
    while route < search.slot_count and search.sizes[route]:
        route += 1
    search.slot_count = max(search.slot_count, route + 1)
    mark_changed(search, route)
    search.vehicle_of[route], search.stops[route, 0] = vehicle, search.vehicles[vehicle].depot
    return route


@inner
def insert(
    search: SearchState, route: int, trip: int, position: int, store: int, cost: float
) -> None:
    """Put `store` after the stop at `position`. `cost` is the route's new cost, or NaN."""
    mark_changed(search, route)
    vehicle = search.vehicles[search.vehicle_of[route]]
    stops, links, size = search.stops[route], search.links[route], search.sizes[route]
    search.costs[route] = cost
    if trip == NEW_TRIP:
        for later in range(size, position - 1, -1):
            stops[later + 2] = stops[later]
        stops[position + 1], search.sizes[route] = store, size + 2
        refresh(search, route)
        return
    origin, target, replaced = stops[position], stops[position + 1], np.float64(links[position])
    for later in range(size, position, -1):
        stops[unsigned(later + 1)] = stops[unsigned(later)]
        links[unsigned(later)] = links[unsigned(later - 1)]
    stops[position + 1], search.sizes[route], search.route_of[store] = store, size + 1, route
    links[position] = vehicle.link_to[store, origin]
    links[position + 1] = vehicle.link_from[store, target]
    search.link_sums[route] += links[position] - replaced + links[position + 1]
    for later in range(trip, search.trip_counts[route]):
        search.trip_ends[route, later] += 1
    for column in range(unsigned(search.amounts.shape[1])):
        search.trip_loads[route, trip, column] += search.amounts[store, column]
    _note_room(search, route)
    if search.timed:
        first = position + 1
        if search.ready_min[store] > search.trip_ready_min[route, trip]:
            search.trip_ready_min[route, trip] = search.ready_min[store]
            first = trip_start(search, route, trip)
        schedule_forward(search, route, trip, first)
        schedule_backward(search, route, trip, position + 1)


@inlined
def loosen(search: SearchState, store: int) -> None:
    search.route_of[store], search.loose[search.loose_count] = LOOSE, store
    search.loose_count += 1


@inner
def loosen_absent(search: SearchState, store: int) -> None:
    search.saved_absent[search.saved_absent_count] = store
    search.saved_absent_count += 1
    loosen(search, store)


@inner
def forget_changes(search: SearchState) -> None:
    for slot in range(search.changed_count):
        search.is_changed[search.changed[slot]] = False
    search.changed_count = search.loose_count = 0
    search.dropped_count = search.saved_absent_count = 0
    while search.slot_count and search.sizes[search.slot_count - 1] == 0:
        search.slot_count -= 1


@inner
def undo(search: SearchState) -> None:
    for slot in range(search.changed_count):
        route, size = search.changed[slot], search.saved_sizes[slot]
        search.sizes[route], search.costs[route] = size, search.saved_costs[slot]
        search.vehicle_of[route] = search.saved_vehicles[slot]
        saved, stops = search.saved_stops[slot], search.stops[route]
        for position in range(unsigned(size + 1)):
            stops[position] = saved[position]
        refresh(search, route)
    for index in range(search.saved_absent_count):
        search.route_of[search.saved_absent[index]] = ABSENT
    forget_changes(search)


@inner
def keep(search: SearchState, added: float) -> None:
    """Accept the priced changes, and note the plan if it is the best so far."""
    search.cost += added
    if search.dropped_count or search.saved_absent_count:
        count = 0
        for index in range(search.absent_count):
            if search.route_of[search.absent[index]] == ABSENT:
                search.absent[count] = search.absent[index]
                count += 1
        for index in range(search.dropped_count):
            search.absent[count + index] = search.dropped[index]
            search.route_of[search.dropped[index]] = ABSENT
        search.absent_count = count + search.dropped_count
    forget_changes(search)
    is_cheaper = search.cost < search.best_cost - 1e-11 * abs(search.cost)
    if search.absent_count < search.best_absent_count + is_cheaper:
        _note_best(search)


@inner
def _note_best(search: SearchState) -> None:
    tour, length, search.cost = search.best_tour, 0, 0.0
    for route in range(search.slot_count):
        if search.sizes[route]:
            search.cost += search.costs[route]
            tour[length] = len(search.is_store) + search.vehicle_of[route]
            for position in range(search.sizes[route] + 1):
                tour[length + 1 + position] = search.stops[route, position]
            length += search.sizes[route] + 2
    search.best_length, search.best_cost = length, search.cost
    search.best_absent_count, search.best_route_count = search.absent_count, search.route_count
    search.best_iteration = search.iteration
