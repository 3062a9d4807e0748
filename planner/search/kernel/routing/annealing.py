"""The search's two loops: one for the cheapest plan, one for serving all with fewer trucks."""

import math

import numpy as np

from planner.search.kernel import entry, inner
from planner.search.kernel.routing.randomness import uniform
from planner.search.kernel.routing.recreate import prepare, put_back
from planner.search.kernel.routing.routes import keep, price_changes, undo
from planner.search.kernel.routing.ruin import ruin
from planner.search.kernel.state import SearchState

_SAMPLE_EVERY = 16  # iterations: a hasty change is priced in full, to see if it can be driven
_SAMPLE_WEIGHT = 0.005
_MOST_CAREFUL = 0.9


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
        careful = uniform(search) < _careful_share(search)
        ruin(search, minimising_fleet)
        prepare(search)
        allowed = -temperature * math.log(1 - uniform(search))
        if minimising_fleet:
            allowed = _recreate_for_service(search, careful, allowed)
        else:
            allowed = _recreate_for_cost(search, careful, allowed)
        _settle(search, careful, allowed)
        search.fewest_absent = min(search.fewest_absent, search.absent_count)
        for index in range(search.absent_count if minimising_fleet else 0):
            search.absences[search.absent[index]] += 1


@inner
def _careful_share(search: SearchState) -> float:
    """Pricing each insertion with its swaps is slow, and pays where haste often breaks a route."""
    return min(max(search.broken_share, search.affordable_care), _MOST_CAREFUL)


@inner
def _recreate_for_cost(search: SearchState, careful: bool, allowed: float) -> float:
    """Recreate, and return what the change may add to the cost; NaN if it is already lost."""
    for index in range(search.loose_count):
        put_back(search, search.loose[index], careful)
        gained = search.saved_absent_count - search.dropped_count
        if gained < 0 or (gained == 0 and search.added_bound > allowed):
            return np.nan
    return np.inf if search.dropped_count < search.saved_absent_count else allowed


@inner
def _recreate_for_service(search: SearchState, careful: bool, allowed: float) -> float:
    gain = 0
    for index in range(search.saved_absent_count):
        gain += search.absences[search.saved_absent[index]]
    for index in range(search.loose_count):
        if not put_back(search, search.loose[index], careful):
            gain -= search.absences[search.loose[index]]
            if gain < 0 and search.dropped_count >= search.saved_absent_count:
                return np.nan
    return np.inf if gain > 0 or search.dropped_count < search.saved_absent_count else allowed


@inner
def _settle(search: SearchState, careful: bool, allowed: float) -> None:
    if np.isnan(allowed):
        undo(search)
        return
    is_sample = not careful and (allowed == np.inf or search.iteration % _SAMPLE_EVERY == 0)
    added = price_changes(search, np.inf if is_sample else allowed)
    if is_sample:
        search.broken_share += _SAMPLE_WEIGHT * ((added == np.inf) - search.broken_share)
    if added <= allowed and added < np.inf:
        keep(search, added)
    else:
        undo(search)
