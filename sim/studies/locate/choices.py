"""Sets of candidates with their plans, and the best that is known for each number of them."""

import heapq
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from planner.model.plan import Plan
from planner.model.problem import Problem
from sim.studies.locate.days import Day
from sim.studies.running.planning import PlanRequest, make_plans
from sim.studies.running.runner import Runner

SiteSet = frozenset[int]  # positions among the scenario's sites


class PlanEffort(NamedTuple):
    """The limits of one search for a plan; with neither, the planner's own."""

    seconds: float | None = None
    iterations: int | None = None

    def times(self, factor: int) -> "PlanEffort":
        return PlanEffort(
            self.seconds and self.seconds * factor, self.iterations and self.iterations * factor
        )


@dataclass(frozen=True, eq=False)
class Choice:
    """Candidates to build, and a plan with them for each day. Figures are means over the days."""

    built: SiteSet
    used: SiteSet  # those at which a plan calls
    plans: tuple[Plan, ...]
    unserved: float
    plan_cost: float
    site_cost: float

    @property
    def total(self) -> float:
        return self.plan_cost + self.site_cost

    @property
    def rank(self) -> tuple[float, float, int, list[int]]:
        """The most stores first, then the least cost."""
        return self.unserved, round(self.total, 6), len(self.built), sorted(self.built)


class Siting:
    """Plans the days for sets of candidates, and keeps every choice that comes of it."""

    def __init__(
        self,
        runner: Runner,
        days: Sequence[Day],
        costs: Mapping[int, float],
        most_built: int,
        method: str,
    ) -> None:
        self.days, self.costs, self.most_built = days, costs, most_built
        self.candidates: SiteSet = frozenset(costs)
        self.tried: set[SiteSet] = set()
        # Under a swap rule, even a station at which nobody calls changes where trucks swap.
        self.is_planned = all(each.policy == "planned" for each in days[0].problem.vehicles)
        self._runner, self._method = runner, method
        self._choices: dict[SiteSet, Choice] = {}
        self._rounds = 0

    def cost_of(self, sites: SiteSet) -> float:
        return math.fsum(self.costs[site] for site in sites)

    def with_only(self, problem: Problem, allowed: SiteSet) -> Problem:
        """`problem` without the candidates that are not `allowed`."""
        vehicles = []
        for vehicle in problem.vehicles:
            admitted = vehicle.allowed.copy()
            admitted[list(self.candidates - allowed)] = False
            vehicles.append(replace(vehicle, allowed=admitted))
        return replace(problem, vehicles=tuple(vehicles))

    def plan(
        self, trials: Sequence[tuple[SiteSet, Choice | None, PlanEffort]], label: str
    ) -> list[Choice]:
        """For each set that may be used, the choice that a search makes of it from some start."""
        seed = self._runner.options.seed
        requests = [
            PlanRequest(
                self.with_only(day.problem, allowed),
                # From nothing it is the search that `plan` runs. From a start, no two repeat.
                seed + 1 + self._rounds + number if start else seed,
                *effort,
                warm_start=start.plans[at] if start and self._method != "exact" else None,
                method=self._method,
            )
            for number, (allowed, start, effort) in enumerate(trials)
            for at, day in enumerate(self.days)
        ]
        self._rounds += len(trials)
        plans = iter(make_plans(self._runner, requests, label))
        return [self._keep(own[0], tuple(next(plans) for _ in self.days)) for own in trials]

    def _keep(self, allowed: SiteSet, plans: tuple[Plan, ...]) -> Choice:
        ids = self.days[0].problem.ids
        stops = {stop for plan in plans for route in plan.routes for stop in route.stops}
        used = frozenset(site for site in allowed if ids[site] in stops)
        built = used if self.is_planned else allowed
        weighted = [(day.weight, plan) for day, plan in zip(self.days, plans, strict=True)]
        choice = Choice(
            built,
            used,
            plans,
            unserved=round(math.fsum(share * len(plan.unserved) for share, plan in weighted), 9),
            plan_cost=math.fsum(share * plan.cost.total for share, plan in weighted),
            site_cost=self.cost_of(built),
        )
        self.tried.add(allowed)
        if built not in self._choices or choice.rank < self._choices[built].rank:
            self._choices[built] = choice
        return choice

    @property
    def best(self) -> Choice | None:
        """The best within the limit on sites; `None` until there is one."""
        return next(iter(self.leaders(1)), None)

    def leaders(self, count: int) -> list[Choice]:
        """The best few within that limit, each of other sites."""
        within = (each for each in self._choices.values() if len(each.built) <= self.most_built)
        return heapq.nsmallest(count, within, key=lambda choice: choice.rank)

    def best_with(self, count: int) -> Choice | None:
        """The best with exactly `count` sites, some of which may be built for nothing."""
        filled = [
            self._filled(choice, count)
            for choice in self._choices.values()
            if len(choice.built) == count or (self.is_planned and len(choice.built) < count)
        ]
        return min(filled, key=lambda choice: choice.rank, default=None)

    def smallest_serving(self, unserved: float) -> Choice:
        """The choice of fewest sites that leaves out no more than that."""
        serving = (each for each in self._choices.values() if each.unserved <= unserved)
        return min(serving, key=lambda choice: (len(choice.built), choice.rank))

    def cheapest(self, sites: SiteSet, count: int) -> SiteSet:
        return frozenset(sorted(sites, key=lambda site: (self.costs[site], site))[:count])

    def _filled(self, choice: Choice, count: int) -> Choice:
        spare = self.cheapest(self.candidates - choice.built, count - len(choice.built))
        built = choice.built | spare
        return replace(choice, built=built, site_cost=self.cost_of(built))
