"""The ways to plan, and the kinds of problem that each of them covers."""

import numpy as np

from planner.model.problem import Problem
from scenarios.errors import InputError

METHODS = ("ga-aco", "paper", "aco", "exact")


def check_coverage(problem: Problem, method: str) -> None:
    """Raise `InputError` if `problem` asks for something that `method` cannot plan."""
    if method == "ga-aco":
        return
    vehicles = problem.vehicles
    asked = {
        "several vehicle types": len(problem.counts) > 1,
        "several depots": len({each.depot for each in vehicles}) > 1,
        "several trips (day.trips)": any(each.trips > 1 for each in vehicles),
        "fast chargers": any(len(each.chargers) for each in vehicles),
    }
    if method == "exact":
        earliest_min = min(each.start_min for each in vehicles)
        asked |= {
            "a choice of departure (day.latest_start)": any(v.start_delay_min for v in vehicles),
            "day.max_shift_min": any(v.max_shift_min < v.end_min - v.start_min for v in vehicles),
            "wages (prices.driver_hour)": any(each.rates.driver_min for each in vehicles),
            "pickups": bool(problem.pickups[problem.stores].any()),
            "goods_ready": bool(np.any(problem.goods_ready_min[problem.stores] > earliest_min)),
        }
    if lacking := [name for name, is_asked in asked.items() if is_asked]:
        raise InputError(
            f"method {method} does not cover what this scenario has: {', '.join(lacking)}. "
            "Use the default method, ga-aco."
        )
