"""Generations: each makes one child, anneals it where it is new, and lets it meet its parent."""

import math
from dataclasses import dataclass

from planner.search.annealing import Annealer
from planner.search.effort import Budget
from planner.search.genetics.crossover import cross
from planner.search.genetics.migration import Migration
from planner.search.genetics.population import Population
from planner.search.tours import Found, best_found
from planner.search.workspace import Worker

_SURVIVING_SHARE = 0.2  # of the population, at the end
_CROSSED_SHARE = 0.75  # of children; the others are their parent, ruined where its trail is faint
# Many quick children do better than a few thorough ones.
_ITERATIONS, _ITERATIONS_PER_STORE = 100, 7
_TEMPERATURE = 0.4  # times a random factor from 1/2 to 2
_PROMISING = 3.0  # arcs' worth above its parent, up to which a child is annealed again
_PROMISING_EFFORT = 3


@dataclass(frozen=True)
class Breeder:
    """With `keeps_fleet`, no child has more routes than its parent."""

    worker: Worker
    budget: Budget
    annealer: Annealer
    population: Population
    keeps_fleet: bool

    def breed(self, size: int, end: float, migration: Migration) -> None:
        """Until the share `end` of the budget, while the population shrinks from `size`."""
        population, start = self.population, self.budget.used
        while (used := self.budget.used) < end:
            stage = (used - start) / (end - start)
            for found in migration.exchange(used, population.plans[0]):
                population.add(found)
            population.shrink_to(max(math.ceil(size * (1 - (1 - _SURVIVING_SHARE) * stage)), 2))
            parent, mate = population.draw_parents()
            population.offer(self._child(parent, mate), parent)

    def _child(self, parent: Found, mate: Found) -> Found:
        (shared, search, rng), annealer = self.worker, self.annealer
        if rng.random() < _CROSSED_SHARE:
            tour, region = cross(self.worker, parent.tour, mate.tour, self.keeps_fleet)
        else:
            tour, region = parent.tour, self.population.faint_trails(parent)
        if self.keeps_fleet:
            search.route_limit = parent.route_count
        annealer.start_from(tour)
        iterations = _ITERATIONS + _ITERATIONS_PER_STORE * int(region.sum())
        temperature = _TEMPERATURE * 2 ** rng.uniform(-1, 1)
        with annealer.within(region):
            if search.absent_count > parent.absent_count:
                annealer.serve_within(iterations)
            if search.absent_count <= parent.absent_count:
                annealer.burst(iterations, temperature)
                found = best_found(search)
                is_promising = found.cost < parent.cost + _PROMISING * shared.spacing
                if is_promising and not self.population.has(found):
                    annealer.burst(_PROMISING_EFFORT * iterations, temperature)
        search.route_limit = shared.route_limit
        return annealer.finish()
