"""What routes cost with their refills placed, remembered by hash."""

import numpy as np

from planner.search.kernel import inlined, inner, unsigned
from planner.search.kernel.data import NO_LABEL, Indices, just_above
from planner.search.kernel.routing.loads import has_pickups
from planner.search.kernel.routing.state import NEW_TRIP, SearchState

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_IS_BOUND = np.uint64(1)
_PRICED = 0  # the row of `drafts`


@inner
def price(search: SearchState, vehicle: int, stops: Indices, size: int, limit: float) -> float:
    """What `vehicle` costs on the first `size` arcs of `stops`, or a lower bound above `limit`."""
    key = np.uint64(vehicle + 1) * _MULTIPLIER
    for position in range(unsigned(size + 1)):
        key = (key ^ (key >> np.uint64(29)) ^ np.uint64(stops[position])) * _MULTIPLIER
    known = search.memo[(key >> np.uint64(32)) & np.uint64(len(search.memo) - 1)]
    key &= ~_IS_BOUND
    if known.key == key or (known.key == key | _IS_BOUND and known.cost > limit):
        return known.cost
    labeller, own = search.labeller, search.vehicles[vehicle]
    labeller.vehicle = own.data
    _lay_legs(search, stops, size)
    cost = search.place(labeller, limit - own.fixed_cost) + own.fixed_cost
    if labeller.last_label == NO_LABEL and cost < np.inf:
        key, cost = key | _IS_BOUND, max(cost, just_above(limit))
    known.key, known.cost = key, cost
    return cost


@inlined
def _lay_legs(search: SearchState, stops: Indices, size: int) -> None:
    legs, amounts, sites = search.labeller.legs, search.amounts, search.labeller.vehicle.sites
    search.labeller.stop_count = size + 1
    load_kg, ready_min = 0.0, -np.inf
    for position in range(size, -1, -1):
        leg, site = legs[unsigned(position)], stops[unsigned(position)]
        leg.site, leg.service_min, leg.load_kg = site, sites[site].service_min, load_kg
        if search.is_store[site]:
            leg.ready_min, ready_min = -np.inf, max(ready_min, search.ready_min[site])
            load_kg += amounts[site, 0]
        else:
            leg.ready_min, ready_min, load_kg = ready_min, -np.inf, 0.0
    legs[0].service_min = legs[size].service_min = 0.0
    for position in range(size if has_pickups(search) else 0):
        site = stops[position]
        load_kg = load_kg + amounts[site, search.limit_count] if search.is_store[site] else 0.0
        legs[position].load_kg += load_kg


@inlined
def cost_of(search: SearchState, route: int, limit: float) -> float:
    """What a route costs, or a lower bound above `limit`."""
    if search.sizes[route] == 0:
        return 0.0
    if not np.isnan(search.costs[route]):
        return search.costs[route]
    return price(search, search.vehicle_of[route], search.stops[route], search.sizes[route], limit)


@inner
def cost_with(
    search: SearchState, route: int, trip: int, position: int, store: int, limit: float
) -> float:
    """The same with `store` after `position`."""
    draft, stops, size = search.drafts[_PRICED], search.stops[route], search.sizes[route]
    added = 2 if trip == NEW_TRIP else 1
    draft[position + 1], draft[position + 2] = store, stops[0]
    for index in range(size + 1):
        draft[index + added * (index > position)] = stops[index]
    return price(search, search.vehicle_of[route], draft, size + added, limit)


@inner
def cost_with_vehicle(search: SearchState, route: int, vehicle: int, limit: float) -> float:
    """The same with another vehicle."""
    draft, stops, size = search.drafts[_PRICED], search.stops[route], search.sizes[route]
    for index in range(size + 1):
        draft[index] = search.vehicles[vehicle].depot if stops[index] == stops[0] else stops[index]
    return price(search, vehicle, draft, size, limit)


@inner
def price_changes(search: SearchState, allowed: float) -> float:
    """What the changes add to the plan's cost, or infinity if that is more than `allowed`."""
    added = 0.0
    for slot in range(search.changed_count):
        route = search.changed[slot]
        search.bounds_with_refills[slot] = cost_of(search, route, -np.inf)
        added += search.bounds_with_refills[slot] - search.saved_costs[slot]
    if added > allowed or added == np.inf:
        return np.inf
    for slot in range(search.changed_count):
        route, others = search.changed[slot], added - search.bounds_with_refills[slot]
        cost = search.costs[route] = cost_of(search, route, allowed - others)
        if cost > allowed - others or cost == np.inf:
            return np.inf
        added = others + cost
    return added
