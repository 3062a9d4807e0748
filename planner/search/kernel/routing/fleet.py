"""Choosing each route's type of truck and depot."""

import numpy as np

from planner.search.kernel import inner, unsigned
from planner.search.kernel.routing.building import rebuild
from planner.search.kernel.routing.costs import cost_of, cost_with_vehicle
from planner.search.kernel.routing.loads import can_carry
from planner.search.kernel.routing.randomness import below
from planner.search.kernel.routing.routes import is_available, lower_bound
from planner.search.kernel.routing.state import NO_VEHICLE, SearchState

_REASSIGNED = 1  # the row of `drafts`


@inner
def change_vehicle(search: SearchState) -> None:
    """Give a ruined route another vehicle; if none is left, trade with a route that has one."""
    route = search.changed[below(search, search.changed_count)]
    if search.changed_count == 0 or search.sizes[route] == 0:
        return
    old = search.vehicle_of[route]
    new = (old + 1 + below(search, search.vehicle_count - 1)) % search.vehicle_count
    if not is_available(search, new, old):
        holder, seen = route, 0
        for other in range(search.slot_count):
            if search.counted_as[other] == new:
                seen += 1
                is_drawn = below(search, seen) == 0 and (
                    holder == route or not search.is_changed[holder]
                )
                holder = other if is_drawn or search.is_changed[other] else holder
        if holder == route:
            return
        _reassign(search, holder, old)
    _reassign(search, route, new)


@inner
def _reassign(search: SearchState, route: int, vehicle: int) -> None:
    draft, size = search.drafts[_REASSIGNED], search.sizes[route]
    for position in range(size):
        draft[position] = search.stops[route, position]
    rebuild(search, route, vehicle, draft[:size], False)


@inner
def choose_vehicles(search: SearchState, allowed: float) -> bool:
    """Give each changed route its cheapest vehicle; False if they must add more than `allowed`."""
    least_added = 0.0
    for slot in range(search.changed_count):
        route = search.changed[slot]
        least = lower_bound(search, route)
        for vehicle in range(search.vehicle_count):
            least = min(least, _bound_with(search, route, vehicle))
        least_added += least - search.saved_costs[slot]
    if least_added > allowed:
        return False
    loose_count = search.loose_count
    for slot in range(search.changed_count):
        route, best, least = search.changed[slot], NO_VEHICLE, np.nan
        for vehicle in range(search.vehicle_count):
            bound = _bound_with(search, route, vehicle)
            if bound < np.inf and np.isnan(least):
                least = search.costs[route] = cost_of(search, route, np.inf)
            if bound < least:
                cost = cost_with_vehicle(search, route, vehicle, least)
                if cost < least:
                    best, least = vehicle, cost
        if best != NO_VEHICLE:
            _reassign(search, route, best)
    return search.loose_count == loose_count


@inner
def _bound_with(search: SearchState, route: int, index: int) -> float:
    """About the least that a route costs with another vehicle; infinity if that cannot have it."""
    vehicle, own, size = search.vehicles[index], search.vehicle_of[route], search.sizes[route]
    if index == own or size == 0 or not is_available(search, index, own):
        return np.inf
    if not can_carry(search, vehicle, route):
        return np.inf
    stops, origin, bound = search.stops[route], unsigned(vehicle.depot), vehicle.route_base
    for site in stops[1 : size + 1]:
        target = unsigned(vehicle.depot) if site == stops[0] else site
        if site != stops[0] and not vehicle.may_serve[site]:
            return np.inf
        bound += vehicle.link_from[origin, target]
        if vehicle.data.wage_min:
            minutes = vehicle.data.least_minutes[origin, target]
            bound += vehicle.data.wage_min * (minutes + vehicle.data.sites[target].service_min)
        origin = target
    return bound - vehicle.data.wage_min * vehicle.data.sites[vehicle.depot].service_min
