"""Pricing plans and judging them. This shares no code with the search whose plans it checks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from planner.checking.faults import (
    fleet_faults,
    layout_faults,
    rule_faults,
    served_shares,
    step_faults,
)
from planner.checking.pricing import price_route
from planner.model.driving import SLACK, Step, walk
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.settling import settle

NOT_IN_PLAN = "no route of the plan visits it"


class BrokenPlanError(RuntimeError):
    """A plan breaks a rule of its problem."""


def price_plan(
    problem: Problem,
    routes: Sequence[SiteRoute],
    unserved: Mapping[str, str] | None = None,
    *,
    check_rule: bool = True,
) -> Plan:
    """Price routes, or raise `BrokenPlanError` naming the rule and the stop.

    `unserved` gives the reason for each store left out. Swaps that were placed with safety
    margins are not those that a swap rule picks without them: pass `check_rule=False`.
    """
    unserved = dict(unserved or {})
    _refuse(layout_faults(problem, routes))
    _refuse(fleet_faults(problem, routes))
    _refuse(_coverage_faults(problem, routes, unserved))
    walks = _walks(problem, routes)
    for number, (route, steps) in enumerate(walks, 1):
        _refuse(f"route {number} {fault}" for fault in step_faults(problem, route, steps))
        if check_rule:
            _refuse(f"route {number} {fault}" for fault in rule_faults(problem, route))
    return _plan(problem, walks, unserved)


def follow_routes(problem: Problem, routes: Sequence[SiteRoute]) -> Plan:
    """Price routes as they are, whatever rules they break."""
    unserved = {
        problem.ids[store]: f"the plan delivers only {share:.0%} of it" if share else NOT_IN_PLAN
        for store, share in left_out(problem, routes).items()
    }
    return _plan(problem, _walks(problem, routes), unserved)


def left_out(problem: Problem, routes: Sequence[SiteRoute]) -> dict[int, float]:
    """The stores whose order is not wholly served, each with the share that is."""
    shares = served_shares(problem, routes)
    return {s: shares.get(s, 0.0) for s in problem.stores.tolist() if shares.get(s, 0) < 1 - SLACK}


def _walks(problem: Problem, routes: Sequence[SiteRoute]) -> list[tuple[SiteRoute, list[Step]]]:
    settled = [settle(problem, route) for route in routes]
    return [(route, walk(problem, route)) for route in settled]


def _plan(
    problem: Problem, walks: Sequence[tuple[SiteRoute, list[Step]]], unserved: Mapping[str, str]
) -> Plan:
    numbers = [iter(vehicle.numbers) for vehicle in problem.vehicles]
    priced = (
        replace(price_route(problem, route, steps), vehicle=next(numbers[route.vehicle], None))
        for route, steps in walks
    )
    return Plan(tuple(priced), unserved)


def _refuse(faults: Iterator[str]) -> None:
    if fault := next(faults, None):
        raise BrokenPlanError(fault)


def _coverage_faults(
    problem: Problem, routes: Sequence[SiteRoute], unserved: Mapping[str, str]
) -> Iterator[str]:
    stores = set(problem.stores.tolist())
    for number, route in enumerate(routes, 1):
        for site in route.stops:
            if problem.kinds[site] == "store" and site not in stores:
                yield f"route {number} visits store {problem.ids[site]}, which has no order"
        if stores.isdisjoint(route.stops):
            yield f"route {number} serves no store"
        if any(stores.isdisjoint(route.stops[trip.start : trip.stop]) for trip in route.trips):
            yield f"route {number} has a trip that serves no store"
    missing = {problem.ids[store] for store in left_out(problem, routes)}
    for store_id in sorted(missing - unserved.keys()):
        yield f"store {store_id} is neither served nor reported as unserved"
    for store_id in sorted(unserved.keys() - missing):
        yield f"{store_id} is reported as unserved, but is not a store that the routes leave out"
