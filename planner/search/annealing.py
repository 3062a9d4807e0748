"""Steering the kernel: cooling a plan, and serving its stores with fewer trucks.

A temperature is in units of the cost of an arc between neighbouring stores. An `end` is a share of
the budget, from 0 to 1.
"""

import contextlib
import math
from collections.abc import Iterator

from planner.search.absence import AbsencePrices
from planner.search.effort import Budget
from planner.search.kernel.data import Indices
from planner.search.kernel.routing.annealing import improve
from planner.search.kernel.routing.state import Flags
from planner.search.kernel.routing.tours import load_tour
from planner.search.tours import NO_TOUR, Found, best_found, current_routes, forget_best, tour_of
from planner.search.workspace import Worker

_BATCH = 200  # iterations between looks at the budget
_FEWEST_STEPS = 12  # of temperature
_QUENCH_SHARE = 0.03
_FLEET_TEMPERATURE = 0.5
_FINAL_TEMPERATURE = 0.07


class Annealer:
    """Improves one plan at a time, and keeps the best of all."""

    def __init__(self, worker: Worker, budget: Budget) -> None:
        self._shared, self._search, self._budget = worker.shared, worker.search, budget
        self._prices: AbsencePrices | None = None
        self.best = Found(len(worker.search.stores) + 1, math.inf, 0, NO_TOUR)  # of those finished

    def start_from(self, tour: Indices) -> None:
        forget_best(self._search)
        load_tour(self._search, tour)

    def finish(self) -> Found:
        """The best plan since the last start."""
        found = best_found(self._search)
        if found.rank < self.best.rank:
            self.best = found
        return found

    def allow_absences(self) -> None:
        """From now on, let annealing leave stores out for a while, if all are served now."""
        if self._search.absent_count <= self._search.hopeless_count:
            self._prices = AbsencePrices(self._search, self._shared.spacing)

    @contextlib.contextmanager
    def within(self, region: Flags) -> Iterator[None]:
        """Centre all ruins on these stores, if there are any."""
        sweep = self._shared.sweep
        self._centre_on(sweep[region[sweep]] if region.any() else sweep)
        yield
        self._centre_on(sweep)

    def _centre_on(self, stores: Indices) -> None:
        self._search.centres[: len(stores)], self._search.centre_count = stores, len(stores)

    def anneal(self, end: float, temperature: float) -> None:
        budget, start = self._budget, self._budget.used

        def stages() -> Iterator[float]:
            while (used := budget.used) < min(end, 1):
                yield (used - start) / (end - start)

        self._cool(stages(), temperature, _BATCH, end)

    def burst(self, iterations: int, temperature: float) -> None:
        """Anneal for so few iterations that the clock could not time them."""
        steps = max(iterations // _BATCH, _FEWEST_STEPS)
        stages = (step / (steps - 1) for step in range(steps) if self._budget.used < 1)
        self._cool(stages, temperature, math.ceil(iterations / steps), 1.0)

    def _cool(self, stages: Iterator[float], temperature: float, batch: int, end: float) -> None:
        search, prices = self._search, self._prices
        cold = min(_FINAL_TEMPERATURE, temperature / 4)
        with prices.in_force() if prices else contextlib.nullcontext():
            for stage in stages:
                cooling = stage / (1 - _QUENCH_SHARE)
                cooled = temperature * (cold / temperature) ** cooling if cooling < 1 else cold / 5
                self._improve(end, cooled, batch)
                if prices:
                    prices.adapt()
        if search.absent_count > search.best_absent_count:
            load_tour(search, best_found(search).tour)

    def _improve(
        self, end: float, temperature: float, batch: int, minimising_fleet: bool = False
    ) -> None:
        search, budget = self._search, self._budget
        left = min(end, 1) * budget.effort.iterations - budget.iteration
        batch = math.ceil(min(max(left, 1), batch, budget.effort.patience))
        improve(search, batch, temperature * self._shared.spacing, minimising_fleet)
        budget.iteration = search.iteration
        rank = (search.best_absent_count, search.best_cost * (1 + 1e-9))
        if rank < self.best.rank:
            budget.best_iteration = search.best_iteration

    def minimise_fleet(self, end: float, fewest_routes: int) -> float:
        """Serve every store that can be, and then do so with ever fewer routes, down to these.

        Returns the share of the budget that the last cut took.
        """
        search, shared = self._search, self._shared
        problem, span, last_cut = shared.problem, end - self._budget.used, 0.0
        search.absences[:] = 1
        if not self._serve_all(end, span):
            load_tour(search, best_found(search).tour)
            return last_cut
        while search.route_count > fewest_routes and self._budget.used < end:
            routes = sorted(current_routes(search), key=lambda route: len(route.stops))
            uncut = tour_of(problem, routes)
            search.route_limit = len(routes) - 1
            load_tour(search, tour_of(problem, routes[1:]))
            is_possible, began = search.route_limit >= self.best.route_count > 0, self._budget.used
            is_cut = self._serve_all(end, math.inf if is_possible else span)
            search.route_limit = shared.route_limit
            if not is_cut:
                load_tour(search, uncut)
                break
            last_cut = self._budget.used - began
        return last_cut

    def serve_within(self, iterations: int) -> None:
        """Try for this long to serve the stores that are left out."""
        self._search.absences[:] = 1
        self._improve(1.0, _FLEET_TEMPERATURE, iterations, minimising_fleet=True)

    def _serve_all(self, end: float, span: float) -> bool:
        """Try until `end`, or until a part of `span` brings nothing: less, if many are left."""
        search, budget = self._search, self._budget
        search.fewest_absent = fewest = search.absent_count
        since = budget.used
        while search.absent_count > search.hopeless_count:
            if search.fewest_absent < fewest:
                fewest, since = search.fewest_absent, budget.used
            short = max(fewest - search.hopeless_count, 1)
            if budget.used >= min(end, since + span / short**1.5):
                return False
            self._improve(end, _FLEET_TEMPERATURE, _BATCH, minimising_fleet=True)
        return True
