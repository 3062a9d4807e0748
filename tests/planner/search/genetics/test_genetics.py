import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.checking.checker import price_plan
from planner.model.route import SiteRoute
from planner.model.settling import settle
from planner.planning import solve
from planner.search import hybrid
from planner.search.genetics.breeding import Breeder
from planner.search.genetics.crossover import cross
from planner.search.genetics.migration import migrations
from planner.search.genetics.population import Population
from planner.search.tables import share_tables
from planner.search.tours import Found, routes_of, routes_with_refills, tour_of
from planner.search.workspace import new_worker
from tests.planner.random_problems import random_fleet, random_problem

SEEDS = st.integers(0, 10**6)


def town(stores=40):
    return random_problem(3, stores, stations=6, policy="planned", features=["asymmetric"])


def tour(problem, stores, cuts):
    depot = problem.vehicles[0].depot
    parts = [part.tolist() for part in np.split(stores, cuts)]
    return tour_of(problem, [SiteRoute([depot, *part, depot]) for part in parts])


def store_lists(problem, own):
    return [list(route.stops[1:-1]) for route in routes_of(problem, own)]


def plan_costing(cost, own=(), absent=0):
    return Found(absent, cost, 1, np.array(own, np.uint32))


@pytest.fixture
def always_breeding(monkeypatch):
    monkeypatch.setattr(hybrid.Hybrid, "_population_size", lambda *_: 4)


@given(SEEDS, st.booleans())
def test_a_child_has_only_its_parents_routes_and_no_store_twice(seed, same_count):
    problem, rng = town(), np.random.default_rng(seed)
    first, second = (
        tour(problem, rng.permutation(problem.stores), sorted(rng.choice(39, 7, False) + 1))
        for _ in range(2)
    )
    child, region = cross(new_worker(share_tables(problem), seed), first, second, same_count)
    own = store_lists(problem, child)
    served = [store for route in own for store in route]
    assert len(served) == len(set(served))
    parents = store_lists(problem, first) + store_lists(problem, second)
    for route in own:
        assert any([store for store in each if store in route] == route for each in parents)
    assert set(problem.stores) - set(served) <= set(np.flatnonzero(region))
    assert 0 < region.sum() <= len(problem.stores)
    assert len(own) == 8 or not same_count


def test_a_child_replaces_only_its_own_parent_and_never_doubles_a_plan():
    population = Population(np.ones(3, bool), np.random.default_rng(1))
    plans = [plan_costing(cost) for cost in (30, 10, 20)] + [plan_costing(5, absent=1)]
    for plan in plans:
        population.add(plan)
    population.offer(plan_costing(25), plans[2])
    population.offer(plan_costing(10), plans[0])
    population.offer(plan_costing(8), plans[2])
    assert [plan.cost for plan in population.plans] == [8, 10, 30, 5]


def test_the_trail_is_faintest_where_a_plan_stands_alone():
    problem = town(100)
    worker, stores = new_worker(share_tables(problem), 1), problem.stores
    odd = stores.copy()
    odd[[20, 60]] = odd[[60, 20]]
    population = Population(worker.search.is_store, worker.rng)
    for cost, order in enumerate([odd, stores, stores[::-1], stores]):
        population.add(plan_costing(cost + 1, tour(problem, order, [])))
    for _ in range(20):
        region = population.faint_trails(population.plans[0])
        assert region[stores[[19, 20, 21, 59, 60, 61]]].all()
        assert region.sum() < 50


def test_workers_get_each_others_plans_and_wait_for_none_that_has_left():
    first, second, third = migrations(3)
    assert first.exchange(0.1, plan_costing(1)) == []
    with ThreadPoolExecutor(2) as pool:
        posts = [
            pool.submit(each.exchange, 0.99, plan_costing(n))
            for n, each in enumerate([first, third])
        ]
        second.leave()
    assert [[plan.cost for plan in post.result()] for post in posts] == [[0, 1], [0, 1]]


@pytest.mark.usefixtures("always_breeding")
def test_every_child_of_any_fleet_passes_the_checker_at_the_cost_that_it_claims(monkeypatch):
    make_child, checked = Breeder._child, []

    def checking(breeder, parent, mate):
        child, problem = make_child(breeder, parent, mate), breeder.worker.shared.problem
        routes = routes_with_refills(breeder.worker, child.tour)
        served = {stop for route in routes for stop in route.stops} & set(problem.stores.tolist())
        assert len(served) == len(problem.stores) - child.absent_count
        reasons = {
            problem.ids[store]: "left out" for store in problem.stores if store not in served
        }
        plan = price_plan(problem, [settle(problem, route) for route in routes], reasons)
        checked.append(plan.cost.total == pytest.approx(child.cost, abs=1e-3))
        return child

    monkeypatch.setattr(Breeder, "_child", checking)
    for seed in range(25):
        problem = random_fleet(seed, stores=20, stations=3, chargers=1)
        solve(replace(problem, fewest_vehicles_first=False), iterations=4000)
    assert len(checked) > 50
    assert all(checked)


@pytest.mark.usefixtures("always_breeding")
@settings(max_examples=8)
@given(SEEDS)
def test_seed_and_workers_fix_a_bred_plan(seed):
    problem = random_fleet(seed, stores=25, stations=3)
    once, again = (solve(problem, iterations=5000, workers=3).to_dict() for _ in range(2))
    assert json.dumps(once) == json.dumps(again)


def test_breeding_improves_on_its_founders(monkeypatch):
    breed, gains = Breeder.breed, []

    def measuring(breeder, *arguments):
        before = breeder.population.plans[0].cost
        breed(breeder, *arguments)
        gains.append(before - breeder.population.plans[0].cost)

    monkeypatch.setattr(Breeder, "breed", measuring)
    for seed in range(3):
        solve(town(80), seed=seed, iterations=100_000)
    assert len(gains) == 3
    assert min(gains) >= 0
    assert max(gains) > 1
