import csv
import json

import pytest

from planner import exact
from planner.checking.checker import price_plan
from planner.checking.unserved import explain_unserved
from planner.files.benchmarks import read_benchmark
from planner.model.problem import build_problem
from planner.planning import solve
from scenarios.errors import InputError
from scenarios.loading import load_scenario
from tests.planner.brute_force import brute_force, rank
from tests.planner.random_problems import random_fleet, random_problem
from tests.planner.tiny import road, routes


def optimum(problem):
    found = exact.solve_exact(problem)
    return price_plan(problem, found, explain_unserved(problem, found))


@pytest.mark.parametrize(
    ("stores", "stations", "policy", "seeds"),
    [
        (2, 2, "planned", range(40)),
        (3, 2, "planned", range(40, 43)),
        (4, 1, "planned", range(50, 58)),
        (5, 0, "planned", range(70, 74)),
        (4, 3, "threshold", range(80, 100)),
        (4, 3, "reserve", range(130, 150)),
    ],
)
def test_it_equals_brute_force(stores, stations, policy, seeds):
    for seed in seeds:
        problem = random_problem(seed, stores, stations, policy)
        expected, _ = brute_force(problem)
        assert rank(problem, optimum(problem)) == pytest.approx(expected, abs=1e-5), seed


def test_it_equals_brute_force_with_several_windows_barred_sites_and_negative_prices():
    for seed in range(30):
        features = ["several_windows", "restrictions", "shortcuts", "part_charged"]
        problem = random_fleet(seed, stores=3, stations=1 + seed % 2, features=features)
        rates = problem.vehicles[0].rates._replace(depot_kwh=-0.3, fuel_km=0.2)
        problem = problem.with_vehicles(rates=rates) if seed % 3 else problem
        expected, _ = brute_force(problem)
        assert rank(problem, optimum(problem)) == pytest.approx(expected, abs=1e-5), seed


@pytest.mark.parametrize("seed", range(16))
def test_the_search_finds_the_same(seed):
    problem = random_problem(seed, stores=4 + seed % 4, stations=seed % 5)
    expected = rank(problem, optimum(problem))
    assert rank(problem, solve(problem)) == pytest.approx(expected, abs=1e-5)


def test_stations_follow_one_another():
    problem = road([150], [60, 120])
    assert exact.solve_exact(problem) == routes(problem, "D S1 S2 A S2 S1 D")


def test_most_stores_come_before_least_cost():
    problem = road([1, 30, 31], kg=[900, 500, 500], count=1)
    assert list(optimum(problem).unserved) == ["A"]


def test_a_store_that_only_another_store_leads_to():
    problem = road([10, 20])
    problem.vehicles[0].energy.empty_kwh[[0, 2], [2, 1]] = 99
    assert exact.solve_exact(problem) == routes(problem, "D A B D")


def test_the_shanghai_optima(shared):
    for proven in json.loads((shared / "cases/shanghai/expected_optimum.json").read_text()):
        problem = build_problem(load_scenario(settings={"policy.min_soc": proven["min_soc"]}))
        assert optimum(problem).to_dict()["cost"]["total"] == proven["total"]


def test_the_small_evrptw_optima(shared):
    folder = shared / "benchmarks/evrptw"
    rows = csv.DictReader((folder / "best_known.csv").read_text().splitlines())
    proven = [row for row in rows if row["proven_optimal"] == "true"]
    assert len(proven) == 36
    for row in proven:
        plan = optimum(read_benchmark(folder / f"{row['instance']}.txt"))
        expected = (int(row["vehicles"]), float(row["distance"]))
        assert (plan.vehicles, plan.distance_km) == pytest.approx(expected, abs=1e-3), row


def test_a_large_case_is_refused():
    with pytest.raises(InputError, match="at most 18 stores, and this has 19"):
        exact.solve_exact(random_problem(1, stores=19))


@pytest.mark.parametrize(
    ("limit", "message"),
    [("MAX_TABLE_BYTES", "would need more"), ("MAX_LABELS", "gave up"), ("MAX_WORK", "gave up")],
)
def test_memory_and_work_are_bounded(monkeypatch, limit, message):
    monkeypatch.setattr(exact, limit, 10)
    with pytest.raises(InputError, match=message):
        exact.solve_exact(random_problem(1, stores=8, features=()))
