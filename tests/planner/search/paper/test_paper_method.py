from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from planner.checking.checker import price_plan
from planner.model.problem import build_problem
from planner.planning import plan_routes
from planner.search.kernel.routing.tours import penalised_cost
from planner.search.paper.colony import Colony
from planner.search.paper.genetic import evolve, to_front
from planner.search.paper.method import run_paper
from planner.search.tables import share_tables
from planner.search.tours import routes_of, tour_of
from planner.search.workspace import new_worker
from scenarios.loading import load_scenario
from tests.planner.tiny import road, routes

ANTS = 4000


def worker_for(problem):
    return new_worker(share_tables(problem), seed=1)


def share_starting_at_a(colony):
    return Counter(colony.send_ant().tour[2] for _ in range(ANTS))[1] / ANTS


def test_crossover_moves_the_mates_segment_to_the_front():
    assert to_front(np.array([4, 0]), np.array([2, 0, 1, 4, 3])).tolist() == [4, 0, 2, 1, 3]


@pytest.mark.parametrize("exponent", [2, -2])
def test_ants_choose_by_nearness_and_demand(exponent):
    colony = Colony(worker_for(road([10, 12], kg=[100, 200])), exponent)
    pull_a, pull_b = 100.0**exponent / 10**5, 200.0**exponent / 12**5
    assert share_starting_at_a(colony) == pytest.approx(pull_a / (pull_a + pull_b), abs=0.025)


def test_pheromone_evaporates_by_a_tenth_and_grows_by_five_over_the_length():
    problem = road([1, -1])
    colony = Colony(worker_for(problem), 2)
    for _ in range(5):
        colony.evaporate()
    colony.lay(tour_of(problem, routes(problem, "D A B D")))
    left = 0.9**5
    expected = (left + 5 / 4) / (2 * left + 5 / 4)
    assert share_starting_at_a(colony) == pytest.approx(expected, abs=0.025)


def test_an_ant_goes_home_only_when_no_store_fits():
    problem = road([1, 2, 30], kg=[600, 600, 300])
    colony = Colony(worker_for(problem), 2)
    for _ in range(20):
        first, _ = routes_of(problem, colony.send_ant().tour)
        assert 3 in first.stops


def test_the_gas_fitness_is_the_cost_with_overloads_penalised():
    problem = road([10, 20], kg=600)
    search = worker_for(problem).search
    apart, together = (tour_of(problem, routes(problem, *own)) for own in (["A", "B"], ["A B"]))
    assert penalised_cost(search, apart, 1000.0) == pytest.approx(800 + 60 * 1.8)
    assert penalised_cost(search, together, 1000.0) == pytest.approx(400 + 40 * 1.8 + 1200)


def test_the_ga_keeps_its_best_for_a_hundred_generations():
    problem = build_problem(load_scenario())
    worker = worker_for(problem)
    tours = list(evolve(worker))
    assert len(tours) == 1 + 100
    tours = [tour[tour != problem.vehicles[0].depot] for tour in tours]
    assert sorted(tours[-1][tours[-1] < len(problem.ids)]) == problem.stores.tolist()
    costs = [penalised_cost(worker.search, tour, 1e4) for tour in tours]
    assert costs[-1] == pytest.approx(min(costs), rel=1e-9)
    assert costs[-1] < costs[0]


@pytest.mark.parametrize(("method", "use_ga"), [("paper", True), ("aco", False)])
def test_the_convergence_curve_ends_at_the_methods_plan(method, use_ga):
    scenario = load_scenario().with_settings({"planner.demand_exponent": -2})
    problem = build_problem(scenario)
    run = run_paper(problem, seed=4, use_ga=use_ga, demand_exponent=-2)
    assert len(run.cost_by_round) == 100
    assert all(later <= earlier for earlier, later in pairwise(run.cost_by_round))
    total = plan_routes(scenario, method=method, seed=4).cost.total
    assert price_plan(problem, run.routes).cost.total == total
    assert run.cost_by_round[-1] == pytest.approx(total)
