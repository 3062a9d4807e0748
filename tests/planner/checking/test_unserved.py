import numpy as np
import pytest

from planner.checking.unserved import explain_unserved
from planner.exact import solve_exact
from tests.planner.brute_force import brute_force
from tests.planner.random_problems import random_fleet, random_problem
from tests.planner.tiny import changed, road, routes, with_hill, with_types


@pytest.mark.parametrize(
    ("problem", "figure", "key"),
    [
        (road([10], kg=1200), "200 more than a truck holds", "vehicle.payload_kg"),
        (road([30], hours={"A": (0, 500)}), "08:20, 10 min before", "close"),
        (road([80], [60], hours={"A": (0, 560)}), "09:20, 5 min before", "close"),  # the swap
        (road([30], hours={"D": (480, 540)}), "home 10 min after", "day.end"),
        (road([30], hours={"A": (1050, 1200)}), "opens at 17:30", "day.end"),
        (road([40]), "5 kWh short", "vehicle.battery_kwh"),
        (road([160], [60, 120]), "5 kWh short", "vehicle.battery_kwh"),
        (road([150], [60, 136]), "3 kWh short", "add a station"),
        (road([30], min_kwh=10.5), "5.5 kWh short", "Lower policy.min_soc"),
        (road([30], start_kwh=28.0), "2 kWh short", "vehicle.start_soc"),
        (with_hill(road([10]), "D", "A", whole=0, head=31, tail=0), "1 kWh short", "battery_kwh"),
        (road([150], [60, 120], policy="reserve"), "kWh short", "policy.swap"),
        (road([80], [60], hours={"S1": (0, 570)}), "S1, which closes at 09:30, 25 min", "close"),
        (road([80], [60], hours={"S1": (1000, 1100)}), "16:40 and then runs 40 min late", "open"),
        (road([150], [60, 120]), "a spare truck could serve it", "Plan for longer"),
    ],
)
def test_what_stops_a_store_on_its_own(problem, figure, key):
    reason = explain_unserved(problem, [])["A"]
    assert figure in reason
    assert key in reason


@pytest.mark.parametrize(
    ("problem", "figure"),
    [
        (road([10, 20], kg=600), "would pass its limit of 1000 weight_kg by 200"),
        (road([10, -20], hours={"D": (480, 550)}), "miss day.end by 10 min"),
        (road([10, -20], hours={"A": (0, 520), "B": (0, 500)}), "close of site A by 20 min"),
        (road([10, -20], hours={"A": (0, 490), "B": (0, 525)}), "close of site B by 5 min"),
        (road([20, -20]), "leave its battery 5 kWh short"),
    ],
)
def test_what_keeps_a_store_off_the_only_truck(problem, figure):
    reasons = explain_unserved(changed(problem, count=1), routes(problem, "D A D"))
    assert list(reasons) == ["B"]
    assert "vehicle.count = 1" in reasons["B"]
    assert figure in reasons["B"]


def test_a_store_has_an_obstacle_exactly_when_no_route_can_serve_it():
    verdicts = []
    for seed in range(400):
        problem = changed(random_problem(seed, stores=1, stations=seed % 6), count=None)
        (reason,) = explain_unserved(problem, []).values()
        verdicts.append("spare truck" in reason)
        assert verdicts[-1] == bool(solve_exact(problem)), (seed, reason)
    assert 20 < sum(verdicts) < 380


SHORT_DAY = {"D": (480, 560)}


@pytest.mark.parametrize(
    ("problem", "figure", "key"),
    [
        (road([1e6]), "there is no road", "distances"),
        (road([10], allowed=np.array([True, False])), "no type of truck may call", "vehicle_types"),
        (road([10], back_kg=1300), "pickup of 1300 weight_kg is 300 more", "orders.split"),
        (road([10], ready={"A": 600}, hours={"A": (0, 605)}), "ready at 10:00", "goods_ready"),
        (road([30], max_shift_min=60.0), "works 10 min longer", "day.max_shift_min"),
        (road([10], max_shift_min=60.0, hours={"A": (600, 700)}), "80 min", "day.latest_start"),
        (road([30], hours={"A": [(0, 490), (495, 500)]}), "08:20, 10 min before", "close"),
        (road([120], chargers=[60]), "with the best charging the battery falls 25 kWh", "charger"),
        (road([80], chargers=[60], hours={"P1": (0, 530)}), "a charge at charger P1", "close"),
        (
            with_types(road([40]), big={}, small={"limits": {"weight_kg": 50.0}}),
            "for type big, which comes closest, it is out of reach",
            "vehicle.battery_kwh",
        ),
        (
            with_types(road([30]), short={"start_kwh": 20.0}, long={"count": 0}),
            "there is no truck that could serve it",
            "vehicle_types.long.vehicle.count",
        ),
    ],
)
def test_what_stops_a_store_of_a_real_fleet(problem, figure, key):
    reason = explain_unserved(problem, [])["A"]
    assert figure in reason
    assert key in reason


@pytest.mark.parametrize(
    ("problem", "figure"),
    [
        (road([10, 20], kg=600, trips=2, reload_min=20.0, hours=SHORT_DAY), "day.end by 20 min"),
        (road([10, 20], kg=[600, 0], back_kg=[600, 600]), "weight_kg by 200"),
        (road([10, -20], max_shift_min=70.0), "pass day.max_shift_min by 10 min"),
        (road([10, 20]), "route 1 could take it"),
    ],
)
def test_what_keeps_a_store_off_a_long_day(problem, figure):
    assert figure in explain_unserved(changed(problem, count=1), routes(problem, "D A D"))["B"]


def test_a_short_cut_by_another_store_is_named():
    problem = road([10, 20])
    (truck,) = problem.vehicles
    truck.km[0, 2] = truck.energy.empty_kwh[0, 2] = 99
    assert "The way by store A is shorter" in explain_unserved(problem, [])["B"]


def test_a_real_fleets_store_has_an_obstacle_exactly_when_brute_force_leaves_it_out():
    verdicts = []
    for seed in range(200):
        problem = random_fleet(seed, stores=1, stations=seed % 3)
        (reason,) = explain_unserved(problem, []).values()
        verdicts.append("spare truck" in reason)
        assert verdicts[-1] == bool(brute_force(problem)[1]), (seed, reason)
    assert 20 < sum(verdicts) < 190
