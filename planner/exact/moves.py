"""A truck's step from one stop to the next, and the station that a swap rule puts between."""

from typing import NamedTuple

import numpy as np

from planner.exact.case import ROUNDING, THRESHOLD, Case, arc_kwh, kernel
from scenarios.energy import TOLERANCE_KWH, over_hills
from scenarios.prices import refill_cost

NO_STATION = -1


class State(NamedTuple):
    """A truck about to leave `site`. Its cost is infinite if it broke a limit to get there."""

    site: int
    ahead: int
    time_min: float
    level_kwh: float
    cost: float


@kernel
def step(case: Case, truck: State, target: int) -> State:
    """Drive to `target`, and deliver, swap or plug in there."""
    level_kwh, lowest_kwh = _charge_at(case, truck.site, truck.level_kwh, truck.ahead, target)
    start_min = _start_min(case, truck, target)
    if (
        level_kwh < case.floor_kwh - TOLERANCE_KWH
        or lowest_kwh < -TOLERANCE_KWH
        or start_min > case.close_min[target] + ROUNDING
    ):
        return State(target, truck.ahead, start_min, level_kwh, np.inf)
    rates, full_kwh, deep_kwh = case.rates, case.full_kwh, case.deep_kwh
    cost = truck.cost + rates.km * case.km[truck.site, target]
    done_min = start_min + case.service_min[target]
    if target < case.store_count:
        return State(target, truck.ahead ^ (1 << target), done_min, level_kwh, cost)
    if target == case.depot:
        cost += refill_cost(level_kwh, full_kwh, deep_kwh, rates.depot_kwh, rates.depot_deep_kwh)
    else:
        cost += refill_cost(level_kwh, full_kwh, deep_kwh, rates.swap_kwh, rates.swap_deep_kwh)
        done_min += case.swap_min_per_kwh[target] * (full_kwh - level_kwh)
    return State(target, truck.ahead, done_min, full_kwh, cost)


@kernel
def ruled_station(case: Case, truck: State, target: int) -> int:
    """The compiled twin of the choice in `planner.model.swap_rules`."""
    origin, ahead, level_kwh = truck.site, truck.ahead, truck.level_kwh
    limit_kwh = _limit_kwh(case, ahead, target)
    if _is_clear(case, origin, level_kwh, ahead, target, limit_kwh):
        return NO_STATION
    safest, safest_km, nearest, nearest_km = NO_STATION, np.inf, NO_STATION, np.inf
    for station in range(case.store_count, case.depot):
        if _start_min(case, truck, station) > case.close_min[station] + ROUNDING:
            continue
        if case.km[origin, station] < nearest_km:
            nearest, nearest_km = station, case.km[origin, station]
        via_km = case.km[origin, station] + case.km[station, target]
        if (
            via_km < safest_km
            and _is_clear(case, origin, level_kwh, ahead, station, limit_kwh)
            and _is_clear(case, station, case.full_kwh, ahead, target, limit_kwh)
        ):
            safest, safest_km = station, via_km
    return nearest if safest == NO_STATION else safest


@kernel
def _start_min(case: Case, truck: State, target: int) -> float:
    start_min = max(truck.time_min + case.minutes[truck.site, target], case.open_min[target])
    for pause in range(case.breaks.shape[1]):
        if start_min > case.breaks[target, pause, 0] + ROUNDING:
            start_min = max(start_min, case.breaks[target, pause, 1])
    return start_min


@kernel
def _charge_at(
    case: Case, origin: int, level_kwh: float, ahead: int, target: int
) -> tuple[float, float]:
    whole_kwh, head_kwh, tail_kwh = arc_kwh(case, origin, target, case.set_kg[ahead])
    return over_hills(level_kwh, case.full_kwh, whole_kwh, head_kwh, tail_kwh)


@kernel
def _is_clear(
    case: Case, origin: int, level_kwh: float, ahead: int, target: int, limit_kwh: float
) -> bool:
    arrival_kwh, lowest_kwh = _charge_at(case, origin, level_kwh, ahead, target)
    return arrival_kwh > limit_kwh + TOLERANCE_KWH and lowest_kwh >= -TOLERANCE_KWH


@kernel
def _limit_kwh(case: Case, ahead: int, target: int) -> float:
    if case.policy == THRESHOLD:
        return case.deep_kwh
    if target == case.depot or case.store_count == case.depot:
        return 0.0
    nearest = case.store_count
    for station in range(case.store_count, case.depot):
        if case.km[target, station] < case.km[target, nearest]:
            nearest = station
    whole_kwh, head_kwh, _ = arc_kwh(case, target, nearest, case.set_kg[ahead ^ (1 << target)])
    return max(whole_kwh, head_kwh, 0.0)
