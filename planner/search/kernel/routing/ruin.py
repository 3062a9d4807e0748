"""Taking strings of neighbouring stores out of nearby routes (Christiaens, Vanden Berghe 2020)."""

import numpy as np

from planner.search.kernel import inner
from planner.search.kernel.routing.randomness import below, uniform
from planner.search.kernel.routing.routes import mark_changed, refresh
from planner.search.kernel.state import ABSENT, LOOSE, SearchState

# Stores removed on average, and the longest string. A tight plan seldom survives a large ruin.
_LARGE_RUIN, _SMALL_RUIN, _FLEET_RUIN = (11.0, 12.0), (6.0, 5.0), (4.0, 3.0)
_LARGE_SHARE = 0.5
_AROUND_ABSENT_SHARE = 0.5  # of ruins, while a store is unserved
_TURN_SHARE = 0.02  # of ruined routes
_SPARING_ENDS = 0.1  # the chance, at each store that a split string spares
_SPLIT_SHARE = 0.5  # of strings, which leave some stores in their middle
_HOPELESS_SHARE = 0.05  # a store that cannot be served alone may, rarely, be served in company
_MOST_ABSENT = 10  # tried in one iteration, from anywhere and again from near the ruin


@inner
def ruin(search: SearchState, minimising_fleet: bool) -> None:
    """Loosen some stores around a random one, and some of those that are unserved."""
    stores = search.instance.stores
    served = len(stores) - search.absent_count
    removed, longest = _LARGE_RUIN if uniform(search) < _LARGE_SHARE else _SMALL_RUIN
    if minimising_fleet:
        removed, longest = _FLEET_RUIN
    longest = min(longest, max(served / max(search.route_count, 1), 1.0))
    strings = int(uniform(search) * (4 * removed / (1 + longest) - 1) + 1)
    centre = stores[below(search, len(stores))]
    if search.absent_count and uniform(search) < _AROUND_ABSENT_SHARE:
        centre = search.absent[below(search, search.absent_count)]
    for store in search.neighbours[centre]:
        route = search.route_of[store]
        if route == ABSENT and search.saved_absent_count < _MOST_ABSENT:
            _retry(search, store)
        elif route >= 0 and not search.is_changed[route]:
            _remove_string(search, route, store, longest)
            if search.changed_count >= strings:
                break
    first = below(search, search.absent_count)
    for index in range(min(search.absent_count, _MOST_ABSENT)):
        store = search.absent[(first + index) % search.absent_count]
        if search.route_of[store] == ABSENT:
            _retry(search, store)


@inner
def _retry(search: SearchState, store: int) -> None:
    if search.alone_cost[store] < np.inf or uniform(search) < _HOPELESS_SHARE:
        loosen_absent(search, store)


@inner
def _loosen(search: SearchState, store: int) -> None:
    search.route_of[store], search.loose[search.loose_count] = LOOSE, store
    search.loose_count += 1


@inner
def loosen_absent(search: SearchState, store: int) -> None:
    search.saved_absent[search.saved_absent_count] = store
    search.saved_absent_count += 1
    _loosen(search, store)


@inner
def _remove_string(search: SearchState, route: int, store: int, longest: float) -> None:
    stops, size = search.stops[route], search.sizes[route]
    length = min(int(uniform(search) * min(size, longest) + 1), size)
    spared = 0
    if 1 < length < size and uniform(search) < _SPLIT_SHARE:
        spared = 1
        while length + spared < size and uniform(search) > _SPARING_ENDS:
            spared += 1
    position = 1
    while stops[position] != store:
        position += 1
    earliest = max(1, position - (length + spared) + 1)
    latest = min(position, size - (length + spared) + 1)
    first = earliest + below(search, latest - earliest + 1)
    first_spared = first + 1 + below(search, length - 1)
    mark_changed(search, route)
    kept = first
    for position in range(first, size + 1):
        if position >= first + length + spared or 0 <= position - first_spared < spared:
            stops[kept] = stops[position]
            kept += 1
        else:
            _loosen(search, stops[position])
    if uniform(search) < _TURN_SHARE:
        _turn_round(search, route, kept - 1)
    search.sizes[route], search.costs[route] = kept - 1, np.nan
    search.route_count -= kept == 1
    search.added_bound -= search.bounds[route]
    refresh(search, route)
    search.added_bound += search.bounds[route]


@inner
def _turn_round(search: SearchState, route: int, size: int) -> None:
    """Loads, swaps and one-way streets make direction matter, and insertions seldom change it."""
    stops = search.stops[route]
    for position in range(1, size // 2 + 1):
        mirrored = size + 1 - position
        stops[position], stops[mirrored] = stops[mirrored], stops[position]
