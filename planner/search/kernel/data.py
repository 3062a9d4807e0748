"""A vehicle and a route to price, laid out for compiled code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.search.kernel import inlined
from planner.search.kernel.structs import Struct
from scenarios.arrays import Floats, Ints

Indices = NDArray[np.uint32]
Singles = NDArray[np.float32]
Records = NDArray[Any]
Record = Any

NO_LABEL = NO_REFILL = -1
OPEN, CLOSE = range(2)  # the last axis of `windows`
TOLERANCE = 1e-9
BOUND_SLACK_MIN = 1e-7  # so that rounding in a bound never rules out what is just in time

SITE = np.dtype(
    [
        ("open_min", "f8"),  # of the first window
        ("close_min", "f8"),  # of the last
        ("service_min", "f8"),  # at the depot, a reload
        ("min_per_kwh", "f8"),
        ("price_kwh", "f8"),  # at a station, above `deep_kwh`
        ("toll", "f8"),
        ("top_soc", "f8"),  # the share of a full pack up to which it refills
        ("window_count", "i8"),
        ("is_charger", "i8"),
    ]
)
LEG = np.dtype(
    [
        # A stop, as the caller gives it.
        ("site", "i8"),
        ("service_min", "f8"),  # none at either end
        ("load_kg", "f8"),  # on leaving
        ("ready_min", "f8"),  # the truck leaves no earlier
        # What is sure of the rest of the route, wherever its refills go.
        ("top_up_kwh", "f8"),  # the most that the stop adds to the pack
        ("net_kwh", "f8"),  # the least energy from here to the end, less top-ups
        ("need_kwh", "f8"),  # the least charge above the limit that needs no further refill
        ("rest_cost", "f8"),  # the least cost, wages and detours aside
        ("detours_if_full", "f8"),  # the least cost of detours, for a truck that leaves full
        ("detours_if_short", "f8"),  # and for one that must refill again
        ("detours_via_next", "f8"),  # and for one that refills before the next stop
        ("rest_min", "f8"),  # of driving and service
        ("finish_min", "f8"),  # the earliest return that later windows allow
        ("latest_min", "f8"),  # for leaving
        ("latest_unwound_min", "f8"),
        ("rule_refill", "i8"),  # the station at which a rule swaps before the next stop
    ]
)
LABEL = np.dtype(
    [
        ("cost", "f8"),  # wages aside
        ("wages", "f8"),  # the least for the whole day
        ("level_kwh", "f8"),
        # A truck that departs at t, no later than `latest_start_min`, leaves this site at the
        # later of `time_min` and t + `duration_min`.
        ("time_min", "f8"),
        ("duration_min", "f8"),
        ("latest_start_min", "f8"),
        # How much to take at the last charger stays open until the next refill.
        ("spare_kwh", "f8"),  # what could still be added there
        ("spare_premium", "f8"),  # its price above the base price
        ("spare_min_per_kwh", "f8"),
        ("unwaited_min", "f8"),  # `time_min`, had the truck not waited since
        ("delay_room_min", "f8"),  # how much longer it could have stayed, for the windows since
        ("unwaited_start_min", "f8"),  # the departure that was best at the charger
        ("added_kwh", "f8"),  # there, to get here from the parent
        ("site", "u4"),
        ("parent", "i4"),
        ("worth_chaining", "i8"),  # bits, modulo 64, for refills best reached through another
    ]
)


class VehicleData(Struct):
    """How one type of truck at one depot drives and pays. A *refill* is a station or a charger.

    An *unwound* time is the clock less `min_per_kwh` for each kWh in the pack. A refill cannot set
    it back, so it bounds the time that refills take without knowing where they are.
    """

    depot: int
    sites: Records
    windows: Floats  # site × window × OPEN, CLOSE
    refills: Indices

    km: Floats
    minutes: Floats
    empty_kwh: Floats
    per_kg_kwh: Floats
    hills: Floats
    hilly: bool
    # The same, hills included, by whichever way through refills is best for each.
    least_km: Floats
    least_minutes: Floats
    least_empty_kwh: Floats
    least_per_kg_kwh: Floats
    to_refill_km: Floats  # site × refill
    from_refill_km: Floats  # site × refill
    via_refill_km: Singles  # from × to: with a refill on the way

    start_min: float
    latest_start_min: float
    max_shift_min: float
    start_kwh: float
    full_kwh: float
    min_kwh: float  # on arrival
    deep_kwh: float
    top_up_kwh: float
    energy_factor: float
    follows_rule: bool
    keeps_reserve: bool  # which rule

    km_price: float
    wage_min: float
    swap_deep_price: float
    night_price: float
    night_deep_price: float
    top_up_price: float
    top_up_deep_price: float
    base_price: float  # no kWh costs less, `least_credit` aside, so labels pay this as they drive
    least_credit: float  # zero or less: the most that negative prices pay in a day
    refill_premium: float  # no refilled kWh costs less on top of the base price
    lead_risk: float  # the most that a kWh more in the pack can cost later
    min_per_kwh: float  # no refill is quicker
    least_call_min: float  # nor takes less time on top of that
    only_swaps: bool  # so every refill fills the pack
    detour_min_per_cost: float  # zero unless minutes go strictly by distance
    first_slack: float  # above the lower bound, for the first attempt at labelling


class Labeller(Struct):
    """One order of stops to place refills in, the truck that drives it, and room to work."""

    vehicle: VehicleData
    legs: Records
    stop_count: int
    labels: Records
    label_count: int
    fronts: Indices  # undominated labels at each refill, then at the next stop
    front_sizes: Ints
    queue: Indices  # labels to extend toward the next stop
    queued: int
    is_cut_short: bool  # the cost limit ruled out a way that might keep the rules
    last_label: int  # of the cheapest placement


@inlined
def earliest_start(vehicle: VehicleData, site: int, arrive_min: float, slack_min: float) -> float:
    """When service starts, in the first window that has not closed; infinity if all have."""
    own = vehicle.sites[site]
    if arrive_min > own.close_min + slack_min:
        return np.inf
    if own.window_count == 1:
        return max(arrive_min, own.open_min)
    window = 0
    while arrive_min > vehicle.windows[site, window, CLOSE] + slack_min:
        window += 1
    return max(arrive_min, vehicle.windows[site, window, OPEN])


@inlined
def latest_start(vehicle: VehicleData, site: int, until_min: float) -> float:
    """The last moment, up to `until_min`, at which service may start."""
    own = vehicle.sites[site]
    window = own.window_count - 1
    if window == 0:
        return min(until_min, own.close_min)
    while window > 0 and vehicle.windows[site, window, OPEN] > until_min + BOUND_SLACK_MIN:
        window -= 1
    return min(until_min, vehicle.windows[site, window, CLOSE])


@inlined
def just_above(cost: float) -> float:
    """A cost limit that rounding cannot carry `cost` past."""
    return cost + TOLERANCE * (1 + abs(cost)) if cost > -np.inf else cost
