from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.checking.checker import driving_faults, follow_routes
from planner.model.swap_rules import rule_route
from planner.placement import place_swaps
from scenarios.prices import Rates
from tests.planner.random_problems import random_problem
from tests.planner.tiny import road, with_hill

SEEDS = st.integers(0, 10_000)


def placed(problem, stores, *, origin="D", avoid="", **state):
    """`place_swaps` in ids."""
    site = problem.ids.index
    stops = place_swaps(
        problem,
        [site(store) for store in stores.split()],
        origin=site(origin),
        avoid=[site(station) for station in avoid.split()],
        **state,
    )
    return stops and " ".join(problem.ids[stop] for stop in stops)


def cost(problem, stops):
    if stops is None or any(driving_faults(problem, [stops])):
        return np.inf
    return follow_routes(problem, [stops]).cost.total


def every_placement(problem, stores):
    stations = problem.stations.tolist()
    ways = [way for size in range(len(stations) + 1) for way in permutations(stations, size)]
    targets = [*stores, problem.depot]
    for chosen in product(ways, repeat=len(targets)):
        legs = ([*way, target] for way, target in zip(chosen, targets, strict=True))
        yield [problem.depot, *(site for leg in legs for site in leg)]


@settings(max_examples=120)
@given(SEEDS, st.sampled_from([0.7, 1.0, 1.4]), st.sampled_from([1.0, 0.8]))
def test_no_placement_is_cheaper_for_any_consumption_and_pack(seed, factor, health):
    problem = random_problem(seed, stores=2, stations=2, policy="planned")
    stores, full_kwh = problem.stores.tolist(), problem.battery_kwh * health
    driven = replace(
        problem,
        energy=problem.energy.scaled(factor),
        battery_kwh=full_kwh,
        start_kwh=min(problem.start_kwh, full_kwh),
        min_kwh=problem.min_kwh * health,
        deep_kwh=problem.deep_kwh * health,
    )
    least = min(cost(driven, stops) for stops in every_placement(problem, stores))
    stops = place_swaps(problem, stores, energy_factor=factor, capacity_kwh=full_kwh)
    assert (stops is None) == (least == np.inf)
    assert cost(driven, stops and [problem.depot, *stops]) == pytest.approx(least, abs=1e-6)


@settings(max_examples=150)
@given(SEEDS, st.sampled_from(["threshold", "reserve"]))
def test_rules_swap_where_the_checker_says(seed, policy):
    problem = random_problem(seed, stores=3, stations=5, policy=policy)
    expected = rule_route(problem, problem.stores.tolist())
    is_sound = cost(problem, expected) < np.inf
    assert place_swaps(problem, problem.stores.tolist()) == (expected[1:] if is_sound else None)


def test_stations_follow_one_another():
    assert placed(road([200], [60, 120, 180]), "A") == "S1 S2 S3 A S3 S2 S1 D"


def test_more_than_64_stations_chain_too():
    problem = road([160], [*np.linspace(-60, -1, 70), 65, 130])
    assert placed(problem, "A") == "S71 S72 A S72 S71 D"


def test_a_dear_deep_night_buys_a_swap_that_the_range_does_not_need():
    problem = road([33], [8])
    assert placed(problem, "A") == "A D"
    # Without a swap it is home with 2 kWh; with one, 6 kWh at the station or at home.
    assert placed(replace(problem, rates=Rates(400, 1.4, 1.4, 2.4, 0.8, 9)), "A") == "S1 A S1 D"


def test_a_toll_steers_off_a_station():
    problem = road([45], [20, 25])
    assert placed(problem, "A") == "S1 A D"
    assert placed(replace(problem, station_toll=np.array([0, 0, 50.0, 0])), "A") == "S2 A D"


def test_the_battery_must_last_the_climb():
    problem = with_hill(road([20], [10]), "D", "A", whole=0, head=26, tail=0)
    assert placed(problem, "A") == "S1 A D"


def test_a_driver_starts_from_where_and_when_it_is():
    problem = road([20, 40], [25, 30], hours={"S1": (0, 600)})
    state = {"origin": "A", "level_kwh": 10.0}
    assert placed(problem, "B", time_min=590, **state) == "S1 B D"
    assert placed(problem, "B", time_min=596, **state) == "S2 B D"
    assert placed(problem, "B", time_min=590, avoid="S1", **state) == "S2 B D"
    assert placed(problem, "B", avoid="S1 S2", **state) is None
    assert placed(problem, "", origin="S1", level_kwh=5.0, avoid="S1") == "S2 D"


def test_copies_of_a_problem_do_not_see_each_others_limits():
    problem = road([30], [15])
    assert placed(problem, "A") == "A D"
    assert placed(replace(problem, min_kwh=10.5), "A") == "S1 A D"
    assert placed(replace(problem, policy="threshold"), "A") == "A S1 D"
    assert placed(replace(problem, minutes=problem.minutes * 20), "A") is None
    assert placed(problem, "A") == "A D"


def test_best_effort_gives_up_the_windows_before_the_charge():
    problem = road([30], [15], hours={"A": (0, 512)}, min_kwh=10.5)
    assert placed(problem, "A") == "A S1 D"
    assert placed(problem, "A", time_min=500) is None
    assert placed(problem, "A", time_min=500, best_effort=True) == "S1 A D"


def test_best_effort_arrives_as_high_as_it_can():
    problem = road([20], [-2, 10], min_kwh=10.5)
    assert placed(problem, "A", level_kwh=8.0) is None
    assert placed(problem, "A", level_kwh=8.0, best_effort=True) == "S1 A D"
    assert placed(problem, "A", level_kwh=0.5, best_effort=True) is None
