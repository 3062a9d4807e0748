"""What the compiled code works on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.search.kernel.structs import Struct
from scenarios.arrays import Floats, Ints

# Unsigned indices spare numba's test for negative ones.
Indices = NDArray[np.uint32]
Singles = NDArray[np.float32]
Records = NDArray[Any]

COST, MINUTES, EMPTY_KWH, PER_KG_KWH = range(4)  # the last axis of an arc table
ABSENT, LOOSE = -1, -2  # in place of a route: left unserved, or waiting to be put back
NO_LABEL = -1
TOLERANCE = 1e-9
BOUND_SLACK_MIN = 1e-7  # so that rounding in a bound never rules out what is just in time

LABEL = np.dtype(
    [
        *[(name, "f8") for name in ("cost", "level_kwh", "time_min")],
        ("site", "u4"),
        ("parent", "i4"),
        ("worth_chaining", "i8"),  # bits, modulo 64, for stations best reached through another
    ]
)
LEG = np.dtype(
    [
        (name, "f8")
        for name in (
            "load_kg",  # on leaving this stop
            "need_kwh",  # the least energy from here to the depot
            "rest_cost",  # the least cost of that, detours aside
            "detours_if_full",  # the least cost of detours, for a truck that leaves full
            "detours_if_short",  # and for one that must swap again
            "detours_via_next",  # and for one that swaps before the next stop
            "latest_min",  # for leaving
            "latest_unwound_min",
        )
    ]
)
CLOCKS = np.dtype(
    [(name, "f8") for name in ("leave_min", "leave_unwound_min", "due_min", "due_unwound_min")]
)
MEMO = np.dtype([("key", "u8"), ("cost", "f8")])
PLACE = np.dtype([("added", "f8"), ("route", "i8"), ("position", "i8")])


class Instance(Struct):
    """A problem, laid out for the kernel and never changed.

    An *unwound* time is the clock less `min_per_kwh` for each kWh in the pack. A swap cannot set
    it back, so it bounds the time that swaps take without knowing where they are.
    """

    depot: int
    stores: Indices
    stations: Indices
    km: Floats
    arcs: Floats  # from × to × COST, MINUTES, EMPTY_KWH, PER_KG_KWH; COST is for distance alone
    least: Floats  # the same, hills included, by whichever way through stations is best for each
    to_station: Floats  # site × station: the least COST, with the toll
    from_station: Floats
    via_station: Floats  # from × to: the least COST with a swap on the way
    hills: Floats
    hilly: bool
    demand: Floats
    limits: Floats
    open_min: Floats
    close_min: Floats
    service_min: Floats
    swap_min_per_kwh: Floats
    toll: Floats
    keeps_reserve: bool  # which rule a route that follows one goes by
    deep_kwh: float
    vehicle_day: float
    swap_price: float
    swap_deep_price: float
    depot_price: float
    depot_deep_price: float


class Labeller(Struct):
    """One order of stops to place swaps in, the truck that drives it, and room to work."""

    instance: Instance
    stops: Indices
    stop_count: int
    start_kwh: float
    start_min: float
    full_kwh: float
    min_kwh: float  # on arrival
    follows_rule: bool
    energy_factor: float
    close_min: Floats  # the instance's, less avoided stations and ignored windows
    base_price: float  # no kWh costs less, so labels pay this as they drive
    swap_premium: float  # no swapped kWh costs less on top
    min_per_kwh: float  # no station is quicker
    first_slack: float  # above the lower bound, for the first attempt at labelling
    legs: Records
    labels: Records
    label_count: int
    fronts: Indices  # undominated labels at each station, then at the next stop
    front_sizes: Ints
    queue: Indices  # labels to extend toward the next stop
    queued: int
    last_label: int  # of the cheapest placement


class SearchState(Struct):
    """One plan under change. Routes hold stores only, between two depot entries."""

    instance: Instance
    labeller: Labeller
    memo: Records  # route costs by key; a negative cost is a lower bound
    random_state: int
    timed: bool
    link_from: Singles  # from × to: a lower bound on all that an arc costs
    link_to: Singles  # its transpose
    route_base: float  # what a route costs on top of its links, at least
    neighbours: Indices  # by site: the nearest stores, itself first
    order_keys: Floats  # ways to sort loose stores × site
    alone_cost: Floats  # by site

    stops: Indices  # route × position
    links: Singles  # route × position: of the arc that leaves there
    sizes: Ints
    loads: Floats  # limit × route
    keys: NDArray[np.uint64]
    bounds: Floats
    costs: Floats  # NaN while a changed route is unpriced
    route_of: Ints
    clocks: Records  # by site
    slot_count: int  # routes in use lie below this
    route_count: int
    route_limit: int
    cost: float
    absent: Indices
    absent_count: int
    fewest_absent: int  # since the fleet was last cut
    hopeless_count: int  # stores that not even a truck of their own can serve
    absences: Ints  # by site: 1 + iterations spent unserved while the fleet is minimised

    loose: Indices
    loose_count: int
    dropped: Indices  # loose stores that found no place
    dropped_count: int
    changed: Indices
    changed_count: int
    is_changed: NDArray[np.bool_]
    saved_stops: Indices  # by position in `changed`
    saved_sizes: Ints
    saved_costs: Floats
    bounds_with_swaps: Floats
    saved_absent: Indices
    saved_absent_count: int
    added_bound: float  # the changed routes' bounds, less their costs before the change
    places: Records  # where the store in hand could go
    place_count: int
    ceiling: float  # on what a place may add
    roomy: Indices  # routes that may have room for a loose store
    roomy_count: int
    near_since: Ints  # by route: the last `insertion` whose store had a near neighbour in it
    insertion: int
    tightest_limit: int

    affordable_care: float  # the share of careful iterations that costs next to nothing
    broken_share: float  # of recent hasty changes: those with a route that cannot be driven

    best_tour: Indices  # each route's stores, followed by the depot
    best_length: int
    best_cost: float
    best_absent_count: int
    best_route_count: int
    iteration: int
    best_iteration: int
