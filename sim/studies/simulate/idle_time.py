"""What a fleet that stands idle might save by giving its trucks several trips."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from planner.checking.given import site_routes
from planner.model.driving import SLACK, shortfall_kwh, walk
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from planner.model.vehicle import Vehicle
from scenarios.scenario import Scenario

_REFILL_MIN = 15  # allowed for each further swap, its detour included
_TRUCKS_TRIED = 5  # for each route, which keeps a large fleet quick


class Saving(NamedTuple):
    trucks: int  # that could do the work
    trips: int  # the most of any of them
    per_day: float  # before the cost of further swaps


def saving_from_trips(scenario: Scenario, plan: Plan) -> Saving | None:
    """By putting the plan's routes end to end; `None` if there are trips already, or one route."""
    types = scenario.vehicle_types.values()
    if len(plan.routes) < 2 or any(each.settings.day.trips > 1 for each in types):
        return None
    problem = build_problem(scenario)
    routes = site_routes(problem, plan)
    by_return = sorted(zip(plan.routes, routes, strict=True), key=lambda pair: pair[0].return_min)
    days = _end_to_end(problem, [route for _, route in by_return])
    saved = sum(_saved(problem.vehicles[day.vehicle]) * (len(day.trips) - 1) for day in days)
    return Saving(len(days), max(len(day.trips) for day in days), saved)


def _saved(vehicle: Vehicle) -> float:
    return vehicle.rates.vehicle_day - vehicle.rates.driver_min * vehicle.reload_min


def _end_to_end(problem: Problem, routes: Sequence[SiteRoute]) -> list[SiteRoute]:
    days: list[SiteRoute] = []
    for route in routes:
        like = [number for number, day in enumerate(days) if day.vehicle == route.vehicle]
        for number in sorted(like, key=lambda number: len(days[number].stops))[:_TRUCKS_TRIED]:
            if _fits(problem, longer := _joined(days[number], route)):
                days[number] = longer
                break
        else:
            days.append(route)
    return days


def _joined(first: SiteRoute, second: SiteRoute) -> SiteRoute:
    shares = [route.share(at) for route in (first, second) for at in range(len(route.stops))]
    del shares[len(first.stops)]
    return SiteRoute((*first.stops, *second.stops[1:]), first.vehicle, shares=tuple(shares))


def _fits(problem: Problem, route: SiteRoute) -> bool:
    vehicle, route = problem.vehicles[route.vehicle], settle(problem, route)
    steps = walk(problem, route)
    short_kwh = shortfall_kwh(vehicle, steps) - SLACK
    if any(step.late_min > SLACK for step in steps) or (
        short_kwh > 0 and not len(vehicle.stations)
    ):
        return False
    swaps = max(math.ceil(short_kwh / (vehicle.battery_kwh - vehicle.floor_kwh)), 0)
    home_min = steps[-1].arrival.time_min + swaps * _REFILL_MIN
    return home_min <= min(vehicle.end_min, (route.depart_min or 0) + vehicle.max_shift_min)
