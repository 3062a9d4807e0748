"""Plans made with safety margins on energy, time and load, and tolls that spread the swaps."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.checking.given import site_routes
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from sim.studies.running.planning import (
    PlanRequest,
    make_plans,
    priced,
    with_new_refills,
)
from sim.studies.running.runner import Runner

# A store or route that cannot take the whole margin gets the most of these that it can.
_FALLBACKS = (1.0, 0.75, 0.5, 0.25, 0.0)
# Less than a first search takes: these are many, and start from a good plan.
_ITERATIONS_PER_STORE, _MOST_ITERATIONS = 1000, 200_000


@dataclass(frozen=True)
class Margins:
    """What is added to the scenario's own margins."""

    energy_margin: float = 0.0
    time_slack: float = 0.0
    load_margin: float = 0.0
    tolls: tuple[tuple[str, float], ...] = ()  # by station id, in money that is never billed

    def scaled(self, lever: str, share: float) -> "Margins":
        """With `share` of one of the fields."""
        if lever == "tolls":
            return replace(self, tolls=tuple((at, toll * share) for at, toll in self.tolls))
        return self.with_margin(lever, round(getattr(self, lever) * share, 4))

    def with_margin(self, lever: str, margin: float) -> "Margins":
        changes: dict[str, Any] = {lever: margin}
        return replace(self, **changes)

    def applied(self, request: PlanRequest, share: float = 1.0) -> PlanRequest:
        """`request` with `share` of the margins, and all of the tolls."""
        problem, tolls = request.problem, dict(self.tolls)
        if tolls:
            by_site = np.array([tolls.get(site, 0.0) for site in problem.ids])
            problem = replace(problem, station_toll=by_site)
        added = (each * share for each in (self.energy_margin, self.time_slack, self.load_margin))
        return replace(request, problem=problem.with_more_margin(*added))


def plans_with_margins(
    runner: Runner, request: PlanRequest, base: Plan, margins: Margins
) -> Iterator[tuple[str, Plan]]:
    """Plans under `margins` that serve every store that `base` does, and how each was made."""
    makers = {
        "new swaps": _reswapped(request, base, margins),
        "new routes": _replanned(runner, request, base, margins),
    }
    for made, routes in makers.items():
        if routes and (plan := priced(request.problem, routes, base)):
            yield made, plan


def _reswapped(request: PlanRequest, base: Plan, margins: Margins) -> list[SiteRoute]:
    """A toll counts once for each truck already sent there, so that like routes part ways."""
    routes: list[SiteRoute] = []
    trucks: Counter[str] = Counter()
    problems: dict[Margins, list[Problem]] = {}
    for route in site_routes(request.problem, base):
        own = replace(margins, tolls=tuple((at, toll * trucks[at]) for at, toll in margins.tolls))
        if own not in problems:
            problems = {
                own: [own.applied(request, share).problem.cautious() for share in _FALLBACKS]
            }
        placements = (with_new_refills(problem, route) for problem in problems[own])
        routes.append(next(filter(None, placements), route))
        trucks.update(request.problem.ids[site] for site in routes[-1].stops)
    return routes


def _replanned(
    runner: Runner, request: PlanRequest, base: Plan, margins: Margins
) -> list[SiteRoute] | None:
    if request.seconds is None and request.iterations is None:
        iterations = min(_ITERATIONS_PER_STORE * len(request.problem.stores), _MOST_ITERATIONS)
        request = replace(request, iterations=iterations)
    routes: list[SiteRoute] = []
    for share in _FALLBACKS:
        problem = _remainder(request.problem, base, routes)
        if not len(problem.stores):
            break
        if not problem.has_trucks:
            return None
        own = replace(request, problem=problem, warm_start=None if routes else base)
        [plan] = make_plans(runner, [margins.applied(own, share)], "Planning")
        routes += site_routes(problem, plan)
    return routes


def _remainder(problem: Problem, base: Plan, routes: Sequence[SiteRoute]) -> Problem:
    """The stores of `base` and the trucks that `routes` leave over."""
    wanted = {site for route in site_routes(problem, base) for site in route.stops}
    wanted -= {site for route in routes for site in route.stops}
    return problem.remainder(wanted, routes)
