"""Lower bounds on the rest of a route, which let labelling drop most labels early."""

import numpy as np

from planner.search.kernel import inner
from planner.search.kernel.state import (
    BOUND_SLACK_MIN,
    COST,
    EMPTY_KWH,
    MINUTES,
    PER_KG_KWH,
    TOLERANCE,
    Labeller,
)
from scenarios.cargo import WEIGHT


@inner
def least_kwh(labeller: Labeller, origin: int, target: int, load_kg: float) -> float:
    arc = labeller.instance.least[origin, target]
    kwh = arc[EMPTY_KWH] + arc[PER_KG_KWH] * load_kg
    if not labeller.instance.hilly:
        return labeller.energy_factor * kwh
    # The factor scales only the flat part. Below 1, it is sure only that packs cannot overfill.
    return kwh if labeller.energy_factor >= 1 else -labeller.full_kwh


@inner
def bound_legs(labeller: Labeller) -> None:
    """Fill `labeller.legs`, from the depot backward."""
    instance, legs, last = labeller.instance, labeller.legs, labeller.stop_count - 1
    home = legs[last]
    home.load_kg = home.need_kwh = home.rest_cost = home.detours_if_full = 0.0
    home.detours_if_short = home.detours_via_next = np.inf
    home.latest_min = home.latest_unwound_min = np.inf
    for position in range(last - 1, -1, -1):
        origin, target = labeller.stops[position], labeller.stops[position + 1]
        leg, onward, arc = legs[position], legs[position + 1], instance.least[origin, target]
        leg.load_kg = onward.load_kg + instance.demand[target, WEIGHT]
        kwh = least_kwh(labeller, origin, target, leg.load_kg)
        leg.need_kwh = onward.need_kwh + kwh
        leg.rest_cost = onward.rest_cost + arc[COST] + labeller.base_price * kwh
        leg.detours_via_next = instance.via_station[origin, target] - arc[COST]
        close_min, service_min = labeller.close_min[target], instance.service_min[target]
        leg.latest_min = min(close_min, onward.latest_min - service_min) - arc[MINUTES]
        leg.latest_unwound_min = min(
            close_min - labeller.min_per_kwh * labeller.min_kwh,
            onward.latest_unwound_min - service_min,
        ) - (arc[MINUTES] + labeller.min_per_kwh * kwh)
    _bound_detours(labeller)


@inner
def _bound_detours(labeller: Labeller) -> None:
    """Suppose that a swap costs an arc's least detour, and leaves the pack full at its end."""
    legs, last = labeller.legs, labeller.stop_count - 1
    usable_kwh = labeller.full_kwh - labeller.min_kwh + TOLERANCE
    reach, cheapest = last, last  # a swap is due on the arc that leaves `reach`, or sooner
    for position in range(last - 1, -1, -1):
        leg = legs[position]
        leg.detours_via_next += legs[position + 1].detours_if_full
        while leg.need_kwh - legs[reach].need_kwh > usable_kwh:
            reach -= 1
        if cheapest > reach:
            cheapest = position
            for later in range(position + 1, reach + 1):
                if legs[later].detours_via_next < legs[cheapest].detours_via_next:
                    cheapest = later
        elif leg.detours_via_next <= legs[cheapest].detours_via_next:
            cheapest = position
        leg.detours_if_short = legs[cheapest].detours_via_next
        leg.detours_if_full = 0.0 if reach == last else leg.detours_if_short


@inner
def shortfall_kwh(labeller: Labeller, position: int, level_kwh: float) -> float:
    """The least energy that must still be swapped in, on leaving a stop with `level_kwh`."""
    return max(labeller.legs[position].need_kwh + labeller.min_kwh - level_kwh, 0.0)


@inner
def cost_to_go(labeller: Labeller, position: int, level_kwh: float) -> float:
    leg, short_kwh = labeller.legs[position], shortfall_kwh(labeller, position, level_kwh)
    if short_kwh <= TOLERANCE:
        return leg.rest_cost + leg.detours_if_full
    return leg.rest_cost + leg.detours_if_short + labeller.swap_premium * short_kwh


@inner
def is_late(labeller: Labeller, position: int, time_min: float, level_kwh: float) -> bool:
    """Whether a truck that leaves a stop at this time must miss a later window."""
    leg, time_min = labeller.legs[position], time_min - BOUND_SLACK_MIN
    unwound_min = time_min - labeller.min_per_kwh * level_kwh
    return time_min == np.inf or time_min > leg.latest_min or unwound_min > leg.latest_unwound_min
