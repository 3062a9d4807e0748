"""Changing routes, undoing changes and pricing the result."""

import numpy as np

from planner.search.kernel import inlined, inner
from planner.search.kernel.placing.pricing import price_route, recall
from planner.search.kernel.routing.randomness import arc_key
from planner.search.kernel.state import (
    ABSENT,
    BOUND_SLACK_MIN,
    EMPTY_KWH,
    MINUTES,
    SearchState,
)


@inner
def refresh(search: SearchState, route: int) -> None:
    """Derive a route's links, loads, key, bound and clocks from its stops."""
    instance, stops, size = search.instance, search.stops[route], search.sizes[route]
    stops[0] = stops[size + 1] = instance.depot
    key, bound = np.uint64(0), search.route_base
    for position in range(size + 1):
        origin, target = stops[position], stops[position + 1]
        search.links[route, position] = search.link_from[origin, target]
        bound += search.links[route, position]
        key ^= arc_key(origin, target)
        search.route_of[target] = route
    for limit in range(len(instance.limits)):
        load = 0.0
        for position in range(size):
            load += instance.demand[stops[position + 1], limit]
        search.loads[limit, route] = load
    search.keys[route], search.bounds[route] = key, bound if size else 0.0
    if search.timed:
        _set_clocks(search, route, 1, size)


@inlined
def _unwound_min(search: SearchState, origin: int, target: int) -> float:
    arc = search.instance.least[origin, target]
    return arc[MINUTES] + search.labeller.min_per_kwh * arc[EMPTY_KWH]


@inlined
def _leaving(search: SearchState, origin: int, store: int) -> tuple[float, float]:
    """The earliest that a truck leaves `store` after `origin`, by the clock and unwound."""
    instance, before, labeller = search.instance, search.clocks[origin], search.labeller
    open_min, service_min = instance.open_min[store], instance.service_min[store]
    unwound_min = before.leave_unwound_min + _unwound_min(search, origin, store)
    unwound_min = max(unwound_min, open_min - labeller.min_per_kwh * labeller.full_kwh)
    start_min = max(before.leave_min + instance.least[origin, store, MINUTES], open_min)
    start_min = max(start_min, unwound_min + labeller.min_per_kwh * labeller.min_kwh)
    return start_min + service_min, unwound_min + service_min


@inner
def _set_clocks(search: SearchState, route: int, first: int, last: int) -> None:
    """Work out leaving times from position `first` on, and due times up to `last`."""
    instance, stops, labeller = search.instance, search.stops[route], search.labeller
    for position in range(first, search.sizes[route] + 1):
        own = search.clocks[stops[position]]
        own.leave_min, own.leave_unwound_min = _leaving(
            search, stops[position - 1], stops[position]
        )
    for position in range(last, 0, -1):
        store, target = stops[position], stops[position + 1]
        own, after = search.clocks[store], search.clocks[target]
        close_min, service_min = instance.close_min[store], instance.service_min[store]
        onward_min = instance.least[store, target, MINUTES]
        own.due_min = min(close_min, after.due_min - onward_min - service_min)
        own.due_unwound_min = min(
            own.due_min - labeller.min_per_kwh * labeller.min_kwh,
            after.due_unwound_min - _unwound_min(search, store, target) - service_min,
        )


@inner
def may_be_in_time(search: SearchState, origin: int, store: int, target: int) -> bool:
    """False if `store` between two stops of a route must break a window, wherever swaps go."""
    instance, after = search.instance, search.clocks[target]
    leave_min, unwound_min = _leaving(search, origin, store)
    leave_min -= BOUND_SLACK_MIN
    return (
        leave_min - instance.service_min[store] <= instance.close_min[store]
        and leave_min + instance.least[store, target, MINUTES] <= after.due_min
        and unwound_min + _unwound_min(search, store, target)
        <= after.due_unwound_min + BOUND_SLACK_MIN
    )


@inlined
def has_room(search: SearchState, route: int, store: int) -> bool:
    instance = search.instance
    for limit in range(len(instance.limits)):
        if search.loads[limit, route] + instance.demand[store, limit] > instance.limits[limit]:
            return False
    return True


@inner
def mark_changed(search: SearchState, route: int) -> None:
    """Save a route for `undo`, before its first change of an iteration."""
    if search.is_changed[route]:
        return
    slot, size = search.changed_count, search.sizes[route]
    search.is_changed[route], search.changed[slot] = True, route
    search.changed_count += 1
    search.saved_sizes[slot], search.saved_costs[slot] = size, search.costs[route]
    saved, stops = search.saved_stops[slot], search.stops[route]
    for position in range(size + 2):
        saved[position] = stops[position]
    search.added_bound += search.bounds[route] - search.costs[route]


@inner
def free_slot(search: SearchState) -> int:
    """An empty route."""
    for route in range(search.slot_count):
        if search.sizes[route] == 0:
            return route
    search.slot_count += 1
    refresh(search, search.slot_count - 1)
    return search.slot_count - 1


@inner
def _key_with(search: SearchState, route: int, position: int, store: int) -> np.uint64:
    origin, target = search.stops[route, position], search.stops[route, position + 1]
    detour = arc_key(origin, store) ^ arc_key(store, target)
    return search.keys[route] ^ arc_key(origin, target) ^ detour


@inner
def insert(search: SearchState, route: int, position: int, store: int, cost: float) -> None:
    """Put `store` after the stop at `position`. `cost` is the route's new cost, or NaN."""
    mark_changed(search, route)
    stops, links, size = search.stops[route], search.links[route], search.sizes[route]
    origin, target = stops[position], stops[position + 1]
    search.keys[route] = _key_with(search, route, position, store)
    added = search.route_base if size == 0 else -np.float64(links[position])
    for later in range(np.uint32(size), np.uint32(position), -1):
        stops[later + 2], links[later + 1] = stops[later + 1], links[later]
    stops[position + 1], stops[position + 2] = store, target
    links[position] = search.link_to[store, origin]
    links[position + 1] = search.link_from[store, target]
    added = added + links[position] + links[position + 1]
    search.bounds[route] += added
    search.added_bound += added
    search.route_count += size == 0
    search.sizes[route], search.costs[route], search.route_of[store] = size + 1, cost, route
    for limit in range(len(search.instance.limits)):
        search.loads[limit, route] += search.instance.demand[store, limit]
    if search.timed:
        _set_clocks(search, route, position + 1, position + 1)


@inner
def cost_with(search: SearchState, route: int, position: int, store: int, limit: float) -> float:
    """What a route would cost with `store` after `position`, or a lower bound above `limit`."""
    key = _key_with(search, route, position, store)
    cost = recall(search, key, limit)
    if not np.isnan(cost):
        return cost
    labeller, stops = search.labeller, search.stops[route]
    labeller.stop_count = search.sizes[route] + 3
    for index in range(labeller.stop_count - 1):
        labeller.stops[index + (index > position)] = stops[index]
    labeller.stops[position + 1] = store
    return price_route(search, key, limit)


@inner
def cost_of(search: SearchState, route: int, limit: float) -> float:
    """What a route costs, or a lower bound above `limit`."""
    if search.sizes[route] == 0:
        return 0.0
    if not np.isnan(search.costs[route]):
        return search.costs[route]
    cost = recall(search, search.keys[route], limit)
    if not np.isnan(cost):
        return cost
    labeller, stops = search.labeller, search.stops[route]
    labeller.stop_count = search.sizes[route] + 2
    for index in range(labeller.stop_count):
        labeller.stops[index] = stops[index]
    return price_route(search, search.keys[route], limit)


@inner
def price_changes(search: SearchState, allowed: float) -> float:
    """What the changes add to the plan's cost, or infinity if that is more than `allowed`."""
    added = 0.0
    for slot in range(search.changed_count):
        route = search.changed[slot]
        search.bounds_with_swaps[slot] = cost_of(search, route, -np.inf)
        added += search.bounds_with_swaps[slot] - search.saved_costs[slot]
    if added > allowed or added == np.inf:
        return np.inf
    for slot in range(search.changed_count):
        route, others = search.changed[slot], added - search.bounds_with_swaps[slot]
        cost = search.costs[route] = cost_of(search, route, allowed - others)
        if cost > allowed - others or cost == np.inf:
            return np.inf
        added = others + cost
    return added


@inner
def _forget_changes(search: SearchState) -> None:
    for slot in range(search.changed_count):
        search.is_changed[search.changed[slot]] = False
    search.changed_count = search.loose_count = 0
    search.dropped_count = search.saved_absent_count = 0
    search.added_bound = 0.0
    while search.slot_count and search.sizes[search.slot_count - 1] == 0:
        search.slot_count -= 1


@inner
def undo(search: SearchState) -> None:
    for slot in range(search.changed_count):
        route, size = search.changed[slot], search.saved_sizes[slot]
        search.route_count += int(size > 0) - int(search.sizes[route] > 0)
        search.sizes[route], search.costs[route] = size, search.saved_costs[slot]
        saved, stops = search.saved_stops[slot], search.stops[route]
        for position in range(size + 2):
            stops[position] = saved[position]
        refresh(search, route)
    for index in range(search.saved_absent_count):
        search.route_of[search.saved_absent[index]] = ABSENT
    _forget_changes(search)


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
    _forget_changes(search)
    is_cheaper = search.cost < search.best_cost - 1e-11 * search.cost
    if search.absent_count < search.best_absent_count + is_cheaper:
        _note_best(search)


@inner
def _note_best(search: SearchState) -> None:
    length, search.cost = 0, 0.0
    for route in range(search.slot_count):
        if search.sizes[route]:
            search.cost += search.costs[route]
            for position in range(search.sizes[route] + 1):
                search.best_tour[length + position] = search.stops[route, position + 1]
            length += search.sizes[route] + 1
    search.best_length, search.best_cost = length, search.cost
    search.best_absent_count, search.best_route_count = search.absent_count, search.route_count
    search.best_iteration = search.iteration
