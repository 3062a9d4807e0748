"""The ant colony of Yang, Gan and Huang 2024, equations 24 to 28."""

import numpy as np
from numpy.typing import NDArray

from planner.search.kernel.data import Indices
from planner.search.kernel.routing.tours import send_ant
from planner.search.tours import Found, best_found, forget_best, tour_arcs
from planner.search.workspace import Worker
from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT
from scenarios.travel import NO_ROAD_KM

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
        problem = worker.shared.problem
        self._search = worker.search
        self._km = problem.vehicles[0].km
        nearness = _relative(self._km, self._km < NO_ROAD_KM) ** -_NEARNESS_EXPONENT
        weight = _relative(np.maximum(problem.demand, problem.pickups)[:, WEIGHT])
        self._heuristic = nearness * weight**demand_exponent
        self._attraction = self._heuristic.copy()  # pheromone, which starts at 1, × heuristic value
        self._weights = np.empty(len(problem.stores))

    def send_ant(self) -> Found:
        forget_best(self._search)
        send_ant(self._search, self._attraction, self._weights)
        return best_found(self._search)

    def lay(self, tour: Indices, amount: float | None = None) -> None:
        """Add pheromone to a tour's arcs: by default the paper's 5 / its length."""
        arcs = tour_arcs(tour, len(self._km))
        if amount is None:
            amount = _DEPOSIT / max(self._km[arcs].sum(), _SMALLEST_SHARE)
        self._attraction[arcs] += amount * self._heuristic[arcs]

    def evaporate(self, share: float = _EVAPORATION) -> None:
        self._attraction *= 1 - share
        # Every arc keeps a trace, or an ant would take a store that fits for one that does not.
        np.maximum(self._attraction, 1e-200, out=self._attraction)


def _relative(values: Floats, counted: NDArray[np.bool_] | bool = True) -> Floats:
    return np.maximum(values / (values.max(initial=0, where=counted) or 1.0), _SMALLEST_SHARE)
