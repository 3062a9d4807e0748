import json
from dataclasses import replace

import numpy as np
import pytest

from planner.checking.checker import BrokenPlanError, follow_routes, price_plan
from planner.model.problem import build_problem
from planner.model.swap_rules import rule_route
from scenarios.energy import ArcEnergy
from scenarios.loading import load_scenario
from tests.planner.tiny import changed, road, routes, with_hill


def price(problem, *texts, **options):
    return price_plan(problem, routes(problem, *texts), **options)


@pytest.mark.parametrize(("km", "cost"), [(30, 21.00), (49, 34.30), (56, 42.70)])
def test_swaps_are_priced_by_tier(km, cost):
    assert price(road([km], [km]), "D A S1 D").cost.swap == pytest.approx(cost)


def test_a_route_worked_by_hand():
    problem = road(
        [60], [56], hours={"A": (600, 700)}, start_kwh=30.0, refill_min_per_kwh=np.full(3, 0.5)
    )
    (route,) = price(problem, "D S1 A D").routes
    assert [visit.soc * 35 for visit in route.visits] == pytest.approx([30, 2, 33, 3])
    assert [visit.arrive_min for visit in route.visits] == [480, 536, 561.5, 670]
    assert [visit.load_kg for visit in route.visits] == [0, 100, 100, 0]
    assert (route.distance_km, route.energy_kwh, route.swaps) == (120, 60, 1)
    assert route.deep_km == pytest.approx(17 + 15)
    assert route.cost.swap == pytest.approx(24.5 * 1.4 + 8.5 * 2.4)
    assert route.cost.depot == pytest.approx(32 * 0.8)  # to full, not to the morning's charge


def test_the_load_falls_at_each_store():
    problem = road([10, 20], kg=[300, 200])
    km = problem.vehicles[0].km
    problem = changed(problem, energy=ArcEnergy(km * 0.5, km * 1e-4))
    assert price(problem, "D A B D").energy_kwh == pytest.approx(20 + 0.5 + 0.2)
    assert price(problem, "D B A D").energy_kwh == pytest.approx(20 + 1.0 + 0.3)


def test_a_full_pack_wastes_a_descent():
    problem = with_hill(road([10]), "D", "A", whole=-8, head=-5, tail=-3)
    assert price(problem, "D A D").routes[0].visits[1].soc * 35 == pytest.approx(33)


def test_the_shanghai_optima_cost_what_was_proven(shared):
    for optimum in json.loads((shared / "cases/shanghai/expected_optimum.json").read_text()):
        problem = build_problem(load_scenario(settings={"policy.min_soc": optimum["min_soc"]}))
        assert round(price(problem, *optimum["routes"]).cost.total, 2) == optimum["total"]


@pytest.mark.parametrize(
    ("problem", "texts", "message"),
    [
        (road([1, 2]), ["D A D"], "store B is neither served"),
        (road([1, 2]), ["D A B D", "D A D"], "store A is visited 2 times"),
        (road([1, 2]), ["A B D"], "route 1 does not run from depot to depot"),
        (road([1, 2]), ["D A D B D"], "passes the depot"),
        (road([1], [2]), ["D A D", "D S1 D"], "route 2 serves no store"),
        (replace(road([1, 2]), stores=np.array([1])), ["D A B D"], "B, which has no order"),
        (road([1, 2], kg=501), ["D A B D"], "loads 1002 weight_kg"),
        (road([1, 2], count=1), ["D A D", "D B D"], "vehicle.count is 1"),
        (road([30], hours={"A": (0, 500)}), ["D A D"], "store A 10 min after it closes at 08:20"),
        (road([30], hours={"A": (1050, 1200)}), ["D A D"], "depot D 10 min after day.end"),
        (road([40], [30], hours={"S1": (0, 505)}), ["D S1 A D"], "station S1 5 min after"),
        (road([30], min_kwh=5.1), ["D A D"], "reaches depot D with 5.00 kWh"),
        (road([40], [40], min_kwh=15.0, start_kwh=34.0), ["D S1 A D"], "reaches station S1 with"),
        (road([36], policy="reserve"), ["D A D"], "on the way to depot D, 1 kWh short"),
        (
            with_hill(road([10]), "D", "A", whole=0, head=31, tail=0),
            ["D A D"],
            "on the way to store A, 1 kWh short",
        ),
        (road([30], [20], policy="threshold"), ["D A D"], "threshold rule picks station S1"),
        (road([30], [20], policy="reserve"), ["D A S1 D"], "reserve rule picks no station"),
    ],
)
def test_a_broken_plan_is_refused_by_rule_and_stop(problem, texts, message):
    with pytest.raises(BrokenPlanError, match=message):
        price(problem, *texts)


def test_a_served_store_cannot_also_be_unserved():
    with pytest.raises(BrokenPlanError, match="A is reported as unserved"):
        price(road([1]), "D A D", unserved={"A": "too far"})


def test_limits_may_be_met_exactly():
    problem = road([35], kg=1000, hours={"A": (515, 515), "D": (480, 560)}, count=1)
    assert price(problem, "D A D").routes[0].visits[-1].soc == 0


def test_min_soc_binds_only_planned_and_the_rule_check_can_be_skipped():
    problem = road([30], [20], policy="threshold", min_kwh=10.5)
    assert price(problem, "D A D", check_rule=False).deep_km == pytest.approx(11)


def test_following_routes_does_not_judge():
    problem = road([40, 1])
    plan = follow_routes(problem, routes(problem, "D A D"))
    assert plan.routes[0].visits[-1].soc == pytest.approx(-5 / 35)
    assert list(plan.unserved) == ["B"]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (road([24], [10], policy="threshold"), "D A D"),
        (road([24.5], [10], policy="threshold"), "D A S1 D"),  # at the limit counts as below it
        (road([30], [35, 20], policy="threshold"), "D A S2 D"),  # the least detour
        (road([30], [25, 20], policy="threshold"), "D A S1 D"),  # of equal ones, the first
        (road([30], [5, 35], policy="threshold"), "D A S2 D"),  # S1 would be reached deep
        (road([45], [5, 55], policy="threshold"), "D A S2 D"),  # none is safe: the nearest
        (road([30], [20, 35], policy="threshold", hours={"S1": (0, 500)}), "D A S2 D"),
        (road([30], [20], policy="reserve"), "D A D"),
        (road([40], [20], policy="reserve"), "D A S1 D"),
        (road([45], [20], policy="reserve"), "D S1 A S1 D"),  # A would leave just enough for S1
    ],
)
def test_the_station_that_a_rule_picks(problem, expected):
    assert [rule_route(problem, *routes(problem, "D A D"))] == routes(problem, expected)
