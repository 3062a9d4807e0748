"""Taking strings of neighbouring stores out of nearby trips (Christiaens, Vanden Berghe 2020)."""

from planner.search.kernel import inner, unsigned
from planner.search.kernel.routing.building import rebuild
from planner.search.kernel.routing.randomness import below, uniform
from planner.search.kernel.routing.routes import loosen, loosen_absent
from planner.search.kernel.routing.state import ABSENT, SearchState

# Stores removed on average, and the longest string. A tight plan seldom survives a large ruin.
_LARGE_RUIN, _SMALL_RUIN, _FLEET_RUIN = (11.0, 12.0), (6.0, 5.0), (4.0, 3.0)
_LARGE_SHARE, _LARGE_SHARE_IF_SHORT = 0.25, 0.08
_SHORT_TRIP = 8.0  # stores on average, below which a trip has little to gain from a ruin of its own
_TRIP_SHARE, _SHORT_STRING = 0.6, 3.0  # a string of more stores takes at most that share of a trip
_AROUND_ABSENT_SHARE = 0.5  # of ruins, while a store is unserved
_TURN_SHARE = 0.02  # of ruined trips
_SPARING_ENDS = 0.1  # the chance, at each store that a split string spares
_SPLIT_SHARE = 0.5  # of strings, which leave some stores in their middle
# A store that cannot be served alone may, rarely, be served in company.
_HOPELESS_SHARE, _HOPELESS_SHARE_AT_RANDOM = 0.05, 0.7
_MOST_ABSENT = 10  # tried in one iteration, from anywhere and again from near the ruin
_SWEEP_WIDTH = 24  # stores, of which the centre is one
_SWEEP_ITERATIONS = 4  # for each store that those move along
_RUINED = 1  # the row of `drafts`


@inner
def ruin(search: SearchState, minimising_fleet: bool, at_random: bool) -> None:
    """Loosen some stores around a random one, and some of those that are unserved.

    Before stores are put back `at_random`, strings may be as long as any trip of a small problem.
    """
    trip_size = (len(search.stores) - search.absent_count) / max(search.trip_count, 1)
    is_short = trip_size < _SHORT_TRIP
    large_share = _LARGE_SHARE_IF_SHORT if is_short else _LARGE_SHARE
    removed, longest = _LARGE_RUIN if uniform(search) < large_share else _SMALL_RUIN
    if minimising_fleet:
        removed, longest = _FLEET_RUIN
    if not at_random:
        longest = min(longest, max(trip_size, 1.0), max(_TRIP_SHARE * trip_size, _SHORT_STRING))
    strings = int(uniform(search) * (4 * removed / (1 + longest) - 1) + 1)
    if is_short and not at_random:
        strings = max(strings, 2)
    # Ruins move along slowly, so that the tables they read stay in the processor's cache.
    step = search.iteration // _SWEEP_ITERATIONS + below(search, _SWEEP_WIDTH)
    centre = search.centres[step % search.centre_count]
    retries = search.absent_count > 0 and uniform(search) < search.retry_share
    if retries and uniform(search) < _AROUND_ABSENT_SHARE:
        centre = search.absent[below(search, search.absent_count)]
    for store in search.neighbours[centre]:
        route = search.route_of[store]
        if route == ABSENT and retries and search.saved_absent_count < _MOST_ABSENT:
            _retry(search, store, at_random)
        elif route >= 0 and search.ruined_at[store] != search.iteration:
            _remove_string(search, route, store, longest)
            strings -= 1
            if strings <= 0:
                break
    first = below(search, search.absent_count)
    for index in range(min(search.absent_count, _MOST_ABSENT) if retries else 0):
        store = search.absent[(first + index) % search.absent_count]
        if search.route_of[store] == ABSENT:
            _retry(search, store, at_random)


@inner
def _retry(search: SearchState, store: int, at_random: bool) -> None:
    share = _HOPELESS_SHARE_AT_RANDOM if at_random else _HOPELESS_SHARE
    if not search.is_hopeless[store] or uniform(search) < share:
        loosen_absent(search, store)


@inner
def _remove_string(search: SearchState, route: int, store: int, longest: float) -> None:
    stops, position, start = search.stops[route], 0, 0
    while stops[position] != store:
        start = position if stops[position] == stops[0] else start
        position += 1
    end = start + 1
    while stops[end] != stops[0]:
        search.ruined_at[stops[end]] = search.iteration
        end += 1
    size = end - start - 1
    length, spared = min(int(uniform(search) * min(size, longest) + 1), size), 0
    if 1 < length < size and uniform(search) < _SPLIT_SHARE:
        spared = 1
        while length + spared < size and uniform(search) > _SPARING_ENDS:
            spared += 1
    earliest = max(start + 1, position - (length + spared) + 1)
    latest = min(position, end - (length + spared))
    first = earliest + below(search, latest - earliest + 1)
    first_spared = first + 1 + below(search, length - 1)
    draft, kept = search.drafts[_RUINED], 0
    for position in range(search.sizes[route]):
        site = stops[unsigned(position)]
        if 0 <= position - first < length + spared and not 0 <= position - first_spared < spared:
            loosen(search, site)
        else:
            draft[unsigned(kept)] = site
            kept += 1
    if uniform(search) < _TURN_SHARE:
        # Loads, refills and one-way streets make direction matter, and insertions seldom change it.
        for step in range(1, (size - length) // 2 + 1):
            near, far = start + step, end - length - step
            draft[near], draft[far] = draft[far], draft[near]
    search.gap_after[route] = draft[first - 1]
    rebuild(search, route, search.vehicle_of[route], draft[:kept], False)
