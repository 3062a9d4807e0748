"""The default method: ants build plans, annealing improves them, and a GA breeds from those.

The first plan's fleet is cut as far as it will go. It and the other *founders* are annealed one
after another, and each lays pheromone for the ants that build the next. Then children replace
their parents while the population shrinks, and the best plan is polished.
"""

import math
from collections.abc import Sequence

from planner.model.route import SiteRoute
from planner.search.annealing import Annealer
from planner.search.effort import Budget
from planner.search.genetics.breeding import Breeder
from planner.search.genetics.migration import Migration
from planner.search.genetics.population import Population
from planner.search.kernel.data import Indices
from planner.search.paper.colony import Colony
from planner.search.tours import NO_TOUR, Found, best_found, tour_of
from planner.search.workspace import Worker

_ANTS = 3  # for each founder
_DEPOSIT = 1e4  # enough for an annealed route to outweigh the pull of a nearer store
_EVAPORATION = 0.3

_FEWEST_STORES_TO_BREED = 30  # with fewer, founders alone soon find the optimum
_LARGE_PROBLEM = 400  # stores
_FEWEST_FOUNDERS, _MOST_FOUNDERS = 3, 30
_FOUNDERS = 1.5  # for each root of the iterations, over the stores

# Shares of the effort.
_DESCENT_SHARE = 0.02
_FLEET_SHARE = 0.4
_CUTTING_SHARE = 0.15  # for all founders together, if each cut takes as long as the first
_BREEDING_SHARE = 0.48  # if there are many founders
_POLISH_SHARE = 0.02

_SMALL_PROBLEM_TEMPERATURE, _LARGE_PROBLEM_TEMPERATURE = 4.0, 1.3
_REFINING_TEMPERATURE = 0.7
_DESCENT_TEMPERATURE = 0.2

_RECUT_SHARE = 0.2  # of later founders, which try for fewer trucks than the best plan has
_DEAR_TRUCKS = 0.3  # their fixed cost, as a share of all other costs


class Hybrid:
    """One worker's search. Without a colony, founders are built by cheapest insertion."""

    def __init__(self, worker: Worker, budget: Budget, colony: Colony | None) -> None:
        self._worker, self._budget, self._colony = worker, budget, colony
        self._shared, self._search = worker.shared, worker.search
        self._store_count = len(worker.shared.problem.stores)
        self._annealer = Annealer(worker, budget)
        self._population = Population(worker.search.is_store, worker.rng)

    def run(
        self, warm_routes: Sequence[SiteRoute] | None, use_ga: bool, migration: Migration
    ) -> Found:
        budget, search, annealer = self._budget, self._search, self._annealer
        if warm_routes is None:
            annealer.start_from(self._ants_tour())
        else:
            self._start_warm(tour_of(self._shared.problem, warm_routes))
        before = budget.used
        annealer.anneal(before + _DESCENT_SHARE, _DESCENT_TEMPERATURE)
        iterations_in_all = budget.iteration / max(budget.used - before, _DESCENT_SHARE)
        has_dear_trucks = self._fixed_share() > _DEAR_TRUCKS
        fewest = self._shared.fewest_routes if has_dear_trucks else search.route_limit
        last_cut = annealer.minimise_fleet(self._part_way(1.0, _FLEET_SHARE), fewest)
        if search.timed and (has_dear_trucks or search.route_count >= search.route_limit):
            annealer.allow_absences()
        iterations = iterations_in_all * (1 - budget.used)
        size = self._population_size(iterations, last_cut)
        if not use_ga or size < _FEWEST_FOUNDERS:
            migration.leave()
            return self._restart_and_refine(iterations)
        share = 1 - _BREEDING_SHARE * (1 - 1 / size)
        self._found(size, self._part_way(1.0, share), iterations * share / size)
        breeder = Breeder(self._worker, budget, annealer, self._population, has_dear_trucks)
        breeder.breed(size, 1 - _POLISH_SHARE, migration)
        return self._refine(1.0, _DESCENT_TEMPERATURE)

    def _population_size(self, iterations: float, last_cut: float) -> int:
        """On a large problem, cooling one plan more slowly pays better than a second plan.

        Each founder also needs time to cut its fleet, or it ends as a copy of the best plan.
        """
        count = self._store_count
        # Founders seldom beat one another, so they would use up the patience.
        if count < _FEWEST_STORES_TO_BREED or self._budget.effort.patience < iterations:
            return 0
        size = _FOUNDERS * math.sqrt(iterations) / count * min(_LARGE_PROBLEM / count, 1) - 2
        if last_cut:
            size = min(size, max(_CUTTING_SHARE / last_cut, _FEWEST_FOUNDERS + 1))
        return min(round(size), _MOST_FOUNDERS)

    def _restart_and_refine(self, iterations: float) -> Found:
        """Anneal as many founders as can be given ample time, and then the best one again."""
        ample = self._store_count**3 / 10 + 1500
        # Annealing finds nothing better while it is hot, so it must fit within the patience.
        affordable = min(ample, self._budget.effort.patience / 2)
        rounds = max(int(iterations / affordable), 1)
        founders = max(rounds - 1, 1) if affordable == ample else 1
        self._found(founders, self._part_way(1.0, founders / rounds), iterations / rounds)
        temperature = min(self._starting_temperature(iterations / rounds), _REFINING_TEMPERATURE)
        for left in range(rounds - founders, 0, -1):
            if self._budget.used >= 1:
                break
            self._refine(self._part_way(1.0, 1 / left), temperature)
        return self._population.plans[0]

    def _found(self, count: int, end: float, iterations_each: float) -> None:
        """Anneal the current plan, and then new ones."""
        temperature = self._starting_temperature(iterations_each)
        for left in range(count, 0, -1):
            own_end = self._part_way(end, 1 / left)
            if left < count:
                self._restart(own_end)
            self._annealer.anneal(own_end, temperature)
            found = self._annealer.finish()
            self._population.add(found)
            self._population.shrink_to(_MOST_FOUNDERS)
            if self._colony:
                self._colony.evaporate(_EVAPORATION)
                self._colony.lay(found.tour, _DEPOSIT)
                self._colony.lay(self._annealer.best.tour, _DEPOSIT)
            if self._budget.used >= 1:
                break

    def _refine(self, end: float, temperature: float) -> Found:
        self._annealer.start_from(self._population.plans[0].tour)
        self._annealer.anneal(end, temperature)
        self._population.add(self._annealer.finish())
        return self._population.plans[0]

    def _starting_temperature(self, iterations: float) -> float:
        """Melting a plan pays only if there are iterations enough to set it again."""
        by_size = min(
            max(1500 / self._store_count, _LARGE_PROBLEM_TEMPERATURE), _SMALL_PROBLEM_TEMPERATURE
        )
        by_effort = iterations / (200 * self._store_count)
        return max(min(by_size, by_effort), _DESCENT_TEMPERATURE)

    def _restart(self, end: float) -> None:
        """Take the ants' plan, or the best plan again if theirs cannot do with as few trucks."""
        search, best = self._search, self._annealer.best
        self._annealer.start_from(self._ants_tour())
        self._annealer.anneal(self._part_way(end, _DESCENT_SHARE), _DESCENT_TEMPERATURE)
        cutting = self._fixed_share() > self._worker.rng.random()
        fewest = best.route_count if cutting else search.route_limit
        if cutting and self._worker.rng.random() < _RECUT_SHARE:
            fewest = self._shared.fewest_routes
        self._annealer.minimise_fleet(self._part_way(end, _FLEET_SHARE), fewest)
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

    def _ants_tour(self) -> Indices:
        if self._colony is None:
            return NO_TOUR
        return min((self._colony.send_ant() for _ in range(_ANTS)), key=lambda ant: ant.rank).tour

    def _part_way(self, end: float, share: float) -> float:
        return end - (1 - share) * (end - self._budget.used)

    def _fixed_share(self) -> float:
        fixed = float(self._search.used @ [each.fixed_cost for each in self._search.vehicles])
        return fixed / max(self._search.cost - fixed, 1e-12)
