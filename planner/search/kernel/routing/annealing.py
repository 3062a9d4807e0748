"""The search's loop: ruin, recreate, and accept or undo."""

import math

import numpy as np

from planner.search.kernel import entry, inlined, inner
from planner.search.kernel.routing.costs import price_changes
from planner.search.kernel.routing.fleet import change_vehicle, choose_vehicles
from planner.search.kernel.routing.randomness import uniform
from planner.search.kernel.routing.recreate import prepare, put_anywhere, put_back, start_trip
from planner.search.kernel.routing.routes import keep, lower_bound, undo
from planner.search.kernel.routing.ruin import ruin
from planner.search.kernel.routing.state import ABSENCE_COST, ANY_COST, SearchState
from planner.search.kernel.routing.trips import exchange_tails, move_trips

_SAMPLE_EVERY = 16  # iterations: a hasty change is priced in full, to see if it can be driven
_SAMPLE_WEIGHT = 0.005
_MOST_CAREFUL = 0.9
# Shares of iterations.
_MIXING_SHARE = 0.2  # in which each changed route gets its cheapest vehicle
_CHANGE_SHARE = 0.5  # of those, in which a ruined route first gets a random one
_TRIP_MOVE_SHARE = 0.1
_TAILS_SHARE = 0.05
_NEW_TRIP_SHARE = 0.02
_RANDOM_SHARE = 0.1  # in which stores go to random places, on the smallest problems


@entry
def improve(
    search: SearchState, iterations: int, temperature: float, minimising_fleet: bool
) -> None:
    """Ruin and recreate, accepting a dearer plan as readily as `temperature` says.

    While `minimising_fleet`, cost only breaks ties: a change is kept if it leaves out fewer
    stores, or stores that have been left out less often. That ends as soon as all are served.
    """
    for _ in range(iterations):
        if minimising_fleet and search.absent_count <= search.hopeless_count:
            return
        search.iteration += 1
        at_random = uniform(search) < search.affordable_care * _RANDOM_SHARE
        mixing = search.vehicle_count > 1 and uniform(search) < _MIXING_SHARE
        ruin(search, minimising_fleet, at_random)
        careful = uniform(search) < _careful_share(search)
        if mixing and uniform(search) < _CHANGE_SHARE:
            change_vehicle(search)
        if search.most_trips > 1 and uniform(search) < _TRIP_MOVE_SHARE:
            move_trips(search)
        if uniform(search) < _TAILS_SHARE:
            exchange_tails(search)
        prepare(search)
        allowed = -temperature * math.log(1 - uniform(search))
        allowed = _recreate(search, allowed, minimising_fleet, careful, at_random, mixing)
        if mixing and not np.isnan(allowed) and not choose_vehicles(search, allowed):
            allowed = np.nan
        _settle(search, careful or at_random, allowed)
        search.fewest_absent = min(search.fewest_absent, search.absent_count)
        for index in range(search.absent_count if minimising_fleet else 0):
            search.absences[search.absent[index]] += 1


@inlined
def _careful_share(search: SearchState) -> float:
    """Pricing each insertion with its refills is slow, and pays where haste breaks many routes."""
    broken_share = search.broken_shares[min(search.saved_absent_count, 1)]
    return min(max(broken_share, search.affordable_care), _MOST_CAREFUL)


@inlined
def _recreate(
    search: SearchState,
    allowed: float,
    minimising_fleet: bool,
    careful: bool,
    at_random: bool,
    mixing: bool,
) -> float:
    """Recreate, and return what the change may add to the cost; NaN if it is already lost."""
    gain = 0.0  # from stores that are served again, less those that no longer are
    for store in search.saved_absent[: search.saved_absent_count]:
        gain += _absence_cost(search, store, minimising_fleet)
    random_share = 2 * uniform(search) if at_random else 0.0
    starts_trip = uniform(search) < _NEW_TRIP_SHARE
    budget = np.inf
    for index in range(search.loose_count):
        store = search.loose[index]
        if not (
            (at_random and uniform(search) < random_share and put_anywhere(search, store))
            or (starts_trip and index == 0 and start_trip(search, store))
            or put_back(search, store, budget, careful, mixing)
        ):
            gain -= _absence_cost(search, store, minimising_fleet)
        if minimising_fleet and search.dropped_count < search.saved_absent_count:
            continue
        # Later stores seldom make a route cheaper, but another vehicle may.
        least_added = -ANY_COST if mixing or at_random else _least_added(search)
        budget = allowed + gain - least_added
        if budget < 0:
            return np.nan
    if gain > ANY_COST or (minimising_fleet and search.dropped_count < search.saved_absent_count):
        return np.inf
    return allowed + gain


@inlined
def _absence_cost(search: SearchState, store: int, minimising_fleet: bool) -> float:
    if minimising_fleet:
        return ABSENCE_COST * search.absences[store]
    return search.absence_price[store]


@inlined
def _least_added(search: SearchState) -> float:
    added = 0.0
    for slot in range(search.changed_count):
        added += lower_bound(search, search.changed[slot]) - search.saved_costs[slot]
    return added


@inner
def _settle(search: SearchState, careful: bool, allowed: float) -> None:
    if np.isnan(allowed):
        undo(search)
        return
    is_sample = not careful and (allowed == np.inf or search.iteration % _SAMPLE_EVERY == 0)
    added = price_changes(search, np.inf if is_sample else allowed)
    if is_sample:
        shares, retried = search.broken_shares, min(search.saved_absent_count, 1)
        shares[retried] += _SAMPLE_WEIGHT * ((added == np.inf) - shares[retried])
    if added <= allowed and added < np.inf:
        keep(search, added)
    else:
        undo(search)
