"""Plans made with caution: margins on energy and time, and tolls that spread the swaps."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.model.plan import Plan
from planner.model.problem import Problem
from sim.studies.running.planning import Search, priced, run_searches, site_routes, with_new_swaps
from sim.studies.running.runner import Runner

# A store or route that cannot take the whole caution gets the most of these that it can.
_FALLBACKS = (1.0, 0.75, 0.5, 0.25, 0.0)
# Less than a first search takes: these are many, and start from a good plan.
_ITERATIONS_PER_STORE, _MOST_ITERATIONS = 1000, 200_000


@dataclass(frozen=True)
class Caution:
    """What is added to the scenario's own margins."""

    energy_margin: float = 0.0
    time_slack: float = 0.0
    tolls: tuple[tuple[str, float], ...] = ()  # by station id, in money that is never billed

    def scaled(self, lever: str, share: float) -> "Caution":
        """With `share` of one of the three fields."""
        if lever == "tolls":
            return replace(self, tolls=tuple((at, toll * share) for at, toll in self.tolls))
        return self.with_margin(lever, round(getattr(self, lever) * share, 4))

    def with_margin(self, lever: str, margin: float) -> "Caution":
        changes: dict[str, Any] = {lever: margin}
        return replace(self, **changes)

    def applied(self, search: Search, share: float = 1.0) -> Search:
        """`search` with `share` of the margins, and all of the tolls."""
        problem, tolls = search.problem, dict(self.tolls)
        if tolls:
            by_site = np.array([tolls.get(site, 0.0) for site in problem.ids])
            problem = replace(problem, station_toll=by_site)
        return replace(
            search,
            problem=problem,
            energy_margin=search.energy_margin + self.energy_margin * share,
            time_slack=search.time_slack + self.time_slack * share,
        )


def cautious_plans(
    runner: Runner, search: Search, base: Plan, caution: Caution
) -> Iterator[tuple[str, Plan]]:
    """Plans under `caution` that serve every store that `base` does, and how each was made."""
    makers = {
        "new swaps": _reswapped(search, base, caution),
        "new routes": _replanned(runner, search, base, caution),
    }
    for made, routes in makers.items():
        if routes and (plan := priced(search.problem, routes, base)):
            yield made, plan


def _reswapped(search: Search, base: Plan, caution: Caution) -> list[list[int]]:
    """A toll counts once for each truck already sent there, so that like routes part ways."""
    routes: list[list[int]] = []
    trucks: Counter[str] = Counter()
    problems: dict[Caution, list[Problem]] = {}
    for route in site_routes(search.problem, base):
        own = replace(caution, tolls=tuple((at, toll * trucks[at]) for at, toll in caution.tolls))
        if own not in problems:
            problems = {own: [own.applied(search, share).cautious_problem for share in _FALLBACKS]}
        placements = (with_new_swaps(problem, route) for problem in problems[own])
        routes.append(next(filter(None, placements), route))
        trucks.update(search.problem.ids[site] for site in routes[-1])
    return routes


def _replanned(
    runner: Runner, search: Search, base: Plan, caution: Caution
) -> list[list[int]] | None:
    if search.seconds is None and search.iterations is None:
        iterations = min(_ITERATIONS_PER_STORE * len(search.problem.stores), _MOST_ITERATIONS)
        search = replace(search, iterations=iterations)
    routes: list[list[int]] = []
    for share in _FALLBACKS:
        problem = _remainder(search.problem, base, routes)
        if not len(problem.stores):
            break
        if problem.max_vehicles == 0:
            return None
        own = replace(search, problem=problem, warm_start=None if routes else base)
        [plan] = run_searches(runner, [caution.applied(own, share)], "Planning")
        routes += site_routes(problem, plan)
    return routes


def _remainder(problem: Problem, base: Plan, routes: Sequence[Sequence[int]]) -> Problem:
    """The stores of `base` and the trucks that `routes` leave over."""
    wanted = {site for route in site_routes(problem, base) for site in route}
    wanted -= {site for route in routes for site in route}
    trucks = problem.max_vehicles and problem.max_vehicles - len(routes)
    stores = problem.stores[np.isin(problem.stores, list(wanted))]
    return replace(problem, stores=stores, max_vehicles=trucks)
