"""Testing an insertion against windows and the shift in constant time.

The parts before and after it are joined as time segments (Vidal and others 2013), which give the
shortest shift over all departures. Refills are left out, so all of this is a lower bound.
"""

import numpy as np

from planner.search.kernel import inlined, inner, unsigned
from planner.search.kernel.data import (
    BOUND_SLACK_MIN,
    Record,
    VehicleData,
    earliest_start,
    latest_start,
)
from planner.search.kernel.routing.state import SearchState

Clock = tuple[float, float, float, float]  # the fields of a FORWARD record


@inlined
def _first_clock(data: VehicleData) -> Clock:
    unwound_min = data.start_min - data.min_per_kwh * data.start_kwh
    return data.start_min, unwound_min, 0.0, data.latest_start_min


@inlined
def _read(own: Record) -> Clock:
    return own.leave_min, own.unwound_min, own.busy_min, own.latest_start_min


@inlined
def _not_before(clock: Clock, ready_min: float) -> Clock:
    return max(clock[0], ready_min), clock[1], clock[2], clock[3]


@inlined
def _refill_min(data: VehicleData, origin: int, target: int) -> float:
    """The least time that it takes to put back the energy of an arc."""
    return data.min_per_kwh * data.least_empty_kwh[origin, target] if data.min_per_kwh else 0.0


@inlined
def _advance(data: VehicleData, clock: Clock, origin: int, target: int) -> Clock:
    """On leaving `target`, after `origin`. The time is infinite if the truck comes too late."""
    time_min, unwound_min, busy_min, latest_start_min = clock
    site, minutes = data.sites[target], data.least_minutes[origin, target]
    time_min, busy_min = time_min + minutes, busy_min + minutes
    if data.min_per_kwh:
        unwound_min += minutes + _refill_min(data, origin, target)
        unwound_min = max(unwound_min, site.open_min - data.min_per_kwh * data.full_kwh)
        time_min = max(time_min, unwound_min + data.min_per_kwh * data.min_kwh)
        unwound_min += site.service_min
    return (
        earliest_start(data, target, time_min, BOUND_SLACK_MIN) + site.service_min,
        unwound_min,
        busy_min + site.service_min,
        min(latest_start_min, site.close_min - busy_min),
    )


@inlined
def _join(data: VehicleData, clock: Clock, origin: int, target: int, after: Record) -> float:
    """The shortest shift that leaves `origin` at `clock` and goes on with `target` and the rest."""
    time_min, unwound_min, busy_min, latest_start_min = clock
    minutes = data.least_minutes[origin, target]
    time_min, busy_min = time_min + minutes, busy_min + minutes
    if time_min > after.due_min + BOUND_SLACK_MIN:
        return np.inf
    if data.min_per_kwh:
        unwound_min += minutes + _refill_min(data, origin, target)
        if unwound_min > after.due_unwound_min + BOUND_SLACK_MIN:
            return np.inf
    end_min = max(after.finish_min, time_min + after.rest_min)
    latest_start_min = min(latest_start_min, after.due_min - busy_min)
    shift_min = max(end_min - latest_start_min, busy_min + after.rest_min)
    return shift_min if shift_min <= data.max_shift_min + BOUND_SLACK_MIN else np.inf


@inner
def schedule_forward(search: SearchState, route: int, trip: int, first: int) -> None:
    """Work out the leaving times from position `first` on, which lies on `trip`."""
    data = search.vehicles[search.vehicle_of[route]].data
    stops, forward = search.stops[route], search.forward[route]
    clock = _read(forward[first - 1]) if first else _first_clock(data)
    for position in range(unsigned(first), unsigned(search.sizes[route])):
        if position:
            clock = _advance(data, clock, stops[unsigned(position - 1)], stops[position])
        if stops[position] == data.depot:
            trip += position > first
            clock = _not_before(clock, search.trip_ready_min[route, trip])
        own = forward[position]
        own.leave_min, own.unwound_min, own.busy_min, own.latest_start_min = clock
    home = search.backward[route, 0]
    home.due_min, home.rest_min, home.finish_min = data.sites[data.depot].close_min, 0.0, -np.inf
    home.due_unwound_min = home.due_min - data.min_per_kwh * data.min_kwh
    search.durations[route] = _join(data, clock, stops[search.sizes[route] - 1], data.depot, home)


@inner
def schedule_backward(search: SearchState, route: int, trip: int, last: int) -> None:
    """Work out the due times up to position `last`, which lies on `trip`.

    The start counts as a reload, which it becomes if a new trip goes before it.
    """
    data = search.vehicles[search.vehicle_of[route]].data
    stops, backward, size = search.stops[route], search.backward[route], search.sizes[route]
    for from_end in range(unsigned(size - last), unsigned(size + 1)):
        own, after = backward[from_end], backward[unsigned(from_end - 1)]
        origin, target = stops[unsigned(size - from_end)], stops[unsigned(size - from_end + 1)]
        site, minutes = data.sites[origin], data.least_minutes[origin, target]
        leave_min = site.open_min + site.service_min
        if origin == data.depot:
            leave_min = max(leave_min, search.trip_ready_min[route, trip])
            trip -= 1
        own.finish_min = max(after.finish_min, leave_min + minutes + after.rest_min)
        minutes += site.service_min
        own.rest_min = minutes + after.rest_min
        own.due_min = latest_start(data, origin, after.due_min - minutes)
        if data.min_per_kwh:
            own.due_unwound_min = min(
                own.due_min - data.min_per_kwh * data.min_kwh,
                after.due_unwound_min - minutes - _refill_min(data, origin, target),
            )


@inner
def shift_with(
    search: SearchState, data: VehicleData, route: int, first: int, position: int, store: int
) -> float:
    """The shortest shift with `store` after `position`, on the trip that starts at `first`."""
    stops, forward, size = search.stops[route], search.forward[route], search.sizes[route]
    clock, ready_min = _read(forward[position]), search.ready_min[store]
    if ready_min > forward[first].leave_min:
        arrive_min = ready_min + data.least_minutes[data.depot, stops[first + 1]]
        if arrive_min > search.backward[route, size - first - 1].due_min + BOUND_SLACK_MIN:
            return np.inf
        clock = _not_before(clock, ready_min + clock[2] - forward[first].busy_min)
    clock = _advance(data, clock, stops[position], store)
    after = search.backward[route, size - position - 1]
    return _join(data, clock, store, stops[position + 1], after)


@inner
def shift_with_trip(
    search: SearchState, data: VehicleData, route: int, position: int, store: int
) -> float:
    """The shortest shift with a trip to `store` alone from the depot at `position`."""
    clock = _first_clock(data)
    if position:
        before = _read(search.forward[route, position - 1])
        clock = _advance(data, before, search.stops[route, position - 1], data.depot)
    clock = _advance(data, _not_before(clock, search.ready_min[store]), data.depot, store)
    after = search.backward[route, search.sizes[route] - position]
    return _join(data, clock, store, data.depot, after)
