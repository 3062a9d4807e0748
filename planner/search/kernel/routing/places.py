"""Listing the places where a store could go, with a few skipped at random."""

import numpy as np

from planner.search.kernel import inlined, inner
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
_NEAR_STORES = 30
_TIE_BREAK = 1e-4


@inner
def list_roomy(search: SearchState) -> None:
    """List the routes that may have room for a loose store, the ruined ones first."""
    smallest = np.inf
    for index in range(search.loose_count):
        smallest = min(smallest, search.amounts[search.loose[index], search.tightest])
    roomy, count, room, is_changed = (
        search.roomy,
        search.changed_count,
        search.room,
        search.is_changed,
    )
    for slot in range(count):
        roomy[slot] = search.changed[slot]
    for route in range(np.uint32(search.slot_count)):
        roomy[np.uint32(count)] = route
        count += (room[route] >= smallest) & ~is_changed[route]
    search.roomy_count = count


@inner
def list_places(search: SearchState, store: int, most: float, only_better: bool) -> int:
    """List the places where a store's links and wages add less than `most`; return their number.

    Routes that pass nowhere near are tried only next to the depot, unless nothing else will do.
    """
    search.insertion += 1
    insertion, route_of, near_since = search.insertion, search.route_of, search.near_since
    for neighbour in search.neighbours[store, :_NEAR_STORES]:
        near_since[route_of[neighbour]] = insertion  # the last entries catch ABSENT and LOOSE
    search.ceiling, search.place_count = most, 0
    room, amount = search.room, search.amounts[store, search.tightest]
    for thorough in (False, True):
        for route in search.roomy[: search.roomy_count]:
            if room[route] >= amount:
                is_near = near_since[route] == insertion or search.is_changed[route]
                if not (thorough and is_near):
                    _scan_route(search, store, route, thorough or is_near, only_better)
        if search.most_trips > 1 and not thorough:
            list_new_trips(search, store, only_better)
        if search.place_count:
            break
    return search.place_count


@inlined
def _scan_route(
    search: SearchState, store: int, route: int, throughout: bool, only_better: bool
) -> None:
    vehicle = search.vehicles[search.vehicle_of[route]]
    if not vehicle.may_serve[store]:
        return
    arriving, leaving = vehicle.link_to[store], vehicle.link_from[store]
    stops, links, first = search.stops[route], search.links[route], np.uint32(0)
    for trip in range(np.uint32(search.trip_counts[route])):
        end = np.uint32(search.trip_ends[route, trip])
        if has_room(search, vehicle, route, trip, store):
            ceiling, position = np.float32(search.ceiling), first
            step = np.uint32(1 if throughout else end - first - 1)
            while position < end:
                added = arriving[stops[position]] + leaving[stops[position + 1]] - links[position]
                if added < ceiling:
                    _consider(search, vehicle, store, route, trip, position, added, only_better)
                    ceiling = np.float32(search.ceiling)
                position = np.uint32(position + step)
        first = end


@inlined
def _consider(
    search: SearchState,
    vehicle: VehicleClass,
    store: int,
    route: int,
    trip: int,
    position: int,
    link_cost: float,
    only_better: bool,
) -> None:
    shift_min = 0.0
    if search.timed:
        site = vehicle.data.sites[store]
        after = search.backward[route, np.uint32(search.sizes[route] - position - 1)]
        if (
            search.forward[route, position].leave_min > site.close_min + BOUND_SLACK_MIN
            or after.due_min < site.open_min - BOUND_SLACK_MIN
        ):
            return
        first = trip_start(search, route, trip)
        shift_min = shift_with(search, vehicle.data, route, first, position, store)
    added = _with_wages(search, vehicle, route, link_cost, shift_min)
    if added < search.ceiling and (
        not has_pickups(search)
        or has_room_throughout(search, vehicle, route, trip, position, store)
    ):
        _note(search, route, trip, position, added, only_better)


@inner
def list_new_trips(search: SearchState, store: int, only_better: bool) -> None:
    """Add the places where a truck in use could make a trip for this store alone."""
    for route in range(np.uint32(search.slot_count)):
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
    if uniform(search) < search.knobs[6]:
        return
    place = search.places[search.place_count]
    place.added, place.route, place.trip, place.position = added, route, trip, position
    search.place_count += 1
    if only_better:
        search.ceiling = added
