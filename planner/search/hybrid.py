"""The default method: a GA seeds the pheromone, ants build plans, and annealing improves them.

The first plan's fleet is cut as far as it will go. The remaining effort is spent in rounds, as
many as the problem's size allows. A round anneals one plan and lays pheromone on the result, so
the ants of the next round recombine the routes of earlier ones. The last round refines the best.
"""

from collections.abc import Sequence

import numpy as np

from planner.model.route import SiteRoute
from planner.search.annealing import Annealer
from planner.search.effort import Budget
from planner.search.kernel.data import Indices
from planner.search.paper.colony import Colony
from planner.search.paper.genetic import POPULATION, evolve
from planner.search.tours import Found, best_found, tour_of
from planner.search.workspace import Worker

_NO_TOUR = np.zeros(0, np.uint32)

_ANTS = 3  # for each round
_DEPOSIT = 1e4  # enough for an annealed route to outweigh the pull of a nearer store
_EVAPORATION = 0.3

_GA_SHARE = 0.002
_DESCENT_SHARE = 0.02
_FLEET_SHARE = 0.4

_SMALL_PROBLEM_TEMPERATURE, _LARGE_PROBLEM_TEMPERATURE = 4.0, 1.7
_REFINING_TEMPERATURE = 0.7
_DESCENT_TEMPERATURE = 0.2

_DEAR_TRUCKS = 0.3  # their fixed cost, as a share of all other costs


class Hybrid:
    """One worker's search. Without a colony, plans are built by cheapest insertion."""

    def __init__(self, worker: Worker, budget: Budget, colony: Colony | None) -> None:
        self._worker, self._budget, self._colony = worker, budget, colony
        self._shared, self._search = worker.shared, worker.search
        self._store_count = len(worker.shared.problem.stores)
        self._annealer = Annealer(worker, budget)

    def run(self, warm_routes: Sequence[SiteRoute] | None, use_ga: bool) -> Found:
        budget = self._budget
        if warm_routes is None:
            self._annealer.start_from(self._first_tour(use_ga))
        else:
            self._start_warm(tour_of(self._shared.problem, warm_routes))
        before = budget.used
        self._annealer.anneal(before + _DESCENT_SHARE, _DESCENT_TEMPERATURE)
        iterations_in_all = budget.iteration / max(budget.used - before, _DESCENT_SHARE)
        self._annealer.minimise_fleet(
            self._part_way(1.0, _FLEET_SHARE), self._fixed_share() > _DEAR_TRUCKS
        )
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
                self._annealer.start_from(best.tour)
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
        self._annealer.anneal(end, temperature)
        found, best = self._annealer.finish()
        if self._colony:
            self._colony.evaporate(_EVAPORATION)
            self._colony.lay(found.tour, _DEPOSIT)
            self._colony.lay(best.tour, _DEPOSIT)
        return best

    def _restart(self, end: float, best: Found) -> None:
        """Take the ants' plan, or the best plan again if theirs cannot do with as few trucks."""
        search = self._search
        self._annealer.start_from(self._ants_tour())
        self._annealer.anneal(self._part_way(end, _DESCENT_SHARE), _DESCENT_TEMPERATURE)
        cutting = self._fixed_share() > self._worker.rng.random()
        self._annealer.minimise_fleet(self._part_way(end, _FLEET_SHARE), cutting)
        if search.absent_count > best.absent_count or (
            cutting and search.route_count > best.route_count
        ):
            self._annealer.start_from(best.tour)

    def _start_warm(self, tour: Indices) -> None:
        """Take the given plan, unless ants that follow it do better, as when orders shrink."""
        self._annealer.start_from(tour)
        if self._colony:
            mended = best_found(self._search)
            self._colony.lay(tour, _DEPOSIT)
            self._annealer.start_from(self._ants_tour())
            if mended.rank <= best_found(self._search).rank:
                self._annealer.start_from(mended.tour)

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

    def _part_way(self, end: float, share: float) -> float:
        return end - (1 - share) * (end - self._budget.used)

    def _fixed_share(self) -> float:
        fixed = float(self._search.used @ [each.fixed_cost for each in self._search.vehicles])
        return fixed / max(self._search.cost - fixed, 1e-12)
