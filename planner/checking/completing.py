"""Routes as a user gives them, completed with the trucks, shares and charges that they omit."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from planner.checking.charges import with_charges
from planner.checking.faults import (
    is_driven,
    layout_faults,
    load_faults,
    route_layout_faults,
    step_faults,
)
from planner.checking.pricing import price_route
from planner.model.driving import arc_loads, walk
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from scenarios.clock import DAY_MIN
from scenarios.errors import InputError, nearest_word

FAULTS_SHOWN = 20

# What choosing a type costs beside its price, which is scaled to add up to less than 1.
_BARRED, _NO_TRUCK_LEFT, _OVERLOADED, _LATE_OR_EMPTY = 1e6, 1e4, 1e2, 1.0


class GivenRoute(NamedTuple):
    """A route by site index, with whatever else is said of it."""

    stops: Sequence[int]
    vehicle_type: str | None = None
    vehicle: int | None = None  # its number in a VRPLIB file
    depart_min: float | None = None
    charge_kwh: Sequence[float] = ()
    shares: Sequence[float] = ()


def complete_routes(problem: Problem, given: Sequence[GivenRoute], place: str) -> list[SiteRoute]:
    """A route for each one given, or `InputError`, whose messages begin with `place`."""
    given = [_without_empty_trips(problem, route) for route in given]
    refuse(
        f"{place}: route {number} {fault}"
        for number, route in enumerate(given, 1)
        for fault in _truck_faults(problem, route)
    )
    visits = Counter(site for route in given for site in route.stops)
    unshared = {
        site
        for route in given
        for site in (() if route.shares or not problem.may_split else route.stops)
        if visits[site] > 1 and problem.kinds[site] == "store"
    }
    routes = _with_trucks(problem, [_choices(problem, r, unshared, visits) for r in given])
    refuse(f"{place}: {fault}" for fault in layout_faults(problem, routes))
    routes = _with_shares(problem, routes, unshared) if unshared else routes
    return [with_charges(problem, route) for route in routes]


def refuse(faults: Iterable[str]) -> None:
    """Raise `InputError` with the first of `faults`, if there are any."""
    if shown := list(islice(faults, FAULTS_SHOWN)):
        raise InputError(*shown)


def _without_empty_trips(problem: Problem, route: GivenRoute) -> GivenRoute:
    """Other tools list the depot twice between trips, and an idle truck with no stops."""
    stops, depots = route.stops, set(problem.depots.tolist())
    if depots.issuperset(stops) and len(set(stops)) <= 1:
        return GivenRoute((problem.vehicles[0].depot,) * 2)
    if route.shares:
        return route
    kept = [[site] if site in depots else list(run) for site, run in groupby(stops)]
    return route._replace(stops=tuple(site for run in kept for site in run))


def _named(problem: Problem, route: GivenRoute) -> list[int]:
    """The vehicles that have the route's type and number, wherever they are based."""
    name = route.vehicle_type and route.vehicle_type.strip().casefold()
    return [
        index
        for index, each in enumerate(problem.vehicles)
        if (not name or name == each.type_name.casefold())
        and (route.vehicle is None or not each.numbers or route.vehicle in each.numbers)
    ]


def _truck_faults(problem: Problem, route: GivenRoute) -> Iterator[str]:
    named, start = _named(problem, route), route.stops[0]
    homes = sorted({problem.vehicles[index].depot for index in named})
    if not named and route.vehicle_type:
        nearest = nearest_word(route.vehicle_type[:60], problem.counts)
        remedy = f"Did you mean {nearest!r}?" if nearest else f"Use {', '.join(problem.counts)}."
        if not problem.names_types:
            remedy = "It names no types: leave vehicle_type out, or add [vehicle_types.NAME]."
        yield f"has vehicle_type {route.vehicle_type[:60]!r}, which the scenario lacks. {remedy}"
    elif not named:
        most = max(max(each.numbers) for each in problem.vehicles)
        yield f"has vehicle {route.vehicle}. Give a number from 1 to {most}."
    elif problem.kinds[start] == "depot" and start not in homes:
        yield (
            f"starts at depot {problem.ids[start]}, where no such truck is based. "
            f"Start it at {' or '.join(problem.ids[home] for home in homes)}, or change "
            "vehicle.depot."
        )


def _choices(
    problem: Problem, route: GivenRoute, unshared: set[int], visits: Counter[int]
) -> list[SiteRoute]:
    """The route as each vehicle that may be meant would drive it. Open shares start out equal."""
    named, shares = _named(problem, route), tuple(route.shares)
    based = [index for index in named if problem.vehicles[index].depot == route.stops[0]]
    ending = [index for index in named if problem.vehicles[index].depot == route.stops[-1]]
    if not unshared.isdisjoint(route.stops):
        shares = tuple(1 / visits[site] if site in unshared else 1.0 for site in route.stops)
    return [
        SiteRoute(
            tuple(route.stops),
            index,
            _departure(problem, index, route.depart_min),
            tuple(route.charge_kwh),
            shares,
        )
        for index in based or (ending or named)[:1]
    ]


def _departure(problem: Problem, index: int, depart_min: float | None) -> float | None:
    """The nearest time at which the vehicle may leave, so that a plan follows `day.start`."""
    vehicle = problem.vehicles[index]
    if depart_min is None:
        return None
    if depart_min + DAY_MIN <= vehicle.end_min:  # a time on the clock, after midnight
        depart_min += DAY_MIN
    return float(min(max(depart_min, vehicle.start_min), vehicle.latest_start_min))


def _with_trucks(problem: Problem, choices: Sequence[list[SiteRoute]]) -> list[SiteRoute]:
    """One of each route's choices: the fewest faults first, and then the least cost."""
    routes = [own[0] for own in choices]
    open_routes = [at for at, own in enumerate(choices) if len(own) > 1 and is_driven(own[0])]
    if not open_routes:
        return routes
    from scipy.optimize import linear_sum_assignment

    count = len(open_routes)
    costs, prices = np.full((2, count, len(problem.counts)), [[[2 * _BARRED]], [[0.0]]])
    for row, at in enumerate(open_routes):
        for route in choices[at]:
            cell = row, _type_of(problem, route)
            costs[cell], prices[cell] = _penalty_and_price(problem, route)
    costs += prices / max(np.abs(prices).sum(), 1.0)
    taken = Counter(_type_of(problem, own[0]) for own in choices if len(own) == 1)
    left = [count if n is None else n - taken[i] for i, n in enumerate(problem.counts.values())]
    beyond = np.arange(count) >= np.array(left)[:, None]  # by type and truck
    _, columns = linear_sum_assignment(
        (costs[..., None] + _NO_TRUCK_LEFT * beyond).reshape(count, -1)
    )
    for at, column in zip(open_routes, columns // count, strict=True):
        routes[at] = next(r for r in choices[at] if _type_of(problem, r) == column)
    return routes


def _type_of(problem: Problem, route: SiteRoute) -> int:
    return list(problem.counts).index(problem.vehicles[route.vehicle].type_name)


def _penalty_and_price(problem: Problem, route: SiteRoute) -> tuple[float, float]:
    if any(route_layout_faults(problem, route)):
        return _BARRED, 0.0
    route = settle(problem, with_charges(problem, route))
    steps = walk(problem, route)
    penalty = _OVERLOADED * any(load_faults(problem, route))
    penalty += _LATE_OR_EMPTY * any(step_faults(problem, route, steps))
    return penalty, price_route(problem, route, steps).cost.total


def _with_shares(problem: Problem, routes: list[SiteRoute], unshared: set[int]) -> list[SiteRoute]:
    """Share the orders of `unshared` among their visits so that they fit, if they can."""
    from scipy.linalg import block_diag
    from scipy.optimize import linprog

    places = {
        number: [at for at, site in enumerate(route.stops) if site in unshared]
        for number, route in enumerate(routes)
        if not unshared.isdisjoint(route.stops)
    }

    def loads(route: SiteRoute, shares: Sequence[float]) -> np.ndarray:
        """As shares of the truck's limits, for every arc."""
        capacity = np.maximum(problem.vehicles[route.vehicle].capacity, 1e-9)
        return (arc_loads(problem, route._replace(shares=tuple(shares))) / capacity).ravel()

    blocks, rooms = [], []
    for number, own in places.items():
        route, each = routes[number], np.eye(len(routes[number].stops))[own]
        blocks.append(np.column_stack([loads(route, alone) for alone in each]))
        rooms.append(1 - loads(route, route.shares * (1 - each.sum(axis=0))))
    sites = np.array([routes[number].stops[at] for number, own in places.items() for at in own])
    wholes = sites == np.array(list(unshared))[:, None]
    found = linprog(
        np.zeros(len(sites)),
        block_diag(*blocks),
        np.concatenate(rooms),
        wholes,
        np.ones(len(wholes)),
    )
    if found.success:
        shares = iter(np.clip(found.x, 0.0, 1.0).tolist())
        for number, own in places.items():
            old = routes[number].shares
            new = tuple(next(shares) if at in own else share for at, share in enumerate(old))
            routes[number] = routes[number]._replace(shares=new)
    return routes
