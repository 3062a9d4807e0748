import json

import pytest

from scenarios.errors import InputError
from scenarios.loading import load_scenario
from sim import harden, simulate
from tests.sim.studies.cases import direct_plan, fleet, near_the_line, plan_of

NOISY = {"uncertainty.energy_cv": 0.12, "policy.recourse": False}
QUICK = {"iterations": 200, "workers": 1}


def test_shanghai_is_made_safe_for_at_most_one_percent():
    scenario = load_scenario("shanghai", NOISY)
    result = harden(scenario, targets="deep_share<=0.02", workers=1)
    first = simulate(scenario, seed=77, days=100, workers=1).metrics["mean"]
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
