"""Steering the kernel: cooling a plan, and serving its stores with fewer trucks.

A temperature is in units of the cost of an arc between neighbouring stores. An `end` is a share of
the budget, from 0 to 1.
"""

import math

from planner.search.effort import Budget
from planner.search.kernel.data import Indices
from planner.search.kernel.routing.annealing import improve
from planner.search.kernel.routing.tours import load_tour
from planner.search.tours import Found, best_found, current_routes, forget_best, tour_of
from planner.search.workspace import Worker

_BATCH = 200  # iterations between looks at the budget
_QUENCH_SHARE = 0.03
_FLEET_TEMPERATURE = 0.5
_FINAL_TEMPERATURE = 0.07


class Annealer:
    """Improves one plan at a time, and keeps the best of all."""

    def __init__(self, worker: Worker, budget: Budget) -> None:
        self._shared, self._search, self._budget = worker.shared, worker.search, budget
        self._best: Found | None = None

    def start_from(self, tour: Indices) -> None:
        forget_best(self._search)
        load_tour(self._search, tour)

    def finish(self) -> tuple[Found, Found]:
        """The best plan since the last start, and the best of all."""
        found = best_found(self._search)
        if self._best is None or found.rank < self._best.rank:
            self._best = found
        return found, self._best

    def anneal(self, end: float, temperature: float) -> None:
        start, cold = self._budget.used, min(_FINAL_TEMPERATURE, temperature / 4)
        while (used := self._budget.used) < min(end, 1):
            stage = (used - start) / (end - start) / (1 - _QUENCH_SHARE)
            cooled = temperature * (cold / temperature) ** stage if stage < 1 else cold / 5
            self._improve(end, cooled)

    def _improve(self, end: float, temperature: float, minimising_fleet: bool = False) -> None:
        search, budget = self._search, self._budget
        left = min(end, 1) * budget.effort.iterations - budget.iteration
        batch = math.ceil(min(max(left, 1), _BATCH, budget.effort.patience))
        improve(search, batch, temperature * self._shared.spacing, minimising_fleet)
        budget.iteration = search.iteration
        rank = (search.best_absent_count, search.best_cost * (1 + 1e-9))
        if self._best is None or rank < self._best.rank:
            budget.best_iteration = search.best_iteration

    def minimise_fleet(self, end: float, cutting: bool) -> None:
        """Serve every store that can be; if `cutting`, then do so with ever fewer trucks."""
        search, shared = self._search, self._shared
        problem, span = shared.problem, end - self._budget.used
        search.absences[:] = 1
        if not self._serve_all(end, span):
            load_tour(search, best_found(search).tour)
            return
        while cutting and search.route_count > shared.fewest_routes and self._budget.used < end:
            routes = sorted(current_routes(search), key=lambda route: len(route.stops))
            uncut = tour_of(problem, routes)
            search.route_limit = len(routes) - 1
            load_tour(search, tour_of(problem, routes[1:]))
            cutting = self._serve_all(end, span)
            search.route_limit = shared.route_limit
            if not cutting:
                load_tour(search, uncut)

    def _serve_all(self, end: float, span: float) -> bool:
        """Try until `end`, but give up the sooner, the further the best attempt falls short."""
        search, budget = self._search, self._budget
        search.fewest_absent = fewest = search.absent_count
        since = budget.used
        while search.absent_count > search.hopeless_count:
            if search.fewest_absent < fewest:
                fewest, since = search.fewest_absent, budget.used
            short = max(fewest - search.hopeless_count, 1)
            if budget.used >= min(end, since + span / short**1.5):
                return False
            self._improve(end, _FLEET_TEMPERATURE, minimising_fleet=True)
        return True
