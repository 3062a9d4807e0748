from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.checking.checker import follow_routes
from planner.checking.faults import step_faults
from planner.model.driving import walk
from planner.model.route import SiteRoute
from planner.model.settling import settle
from planner.model.swap_rules import rule_route
from planner.placement import place_refills
from scenarios.energy import ArcEnergy
from scenarios.prices import Rates
from tests.planner.random_problems import random_problem
from tests.planner.tiny import RATES, changed, road, with_hill

SEEDS = st.integers(0, 10_000)


def placed(problem, stops, *, origin="D", avoid="", **state):
    """`place_refills` in ids, on the way to `stops` and home. A charger shows its kWh."""
    site = problem.ids.index
    placement = place_refills(
        problem,
        [*map(site, stops.split()), site("D")],
        origin=site(origin),
        avoid=[site(station) for station in avoid.split()],
        **state,
    )
    if placement is None:
        return None
    amounts, ids = iter(placement.charge_kwh), (problem.ids[stop] for stop in placement.stops)
    return " ".join(f"{each}:{next(amounts):.4g}" if each[0] == "P" else each for each in ids)


def cost(problem, route):
    if route is None:
        return np.inf
    route = settle(problem, route)
    if any(step_faults(problem, route, walk(problem, route))):
        return np.inf
    return follow_routes(problem, [route]).cost.total


def whole_day(problem, stops, vehicle=0, **state):
    """The route that `place_refills` makes of `stops`, which have the depot at both ends."""
    found = place_refills(problem, stops[1:], vehicle=vehicle, **state)
    return found and SiteRoute((stops[0], *found.stops), vehicle, charge_kwh=found.charge_kwh)


def every_placement(problem, stops, vehicle=0):
    stations = problem.vehicles[vehicle].stations.tolist()
    ways = [way for size in range(len(stations) + 1) for way in permutations(stations, size)]
    for chosen in product(ways, repeat=len(stops) - 1):
        legs = ([*way, target] for way, target in zip(chosen, stops[1:], strict=True))
        yield SiteRoute((stops[0], *(site for leg in legs for site in leg)), vehicle)


def one_trip(problem):
    depot = problem.vehicles[0].depot
    return [depot, *problem.stores.tolist(), depot]


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([0.7, 1.0, 1.4]), st.sampled_from([1.0, 0.8]))
def test_no_placement_is_cheaper_for_any_consumption_and_pack(seed, factor, health):
    problem = random_problem(seed, stores=2, stations=2, policy="planned")
    (truck,), stops = problem.vehicles, one_trip(problem)
    driven = problem.with_vehicles(
        energy=truck.energy.scaled(factor),
        battery_kwh=truck.battery_kwh * health,
        start_kwh=min(truck.start_kwh, truck.battery_kwh * health),
        min_kwh=truck.min_kwh * health,
        deep_kwh=truck.deep_kwh * health,
    )
    least = min(cost(driven, route) for route in every_placement(problem, stops))
    route = whole_day(problem, stops, energy_factor=factor, capacity_kwh=truck.battery_kwh * health)
    assert (route is None) == (least == np.inf)
    assert cost(driven, route) == pytest.approx(least, abs=1e-6)


@settings(max_examples=150)
@given(SEEDS, st.sampled_from(["threshold", "reserve"]))
def test_rules_swap_where_the_checker_says(seed, policy):
    problem = random_problem(seed, stores=3, stations=5, policy=policy)
    expected = rule_route(problem, SiteRoute(one_trip(problem)))
    is_sound = cost(problem, expected) < np.inf
    assert whole_day(problem, one_trip(problem)) == (expected if is_sound else None)


def test_stations_follow_one_another():
    assert placed(road([200], [60, 120, 180]), "A") == "S1 S2 S3 A S3 S2 S1 D"


def test_more_than_64_stations_chain_too():
    problem = road([160], [*np.linspace(-60, -1, 70), 65, 130])
    assert placed(problem, "A") == "S71 S72 A S72 S71 D"


def test_a_dear_deep_night_buys_a_swap_that_the_range_does_not_need():
    problem = road([33], [8])
    assert placed(problem, "A") == "A D"
    # Without a swap it is home with 2 kWh; with one, 6 kWh at the station or at home.
    assert placed(changed(problem, rates=Rates(400, 1.4, 1.4, 2.4, 0.8, 9)), "A") == "S1 A S1 D"


def test_a_toll_steers_off_a_station():
    problem = road([45], [20, 25])
    assert placed(problem, "A") == "S1 A D"
    assert placed(changed(problem, station_toll=np.array([0, 0, 50.0, 0])), "A") == "S2 A D"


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
    assert placed(changed(problem, min_kwh=10.5), "A") == "S1 A D"
    assert placed(changed(problem, policy="threshold"), "A") == "A S1 D"
    assert placed(changed(problem, minutes=problem.vehicles[0].minutes * 20), "A") is None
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


def test_giving_up_windows_or_stations_does_not_outlast_the_call():
    problem = road([45], [20, 25], hours={"A": (0, 600), "S1": [(0, 100), (400, 900)]})
    assert placed(problem, "A", time_min=700, avoid="S1", best_effort=True) == "S2 A D"
    assert placed(problem, "A", time_min=700) is None
    assert placed(problem, "A") == "S1 A D"


def test_a_station_that_opens_at_both_ends_of_the_shift_serves_in_either():
    problem = road([20, 40], [25, 30], hours={"S1": [(0, 500), (1000, 1440)], "B": (0, 1040)})
    state = {"origin": "A", "level_kwh": 4.0}  # only S1 is in reach
    assert placed(problem, "B", time_min=490, **state) == "S1 B D"
    assert placed(problem, "B", time_min=700, **state) == "S1 B D"
    assert placed(problem, "B", time_min=700, depart_min=480, stay_min=[30, 0], **state) is None


def test_the_pack_carries_over_from_trip_to_trip():
    problem = road([20, -20], [10], trips=2, reload_min=20.0)
    assert placed(problem, "A D B") == "S1 A D B D"
    assert placed(changed(problem, top_up_kwh=5.0), "A D B") == "A D B D"


def test_the_goods_and_the_shift_bind_the_rest_of_the_day():
    problem = road([10, 20], trips=2, max_shift_min=200.0, ready={"B": 640})
    assert placed(problem, "A D B", time_min=480) is None  # home at 690
    assert placed(problem, "A D B", time_min=490) == "A D B D"
    assert placed(problem, "A D B", time_min=490, depart_min=480) is None
    assert placed(problem, "A D B", time_min=480, ready_min=[0, 600, 0, 0]) == "A D B D"


def test_the_drivers_own_loads_replace_the_orders():
    problem = road([30], [15])
    km = problem.vehicles[0].km
    problem = changed(problem, energy=ArcEnergy(km * 0.5, km * 2e-4))
    assert placed(problem, "A") == "A D"
    assert placed(problem, "A", loads_kg=[100, 1000]) == "S1 A D"


def test_a_charger_gives_just_enough_unless_it_is_cheaper_than_the_night():
    problem = road([40], chargers=[20])
    assert placed(problem, "A") in ("P1:5 A D", "A P1:5 D")
    cheap = changed(problem, charge_price_kwh=np.full(3, 0.5))
    assert sum(whole_day(cheap, one_trip(cheap)).charge_kwh) == pytest.approx(30)
    # Two minutes of wages for each kWh outweigh the 0.3 that it saves.
    paid = changed(cheap, rates=RATES._replace(driver_min=0.2))
    assert sum(whole_day(paid, one_trip(paid)).charge_kwh) == pytest.approx(5)


def test_a_truck_charges_in_the_time_that_it_would_wait():
    problem = road([40], chargers=[20], hours={"A": (530, 530), "D": (480, 580)})
    assert placed(problem, "A") == "P1:5 A D"


def test_a_negative_night_price_is_earned_on_an_emptier_pack():
    problem = road([45], [20, 25], rates=RATES._replace(depot_kwh=-1.0, depot_deep_kwh=-1.0))
    stops = one_trip(problem)
    least = min(cost(problem, route) for route in every_placement(problem, stops))
    assert cost(problem, whole_day(problem, stops)) == pytest.approx(least)
