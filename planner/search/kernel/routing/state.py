"""A plan under change."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from planner.search.kernel.data import Indices, Labeller, Records, Singles, VehicleData
from planner.search.kernel.structs import Struct
from scenarios.arrays import Floats, Ints

Flags = NDArray[np.bool_]

ABSENT, LOOSE = -1, -2  # in place of a route: left unserved, or waiting to be put back
NO_VEHICLE = NOWHERE = NEW_TRIP = -1
# What an unserved store counts as. Unlike infinity, it can be added and taken away again.
ABSENCE_COST = 2.0**100
ANY_COST = ABSENCE_COST / 2  # above that of any plan

# What is sure of a route's times on leaving a stop, and on reaching one, wherever its refills go.
FORWARD = np.dtype(
    [
        ("leave_min", "f8"),  # at the earliest
        ("unwound_min", "f8"),
        ("busy_min", "f8"),  # of driving and service so far
        ("latest_start_min", "f8"),  # the last departure that keeps the windows so far
    ]
)
BACKWARD = np.dtype(
    [
        ("due_min", "f8"),  # the last arrival that keeps the windows from here on
        ("due_unwound_min", "f8"),
        ("rest_min", "f8"),  # of driving and service
        ("finish_min", "f8"),  # the earliest return that those windows allow
    ]
)
MEMO = np.dtype([("key", "u8"), ("cost", "f8")])  # the key's last bit marks a lower bound
# A store goes after `position`, on `trip` or on a NEW_TRIP of its own.
PLACE = np.dtype([("added", "f8"), ("route", "i8"), ("trip", "i8"), ("position", "i8")])


class VehicleClass(Struct):
    """One type of truck at one depot, as the choice of routes sees it."""

    data: VehicleData
    depot: int
    type_index: int
    count: int  # the most of the type, over all depots
    depot_count: int  # and at this one
    trips: int
    limits: Floats  # by column of `amounts`
    may_serve: Flags  # by site: it is admitted, and the order fits
    link_from: Singles  # from × to: a lower bound on what an arc costs, wages aside
    link_to: Singles  # its transpose
    min_per_link: float  # no arc takes fewer minutes for each unit of its link
    fixed_cost: float
    route_base: float  # what a route costs on top of its links and wages, at least
    alone_cost: Floats  # by site


class SearchState(Struct):
    """Routes hold stores only, with the depot at both ends and between trips."""

    vehicles: tuple[VehicleClass, ...]
    vehicle_count: int
    most_trips: int
    stores: Indices
    centres: Indices  # of ruins: stores, each near the last
    centre_count: int
    is_store: Flags
    amounts: Floats  # site × column: the order for each load limit, then any pickups likewise
    limit_count: int
    tightest: int  # the column that fills trucks first
    ready_min: Floats  # by site: when its goods are at the depot
    timed: bool
    hours: Floats  # by site: the first opening, last closing and shortest service of any vehicle
    neighbours: Indices  # by site: the nearest stores, itself first
    order_keys: Floats  # ways to sort loose stores × site
    is_hopeless: Flags  # by site: not even a truck of its own can serve it
    hopeless_count: int

    labeller: Labeller
    place: Callable[[Labeller, float], float]
    memo: Records
    random_state: int

    # By route.
    vehicle_of: Ints
    counted_as: Ints  # its vehicle, or NO_VEHICLE while it is empty
    stops: Indices
    sizes: Ints  # the number of arcs
    links: Singles  # by position: of the arc that leaves there
    forward: Records  # by position
    backward: Records  # by position from the end, so that an insertion moves no record
    trip_counts: Ints
    trip_ends: Ints  # by trip: its last position
    trip_loads: Floats  # by trip and column
    trip_ready_min: Floats
    room: Floats  # the most that any trip has of the tightest column
    link_sums: Floats  # with `route_base`
    durations: Floats  # a lower bound; infinity if the route is late
    costs: Floats  # NaN while a changed route is unpriced

    route_of: Ints
    slot_count: int  # routes in use lie below this
    route_count: int
    trip_count: int
    route_limit: int
    used: Ints  # by vehicle
    used_of_type: Ints
    cost: float
    absent: Indices
    absent_count: int
    fewest_absent: int  # since the fleet was last cut
    absences: Ints  # by site: 1 + iterations spent unserved while the fleet is minimised
    absence_price: Floats  # by site: what it costs to leave it out at other times
    retry_share: float  # of iterations, in which unserved stores are tried again

    # The change in hand.
    loose: Indices
    loose_count: int
    dropped: Indices  # loose stores that found no place
    dropped_count: int
    ruined_at: Ints  # by site: the last iteration that ruined its trip
    gap_after: Ints  # by route: the stop before the last string taken out
    changed: Indices
    changed_count: int
    is_changed: Flags
    saved_stops: Indices  # by position in `changed`
    saved_sizes: Ints
    saved_vehicles: Ints
    saved_costs: Floats
    bounds_with_refills: Floats
    saved_absent: Indices
    saved_absent_count: int
    drafts: Indices  # rows of stops in the making
    places: Records  # where the store in hand could go
    place_count: int
    ceiling: float  # on what a place may add
    roomy: Indices  # routes that may have room for a loose store
    roomy_count: int
    sifted: Indices  # those with room for the store in hand: a row of near ones, and one of far
    near_since: Ints  # by route: the last `insertion` whose store had a near neighbour in it
    insertion: int
    tries_far: bool

    affordable_care: float  # the share of careful iterations that costs next to nothing
    # Of recent hasty changes, those with a route that cannot be driven: first of the changes that
    # tried no unserved store, then of the others.
    broken_shares: Floats

    best_tour: Indices
    best_length: int
    best_cost: float
    best_absent_count: int
    best_route_count: int
    iteration: int
    best_iteration: int
