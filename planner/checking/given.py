"""Checking a `Plan` that a caller hands in, which may have been made for another scenario."""

from collections.abc import Collection, Iterable, Mapping
from itertools import islice

from planner.checking.checker import fleet_faults, layout_faults
from planner.model.plan import Plan, Route, Visit
from planner.model.problem import Problem, build_problem
from scenarios.errors import InputError, warn
from scenarios.scenario import Scenario

_FAULTS_SHOWN = 20
_MAKERS = "Make a plan with plan_routes, or read one with read_plan."


def check_plan(plan: Plan, scenario: Scenario) -> None:
    """Raise `InputError` if `plan` cannot be driven, and warn if it asks too much of the fleet."""
    check_sites(plan, scenario)
    if not plan.routes:
        return
    problem = build_problem(scenario)
    routes = [[scenario.sites.index[stop] for stop in route.stops] for route in plan.routes]
    _refuse(f"The plan cannot be driven: {fault}" for fault in layout_faults(problem, routes))
    if faults := list(fleet_faults(problem, routes)):
        more = f" ({len(faults) - 1} more like it.)" if len(faults) > 1 else ""
        warn(f"What the trucks cannot carry counts as missed: {faults[0]}{more}")


def check_shape(plan: Plan) -> None:
    """Raise `InputError` unless `plan` is a `Plan` of `Route`s."""
    if not isinstance(plan, Plan):
        raise InputError(f"The plan is a {type(plan).__name__}, not a Plan. {_MAKERS}")
    if not isinstance(plan.routes, tuple | list) or not isinstance(plan.unserved, Mapping):
        raise InputError(f"A Plan takes a tuple of routes and a dict of unserved stores. {_MAKERS}")
    for number, route in enumerate(plan.routes, 1):
        if not isinstance(route, Route):
            kind = type(route).__name__
            raise InputError(f"Route {number} of the plan is a {kind}, not a Route. {_MAKERS}")
        if not isinstance(route.visits, tuple | list) or not all(
            isinstance(visit, Visit) and isinstance(visit.site, str) for visit in route.visits
        ):
            raise InputError(f"Route {number} of the plan has no list of visits. {_MAKERS}")
        if len(route.visits) < 2:
            raise InputError(
                f"Route {number} of the plan has fewer than two stops. "
                "Let it run from depot to depot, or remove it."
            )


def check_sites(plan: Plan, scenario: Scenario) -> None:
    """Raise `InputError` unless `plan` is well formed and stops only at sites of `scenario`."""
    check_shape(plan)
    _refuse(_foreign_stops(plan, scenario.sites.index, scenario.sites.source))


def check_warm_start(plan: Plan, problem: Problem) -> None:
    """A warm start may name sites that have gone, but must share a store with `problem`."""
    check_shape(plan)
    known = set(problem.ids)
    stores = {v.site for route in plan.routes for v in route.visits if v.kind == "store"}
    if stores and known.isdisjoint(stores):
        _refuse(_foreign_stops(plan, known, "the scenario"))
    if gone := sorted(stores - known):
        more = f" and {len(gone) - 1} more" if len(gone) > 1 else ""
        warn(f"The warm start visits {gone[0]!r}{more}, which the scenario lacks: passed over.")


def _foreign_stops(plan: Plan, known: Collection[str], source: str) -> Iterable[str]:
    for number, route in enumerate(plan.routes, 1):
        if foreign := [stop for stop in route.stops if stop not in known]:
            yield (
                f"Route {number} of the plan stops at {foreign[0]!r}, which is not in {source}. "
                "Use the plan with the scenario that it was made for."
            )


def _refuse(faults: Iterable[str]) -> None:
    if shown := list(islice(faults, _FAULTS_SHOWN)):
        raise InputError(*shown)
