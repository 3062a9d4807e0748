"""The ant colony of Yang, Gan and Huang 2024, equations 24 to 28."""

import numpy as np

from planner.search.kernel.routing.tours import send_ant
from planner.search.kernel.state import Indices
from planner.search.tours import Found, best_found, forget_best, tour_arcs, tour_km
from planner.search.workspace import Worker
from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT

ANTS = 30
ROUNDS = 100
DEMAND_EXPONENT = 2.0
_NEARNESS_EXPONENT = 5
_EVAPORATION = 0.1
_DEPOSIT = 5.0
_SMALLEST_SHARE = 1e-6  # of the longest arc or the heaviest order, in place of zero


class Colony:
    """Pheromone on every arc, and ants that follow it."""

    def __init__(self, worker: Worker, demand_exponent: float) -> None:
        problem = self._problem = worker.shared.problem
        self._search = worker.search
        weight = _relative(problem.demand[:, WEIGHT])
        self._heuristic = _relative(problem.km) ** -_NEARNESS_EXPONENT * weight**demand_exponent
        self._attraction = self._heuristic.copy()  # pheromone, which starts at 1, × heuristic value
        self._weights = np.empty(len(problem.stores))

    def send_ant(self) -> Found:
        forget_best(self._search)
        send_ant(self._search, self._attraction, self._weights)
        return best_found(self._search)

    def lay(self, tour: Indices, amount: float | None = None) -> None:
        """Add pheromone to a tour's arcs: by default the paper's 5 / its length."""
        if amount is None:
            amount = _DEPOSIT / max(tour_km(self._problem, tour), _SMALLEST_SHARE)
        arcs = tour_arcs(tour)
        self._attraction[arcs] += amount * self._heuristic[arcs]

    def evaporate(self, share: float = _EVAPORATION) -> None:
        self._attraction *= 1 - share
        # Every arc keeps a trace, or an ant would take a store that fits for one that does not.
        np.maximum(self._attraction, 1e-200, out=self._attraction)


def _relative(values: Floats) -> Floats:
    return np.maximum(values / (values.max() or 1.0), _SMALLEST_SHARE)
