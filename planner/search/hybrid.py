"""The default method: a GA seeds the pheromone, ants build plans, and annealing improves them.

The first plan's fleet is cut as far as it will go. The remaining effort is spent in rounds, as
many as the problem's size allows. A round anneals one plan and lays pheromone on the result, so
the ants of the next round recombine the routes of earlier ones. The last round refines the best.

A temperature is in units of the cost of an arc between neighbouring stores. An `end` is a
share of the budget, from 0 to 1.
"""

import math
from collections.abc import Sequence

import numpy as np

from planner.model.route import SiteRoute
from planner.search.effort import Budget
from planner.search.kernel.data import Indices
from planner.search.kernel.routing.annealing import improve
from planner.search.kernel.routing.tours import load_tour
from planner.search.paper.colony import Colony
from planner.search.paper.genetic import POPULATION, evolve
from planner.search.tours import Found, best_found, current_routes, forget_best, tour_of
from planner.search.workspace import Worker

_NO_TOUR = np.zeros(0, np.uint32)
_BATCH = 200  # iterations between looks at the budget

_ANTS = 3  # for each round
_DEPOSIT = 1e4  # enough for an annealed route to outweigh the pull of a nearer store
_EVAPORATION = 0.3

_GA_SHARE = 0.002
_DESCENT_SHARE = 0.02
_FLEET_SHARE = 0.4
_QUENCH_SHARE = 0.03

_SMALL_PROBLEM_TEMPERATURE, _LARGE_PROBLEM_TEMPERATURE = 4.0, 1.7
_REFINING_TEMPERATURE = 0.7
_FLEET_TEMPERATURE = 0.5
_DESCENT_TEMPERATURE = 0.2
_FINAL_TEMPERATURE = 0.07

_SOFT = 0
_TARGET = 0.3
_STEP = 0.02
_GROWTH = 0.05
_DECAY = 0.002
_START = 10.0
_TEMP = 1.0
_DEAR_TRUCKS = 0.3  # their fixed cost, as a share of all other costs


class Hybrid:
    """One worker's search. Without a colony, plans are built by cheapest insertion."""

    def __init__(self, worker: Worker, budget: Budget, colony: Colony | None) -> None:
        self._worker, self._budget, self._colony = worker, budget, colony
        self._shared, self._search = worker.shared, worker.search
        self._store_count = len(worker.shared.problem.stores)
        self._best: Found | None = None

    def run(self, warm_routes: Sequence[SiteRoute] | None, use_ga: bool) -> Found:
        budget = self._budget
        if warm_routes is None:
            self._start_from(self._first_tour(use_ga))
        else:
            self._start_warm(tour_of(self._shared.problem, warm_routes))
        before = budget.used
        self._anneal(before + _DESCENT_SHARE, _DESCENT_TEMPERATURE)
        iterations_in_all = budget.iteration / max(budget.used - before, _DESCENT_SHARE)
        self._minimise_fleet(self._part_way(1.0, _FLEET_SHARE), self._fixed_share() > _DEAR_TRUCKS)
        return self._run_rounds(iterations_in_all * (1 - budget.used))

    def _run_rounds(self, iterations: float) -> Found:
        ample = self._store_count**3 / 10 + 1500
        # A round finds nothing better while it is hot, so it must fit within the patience.
        affordable = min(ample, self._budget.effort.patience / 2)
        rounds = max(int(iterations / affordable), 1)
        temperature = self._starting_temperature(iterations / rounds)
        best = self._round(self._part_way(1.0, 1 / rounds), temperature)
        for left in range(rounds - 1, 0, -1):
            if self._budget.used >= 1:
                break
            end = self._part_way(1.0, 1 / left)
            if left == 1 or affordable < ample:
                self._start_from(best.tour)
                best = self._round(end, min(temperature, _REFINING_TEMPERATURE))
            else:
                self._restart(end, best)
                best = self._round(end, temperature)
        return best

    def _starting_temperature(self, iterations: float) -> float:
        """Melting a plan pays only if there are iterations enough to set it again."""
        by_size = min(
            max(1500 / self._store_count, _LARGE_PROBLEM_TEMPERATURE), _SMALL_PROBLEM_TEMPERATURE
        )
        by_effort = iterations / (200 * self._store_count)
        return max(min(by_size, by_effort), _DESCENT_TEMPERATURE)

    def _round(self, end: float, temperature: float) -> Found:
        """Anneal the current plan, and return the best of all rounds."""
        self._anneal(end, temperature)
        found = best_found(self._search)
        if self._best is None or found.rank < self._best.rank:
            self._best = found
        if self._colony:
            self._colony.evaporate(_EVAPORATION)
            self._colony.lay(found.tour, _DEPOSIT)
            self._colony.lay(self._best.tour, _DEPOSIT)
        return self._best

    def _restart(self, end: float, best: Found) -> None:
        """Take the ants' plan, or the best plan again if theirs cannot do with as few trucks."""
        search = self._search
        self._start_from(self._ants_tour())
        self._anneal(self._part_way(end, _DESCENT_SHARE), _DESCENT_TEMPERATURE)
        cutting = self._fixed_share() > self._worker.rng.random()
        self._minimise_fleet(self._part_way(end, _FLEET_SHARE), cutting)
        if search.absent_count > best.absent_count or (
            cutting and search.route_count > best.route_count
        ):
            self._start_from(best.tour)

    def _start_warm(self, tour: Indices) -> None:
        """Take the given plan, unless ants that follow it do better, as when orders shrink."""
        self._start_from(tour)
        if self._colony:
            mended = best_found(self._search)
            self._colony.lay(tour, _DEPOSIT)
            self._start_from(self._ants_tour())
            if mended.rank <= best_found(self._search).rank:
                self._start_from(mended.tour)

    def _first_tour(self, use_ga: bool) -> Indices:
        tour = _NO_TOUR
        if use_ga:
            # Pricing an individual takes about as long as an iteration for every ten stores.
            generation_iterations = POPULATION * self._store_count / 10
            generations = _GA_SHARE * self._budget.effort.iterations / generation_iterations
            for generation, fittest in enumerate(evolve(self._worker)):
                tour = fittest
                if generation >= generations or self._budget.used >= _GA_SHARE:
                    break
        if self._colony is None:
            return tour
        self._colony.lay(tour)
        return self._ants_tour()

    def _ants_tour(self) -> Indices:
        if self._colony is None:
            return _NO_TOUR
        return min((self._colony.send_ant() for _ in range(_ANTS)), key=lambda ant: ant.rank).tour

    def _start_from(self, tour: Indices) -> None:
        forget_best(self._search)
        load_tour(self._search, tour)

    def _part_way(self, end: float, share: float) -> float:
        return end - (1 - share) * (end - self._budget.used)

    def _fixed_share(self) -> float:
        fixed = float(self._search.used @ [each.fixed_cost for each in self._search.vehicles])
        return fixed / max(self._search.cost - fixed, 1e-12)

    def _anneal(self, end: float, temperature: float) -> None:
        start, cold = self._budget.used, min(_FINAL_TEMPERATURE, temperature / 4)
        search, was = self._search, None
        weights, scale = np.ones(len(search.absences)), _START * self._shared.spacing
        while (used := self._budget.used) < min(end, 1):
            if (
                _SOFT
                and temperature > _DESCENT_TEMPERATURE
                and search.best_absent_count <= search.hopeless_count
            ):
                if was is not None:
                    done = max(search.iteration - was, 1)
                    scale *= math.exp(_STEP * (_TARGET - search.complete_count / done))
                    weights += _GROWTH * search.absences / done + _DECAY * (1 - weights)
                search.absences[:], search.complete_count, was = 0, 0, search.iteration
                search.absence_costs[:] = np.where(search.is_hopeless, 2.0**100, scale * weights)
            stage = (used - start) / (end - start) / (1 - _QUENCH_SHARE)
            self._improve(
                end, temperature * (cold / temperature) ** stage if stage < 1 else cold / 5
            )

        search.absence_costs[:] = 2.0**100

    def _improve(self, end: float, temperature: float, minimising_fleet: bool = False) -> None:
        search, budget = self._search, self._budget
        left = min(end, 1) * budget.effort.iterations - budget.iteration
        batch = math.ceil(min(max(left, 1), _BATCH, budget.effort.patience))
        improve(search, batch, temperature * self._shared.spacing * _TEMP, minimising_fleet)
        budget.iteration = search.iteration
        rank = (search.best_absent_count, search.best_cost * (1 + 1e-9))
        if self._best is None or rank < self._best.rank:
            budget.best_iteration = search.best_iteration

    def _minimise_fleet(self, end: float, cutting: bool) -> None:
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
