"""What an order of stops costs once its refills are placed."""

import numpy as np

from planner.search.kernel import entry
from planner.search.kernel.data import NO_LABEL, Labeller, just_above
from planner.search.kernel.placing.bounds import bound_legs
from planner.search.kernel.placing.labelling import label_within, set_out
from planner.search.kernel.placing.rules import pick_stations

_NARROW_ATTEMPTS = 5
_WIDENING = 2.5


@entry
def place(labeller: Labeller, limit: float) -> float:
    """Place the refills and return the cost, the truck's own aside. The labels are left.

    If it costs more than `limit`, `last_label` may stay unset and a lower bound be returned.
    """
    labeller.last_label = NO_LABEL
    bound_legs(labeller)
    bound = set_out(labeller)
    if bound > limit or bound == np.inf:
        return bound
    slack = labeller.vehicle.first_slack
    if labeller.vehicle.follows_rule:
        pick_stations(labeller)
        slack = limit = np.inf
    # A tight limit leaves few labels, so several narrow attempts cost less than a wide one.
    for attempt in range(_NARROW_ATTEMPTS + 1):
        ceiling = min(bound + slack, limit) if attempt < _NARROW_ATTEMPTS else limit
        cost = label_within(labeller, just_above(ceiling))
        if cost < np.inf or not labeller.is_cut_short:
            return cost
        if ceiling == limit:
            break
        slack *= _WIDENING
    return just_above(limit)
