"""A few good plans that differ."""

import numpy as np

from planner.search.kernel.routing.state import Flags
from planner.search.tours import Found, tour_arcs
from scenarios.arrays import Ints

_FAVOUR = 1.5  # how strongly the first parent is drawn from the better plans
_FAINT_STORES = (10, 40)  # the fewest and the most
_BLUR = 0.2  # of the most pheromone that an arc can have, so that the choice varies
_SAME_COST = 1e-10  # relative


class Population:
    """The best plan first. A child can replace only its own parent, which keeps them apart."""

    def __init__(self, is_store: Flags, rng: np.random.Generator) -> None:
        self.plans: list[Found] = []
        self._is_store, self._rng = is_store, rng
        self._neighbours: list[Ints] = []  # by plan: the stop before and after each site

    def has(self, found: Found) -> bool:
        return any(
            abs(found.cost - plan.cost) <= _SAME_COST * abs(plan.cost)
            and found.absent_count == plan.absent_count
            for plan in self.plans
        )

    def add(self, found: Found) -> None:
        if not self.has(found):
            place = sum(plan.rank < found.rank for plan in self.plans)
            origins, targets = tour_arcs(found.tour, len(self._is_store))
            neighbours = np.full((2, len(self._is_store)), -1)
            neighbours[0, targets], neighbours[1, origins] = origins, targets
            self.plans.insert(place, found)
            self._neighbours.insert(place, neighbours)

    def shrink_to(self, size: int) -> None:
        del self.plans[size:], self._neighbours[size:]

    def draw_parents(self) -> tuple[Found, Found]:
        """Two plans, which are the same only if there is no other."""
        count = len(self.plans)
        first = int(count * self._rng.random() ** _FAVOUR)
        second = (first + 1 + int((count - 1) * self._rng.random())) % count
        return self.plans[first], self.plans[second]

    def offer(self, child: Found, parent: Found) -> None:
        if child.rank < parent.rank and not self.has(child):
            place = self._place_of(parent)
            del self.plans[place], self._neighbours[place]
            self.add(child)

    def faint_trails(self, plan: Found) -> Flags:
        """Stores on those arcs of a plan that have the least pheromone.

        Each plan lays one unit on each of its arcs, both ways.
        """
        own = self._neighbours[self._place_of(plan)]
        pheromone = (np.array(self._neighbours)[:, :, None] == own).sum(axis=(0, 1)).min(axis=0)
        stores = np.flatnonzero(self._is_store)
        blurred = pheromone[stores] + self._rng.random(len(stores)) * (1 + _BLUR * len(self.plans))
        region = np.zeros(len(self._is_store), bool)
        region[stores[blurred.argsort()[: self._rng.integers(*_FAINT_STORES)]]] = True
        return region

    def _place_of(self, plan: Found) -> int:
        return [each is plan for each in self.plans].index(True)
