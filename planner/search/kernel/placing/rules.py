"""Swaps where the `threshold` or the `reserve` rule puts them."""

import numpy as np

from planner.search.kernel import inner
from planner.search.kernel.placing.driving import (
    add_label,
    arc_kwh,
    drive,
    first_label,
    leaving_min,
    night_cost,
    swap_cost,
)
from planner.search.kernel.state import COST, MINUTES, NO_LABEL, TOLERANCE, Labeller
from scenarios.energy import TOLERANCE_KWH

_NO_STATION = -1


@inner
def follow_rule(labeller: Labeller) -> float:
    """The cost of the route, or infinity if it empties the battery or misses a window."""
    label = first_label(labeller, 0.0)
    for position in range(labeller.stop_count - 1):
        load_kg, target = labeller.legs[position].load_kg, labeller.stops[position + 1]
        station = _pick_station(labeller, label, position)
        if station != _NO_STATION:
            label = _go(labeller, label, station, load_kg, True)
        if label != NO_LABEL:
            label = _go(labeller, label, target, load_kg, False)
        if label == NO_LABEL:
            return np.inf
    labeller.last_label = label
    return labeller.labels[label].cost + night_cost(labeller, labeller.labels[label].level_kwh)


@inner
def _go(labeller: Labeller, parent: int, site: int, load_kg: float, swaps: bool) -> int:
    label = labeller.labels[parent]
    arc = labeller.instance.arcs[label.site, site]
    level_kwh = drive(labeller, label.site, site, load_kg, label.level_kwh)
    if level_kwh == -np.inf:
        return NO_LABEL
    time_min = leaving_min(labeller, site, label.time_min + arc[MINUTES], level_kwh)
    if time_min == np.inf:
        return NO_LABEL
    cost = label.cost + arc[COST]
    if swaps:
        cost, level_kwh = cost + swap_cost(labeller, site, level_kwh), labeller.full_kwh
    return add_label(labeller, parent, site, cost, level_kwh, time_min)


@inner
def _pick_station(labeller: Labeller, parent: int, position: int) -> int:
    instance, label = labeller.instance, labeller.labels[parent]
    origin, target, load_kg = (
        label.site,
        labeller.stops[position + 1],
        labeller.legs[position].load_kg,
    )
    limit_kwh = _limit_kwh(labeller, target, labeller.legs[position + 1].load_kg) + TOLERANCE_KWH
    if drive(labeller, origin, target, load_kg, label.level_kwh) > limit_kwh:
        return _NO_STATION
    safe = nearest = _NO_STATION
    safe_km = nearest_km = np.inf
    for station in instance.stations:
        arrive_min = label.time_min + instance.arcs[origin, station, MINUTES]
        if arrive_min > labeller.close_min[station] + TOLERANCE:
            continue
        km = instance.km[origin, station]
        if km < nearest_km:
            nearest, nearest_km = station, km
        km += instance.km[station, target]
        if (
            km < safe_km
            and drive(labeller, origin, station, load_kg, label.level_kwh) > limit_kwh
            and drive(labeller, station, target, load_kg, labeller.full_kwh) > limit_kwh
        ):
            safe, safe_km = station, km
    return nearest if safe == _NO_STATION else safe


@inner
def _limit_kwh(labeller: Labeller, target: int, onward_kg: float) -> float:
    instance = labeller.instance
    if not instance.keeps_reserve:
        return instance.deep_kwh
    if target == instance.depot or len(instance.stations) == 0:
        return 0.0
    nearest = instance.stations[0]
    for station in instance.stations:
        if instance.km[target, station] < instance.km[target, nearest]:
            nearest = station
    whole_kwh, head_kwh, _ = arc_kwh(labeller, target, nearest, onward_kg)
    return max(whole_kwh, head_kwh, 0.0)
