"""The two swap rules of Yang, Gan and Huang 2024: `threshold` (17) and `reserve` (29).

A rule is asked once on leaving the depot and each store, so it puts at most one station between
two stops. Of equal stations it takes the first in the sites table.
"""

from collections.abc import Sequence

from planner.model.driving import (
    SLACK,
    Arrival,
    Truck,
    arc_kwh,
    deliver,
    drive,
    late_min,
    set_out,
    swap,
)
from planner.model.problem import Problem
from scenarios.cargo import WEIGHT
from scenarios.energy import TOLERANCE_KWH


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


def rule_station(problem: Problem, truck: Truck, target: int) -> int | None:
    """The station at which the problem's rule swaps on the way to `target`, if it does."""
    limit_kwh = _limit_kwh(problem, target, truck.load_kg)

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


def _limit_kwh(problem: Problem, target: int, load_kg: float) -> float:
    """The charge that a truck carrying `load_kg` must stay above on reaching `target`."""
    if problem.policy == "threshold":
        return problem.deep_kwh
    if target == problem.depot or not len(problem.stations):
        return 0.0
    nearest = int(problem.stations[problem.km[target, problem.stations].argmin()])
    onward_kg = max(load_kg - float(problem.demand[target, WEIGHT]), 0.0)
    whole_kwh, head_kwh, _ = arc_kwh(problem, target, nearest, onward_kg)
    return max(whole_kwh, head_kwh, 0.0)
