import json

import pytest

from scenarios.errors import InputError, InputWarning
from sim import compare
from sim.studies.running import planning
from tests.sim.studies.cases import (
    EXACT_WAIT_MIN,
    direct_plan,
    fleet,
    near_the_line,
    plan_of,
    station,
)

NOISY = {"uncertainty.energy_cv": 0.1, "uncertainty.travel_cv": 0.2}
QUICK = {"iterations": 200, "days": 5, "workers": 1}


def test_common_random_numbers_leave_only_the_effect():
    vary = {"prices.vehicle_day": [400, 450], "stations.charger_kw": [40, 50]}
    result = compare(near_the_line(NOISY), vary=vary, **QUICK)
    variants = json.loads(json.dumps(result.to_dict(), allow_nan=False))["variants"]
    assert [tuple(each["set"].values()) for each in variants] == [
        (400, 40), (400, 50), (450, 40), (450, 50),
    ]  # fmt: skip
    for variant, effect in zip(variants, [0, 0, 150, 150], strict=True):
        assert list(variant["difference"]["cost_per_day"].values()) == pytest.approx([effect] * 3)
        assert (
            variant["metrics"]["cost_per_day"]["high"] > variant["metrics"]["cost_per_day"]["low"]
        )


def test_a_paired_interval_covers_the_exact_difference_in_waits():
    result = compare(station(), vary={"stations.packs": [8, 10]}, days=15, warmup_days=1, workers=1)
    wait = result.differences.query("figure == 'wait_min'").iloc[0]
    assert wait.difference_low < EXACT_WAIT_MIN[10] - EXACT_WAIT_MIN[8] < wait.difference_high < 0
    assert "lowest mean wait at station S1 is stations.packs=10" in result.answer


def test_one_routing_problem_is_searched_once(monkeypatch):
    searches, run = [], planning.PlanRequest.run
    monkeypatch.setattr(
        planning.PlanRequest, "run", lambda own, _: searches.append(own) or run(own)
    )
    compare(near_the_line(), vary={"stations.packs": [1, 2, 3]}, **QUICK)
    assert len(searches) == 1


def test_an_unlucky_search_does_not_pose_as_an_effect(monkeypatch):
    scenario = fleet({"a": (10, 0), "b": (11, 0)}, {"cargo.box_zone_width_m": 2.1})
    run = planning.PlanRequest.run

    def unlucky_at_first(search, _):
        is_first = search.problem.rates.swap_kwh < 2 and search.warm_start is None
        return direct_plan(scenario) if is_first else run(search)

    monkeypatch.setattr(planning.PlanRequest, "run", unlucky_at_first)
    result = compare(scenario, vary={"prices.swap_kwh": [1, 5]}, **QUICK)
    assert result.variants.trucks_per_day.tolist() == [1, 1]
    assert result.answer.startswith("No variant has a clearly lower daily cost")


def test_each_variant_gets_its_own_plan_unless_one_is_given():
    scenario = near_the_line()
    vary = {"policy.min_soc": [0.3, 0.45]}
    assert compare(scenario, vary=vary, **QUICK).variants.swaps_per_day.tolist() == [0, 2]
    plan = plan_of(scenario, "D a S1 D", "D b S2 D", "D S1 c D")
    assert compare(scenario, plan, vary=vary, **QUICK).variants.swaps_per_day.tolist() == [3, 3]


def test_a_variant_with_too_few_trucks_for_the_given_plan_does_not_win():
    scenario = near_the_line()
    with pytest.warns(InputWarning, match="counts as missed"):
        result = compare(scenario, direct_plan(scenario), vary={"vehicle.count": [3, 2]}, **QUICK)
    assert not result.ok
    assert list(result.simulations["vehicle.count=2"].plan.unserved) == ["c"]
    assert "is vehicle.count=2" not in result.answer


def test_scenarios_with_other_sites_compare_and_dropping_stores_does_not_win():
    whole = fleet({"a": (10, 0), "b": (0, 10)}, {"name": "whole"})
    short = fleet({"a": (10, 0), "c": (0, 12)}, {"name": "short", "vehicle.count": 1})
    result = compare([short, whole], **QUICK)
    assert list(result.simulations) == ["short", "whole"]
    assert not result.ok
    assert "is whole." in result.answer
    with pytest.raises(InputError, match=r"Variant short: .* stops at 'b'"):
        compare([whole, short], direct_plan(whole))


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (None, "1 variant"),
        ({"stations.packs": "8,9"}, "list of the values"),
        ({"stations.pack": [8, 9]}, r"stations\.packs"),
        ({"stations.packs": range(1, 10**9)}, "2 to 500"),
        ({"currency": ["CNY", "EUR"]}, "one currency"),
    ],
)
def test_bad_variants_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        compare(station(), vary=vary)
