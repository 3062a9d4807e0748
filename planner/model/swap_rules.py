"""The two swap rules of Yang, Gan and Huang 2024: `threshold` (17) and `reserve` (29).

A rule is asked once on leaving the depot and each store, so it puts at most one station between
two stops. Of equal stations it takes the first in the sites table.
"""

from collections.abc import Sequence
from typing import NamedTuple

from planner.model.driving import (
    SLACK,
    Arrival,
    Departure,
    arc_kwh,
    deliver,
    drive,
    flat_kwh,
    late_min,
    set_out,
    swap,
)
from planner.model.problem import Problem
from scenarios.cargo import WEIGHT
from scenarios.energy import TOLERANCE_KWH


class RuleLimit(NamedTuple):
    """A rule's limit in two parts. Only `flat_kwh` grows with the day's consumption."""

    fixed_kwh: float
    flat_kwh: float


def rule_route(problem: Problem, stores: Sequence[int]) -> list[int]:
    """The stops, from depot to depot, of a truck that serves `stores` in order by the rule."""
    truck = set_out(problem, float(problem.demand[list(stores), WEIGHT].sum()))
    stops = [problem.depot]
    for target in (*stores, problem.depot):
        station = rule_station(problem, truck, target)
        if station is not None:
            truck = swap(problem, drive(problem, truck, station))
            stops.append(station)
        truck = deliver(problem, drive(problem, truck, target))
        stops.append(target)
    return stops


def rule_station(problem: Problem, truck: Departure, target: int) -> int | None:
    """The station at which the problem's rule swaps on the way to `target`, if it does."""
    onward_kg = max(truck.load_kg - float(problem.demand[target, WEIGHT]), 0.0)
    limit_kwh = sum(rule_limit(problem, target, onward_kg))

    def is_clear(arrival: Arrival) -> bool:
        above_limit = arrival.level_kwh > limit_kwh + TOLERANCE_KWH
        return above_limit and arrival.lowest_kwh >= -TOLERANCE_KWH

    if is_clear(drive(problem, truck, target)):
        return None
    arrivals = [drive(problem, truck, station) for station in problem.stations.tolist()]
    in_time = [arrival for arrival in arrivals if late_min(problem, arrival) <= SLACK]
    safe = [
        arrival.site
        for arrival in in_time
        if is_clear(arrival) and is_clear(drive(problem, swap(problem, arrival), target))
    ]
    km = problem.km
    if safe:
        return min(safe, key=lambda station: km[truck.site, station] + km[station, target])
    still_open = [arrival.site for arrival in in_time]
    return min(still_open, key=lambda station: km[truck.site, station], default=None)


def rule_limit(problem: Problem, target: int, onward_kg: float) -> RuleLimit:
    """The charge to stay above on reaching `target`, for a truck that leaves with `onward_kg`."""
    if problem.policy == "threshold":
        return RuleLimit(problem.deep_kwh, 0.0)
    if target == problem.depot or not len(problem.stations):
        return RuleLimit(0.0, 0.0)
    nearest = int(problem.stations[problem.km[target, problem.stations].argmin()])
    whole_kwh, head_kwh, _ = arc_kwh(problem, target, nearest, onward_kg)
    reserve_kwh = flat_kwh(problem, target, nearest, onward_kg)
    return RuleLimit(float(max(whole_kwh, head_kwh, 0.0) - reserve_kwh), float(reserve_kwh))
