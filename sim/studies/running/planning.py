"""The plans that studies need: made on the study's workers, and kept in its checkpoint."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from planner.checking.checker import BrokenPlanError, follow_routes, price_plan
from planner.checking.given import site_routes
from planner.model.driving import arc_loads
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from scenarios.cargo import WEIGHT
from scenarios.content import content_hash
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.running.checkpoint import code_hash
from sim.studies.running.progress import search_s
from sim.studies.running.runner import Runner


@dataclass(frozen=True, eq=False)
class PlanRequest:
    """The arguments of one run of the planner."""

    problem: Problem
    seed: int
    seconds: float | None = None
    iterations: int | None = None
    warm_start: Plan | None = None
    method: str = "ga-aco"

    def run(self, progress: Progress | None = None) -> Plan:
        from planner.planning import solve

        keywords = {name: value for name, value in vars(self).items() if name != "problem"}
        return solve(self.problem, progress=progress, raise_interrupt=True, **keywords)


def plan_request(
    scenario: Scenario, seed: int, seconds: float | None = None, iterations: int | None = None
) -> PlanRequest:
    """The search that `plan_routes` runs."""
    return PlanRequest(build_problem(scenario), seed, seconds, iterations)


def needs_plan(scenario: Scenario) -> bool:
    return len(scenario.sites.stores) > 0


def planning_s(scenario: Scenario, plan: Plan | None, seconds: float | None = None) -> float:
    """Roughly how long it takes to make a plan, unless there is one."""
    return search_s(len(scenario.sites.stores), seconds) if plan is None else 0.0


def require_fleet(scenario: Scenario, study: str) -> None:
    if not needs_plan(scenario):
        raise InputError(
            f"{scenario.sites.source} has no stores, so there is no plan for {study} to study. "
            "Add a depot and stores, or study the stations with simulate or capacity."
        )


def plan_if_needed(runner: Runner, scenario: Scenario, plan: Plan | None) -> Plan | None:
    """`plan`, or a new one if there is none. With no stores, an empty plan is no fleet."""
    runner.options.job(scenario, plan)  # a run beyond the limits is refused before the search
    if not needs_plan(scenario):
        return plan if plan and plan.routes else None
    if plan is not None:
        return plan
    return make_plans(runner, [plan_request(scenario, runner.options.seed)], "Planning")[0]


def make_plans(runner: Runner, requests: Sequence[PlanRequest], label: str) -> list[Plan]:
    plans = [_stored_plan(runner, request) for request in requests]
    missing = [position for position, plan in enumerate(plans) if plan is None]
    due = [requests[position] for position in missing]
    seconds = [search_s(len(each.problem.stores), each.seconds, each.iterations) for each in due]
    if len(due) == 1:
        ended: Iterable[tuple[int, Plan]] = [(0, due[0].run(runner.progress.stage(seconds[0])))]
    else:
        calls = [(functools.partial(PlanRequest.run, request), None) for request in due]
        ended = runner.run(calls, label, seconds)
    for number, plan in ended:
        request = due[number]
        plans[missing[number]] = plan
        if runner.checkpoint:
            stored = {"routes": site_routes(request.problem, plan), "unserved": dict(plan.unserved)}
            runner.checkpoint.save(_key(request), stored)
    return [plan for plan in plans if plan is not None]


def _key(request: PlanRequest) -> str:
    return f"{content_hash(code_hash(), request)}-plan"


def _stored_plan(runner: Runner, request: PlanRequest) -> Plan | None:
    stored = runner.checkpoint and runner.checkpoint.load(_key(request))
    if not stored:
        return None
    routes = [SiteRoute(tuple(stops), *rest) for stops, *rest in stored["routes"]]
    return replace(follow_routes(request.problem, routes), unserved=stored["unserved"])


def with_new_refills(problem: Problem, route: SiteRoute) -> SiteRoute | None:
    """The same stores and trips, with swaps and charges placed for `problem`; `None` if none do."""
    from planner.placement import place_refills

    calls = [at for at, site in enumerate(route.stops) if problem.kinds[site] in ("store", "depot")]
    bare = route.with_stops([route.stops[at] for at in calls])
    loads_kg = arc_loads(problem, bare)[:, WEIGHT].tolist() if bare.shares else None
    found = place_refills(problem, list(bare.stops[1:]), vehicle=route.vehicle, loads_kg=loads_kg)
    if found is None:
        return None
    placed = route.with_stops([route.stops[0], *found.stops])
    return settle(problem, placed._replace(charge_kwh=found.charge_kwh))


def priced(problem: Problem, routes: Sequence[SiteRoute], like: Plan) -> Plan | None:
    """The plan of `routes`, which leave out the same stores as `like`; `None` if it is broken."""
    try:
        return price_plan(problem, routes, like.unserved, check_rule=False)
    except BrokenPlanError:
        return None
