"""Swaps where the `threshold` or the `reserve` rule puts them."""

import numpy as np

from planner.search.kernel import inner
from planner.search.kernel.data import NO_REFILL, TOLERANCE, Labeller, VehicleData, earliest_start
from planner.search.kernel.placing.driving import arc_kwh, arrival_kwh
from scenarios.energy import TOLERANCE_KWH


@inner
def pick_stations(labeller: Labeller) -> None:
    """Set each leg's `rule_refill`, for the earliest departure.

    A later departure can only find more stations closed, so the rule picks the same ones for any
    departure that reaches them in time.
    """
    vehicle, legs, last = labeller.vehicle, labeller.legs, labeller.stop_count - 1
    time_min, level_kwh = vehicle.start_min, vehicle.start_kwh
    for position in range(last):
        leg, onward = legs[position], legs[position + 1]
        origin, target, time_min = leg.site, onward.site, max(time_min, leg.ready_min)
        limit_kwh = vehicle.deep_kwh
        if vehicle.keeps_reserve:
            limit_kwh = (
                _reserve_kwh(vehicle, target, onward.load_kg) if position + 1 < last else 0.0
            )
        leg.rule_refill = _pick(
            vehicle, origin, target, leg.load_kg, time_min, level_kwh, limit_kwh + TOLERANCE_KWH
        )
        if leg.rule_refill != NO_REFILL:
            station = int(vehicle.refills[leg.rule_refill])
            level_kwh = max(arrival_kwh(vehicle, origin, station, leg.load_kg, level_kwh), 0.0)
            site = vehicle.sites[station]
            time_min = _start_min(vehicle, origin, station, time_min) + site.service_min
            time_min += site.min_per_kwh * (vehicle.full_kwh - level_kwh)
            origin, level_kwh = station, vehicle.full_kwh
        level_kwh = arrival_kwh(vehicle, origin, target, leg.load_kg, level_kwh)
        level_kwh = min(level_kwh + onward.top_up_kwh, vehicle.full_kwh)
        time_min = _start_min(vehicle, origin, target, time_min) + onward.service_min


@inner
def _start_min(vehicle: VehicleData, origin: int, target: int, time_min: float) -> float:
    return earliest_start(vehicle, target, time_min + vehicle.minutes[origin, target], TOLERANCE)


@inner
def _pick(
    vehicle: VehicleData,
    origin: int,
    target: int,
    load_kg: float,
    time_min: float,
    level_kwh: float,
    limit_kwh: float,
) -> int:
    """The least detour that keeps the charge above the limit, or else the nearest station."""
    if arrival_kwh(vehicle, origin, target, load_kg, level_kwh) > limit_kwh:
        return NO_REFILL
    safe = nearest = NO_REFILL
    safe_km = nearest_km = np.inf
    for node in range(len(vehicle.refills)):
        station = vehicle.refills[node]
        if (
            time_min + vehicle.minutes[origin, station]
            > vehicle.sites[station].close_min + TOLERANCE
        ):
            continue
        km = vehicle.km[origin, station]
        if km < nearest_km:
            nearest, nearest_km = node, km
        km += vehicle.km[station, target]
        if (
            km < safe_km
            and arrival_kwh(vehicle, origin, station, load_kg, level_kwh) > limit_kwh
            and arrival_kwh(vehicle, station, target, load_kg, vehicle.full_kwh) > limit_kwh
        ):
            safe, safe_km = node, km
    return nearest if safe == NO_REFILL else safe


@inner
def _reserve_kwh(vehicle: VehicleData, site: int, load_kg: float) -> float:
    """The energy from a site to its nearest station."""
    if len(vehicle.refills) == 0:
        return 0.0
    nearest = vehicle.refills[0]
    for station in vehicle.refills:
        if vehicle.km[site, station] < vehicle.km[site, nearest]:
            nearest = station
    whole_kwh, head_kwh, _ = arc_kwh(vehicle, site, nearest, load_kg)
    return max(whole_kwh, head_kwh, 0.0)
