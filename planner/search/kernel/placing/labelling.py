"""The cheapest swaps and charges for a fixed order of stops.

A label is one way of leaving a site: its cost so far, its charge and its times. It is dropped if
another dominates it, or if its lower bound is above the cost limit.
"""

import numpy as np

from planner.search.kernel import inlined, inner, unsigned
from planner.search.kernel.data import (
    BOUND_SLACK_MIN,
    CLOSE,
    NO_LABEL,
    NO_REFILL,
    OPEN,
    TOLERANCE,
    Labeller,
    Record,
    VehicleData,
)
from planner.search.kernel.placing.bounds import (
    cost_through,
    cost_to_go,
    least_detours,
    least_kwh,
    least_wages,
)
from planner.search.kernel.placing.dominance import admit
from planner.search.kernel.placing.driving import (
    add_charge,
    arrival_kwh,
    drive,
    fill,
    keep_window,
    paid_wait_kwh,
    refill,
    spend,
    waited_kwh,
)

# Labels with a fixed place: the truck as it sets out, and two stages of the one in the making.
_FIRST, _ARRIVED, _WAITED, _RESERVED = range(4)
_ALL_REFILLS = -1  # as bits


@inner
def set_out(labeller: Labeller) -> float:
    """Make the first label, and return a lower bound on the route's cost."""
    vehicle, leg, label = labeller.vehicle, labeller.legs[0], labeller.labels[_FIRST]
    label.parent, label.site, label.level_kwh = NO_LABEL, leg.site, vehicle.start_kwh
    label.cost = vehicle.base_price * (vehicle.full_kwh - vehicle.start_kwh)
    label.time_min = label.unwaited_min = vehicle.start_min
    label.latest_start_min = vehicle.latest_start_min
    label.duration_min = label.spare_kwh = label.added_kwh = 0.0
    keep_window(vehicle, label, leg.ready_min, np.inf)
    label.wages = least_wages(vehicle, leg, label, 0.0, 0.0, least_detours(vehicle, leg, label))
    return label.cost + label.wages + cost_to_go(vehicle, leg, label)


@inner
def label_within(labeller: Labeller, limit: float) -> float:
    """The cost of the cheapest placement, or infinity if none costs `limit` or less."""
    at_stop = len(labeller.vehicle.refills)
    labeller.queue[0], labeller.queued, labeller.label_count = _FIRST, 1, _RESERVED
    labeller.is_cut_short = False
    for position in range(labeller.stop_count - 1):
        _cross_arc(labeller, position, limit)
        labeller.queued = labeller.front_sizes[at_stop]
        labeller.front_sizes[at_stop] = 0
        if labeller.queued == 0:
            return np.inf
        for index in range(labeller.queued):
            labeller.queue[index] = labeller.fronts[at_stop, index]
    labeller.last_label = labeller.queue[0]
    return labeller.labels[labeller.last_label].cost


@inlined
def _cross_arc(labeller: Labeller, position: int, limit: float) -> None:
    """Take the queued labels to the next stop. Those that reach a refill join the queue."""
    at_stop, labels = len(labeller.vehicle.refills), labeller.labels
    index, departures = 0, labeller.queued
    while index < labeller.queued:
        label, is_chained = labeller.queue[index], index >= departures
        index += 1
        if labels[label].cost == np.inf:
            continue
        follows_rule, ruled = labeller.vehicle.follows_rule, labeller.legs[position].rule_refill
        must_swap = follows_rule and not is_chained and ruled != NO_REFILL
        _extend(labeller, label, position, ruled if must_swap else at_stop, limit)
        if at_stop and not follows_rule:
            bits = labels[labels[label].parent].worth_chaining if is_chained else _ALL_REFILLS
            _try_refills(labeller, label, position, bits, limit)
    if labeller.queued > departures:
        for node in range(at_stop):
            labeller.front_sizes[node] = 0


@inlined
def _try_refills(
    labeller: Labeller, parent: int, position: int, worth_trying: int, limit: float
) -> None:
    vehicle, label, onward = labeller.vehicle, labeller.labels[parent], labeller.legs[position + 1]
    origin, target, load_kg = label.site, unsigned(onward.site), labeller.legs[position].load_kg
    kwh = least_kwh(vehicle, origin, target, load_kg)
    spare = limit - label.cost - label.wages - cost_through(vehicle, onward, label, kwh)
    timely_km = _timely_km(labeller, label, position)
    if not worth_trying or vehicle.via_refill_km[origin, target] > timely_km:
        return
    most_km = min(spare / vehicle.km_price, timely_km)
    labeller.is_cut_short |= most_km < timely_km
    if vehicle.via_refill_km[origin, target] > most_km:
        return
    there, back = vehicle.to_refill_km[origin], vehicle.from_refill_km[target]
    worth_chaining = np.int64(0)
    for node in range(len(vehicle.refills)):
        bit, site = np.int64(1) << (node & 63), vehicle.refills[node]
        if there[node] + back[node] > most_km or not worth_trying & bit or site == origin:
            continue
        level_kwh = arrival_kwh(vehicle, origin, site, load_kg, label.level_kwh)
        if not _is_best_reached_directly(vehicle, label, site, load_kg, level_kwh):
            worth_chaining |= bit
        if level_kwh >= vehicle.min_kwh - TOLERANCE or label.spare_kwh > 0:
            _extend(labeller, parent, position, node, limit)
    label.worth_chaining = worth_chaining


@inlined
def _timely_km(labeller: Labeller, label: Record, position: int) -> float:
    """The longest way to the next stop that leaves time for a refill."""
    vehicle, leg = labeller.vehicle, labeller.legs[position]
    if not vehicle.detour_min_per_cost:
        return np.inf
    due_min = leg.latest_min + vehicle.least_minutes[leg.site, labeller.legs[position + 1].site]
    spare_min = due_min - label.time_min - vehicle.least_call_min + BOUND_SLACK_MIN
    if vehicle.only_swaps:
        spare_min -= vehicle.min_per_kwh * (vehicle.full_kwh - label.level_kwh)
    return spare_min / (vehicle.detour_min_per_cost * vehicle.km_price) * (1 + TOLERANCE)


@inlined
def _is_best_reached_directly(
    vehicle: VehicleData, label: Record, target: int, load_kg: float, level_kwh: float
) -> bool:
    """Whether it cannot pay to refill elsewhere first, for a label that arrives so charged."""
    origin, site = label.site, vehicle.sites[target]
    if level_kwh < max(vehicle.min_kwh, 0.0 if site.is_charger else vehicle.deep_kwh):
        return False
    minutes = vehicle.minutes[origin, target]
    may_wait = site.window_count > 1 or label.time_min + minutes < site.open_min
    return (
        vehicle.km[origin, target] <= vehicle.least_km[origin, target] + TOLERANCE
        and minutes <= vehicle.least_minutes[origin, target] + TOLERANCE
        and label.level_kwh - level_kwh <= least_kwh(vehicle, origin, target, load_kg) + TOLERANCE
        and site.min_per_kwh <= (0.0 if may_wait else vehicle.min_per_kwh)
        and site.top_soc >= 1
        and site.price_kwh <= vehicle.base_price + vehicle.refill_premium + TOLERANCE
    )


@inner
def _extend(labeller: Labeller, parent: int, position: int, node: int, limit: float) -> None:
    """Drive to a refill or to the next stop, and call there in each window that may be best."""
    vehicle, labels = labeller.vehicle, labeller.labels
    is_refill = node < len(vehicle.refills)
    site = vehicle.refills[node] if is_refill else unsigned(labeller.legs[position + 1].site)
    labels[_ARRIVED] = labels[parent]
    arrived, waited = labels[_ARRIVED], labels[_WAITED]
    arrived.parent, arrived.added_kwh = parent, 0.0
    if not drive(vehicle, arrived, site, labeller.legs[position].load_kg):
        return
    # What a charger gave is weighed against other energy wherever that is to be had.
    is_refilled = is_refill or position + 2 == labeller.stop_count
    is_refilled |= labeller.legs[position + 1].top_up_kwh > 0
    for window in range(vehicle.sites[site].window_count):
        close_min = vehicle.windows[site, window, CLOSE]
        if arrived.time_min > close_min + TOLERANCE:
            continue
        labels[_WAITED] = labels[_ARRIVED]
        keep_window(vehicle, waited, vehicle.windows[site, window, OPEN], close_min)
        kwh = 0.0
        while kwh < np.inf:
            labels[labeller.label_count] = labels[_WAITED]
            if kwh:
                add_charge(labels[labeller.label_count], kwh)
            if is_refill:
                _call_at_refill(labeller, position, node, limit)
            else:
                _call_at_stop(labeller, position + 1, limit)
            kwh = _next_amount(vehicle, waited, kwh) if is_refilled else np.inf
        # A later window helps only a truck that departs later or charges for longer.
        if (
            waited.latest_start_min >= arrived.latest_start_min
            and waited.spare_kwh >= arrived.spare_kwh
        ):
            break


@inlined
def _next_amount(vehicle: VehicleData, label: Record, kwh: float) -> float:
    """The next amount above `kwh` from the last charger at which its worth changes, if any."""
    next_kwh = np.inf
    if label.spare_kwh > 0:
        in_shift_min = vehicle.max_shift_min - (label.unwaited_min - label.unwaited_start_min)
        for amount_kwh in (
            paid_wait_kwh(label),
            waited_kwh(label),
            vehicle.deep_kwh - label.level_kwh,
            in_shift_min / label.spare_min_per_kwh,
            label.spare_kwh,
        ):
            if kwh + TOLERANCE < amount_kwh <= label.spare_kwh:
                next_kwh = min(next_kwh, amount_kwh)
    return next_kwh


@inlined
def _call_at_stop(labeller: Labeller, position: int, limit: float) -> None:
    vehicle, leg = labeller.vehicle, labeller.legs[position]
    label = labeller.labels[labeller.label_count]
    if position + 1 == labeller.stop_count:
        if label.duration_min > vehicle.max_shift_min + TOLERANCE:
            return
        fill(vehicle, label, vehicle.full_kwh, vehicle.night_price, vehicle.night_deep_price)
        least = label.cost = label.cost + vehicle.wage_min * label.duration_min
        label.time_min = label.duration_min = label.latest_start_min = 0.0  # cost alone decides
    else:
        spend(label, leg.service_min)
        if leg.top_up_kwh:
            to_kwh = min(label.level_kwh + leg.top_up_kwh, vehicle.full_kwh)
            fill(vehicle, label, to_kwh, vehicle.top_up_price, vehicle.top_up_deep_price)
        if leg.ready_min > label.time_min:
            keep_window(vehicle, label, leg.ready_min, np.inf)
        label.wages = least_wages(vehicle, leg, label, 0.0, 0.0, least_detours(vehicle, leg, label))
        least = label.cost + label.wages + cost_to_go(vehicle, leg, label)
    labeller.is_cut_short |= limit < least < np.inf
    if least <= limit and least < np.inf:
        admit(labeller, len(vehicle.refills))


@inlined
def _call_at_refill(labeller: Labeller, position: int, node: int, limit: float) -> None:
    vehicle, onward = labeller.vehicle, labeller.legs[position + 1]
    label, target = labeller.labels[labeller.label_count], unsigned(onward.site)
    refill(vehicle, label)
    minutes = vehicle.least_minutes[label.site, target]
    if label.time_min + minutes > vehicle.sites[target].close_min + BOUND_SLACK_MIN:
        return
    kwh = least_kwh(vehicle, label.site, target, labeller.legs[position].load_kg)
    label.wages = least_wages(
        vehicle,
        onward,
        label,
        minutes + onward.service_min,
        kwh - onward.top_up_kwh,
        onward.detours_if_full,
    )
    least = label.cost + label.wages + cost_through(vehicle, onward, label, kwh)
    least += vehicle.km_price * vehicle.from_refill_km[target, node]
    labeller.is_cut_short |= limit < least < np.inf
    has_room = labeller.queued < len(labeller.queue)
    if least <= limit and least < np.inf and has_room and admit(labeller, node):
        labeller.queue[labeller.queued] = labeller.label_count - 1
        labeller.queued += 1
