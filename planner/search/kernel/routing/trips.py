"""Moving whole trips and their tails, which are more than a ruin takes out."""

from planner.search.kernel import inlined, inner
from planner.search.kernel.data import Indices
from planner.search.kernel.routing.building import rebuild
from planner.search.kernel.routing.loads import trip_start
from planner.search.kernel.routing.randomness import below, uniform
from planner.search.kernel.routing.state import SearchState

_RELOAD_SHARE = 0.3  # of moves
_SAME_TIME_SHARE = 0.8  # of exchanges
_REST_OF_DAY_SHARE = 0.4
_LATER_TRIPS_SHARE = 0.5  # of exchanges of tails, which take those along
_FIRST, _SECOND = 1, 2  # rows of `drafts`


@inner
def move_trips(search: SearchState) -> None:
    """Change the trips of a ruined route. Stores that then break a rule are loosened."""
    route = search.changed[below(search, search.changed_count)]
    if search.changed_count == 0 or search.sizes[route] == 0:
        return
    other = below(search, search.slot_count)
    if uniform(search) < _RELOAD_SHARE:
        _move_reload(search, route)
    elif other == route:
        _reorder(search, route)
    elif search.sizes[other]:
        _exchange(search, route, other)


@inlined
def _write(draft: Indices, length: int, stops: Indices) -> int:
    for index in range(len(stops)):
        draft[length + index] = stops[index]
    return length + len(stops)


@inner
def _move_reload(search: SearchState, route: int) -> None:
    """Split a trip in two, join two in one, or both."""
    draft, stops, size = search.drafts[_FIRST], search.stops[route], search.sizes[route]
    trips, vehicle = search.trip_counts[route], search.vehicle_of[route]
    must_join = trips == search.vehicles[vehicle].trips
    joined = split = length = 0
    if trips > 1 and (must_join or uniform(search) < 0.5):
        joined = trip_start(search, route, 1 + below(search, trips - 1))
    if not joined or uniform(search) < 0.5:
        split = below(search, size)
    for position in range(1, size):
        if position != joined:
            length = _write(draft, length, stops[position : position + 1])
        if position == split:
            length = _write(draft, length, stops[:1])
    rebuild(search, route, vehicle, draft[:length], False)


@inner
def _reorder(search: SearchState, route: int) -> None:
    """Let a trip change places with some that follow it."""
    draft, stops, trips = search.drafts[_FIRST], search.stops[route], search.trip_counts[route]
    if trips < 2:
        return
    trip = below(search, trips - 1)
    first, middle = trip_start(search, route, trip), search.trip_ends[route, trip]
    end = search.trip_ends[route, trip + 1 + below(search, trips - trip - 1)]
    length = _write(draft, _write(draft, 0, stops[:first]), stops[middle:end])
    length = _write(
        draft, _write(draft, length, stops[first:middle]), stops[end : search.sizes[route]]
    )
    rebuild(search, route, search.vehicle_of[route], draft[:length], False)


@inner
def _exchange(search: SearchState, route: int, other: int) -> None:
    """At about the same time of day, let two trucks trade a trip each, one trip, or the rest."""
    trips, other_trips = search.trip_counts[route], search.trip_counts[other]
    trip, other_trip = below(search, trips), below(search, other_trips + 1)
    if search.timed and uniform(search) < _SAME_TIME_SHARE:
        time_min = _free_min(search, route, trip)
        for each in range(other_trips + 1):
            apart_min = abs(_free_min(search, other, other_trip) - time_min)
            if abs(_free_min(search, other, each) - time_min) < apart_min:
                other_trip = each
    given, taken = 1, below(search, 2)
    if uniform(search) < _REST_OF_DAY_SHARE:
        given, taken = trips, other_trips
    first, other_first = trip_start(search, route, trip), trip_start(search, other, other_trip)
    end = trip_start(search, route, min(trip + given, trips))
    other_end = trip_start(search, other, min(other_trip + taken, other_trips))
    _trade(search, route, first, end, other, other_first, other_end)


@inner
def exchange_tails(search: SearchState) -> None:
    """Let two ruined trips trade what follows their gaps."""
    if search.changed_count < 2:
        return
    route, other = search.changed[0], search.changed[1 + below(search, search.changed_count - 1)]
    if search.sizes[route] == 0 or search.sizes[other] == 0:
        return
    first, end = _tail(search, route)
    other_first, other_end = _tail(search, other)
    if uniform(search) < _LATER_TRIPS_SHARE:
        end, other_end = search.sizes[route], search.sizes[other]
    _trade(search, route, first, end, other, other_first, other_end)


@inner
def _tail(search: SearchState, route: int) -> tuple[int, int]:
    """The positions from a route's gap to the end of that trip."""
    stops, first = search.stops[route], 1
    for position in range(search.sizes[route]):
        if stops[position] == search.gap_after[route]:
            first = position + 1
            break
    end = first
    while stops[end] != stops[0]:
        end += 1
    return first, end


@inner
def _trade(
    search: SearchState,
    route: int,
    first: int,
    end: int,
    other: int,
    other_first: int,
    other_end: int,
) -> None:
    """Exchange the stops from `first` up to `end` for those of another route."""
    stops, other_stops = search.stops[route], search.stops[other]
    draft, other_draft = search.drafts[_FIRST], search.drafts[_SECOND]
    length = _write(draft, _write(draft, 0, stops[:first]), other_stops[other_first:other_end])
    length = _write(draft, length, stops[end : search.sizes[route]])
    other_length = _write(
        other_draft, _write(other_draft, 0, other_stops[:other_first]), stops[first:end]
    )
    other_length = _write(other_draft, other_length, other_stops[other_end : search.sizes[other]])
    rebuild(search, route, search.vehicle_of[route], draft[:length], False)
    rebuild(search, other, search.vehicle_of[other], other_draft[:other_length], False)


@inlined
def _free_min(search: SearchState, route: int, trip: int) -> float:
    """About when a truck is done with the trips before this one."""
    if trip == 0:
        return search.vehicles[search.vehicle_of[route]].data.start_min
    return search.forward[route, search.trip_ends[route, trip - 1] - 1].leave_min
