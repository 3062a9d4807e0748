"""Cutting the fleet."""

import threading

import pytest

from planner.search.annealing import Annealer
from planner.search.effort import Budget, Effort
from planner.search.tables import share_tables
from planner.search.tours import NO_TOUR, Found
from planner.search.workspace import new_worker
from tests.planner.tiny import road


@pytest.mark.parametrize("is_known_possible", [False, True])
def test_a_cut_is_given_up_early_unless_a_known_plan_has_as_few_routes(is_known_possible):
    worker = new_worker(share_tables(road([1, 2, 3, 4, 5, 6], kg=300)), 1)  # two full trucks
    budget = Budget(Effort(iterations=20_000), threading.Event())
    annealer = Annealer(worker, budget)
    if is_known_possible:
        annealer.best = Found(0, 0.0, 1, NO_TOUR)
    annealer.start_from(NO_TOUR)
    annealer.minimise_fleet(1.0, 1)
    assert worker.search.route_count == 2
    assert worker.search.absent_count == 0
    assert (budget.used >= 1) == is_known_possible
