"""Putting loose stores back, each where it adds least, with a few places skipped at random."""

import numpy as np

from planner.search.kernel import inlined, inner
from planner.search.kernel.routing.randomness import below, uniform
from planner.search.kernel.routing.routes import (
    cost_of,
    cost_with,
    free_slot,
    has_room,
    insert,
    may_be_in_time,
)
from planner.search.kernel.state import BOUND_SLACK_MIN, SearchState

_NOWHERE = -1
_RANDOM_ORDER_SHARE = 4 / 11
_BLINK_SHARE = 0.01  # of places, which are skipped
_NEAR_STORES = 30
_MOST_PRICED, _MOST_PRICED_IF_EXPLORING = 4, 16  # places for one store


@inner
def prepare(search: SearchState) -> None:
    """Get ready to put back the loose stores in their order."""
    _sort_loose(search)
    _list_roomy(search)


@inner
def _sort_loose(search: SearchState) -> None:
    """Shuffle the loose stores, and mostly sort them by one of the order keys."""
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
def put_back(search: SearchState, store: int, careful: bool) -> bool:
    """Insert a store, or drop it and return False.

    A hasty insertion goes by distance and windows alone. A `careful` one places the swaps too.
    """
    may_open = search.route_count < search.route_limit
    alone_cost = search.alone_cost[store] if may_open else np.inf
    if careful or search.alone_cost[store] == np.inf:
        route, position, cost = _best_priced_place(search, store, alone_cost)
    else:
        route, position, cost = _nearest_place(search, store, alone_cost)
    if route == _NOWHERE and alone_cost < np.inf:
        route, position, cost = _open_route(search), 0, alone_cost
    if route == _NOWHERE:
        search.dropped[search.dropped_count] = store
        search.dropped_count += 1
        return False
    insert(search, route, position, store, cost)
    return True


@inner
def _open_route(search: SearchState) -> int:
    slot_count = search.slot_count
    route = free_slot(search)
    if route == slot_count:
        search.roomy[search.roomy_count] = route
        search.roomy_count += 1
    return route


@inner
def _list_roomy(search: SearchState) -> None:
    """List the routes that may have room for a loose store, the ruined ones first."""
    instance, tightest, smallest = search.instance, search.tightest_limit, np.inf
    for index in range(search.loose_count):
        smallest = min(smallest, instance.demand[search.loose[index], tightest])
    roomy, count = search.roomy, search.changed_count
    for slot in range(count):
        roomy[slot] = search.changed[slot]
    loads, most = search.loads[tightest], instance.limits[tightest] - smallest
    is_changed = search.is_changed
    for route in range(search.slot_count):
        roomy[np.uint32(count)] = route
        count += (loads[route] <= most) & ~is_changed[route]
    search.roomy_count = count


@inner
def _mark_near_routes(search: SearchState, store: int) -> None:
    search.insertion += 1
    insertion, route_of, near_since = search.insertion, search.route_of, search.near_since
    for neighbour in search.neighbours[store, :_NEAR_STORES]:
        near_since[route_of[neighbour]] = insertion  # the last entries catch ABSENT and LOOSE


@inner
def _list_places(search: SearchState, store: int, most: float, only_better: bool) -> int:
    """List the places where a store's links add less than `most`, and return their number.

    Routes that pass nowhere near are tried only next to the depot, unless nothing else will do.
    """
    _mark_near_routes(search, store)
    search.ceiling, search.place_count = most, 0
    instance, tightest = search.instance, search.tightest_limit
    loads, room = (
        search.loads[tightest],
        instance.limits[tightest] - instance.demand[store, tightest],
    )
    for thorough in (False, True):
        for route in search.roomy[: search.roomy_count]:
            size = search.sizes[route]
            if loads[route] > room or size == 0 or not has_room(search, route, store):
                continue
            is_near = search.near_since[route] == search.insertion or search.is_changed[route]
            if not thorough:
                _scan(search, store, route, 1 if is_near else size, only_better)
            elif not is_near:
                _scan(search, store, route, 1, only_better)
        if search.place_count:
            break
    return search.place_count


@inlined
def _scan(search: SearchState, store: int, route: int, step: int, only_better: bool) -> None:
    arriving, leaving = search.link_to[store], search.link_from[store]
    stops, links, size = search.stops[route], search.links[route], search.sizes[route]
    ceiling, position = np.float32(search.ceiling), np.uint32(0)
    while position <= size:
        origin, target = stops[position], stops[position + 1]
        added = arriving[origin] + leaving[target] - links[position]
        if added < ceiling and _is_open(search, origin, store, target):
            place = search.places[search.place_count]
            place.added, place.route, place.position = added, route, position
            search.place_count += 1
            if only_better:
                search.ceiling = ceiling = added
        position = np.uint32(position + step)


@inlined
def _is_open(search: SearchState, origin: int, store: int, target: int) -> bool:
    """Whether a place may keep the windows, and is not skipped by chance."""
    if search.timed and (
        search.clocks[origin].leave_min > search.instance.close_min[store] + BOUND_SLACK_MIN
        or search.clocks[target].due_min < search.instance.open_min[store] - BOUND_SLACK_MIN
        or not may_be_in_time(search, origin, store, target)
    ):
        return False
    return uniform(search) >= _BLINK_SHARE


@inner
def _nearest_place(search: SearchState, store: int, most: float) -> tuple[int, int, float]:
    """The route and position where a store's links add least, and NaN for the unknown cost."""
    count = _list_places(search, store, most, True)
    if count == 0:
        return _NOWHERE, 0, np.nan
    return search.places[count - 1].route, search.places[count - 1].position, np.nan


@inner
def _best_priced_place(search: SearchState, store: int, least: float) -> tuple[int, int, float]:
    """Price the likeliest places with their swaps; return route, position and the route's cost."""
    places, count = search.places, _list_places(search, store, least, False)
    best = (_NOWHERE, 0, np.nan)
    # A longer way may pass a station more handily, which only pricing shows.
    is_exploring = uniform(search) < search.affordable_care / 2
    for _ in range(min(count, _MOST_PRICED_IF_EXPLORING if is_exploring else _MOST_PRICED)):
        likeliest = places[0]
        for index in range(1, count):
            if places[index].added < likeliest.added:
                likeliest = places[index]
        route, position = likeliest.route, likeliest.position
        added, likeliest.added = likeliest.added, np.inf
        if added >= least and not is_exploring:
            break
        before = search.costs[route] = cost_of(search, route, np.inf)
        if before == np.inf:
            before = search.bounds[route]
        cost = cost_with(search, route, position, store, before + least)
        if cost - before < least:
            least, best = cost - before, (route, position, cost)
    return best
