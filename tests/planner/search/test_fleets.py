"""The search on real fleets, beyond the sizes and the tables that brute force is tried on."""

from dataclasses import replace

import numpy as np
import pytest

from planner.checking.checker import left_out, price_plan
from planner.model.problem import build_problem
from planner.planning import solve
from planner.search.effort import Effort
from planner.search.running import Recipe, find_routes
from scenarios.energy import ArcEnergy
from scenarios.loading import load_scenario
from scenarios.travel import NO_ROAD_KM
from tests.planner.brute_force import brute_force, rank
from tests.planner.random_problems import random_fleet
from tests.planner.tiny import RATES, changed, road, routes, with_types


def checked(problem, found):
    return price_plan(problem, found, {problem.ids[s]: "" for s in left_out(problem, found)})


def with_km(problem, km):
    return changed(problem, km=km, minutes=km, energy=ArcEnergy(km * 0.5, km * 0.0))


@pytest.mark.parametrize("seed", range(24))
def test_larger_fleets_keep_every_rule_cold_and_from_any_warm_start(seed):
    problem = random_fleet(seed, stores=25, stations=3, chargers=seed % 3)
    found = find_routes(problem, Recipe(seed=seed), Effort(iterations=600))
    cold = rank(problem, checked(problem, found))
    kept = find_routes(problem, Recipe(warm_routes=found), Effort(iterations=0))
    assert rank(problem, checked(problem, kept)) <= (*cold[:2], cold[2] + 1e-3)
    jumbled = [route._replace(stops=route.stops[::-1], vehicle=0) for route in found]
    checked(problem, find_routes(problem, Recipe(warm_routes=jumbled), Effort(iterations=50)))


@pytest.mark.parametrize("seed", range(20))
def test_negative_prices_at_the_depot_equal_brute_force(seed):
    problem, rng = random_fleet(seed, stores=3, stations=1), np.random.default_rng(seed)
    night, top_up = rng.uniform(-3, 0.5, (2, 2)).tolist()
    vehicles = tuple(
        replace(
            each,
            rates=each.rates._replace(depot_kwh=night[0], depot_deep_kwh=night[1]),
            top_up_rates=tuple(top_up),
        )
        for each in problem.vehicles
    )
    problem = replace(problem, vehicles=vehicles)
    assert rank(problem, solve(problem)) == pytest.approx(brute_force(problem)[0], abs=1e-4)


def test_two_stores_that_can_be_reached_only_together_are_served():
    km = np.array([[0, 5, 900], [900, 0, 5], [5, 900, 0]], dtype=float)
    (route,) = solve(with_km(road([1, 2]), km)).routes
    assert route.stops == ("D", "A", "B", "D")


def test_a_store_with_no_road_does_not_spoil_the_plan_for_the_others():
    problem = road([10, -12, 14, -16, 3], [5], kg=400)
    km = problem.vehicles[0].km.copy()
    km[5, :] = km[:, 5] = km[6, :] = km[:, 6] = NO_ROAD_KM
    np.fill_diagonal(km, 0)
    for method in ("ga-aco", "paper"):
        plan = solve(with_km(problem, km), method=method)
        assert (list(plan.unserved), plan.distance_km) == (["F"], 2 * 14 + 2 * 16)


def test_a_large_truck_replaces_two_small_ones_when_it_is_cheaper():
    small = {"limits": {"weight_kg": 200.0}, "rates": RATES._replace(vehicle_day=250.0)}
    plan = solve(with_types(road([5, 6, 7, 8]), small=small, large={}))
    assert [route.vehicle_type for route in plan.routes] == ["large"]


def test_a_warm_start_keeps_each_trucks_type_and_trips():
    problem = with_types(road([5, -6, 7], kg=600, trips=2), first={}, second={})
    warm = [*routes(problem, "D C D A D", vehicle=1), *routes(problem, "D B D", vehicle=1)]
    found = find_routes(problem, Recipe(warm_routes=warm, use_ants=False), Effort(iterations=0))
    assert sorted(found) == sorted(warm)


@pytest.mark.parametrize(("trips", "cost", "trucks"), [(2, 1122.98, 2), (4, 733.34, 1)])
def test_shanghai_with_several_trips_reaches_the_best_known_plan(trips, cost, trucks):
    plan = solve(build_problem(load_scenario().with_settings({"day.trips": trips})))
    assert (round(plan.cost.total, 2), plan.vehicles) == (cost, trucks)
