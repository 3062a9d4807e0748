"""The two swap rules of Yang, Gan and Huang 2024: `threshold` (17) and `reserve` (29).

A rule is asked once on leaving the depot and each store, so it puts at most one station between
two stops. Of equal stations it takes the first in the sites table.
"""

from typing import NamedTuple

from planner.model.driving import (
    Arrival,
    Departure,
    Task,
    arc_kwh,
    drive,
    flat_kwh,
    list_tasks,
    set_out,
    step_to,
)
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.vehicle import Vehicle
from scenarios.energy import TOLERANCE_KWH


class RuleLimit(NamedTuple):
    """A rule's limit in two parts. Only `flat_kwh` grows with the day's consumption."""

    fixed_kwh: float
    flat_kwh: float


def rule_route(problem: Problem, route: SiteRoute) -> SiteRoute:
    """`route` with the swaps of its truck's rule, in place of any that it has."""
    vehicle = problem.vehicles[route.vehicle]
    loading, *tasks = (t for t in list_tasks(problem, route) if t.kind in ("store", "depot"))
    truck, stops = set_out(vehicle, loading, route.depart_min), [vehicle.depot]
    for task in tasks:
        station = _rule_station(vehicle, truck, task, is_last=task is tasks[-1])
        for due in [task] if station is None else [_swap_at(station, truck), task]:
            truck = step_to(vehicle, truck, due).after
            stops.append(due.site)
    return route.with_stops(stops)._replace(depart_min=route.depart_min)


def rule_limit(vehicle: Vehicle, target: int, onward_kg: float, is_last: bool = False) -> RuleLimit:
    """The charge to stay above on reaching `target`, for a truck that leaves it with `onward_kg`.

    The day's last return needs no reserve, but a reload does.
    """
    if vehicle.policy == "threshold":
        return RuleLimit(vehicle.deep_kwh, 0.0)
    if is_last or not len(vehicle.stations):
        return RuleLimit(0.0, 0.0)
    nearest = int(vehicle.stations[vehicle.km[target, vehicle.stations].argmin()])
    whole_kwh, head_kwh, _ = arc_kwh(vehicle, target, nearest, onward_kg)
    reserve_kwh = flat_kwh(vehicle, target, nearest, onward_kg)
    return RuleLimit(float(max(whole_kwh, head_kwh, 0.0) - reserve_kwh), float(reserve_kwh))


def _swap_at(station: int, truck: Departure) -> Task:
    return Task(station, "station", 0, truck.load_kg)


def _rule_station(vehicle: Vehicle, truck: Departure, task: Task, is_last: bool) -> int | None:
    """The station at which the rule swaps on the way to `task`, if it does."""
    target, km = task.site, vehicle.km
    limit_kwh = sum(rule_limit(vehicle, target, task.load_kg, is_last))

    def is_clear(arrival: Arrival) -> bool:
        above_limit = arrival.level_kwh > limit_kwh + TOLERANCE_KWH
        return above_limit and arrival.lowest_kwh >= -TOLERANCE_KWH

    if is_clear(drive(vehicle, truck, target)):
        return None
    swaps = [step_to(vehicle, truck, _swap_at(site, truck)) for site in vehicle.stations.tolist()]
    in_time = [swap for swap in swaps if not swap.late_min]
    safe = [
        swap.task.site
        for swap in in_time
        if is_clear(swap.arrival) and is_clear(drive(vehicle, swap.after, target))
    ]
    if safe:
        return min(safe, key=lambda station: km[truck.site, station] + km[station, target])
    still_open = [swap.task.site for swap in in_time]
    return min(still_open, key=lambda station: km[truck.site, station], default=None)
