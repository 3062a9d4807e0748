"""The variants of a comparison, and plans for them that differ for a reason."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

from planner.checking.checker import follow_routes
from planner.checking.given import check_plan, site_routes
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.model.route import SiteRoute
from scenarios.content import content_hash
from scenarios.errors import InputError, warn
from scenarios.scenario import Scenario
from scenarios.wording import counted
from sim.studies.evidence import wording
from sim.studies.running.planning import (
    PlanRequest,
    make_plans,
    priced,
    with_new_refills,
)
from sim.studies.running.runner import Runner

MAX_VARIANTS = 500


@dataclass(frozen=True, eq=False)
class Variant:
    name: str
    changes: Mapping[str, Any]
    scenario: Scenario


def make_variants(
    scenarios: Sequence[Scenario], vary: Mapping[str, Iterable[Any]]
) -> list[Variant]:
    """Each scenario with each combination of values, the last key changing fastest."""
    values = {key: _values(key, own) for key, own in vary.items()}
    count = len(scenarios) * math.prod(map(len, values.values()))
    if not 2 <= count <= MAX_VARIANTS:
        raise InputError(
            f"This makes {counted(count, 'variant')}, and a comparison takes 2 to "
            f"{MAX_VARIANTS}. Vary a key, as in prices.swap_deep_kwh=2,4,8, or give two scenarios."
        )
    variants: list[Variant] = []
    for scenario in scenarios:
        _warn_of_overridden(scenario, values)
        _ = scenario.travel  # measured once here, the copies share it
        for combination in product(*values.values()):
            changes = dict(zip(values, combination, strict=True))
            parts = [f"{key}={_shown(value)}" for key, value in changes.items()]
            name = ", ".join([scenario.settings.name, *parts] if scenarios[1:] else parts)
            if any(variant.name == name for variant in variants):
                name = f"{name} (variant {len(variants) + 1})"
            changed = scenario.with_settings(changes) if changes else scenario
            variants.append(Variant(name, changes, changed))
    return variants


def _warn_of_overridden(scenario: Scenario, keys: Iterable[str]) -> None:
    for key in keys:
        if types := [name for name, own in scenario.settings.vehicle_types.items() if key in own]:
            warn(
                f"Varying {key} does not change {wording.listing(types)}, which "
                f"{'set their' if types[1:] else 'sets its'} own. "
                f"For that, vary vehicle_types.{types[0]}.{key}."
            )


def _values(key: str, values: Iterable[Any]) -> list[Any]:
    listed = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    own = list(islice(values, MAX_VARIANTS + 1)) if listed else []
    if not own:
        raise InputError(f"vary {key} = {values!r}: give a list of the values to compare.")
    return [value.item() if hasattr(value, "item") else value for value in own]


def _shown(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def kept_plan(variant: Variant, plan: Plan) -> Plan:
    """`plan`, priced under a variant. Routes for which it has no truck are left unserved."""
    try:
        check_plan(plan, variant.scenario)
    except InputError as error:
        raise InputError(
            *(f"Variant {variant.name}: {problem}" for problem in error.problems),
            "Leave the plan out, and each variant gets its own.",
        ) from None
    problem = build_problem(variant.scenario)
    routes: list[SiteRoute] = []
    for route in site_routes(problem, plan):
        if problem.remainder((), routes).vehicles[route.vehicle].is_available:
            routes.append(route)
    return follow_routes(problem, routes)


def shared_plans(runner: Runner, requests: Sequence[PlanRequest]) -> list[Plan]:
    """A plan for each request, none of which would be better off with another's routes.

    Otherwise one variant's lucky search would pass for an effect of its settings.
    """
    keys = [content_hash(request) for request in requests]
    distinct = dict(zip(keys, requests, strict=True))
    pool = make_plans(runner, list(distinct.values()), "Planning")
    # A variant that takes over another's routes may do better still from there.
    borrowing = [
        replace(request, warm_start=best)
        for request, own in zip(distinct.values(), pool, strict=True)
        if _rank(request, best := _best(request, own, pool)) < _rank(request, own)
    ]
    own_plans = dict(zip(distinct, pool, strict=True))
    pool = pool + make_plans(runner, borrowing, "Improving plans")
    plans = {key: _best(request, own_plans[key], pool) for key, request in distinct.items()}
    return [plans[key] for key in keys]


def _best(request: PlanRequest, own: Plan, pool: Sequence[Plan]) -> Plan:
    """Of equally good plans the earliest in `pool`, so that variants agree where they can."""
    adopted = [own if plan is own else _adopted(request, own, plan) for plan in pool]
    return min(filter(None, adopted), key=lambda plan: _rank(request, plan))


def _adopted(request: PlanRequest, own: Plan, other: Plan) -> Plan | None:
    """The routes of `other` with swaps placed for `request`, if they serve the stores of `own`."""
    problem, cautious = request.problem, request.problem.cautious()
    try:
        routes = site_routes(problem, _on_trucks_of(problem, other))
    except InputError:  # it has sites or types that this variant lacks
        return None
    placed = [with_new_refills(cautious, route) for route in routes]
    return priced(problem, list(filter(None, placed)), own) if all(placed) else None


def _on_trucks_of(problem: Problem, plan: Plan) -> Plan:
    """The stores and reloads of `plan`, with types left open where `problem` has other ones."""
    routes = [
        replace(
            route,
            visits=tuple(visit for visit in route.visits if visit.kind in ("store", "depot")),
            vehicle_type=route.vehicle_type if route.vehicle_type in problem.counts else None,
        )
        for route in plan.routes
    ]
    return replace(plan, routes=tuple(routes))


def _rank(request: PlanRequest, plan: Plan) -> float:
    """The cost that the search minimises."""
    cautious = request.problem.cautious()
    return round(follow_routes(cautious, site_routes(cautious, plan)).cost.total, 6)
