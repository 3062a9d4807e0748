import json

import pytest

from planner import plan_routes
from scenarios.errors import InputError
from scenarios.loading import load_scenario
from sim import harden, simulate
from tests.sim.studies.cases import direct_plan, fleet, near_the_line, plan_of

NOISY = {"uncertainty.energy_cv": 0.12, "policy.recourse": False}
QUICK = {"iterations": 200, "workers": 1}


def test_shanghai_is_made_safe_for_at_most_one_percent():
    scenario = load_scenario("shanghai", NOISY)
    result = harden(scenario, targets="deep_share<=0.02", iterations=3000, workers=1)
    first = simulate(
        scenario, plan_routes(scenario, iterations=3000), seed=77, days=100, workers=1
    ).metrics["mean"]
    safe = simulate(scenario, result.plan, seed=77, days=100, workers=1).metrics["mean"]
    assert result.ok
    assert first.deep_share > 0.02 >= safe.deep_share
    assert safe.cost_per_day <= 1.01 * first.cost_per_day
    assert safe.unserved_share < 0.001
    assert not result.plan.unserved


def test_the_figures_come_from_a_seed_that_the_search_did_not_use():
    scenario = near_the_line(NOISY)
    result = harden(scenario, direct_plan(scenario), reps=10, **QUICK)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    seed = document["confirmation_seed"]
    after, before = (
        simulate(scenario, plan, seed=seed).to_dict()["metrics"]
        for plan in (result.plan, direct_plan(scenario))
    )
    assert seed != document["seed"] == 1
    assert document["metrics"] == after
    assert after["deep_share"]["high"] <= 0.02
    price = after["cost_per_day"]["mean"] - before["cost_per_day"]["mean"]
    assert result.price.mean == pytest.approx(price)
    assert [route.swaps for route in result.plan.routes].count(0) == 1


def test_a_plan_that_is_safe_is_kept():
    scenario = fleet({"a": (10, 0)}, NOISY)
    plan = direct_plan(scenario)
    result = harden(scenario, plan, **QUICK)
    assert (result.plan, result.price.mean, result.ok) == (plan, 0, True)


def test_a_target_of_zero_buys_no_needless_safety():
    scenario = fleet({"a": (10, 0), "S1": (9, 0)}, NOISY)
    result = harden(scenario, targets="stranded_share<=0", reps=3, **QUICK)
    assert (result.ok, len(result.candidates)) == (False, 1)
    assert "give a small bound" in result.answer


def test_a_store_that_cannot_be_made_safe_is_kept_and_blocks_no_other():
    scenario = fleet({"a": (35, 0), "b": (-33, 0), "S1": (30, 1)}, NOISY)
    result = harden(scenario, reps=4, **QUICK)
    assert not result.ok
    assert result.answer.startswith("No plan found")
    assert not result.plan.unserved
    assert result.plan.swaps >= 1


def test_time_slack_cures_lateness():
    # One truck reaches the second store with minutes to spare; two trucks have time in hand.
    changes = {"uncertainty.travel_cv": 0.15, "cargo.box_zone_width_m": 2.1}
    closing = {"a": "08:55", "b": "08:55"}
    scenario = fleet({"a": (20, 0), "b": (20, 10)}, changes, close=closing)
    result = harden(scenario, plan_of(scenario, "D a b D"), targets="late_share<=5%", **QUICK)
    assert result.ok
    assert result.plan.vehicles == 2
    assert result.to_dict()["time_slack"] > 0


def test_swaps_are_spread_to_shorten_a_queue():
    places = {"a": (45, 0), "b": (45, 0), "S1": (44, 0), "S2": (44, 6)}
    scenario = fleet(
        places, {"stations.packs": 1, "stations.charger_kw": 20, "policy.recourse": False}
    )
    crowded = plan_of(scenario, "D a S1 D", "D b S1 D")
    result = harden(scenario, crowded, targets="wait_min<=5", days=2, **QUICK)
    assert result.ok
    assert {stop for route in result.plan.routes for stop in route.stops} >= {"S1", "S2"}


def test_a_plan_that_is_replaced_daily_cannot_be_hardened():
    with pytest.raises(InputError, match=r"policy\.replan"):
        harden(near_the_line({"policy.replan": True}))


def test_a_load_margin_makes_room_for_larger_orders():
    scenario = fleet({"a": (10, 0), "b": (11, 0)}, {"cargo.box_zone_width_m": 1.5})
    plan = plan_of(scenario, "D a b D")
    grown = scenario.with_settings({"orders.scale": 1.25})
    result = harden(grown, plan, targets="unserved_share<=1%", days=2, **QUICK)
    document = result.to_dict()
    assert (result.ok, result.plan.vehicles) == (True, 2)
    assert 0.2 <= document["load_margin"] <= 0.3  # 60 boxes where 72 fit
    assert document["energy_margin"] == document["time_slack"] == 0


def test_one_route_that_is_always_deep_is_not_hidden_by_the_fleets_mean():
    places = {f"n{n}": (5, n / 100) for n in range(11)} | {"a": (42, 0), "S1": (40, 0)}
    scenario = fleet(places, {"policy.recourse": False})
    result = harden(scenario, direct_plan(scenario), targets="deep_share<=10%", days=1, **QUICK)
    assert (result.ok, result.plan.swaps, result.metrics.loc["deep_share", "mean"]) == (True, 1, 0)


def test_a_figure_that_nobody_measured_meets_no_target():
    scenario = fleet({"a": (10, 0), "S1": (9, 0)})
    result = harden(scenario, targets="truck_wait_min<=5", days=1, **QUICK)
    assert not result.ok
    assert "cannot be measured" in result.answer


def test_stations_that_the_fleet_does_not_use_change_none_of_its_figures():
    busy = {"stations.traffic.arrivals_per_hour": 1, "stations.packs": 2, "policy.recourse": True}
    places = {"a": (35, 0), "b": (0, 30), "S1": (30, 1), "S2": (1, 28)}
    scenario = fleet(places, NOISY | busy)
    plan = plan_of(scenario, "D a S1 D", "D b D")
    result = harden(scenario, plan, targets="stranded_share<=40%", days=10, reps=3, **QUICK)
    document = result.to_dict()
    whole = simulate(scenario, plan, days=10, reps=3, seed=document["confirmation_seed"])
    assert document["stations"]["S1"]["wait_min"]["mean"] > 0
    assert document["stations"]["S2"]["wait_min"]["mean"] is None
    assert whole.stations.fleet_swaps_per_day["S2"] > 0
    assert result.metrics["mean"].tolist() == pytest.approx(
        whole.metrics["mean"].tolist(), nan_ok=True
    )


def test_a_plan_that_meets_its_target_is_not_passed_off_as_safe_in_other_ways():
    scenario = fleet({"a": (20, 0)}, close={"a": "08:10"})
    result = harden(scenario, direct_plan(scenario), days=1, **QUICK)
    assert result.answer.endswith(
        "[uncertainty]. Outside the targets, 100% of deliveries are late."
    )


def test_a_plan_is_not_recommended_for_bad_days_that_were_never_tried():
    result = harden(fleet({"a": (5, 0)}), targets="late_share<=0.05", days=2, workers=1)
    assert "no bad day was tested" in result.answer
    assert "Keep it" not in result.answer
