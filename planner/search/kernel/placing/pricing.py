"""What an order of stops costs once its swaps are placed."""

import numpy as np

from planner.search.kernel import entry, inner
from planner.search.kernel.placing.bounds import bound_legs, cost_to_go, is_late
from planner.search.kernel.placing.labelling import label_within
from planner.search.kernel.placing.rules import follow_rule
from planner.search.kernel.state import NO_LABEL, TOLERANCE, Labeller, SearchState

_NARROW_ATTEMPTS = 5
_WIDENING = 2.5


@inner
def _just_above(cost: float) -> float:
    return max(cost, 0.0) * (1 + TOLERANCE) + TOLERANCE


@entry
def place(labeller: Labeller, limit: float) -> float:
    """Place the swaps of `labeller` and return its cost, with the labels left in `labeller`.

    If it costs more than `limit`, `last_label` may stay unset and a lower bound be returned.
    """
    labeller.last_label = NO_LABEL
    bound_legs(labeller)
    if is_late(labeller, 0, labeller.start_min, labeller.start_kwh):
        return np.inf
    if labeller.follows_rule:
        return follow_rule(labeller)
    bound = labeller.base_price * (labeller.full_kwh - labeller.start_kwh)
    bound += cost_to_go(labeller, 0, labeller.start_kwh)
    if bound > limit or bound == np.inf:
        return bound
    # A tight limit leaves few labels, so several narrow attempts cost less than a wide one.
    slack = labeller.first_slack
    for attempt in range(_NARROW_ATTEMPTS + 1):
        ceiling = min(bound + slack, limit) if attempt < _NARROW_ATTEMPTS else limit
        cost = label_within(labeller, _just_above(ceiling))
        if cost < np.inf:
            return cost
        if ceiling == limit:
            break
        slack *= _WIDENING
    return _just_above(limit)


@inner
def recall(search: SearchState, key: np.uint64, limit: float) -> float:
    """A route's cost or a lower bound above `limit`, if either is remembered; else NaN."""
    known = search.memo[key & np.uint64(len(search.memo) - 1)]
    if known.key == key and (known.cost >= 0 or -known.cost > limit):
        return abs(known.cost)
    return np.nan


@inner
def price_route(search: SearchState, key: np.uint64, limit: float) -> float:
    """Price the route in `search.labeller`, truck included, and remember the result under `key`."""
    vehicle_day = search.instance.vehicle_day
    cost = place(search.labeller, limit - vehicle_day) + vehicle_day
    known = search.memo[key & np.uint64(len(search.memo) - 1)]
    is_exact = search.labeller.last_label != NO_LABEL
    if not is_exact:
        cost = max(cost, _just_above(limit))
    known.key, known.cost = key, max(cost, 0.0) if is_exact else -cost
    return abs(known.cost)
