"""The cheapest swaps for a fixed order of stops.

A label is one way of leaving a site: its cost so far, its charge and its time. It is dropped if
another is as cheap, as charged and as early, or if its lower bound is above the cost limit.
"""

import numpy as np

from planner.search.kernel import inlined, inner
from planner.search.kernel.placing.bounds import cost_to_go, is_late, least_kwh, shortfall_kwh
from planner.search.kernel.placing.driving import (
    add_label,
    drive,
    first_label,
    leaving_min,
    night_cost,
    swap_cost,
)
from planner.search.kernel.state import BOUND_SLACK_MIN, COST, MINUTES, TOLERANCE, Labeller

_ALL_STATIONS = -1  # as bits


@inner
def label_within(labeller: Labeller, limit: float) -> float:
    """The cost of the cheapest placement, or infinity if none costs `limit` or less."""
    at_stop = len(labeller.instance.stations)
    labeller.queue[0] = first_label(
        labeller, labeller.base_price * (labeller.full_kwh - labeller.start_kwh)
    )
    labeller.queued = 1
    for position in range(labeller.stop_count - 1):
        _cross_arc(labeller, position, limit)
        labeller.queued = labeller.front_sizes[at_stop]
        if labeller.queued == 0:
            return np.inf
        for index in range(labeller.queued):
            labeller.queue[index] = labeller.fronts[at_stop, index]
    labeller.last_label = labeller.queue[0]
    return labeller.labels[labeller.last_label].cost


@inner
def _cross_arc(labeller: Labeller, position: int, limit: float) -> None:
    """Take the queued labels to the next stop. Those that reach a station join the queue."""
    at_stop = len(labeller.instance.stations)
    labeller.front_sizes[at_stop] = 0
    index, departures = 0, labeller.queued
    while index < labeller.queued:
        label = labeller.queue[index]
        if labeller.labels[label].cost < np.inf:
            _reach_stop(labeller, label, position, limit)
            worth_trying = _ALL_STATIONS
            if index >= departures:
                worth_trying = labeller.labels[labeller.labels[label].parent].worth_chaining
            _try_stations(labeller, label, position, worth_trying, limit)
        index += 1
    if labeller.queued > departures:
        for station in range(at_stop):
            labeller.front_sizes[station] = 0


@inner
def _reach_stop(labeller: Labeller, parent: int, position: int, limit: float) -> None:
    label, target = labeller.labels[parent], labeller.stops[position + 1]
    level_kwh = drive(
        labeller, label.site, target, labeller.legs[position].load_kg, label.level_kwh
    )
    if level_kwh < labeller.min_kwh - TOLERANCE:
        return
    arc = labeller.instance.arcs[label.site, target]
    time_min = leaving_min(labeller, target, label.time_min + arc[MINUTES], level_kwh)
    if is_late(labeller, position + 1, time_min, level_kwh):
        return
    cost = label.cost + arc[COST] + labeller.base_price * (label.level_kwh - level_kwh)
    if position + 2 == labeller.stop_count:
        cost += night_cost(labeller, level_kwh) - labeller.base_price * (
            labeller.full_kwh - level_kwh
        )
        level_kwh, time_min = labeller.full_kwh, 0.0  # at home, cost alone decides
    if cost + cost_to_go(labeller, position + 1, level_kwh) <= limit:
        _admit(labeller, len(labeller.instance.stations), parent, target, cost, level_kwh, time_min)


@inner
def _try_stations(
    labeller: Labeller, parent: int, position: int, worth_trying: int, limit: float
) -> None:
    instance, label, onward = (
        labeller.instance,
        labeller.labels[parent],
        labeller.legs[position + 1],
    )
    target = labeller.stops[position + 1]
    kwh = least_kwh(labeller, label.site, target, labeller.legs[position].load_kg)
    spare = limit - (
        label.cost + labeller.base_price * kwh + onward.rest_cost + onward.detours_if_full
    )
    spare -= labeller.swap_premium * shortfall_kwh(labeller, position + 1, label.level_kwh - kwh)
    if not worth_trying or instance.via_station[label.site, target] > spare:
        return
    there, back = instance.to_station[label.site], instance.from_station[target]
    worth_chaining, load_kg = 0, labeller.legs[position].load_kg
    for index in range(len(instance.stations)):
        bit, station = 1 << (index & 63), instance.stations[index]
        if there[index] + back[index] > spare or not worth_trying & bit or station == label.site:
            continue
        level_kwh = drive(labeller, label.site, station, load_kg, label.level_kwh)
        if not _is_best_reached_directly(labeller, parent, station, load_kg, level_kwh):
            worth_chaining |= bit
        if level_kwh >= labeller.min_kwh - TOLERANCE:
            _reach_station(labeller, parent, position, index, level_kwh, limit)
    label.worth_chaining = worth_chaining


@inlined
def _is_best_reached_directly(
    labeller: Labeller, parent: int, station: int, load_kg: float, level_kwh: float
) -> bool:
    """Whether it cannot pay to swap elsewhere first, for a label that arrives with `level_kwh`."""
    instance, label = labeller.instance, labeller.labels[parent]
    if level_kwh < max(labeller.min_kwh, instance.deep_kwh):
        return False
    arc, least = instance.arcs[label.site, station], instance.least[label.site, station]
    return (
        arc[COST] <= least[COST] + TOLERANCE
        and arc[MINUTES] <= least[MINUTES] + TOLERANCE
        and label.level_kwh - level_kwh
        <= least_kwh(labeller, label.site, station, load_kg) + TOLERANCE
        and instance.swap_min_per_kwh[station] <= labeller.min_per_kwh
        and instance.swap_deep_price >= instance.swap_price
    )


@inlined
def _reach_station(
    labeller: Labeller, parent: int, position: int, index: int, level_kwh: float, limit: float
) -> None:
    instance, label, onward = (
        labeller.instance,
        labeller.labels[parent],
        labeller.legs[position + 1],
    )
    station, target = instance.stations[index], labeller.stops[position + 1]
    load_kg = labeller.legs[position].load_kg
    arc = instance.arcs[label.site, station]
    time_min = leaving_min(labeller, station, label.time_min + arc[MINUTES], level_kwh)
    kwh = least_kwh(labeller, station, target, load_kg)
    arrive_min = time_min + instance.least[station, target, MINUTES]
    soonest_min = arrive_min + instance.service_min[target]
    if arrive_min > labeller.close_min[target] + BOUND_SLACK_MIN or is_late(
        labeller, position + 1, soonest_min, labeller.full_kwh - kwh
    ):
        return
    cost = label.cost + arc[COST] + swap_cost(labeller, station, level_kwh)
    cost -= labeller.base_price * (labeller.full_kwh - label.level_kwh)
    to_go = instance.from_station[target, index] + labeller.base_price * kwh
    to_go += onward.rest_cost + onward.detours_if_full
    to_go += labeller.swap_premium * shortfall_kwh(labeller, position + 1, labeller.full_kwh - kwh)
    if cost + to_go > limit or labeller.queued == len(labeller.queue):
        return
    if _admit(labeller, index, parent, station, cost, labeller.full_kwh, time_min):
        labeller.queue[labeller.queued] = labeller.label_count - 1
        labeller.queued += 1


@inner
def _admit(
    labeller: Labeller,
    node: int,
    parent: int,
    site: int,
    cost: float,
    level_kwh: float,
    time_min: float,
) -> bool:
    """Add a label to a node's front unless it is dominated, and drop those that it dominates."""
    front, size = labeller.fronts[node], labeller.front_sizes[node]
    # A fuller pack may waste a descent, so on hills its lead in charge is not yet money saved.
    at_risk = labeller.base_price if labeller.instance.hilly else 0.0
    for index in range(size):
        rival = labeller.labels[front[index]]
        lead_kwh = rival.level_kwh - level_kwh
        if lead_kwh >= 0 and rival.time_min <= time_min and rival.cost + at_risk * lead_kwh <= cost:
            return False
    if labeller.label_count == len(labeller.labels):
        return False
    kept = dearest = 0
    for index in range(size):
        rival = labeller.labels[front[index]]
        lead_kwh = level_kwh - rival.level_kwh
        if lead_kwh >= 0 and time_min <= rival.time_min and cost + at_risk * lead_kwh <= rival.cost:
            rival.cost = np.inf
            continue
        front[kept] = front[index]
        if rival.cost > labeller.labels[front[dearest]].cost:
            dearest = kept
        kept += 1
    slot = dearest if kept == len(front) else kept
    front[slot] = add_label(labeller, parent, site, cost, level_kwh, time_min)
    labeller.front_sizes[node] = min(kept + 1, len(front))
    return True
