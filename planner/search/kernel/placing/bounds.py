"""Lower bounds on the rest of a route, which let labelling drop most labels early."""

import numpy as np

from planner.search.kernel import inlined, inner, unsigned
from planner.search.kernel.data import (
    BOUND_SLACK_MIN,
    TOLERANCE,
    Labeller,
    Record,
    VehicleData,
    latest_start,
)
from planner.search.kernel.placing.driving import waited_kwh


@inlined
def least_kwh(vehicle: VehicleData, origin: int, target: int, load_kg: float) -> float:
    kwh = vehicle.least_empty_kwh[origin, target]
    kwh += vehicle.least_per_kg_kwh[origin, target] * load_kg
    if not vehicle.hilly:
        return vehicle.energy_factor * kwh
    # The factor scales only the flat part. Below 1, it is sure only that packs cannot overfill.
    return kwh if vehicle.energy_factor >= 1 else -vehicle.full_kwh


@inner
def bound_legs(labeller: Labeller) -> None:
    """Fill in the bounds of `labeller.legs`, from the end backward."""
    vehicle, legs, last = labeller.vehicle, labeller.legs, labeller.stop_count - 1
    home = legs[last]
    home.top_up_kwh = home.net_kwh = home.need_kwh = home.rest_min = home.detours_if_full = 0.0
    home.rest_cost, home.finish_min, home.ready_min = vehicle.least_credit, -np.inf, -np.inf
    home.detours_if_short = home.detours_via_next = np.inf
    home.latest_min = home.latest_unwound_min = np.inf
    for position in range(last - 1, -1, -1):
        leg, onward = legs[position], legs[position + 1]
        origin, target = unsigned(leg.site), unsigned(onward.site)
        leg.top_up_kwh = vehicle.top_up_kwh if origin == vehicle.depot and position else 0.0
        kwh, km = least_kwh(vehicle, origin, target, leg.load_kg), vehicle.least_km[origin, target]
        leg.net_kwh = kwh + onward.net_kwh - onward.top_up_kwh
        leg.need_kwh = kwh + max(onward.need_kwh - onward.top_up_kwh, 0.0)
        leg.rest_cost = onward.rest_cost + vehicle.km_price * km + vehicle.base_price * kwh
        leg.detours_via_next = np.inf
        if len(vehicle.refills):
            leg.detours_via_next = vehicle.km_price * (vehicle.via_refill_km[origin, target] - km)
        site, minutes = vehicle.sites[target], vehicle.least_minutes[origin, target]
        service_min = onward.service_min
        leg.rest_min = minutes + service_min + onward.rest_min
        soonest_min = max(site.open_min + service_min, onward.ready_min)
        leg.finish_min = max(onward.finish_min, soonest_min + onward.rest_min)
        leg.latest_min = latest_start(vehicle, target, onward.latest_min - service_min) - minutes
        leg.latest_unwound_min = min(
            site.close_min - vehicle.min_per_kwh * vehicle.min_kwh,
            onward.latest_unwound_min - service_min,
        ) - (minutes + vehicle.min_per_kwh * kwh)
    _bound_detours(labeller)


@inner
def _bound_detours(labeller: Labeller) -> None:
    """Suppose that a refill costs an arc's least detour, and leaves the pack full at its end."""
    legs, last = labeller.legs, labeller.stop_count - 1
    usable_kwh = labeller.vehicle.full_kwh - labeller.vehicle.min_kwh + TOLERANCE
    reach, cheapest = last, last  # a refill is due on the arc that leaves `reach`, or sooner
    for position in range(last - 1, -1, -1):
        leg = legs[position]
        leg.detours_via_next += legs[position + 1].detours_if_full
        while (
            reach > position
            and leg.net_kwh - legs[reach].net_kwh + legs[reach].top_up_kwh > usable_kwh
        ):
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


@inlined
def shortfall_kwh(vehicle: VehicleData, leg: Record, level_kwh: float) -> float:
    """The least energy that must still be refilled, on leaving a stop with `level_kwh`."""
    return max(leg.need_kwh + vehicle.min_kwh - level_kwh, 0.0)


@inlined
def least_detours(vehicle: VehicleData, leg: Record, label: Record) -> float:
    is_short = shortfall_kwh(vehicle, leg, label.level_kwh) > label.spare_kwh + TOLERANCE
    return leg.detours_if_short if is_short else leg.detours_if_full


@inlined
def cost_to_go(vehicle: VehicleData, leg: Record, label: Record) -> float:
    """The least that the rest costs on leaving a stop, wages aside."""
    premium = vehicle.refill_premium * shortfall_kwh(vehicle, leg, label.level_kwh)
    return leg.rest_cost + least_detours(vehicle, leg, label) + premium


@inlined
def cost_through(vehicle: VehicleData, onward: Record, label: Record, kwh: float) -> float:
    """The same for a label that has a refill at hand or next, and `kwh` to drive to `onward`.

    The distance to that stop is left out.
    """
    short_kwh = shortfall_kwh(vehicle, onward, label.level_kwh - kwh + onward.top_up_kwh)
    energy_cost = vehicle.base_price * kwh + vehicle.refill_premium * short_kwh
    return energy_cost + onward.rest_cost + onward.detours_if_full


@inlined
def least_wages(
    vehicle: VehicleData, leg: Record, label: Record, minutes: float, kwh: float, detours: float
) -> float:
    """The least wages of the day, for a truck that leaves `leg` `minutes` and `kwh` after `label`.

    `detours` is the least that those still to come cost. Infinity means that the truck must miss a
    window or overrun its shift.
    """
    time_min, duration_min = label.time_min + minutes, label.duration_min + minutes
    level_kwh = label.level_kwh + waited_kwh(label) - kwh
    unwound_min = time_min - vehicle.min_per_kwh * level_kwh
    if max(time_min - leg.latest_min, unwound_min - leg.latest_unwound_min) > BOUND_SLACK_MIN:
        return np.inf
    rest_min = leg.rest_min + vehicle.min_per_kwh * shortfall_kwh(vehicle, leg, level_kwh)
    if detours == np.inf:
        return np.inf
    rest_min += vehicle.detour_min_per_cost * detours
    if vehicle.least_call_min:
        short_kwh = shortfall_kwh(vehicle, leg, label.level_kwh + label.spare_kwh - kwh)
        calls = (short_kwh - TOLERANCE) / (vehicle.full_kwh - vehicle.min_kwh + TOLERANCE)
        rest_min += vehicle.least_call_min * np.ceil(max(calls, 0.0))
    latest_start_min = min(label.latest_start_min, leg.latest_min - duration_min)
    end_min = max(leg.finish_min, time_min + rest_min)
    shift_min = max(duration_min + rest_min, end_min - latest_start_min)
    if shift_min > vehicle.max_shift_min + BOUND_SLACK_MIN:
        return np.inf
    return vehicle.wage_min * shift_min
