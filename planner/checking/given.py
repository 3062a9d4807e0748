"""Checking a `Plan` that a caller hands in, which may have been made for another scenario."""

from collections.abc import Collection, Iterable, Mapping

from planner.checking.completing import GivenRoute, complete_routes, refuse
from planner.checking.faults import fleet_faults
from planner.model.plan import Plan, Route, Visit
from planner.model.problem import Problem, build_problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from scenarios.errors import InputError, warn
from scenarios.scenario import Scenario

_MAKERS = "Make a plan with plan_routes, or read one with read_plan."


def check_plan(plan: Plan, scenario: Scenario) -> None:
    """Raise `InputError` if `plan` cannot be driven, and warn if it asks too much of the fleet."""
    check_sites(plan, scenario)
    if not plan.routes:
        return
    problem = build_problem(scenario)
    if faults := list(fleet_faults(problem, site_routes(problem, plan))):
        more = f" ({len(faults) - 1} more like it.)" if len(faults) > 1 else ""
        warn(f"What the trucks cannot carry counts as missed: {faults[0]}{more}")


def site_routes(problem: Problem, plan: Plan) -> list[SiteRoute]:
    """Each of a plan's routes as `problem`'s trucks drive it; `InputError` if they cannot."""
    check_shape(plan)
    index = {site_id: site for site, site_id in enumerate(problem.ids)}
    refuse(_foreign_stops(plan, index, "the scenario"))
    given = [
        GivenRoute(
            [index[stop] for stop in route.stops],
            route.vehicle_type,
            route.vehicle,
            route.depart_min,
            route.charge_kwh,
            route.shares or (1.0,) * len(route.stops) * problem.may_split,
        )
        for route in plan.routes
    ]
    routes = complete_routes(problem, given, "The plan cannot be driven")
    return [
        settle(problem, route._replace(shares=own.shares))
        for route, own in zip(routes, plan.routes, strict=True)
    ]


def warm_routes(problem: Problem, plan: Plan) -> list[SiteRoute]:
    """The stores and reloads of a plan to start from, on the trucks most like its own.

    The plan may break any rule and name sites that have gone, but must be of the same scenario.
    """
    check_shape(plan)
    index = {site_id: site for site, site_id in enumerate(problem.ids)}
    stores = {v.site for route in plan.routes for v in route.visits if v.kind == "store"}
    if stores and stores.isdisjoint(index):
        refuse(_foreign_stops(plan, index, "the scenario"))
    if gone := sorted(stores - index.keys()):
        more = f" and {len(gone) - 1} more" if len(gone) > 1 else ""
        warn(f"The warm start visits {gone[0]!r}{more}, which the scenario lacks: passed over.")
    return [_warm_route(problem, index, route) for route in plan.routes]


def _warm_route(problem: Problem, index: Mapping[str, int], route: Route) -> SiteRoute:
    likeness = [
        (
            each.is_available,
            route.vehicle in each.numbers or route.vehicle_type == each.type_name,
            problem.ids[each.depot] == route.depot,
        )
        for each in problem.vehicles
    ]
    vehicle = likeness.index(max(likeness))
    home = (problem.vehicles[vehicle].depot, 1.0)
    calls = [
        home if visit.kind == "depot" else (index[visit.site], visit.share)
        for visit in route.visits
        if visit.kind == "depot"
        or (visit.site in index and problem.kinds[index[visit.site]] == "store")
    ]
    stops, shares = zip(home, *calls, home, strict=True)
    return SiteRoute(stops, vehicle, shares=shares)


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
    refuse(_foreign_stops(plan, scenario.sites.index, scenario.sites.source))


def _foreign_stops(plan: Plan, known: Collection[str], source: str) -> Iterable[str]:
    for number, route in enumerate(plan.routes, 1):
        if foreign := [stop for stop in route.stops if stop not in known]:
            yield (
                f"Route {number} of the plan stops at {foreign[0]!r}, which is not in {source}. "
                "Use the plan with the scenario that it was made for."
            )
