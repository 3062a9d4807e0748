"""Days with reloads, wages, pickups and chargers, worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.checker import BrokenPlanError, follow_routes, price_plan
from planner.checking.unserved import explain_unserved
from planner.model.driving import arc_loads, walk
from planner.model.route import SiteRoute
from planner.model.settling import settle
from planner.model.swap_rules import rule_route
from scenarios.energy import ArcEnergy
from tests.planner.brute_force import brute_force, rank
from tests.planner.random_problems import random_fleet
from tests.planner.tiny import RATES, changed, road, routes, with_types

WAGES = RATES._replace(driver_min=0.5)
TWO_TRIPS = {"trips": 2, "reload_min": 20.0}


def priced(problem, text, **more):
    (route,) = price_plan(problem, routes(problem, text, **more)).routes
    return route


def test_a_reload_takes_time_but_leaves_the_pack_as_it_is():
    route = priced(road([10, 20], kg=900, rates=WAGES, **TWO_TRIPS), "D A D B D")
    assert [visit.depart_min for visit in route.visits] == [480, 500, 530, 560, 580]
    assert [visit.soc * 35 for visit in route.visits] == pytest.approx([35, 30, 25, 15, 5])
    assert [visit.load_kg for visit in route.visits] == [0, 900, 0, 900, 0]
    assert [visit.trip for visit in route.visits] == [1, 1, 1, 2, 2]
    assert (route.trips, route.cost.fixed, route.cost.labour) == (2, 400, 50)


@pytest.mark.parametrize(("offered_kwh", "taken_kwh"), [(4.0, 4), (50.0, 10)])
def test_a_top_up_ends_with_the_reload_or_a_full_pack(offered_kwh, taken_kwh):
    problem = road([10, 20], top_up_kwh=offered_kwh, top_up_rates=(2.0, 2.0), **TWO_TRIPS)
    route = priced(problem, "D A D B D")
    assert (route.visits[2].refill_kwh, route.return_min) == (taken_kwh, 580)
    assert route.cost.depot == pytest.approx(taken_kwh * 2 + (30 - taken_kwh) * 0.8)


def test_a_top_up_pays_the_price_of_each_minute_that_it_lasts():
    by_minute = np.where(np.arange(1440) < 514, 1.0, 3.0)
    problem = road([10, 20], top_up_kwh=20.0, top_up_by_minute=by_minute, **TWO_TRIPS)
    assert priced(problem, "D A D B D").cost.depot == pytest.approx(4 * 1 + 6 * 3 + 20 * 0.8)


def test_pickups_ride_to_the_end_of_their_trip_and_cost_energy():
    problem = road([10, 20, 5], kg=[300, 0, 100], back_kg=[500, 200, 0], **TWO_TRIPS)
    km = problem.vehicles[0].km
    problem = changed(problem, energy=ArcEnergy(km * 0.5, km * 1e-4))
    (route,) = routes(problem, "D A B D C D")
    assert arc_loads(problem, route)[:, 0].tolist() == [300, 500, 700, 100, 0]
    assert priced(problem, "D A B D C D").energy_kwh == pytest.approx(25 + 0.3 + 0.5 + 1.4 + 0.05)


@pytest.mark.parametrize(
    ("changes", "depart_min", "shift_min"),
    [
        ({}, 480, 70),
        ({"hours": {"B": (700, 800)}}, 660, 70),
        ({"hours": {"A": (0, 600), "B": (700, 800)}}, 590, 140),
        ({"hours": {"B": (900, 950)}}, 720, 210),
        ({"hours": {"A": [(480, 500), (650, 660)], "B": (700, 800)}}, 650, 80),
        ({"hours": {"B": [(400, 505), (600, 610)]}}, 560, 70),
        ({"ready": {"B": 600}}, 600, 70),
        ({"ready": {"B": 750}}, 720, 100),
    ],
)
def test_the_departure_makes_the_shift_shortest(changes, depart_min, shift_min):
    problem = road([10, 25], rates=WAGES, start_delay_min=240.0, **changes)
    problem = changed(problem, service_min=np.array([0, 15.0, 5]))
    route = priced(problem, "D A B D")
    assert (route.depart_min, route.shift_min) == (depart_min, shift_min)
    assert route.cost.labour == shift_min / 2


def test_a_later_trip_waits_for_its_goods():
    route = priced(road([10, 20], ready={"B": 600}, **TWO_TRIPS), "D A D B D")
    assert [visit.depart_min for visit in route.visits] == [480, 500, 600, 630, 650]


@given(st.integers(0, 10_000))
def test_no_departure_on_a_fine_grid_is_better(seed):
    features = ["late_start", "several_windows", "windows", "goods_ready", "trips"]
    problem = random_fleet(seed, stores=2, stations=1, features=features)
    (truck,), (first, second) = problem.vehicles, problem.stores
    route = SiteRoute((truck.depot, first, *truck.stations, truck.depot, second, truck.depot))

    def shift_min(depart_min):
        steps = walk(problem, route._replace(depart_min=depart_min))
        return np.inf if any(s.late_min for s in steps) else steps[-1].arrival.time_min - depart_min

    grid = np.linspace(truck.start_min, truck.latest_start_min, 25)
    best_min = settle(problem, route).depart_min
    assert grid[0] <= best_min <= grid[-1]
    assert shift_min(best_min) <= min(map(shift_min, grid)) + 1e-6


def test_a_charge_takes_its_time_and_no_more_than_fits():
    problem = road([40], chargers=[30], rates=WAGES, min_kwh=1.0)
    least = priced(problem, "D P1 A D")
    assert (least.charge_kwh, least.shift_min, least.cost.charge) == ((6,), 102, 6)
    assert least.visits[-1].soc * 35 == pytest.approx(1)
    assert priced(problem, "D P1 A D", charge_kwh=(99,)).charge_kwh == (15,)


def test_a_fuel_truck_pays_by_the_km_and_has_no_range():
    problem = road([200], rates=RATES._replace(fuel_km=0.9))
    km = problem.vehicles[0].km
    route = priced(changed(problem, energy=ArcEnergy(km * 0, km * 0)), "D A D")
    assert (route.cost.fuel, route.cost.depot, route.cost.total) == (360, 0, 400 + 560 + 360)


def test_the_reserve_rule_looks_beyond_a_reload():
    problem = road([30, 5], [20], policy="reserve", **TWO_TRIPS)
    assert rule_route(problem, *routes(problem, "D A D")) == routes(problem, "D A D")[0]
    assert rule_route(problem, *routes(problem, "D A D B D")) == routes(problem, "D A S1 D B D")[0]


NO_B = np.array([True, True, False])


@pytest.mark.parametrize(
    ("problem", "text", "more", "message"),
    [
        (road([1, 2, 3], **TWO_TRIPS), "D A D B D C D", {}, "3 trips where day.trips is 2"),
        (road([1, 2], [3], trips=3), "D A D S1 D B D", {}, "a trip that serves no store"),
        (
            road([1, 2, 3], kg=[1, 600, 600], trips=2),
            "D A D B C D",
            {},
            "1200 weight_kg for trip 2",
        ),
        (road([1, 2], kg=[0, 600], back_kg=[500, 0]), "D A B D", {}, "1100 weight_kg on leaving A"),
        (road([10, 20], max_shift_min=55.0), "D A B D", {}, "5 min longer than day.max_shift_min"),
        (road([10]), "D A D", {"depart_min": 490.0}, "departs at 08:10, outside"),
        (road([1, 2], allowed=NO_B), "D A B D", {}, "store B, where a truck may not call"),
        (road([1e6]), "D A D", {}, "from D to A, where there is no road"),
        (road([10], ready={"A": 600}, hours={"A": (0, 605)}), "D A D", {}, "5 min after it closes"),
        (road([10, 20], min_kwh=26.0, top_up_kwh=50.0, **TWO_TRIPS), "D A D B D", {}, "25.00 kWh"),
        (road([40], chargers=[30]), "D P1 A D", {"charge_kwh": (4,)}, "1 kWh short"),
        (road([40], chargers=[30]), "D P1 A D", {"charge_kwh": (4, 4)}, "1 call at chargers"),
        (road([1], trips=2), "D A D A D", {"shares": (1, 0.5, 1, 0.5, 1)}, "orders.split"),
        (road([1], trips=2, may_split=True), "D A D A D", {}, "add up to 2"),
        (road([1], may_split=True), "D A D", {"shares": (1, 0.5, 1)}, "neither served nor"),
    ],
)
def test_a_broken_day_is_refused(problem, text, more, message):
    with pytest.raises(BrokenPlanError, match=message):
        priced(problem, text, **more)


def test_a_types_count_holds_over_all_its_depots():
    problem = with_types(road([1, 2, 3]), van={"count": 1})
    (van,) = problem.vehicles
    kinds = ("depot", "store", "store", "depot")
    other = replace(van, depot=3, windows=van.windows[::-1])
    problem = replace(problem, kinds=kinds, stores=problem.stores[:2], vehicles=(van, other))
    both = routes(problem, "D A D") + routes(problem, "C B C", vehicle=1)
    with pytest.raises(BrokenPlanError, match=r"vehicle_types\.van\.vehicle\.count is 1"):
        price_plan(problem, both)
    with pytest.raises(BrokenPlanError, match="keeps to one depot"):
        price_plan(changed(problem, trips=2), routes(problem, "D A C B D"))
    assert not problem.remainder([2], both[:1]).has_trucks
    assert follow_routes(problem, both).cost.fixed == 800


@pytest.mark.parametrize("chargers", [0, 1])
def test_the_checker_prices_the_brute_forces_plans_as_it_does(chargers):
    for seed in range(15):
        problem = random_fleet(seed, stores=3 - chargers, stations=1, chargers=chargers)
        expected, found = brute_force(problem)
        found = [route._replace(depart_min=None) for route in found]
        plan = price_plan(problem, found, explain_unserved(problem, found))
        assert rank(problem, plan) == pytest.approx(expected, abs=1e-3), seed
