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
        is_first = search.problem.vehicles[0].rates.swap_kwh < 2 and search.warm_start is None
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
    assert result.best == "whole"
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


def test_variants_are_ranked_on_the_total_while_the_bill_keeps_its_meaning():
    prices = {"truck_day": 50, "battery_kwh_day": 0.5, "plug_day": 3, "grid_kw_day": 2}
    scenario = near_the_line({f"equipment.{key}": price for key, price in prices.items()})
    limited = scenario.with_settings({"vehicle.count": 4, "depot.plugs": 2, "depot.site_kw": 10})
    result = compare(scenario, vary={"vehicle.battery_kwh": [60, 40]}, **QUICK)
    large, small = result.variants.to_dict("records")
    assert result.best == "vehicle.battery_kwh=40"
    assert large["cost_per_day"] == pytest.approx(small["cost_per_day"])
    owned = 3 * 50 + 3 * 60 * 0.5 + 3 * 3 + large["depot_peak_kw"] * 2
    assert large["total_cost_per_day"] == pytest.approx(large["cost_per_day"] + owned)
    assert "lowest total daily cost" in result.answer
    figures = compare([limited, scenario], direct_plan(scenario), days=1).variants
    assert figures.ownership_cost_per_day.iloc[0] == 4 * 50 + 4 * 35 * 0.5 + 2 * 3 + 10 * 2


@pytest.mark.parametrize(("price", "trucks"), [(0, 3), (100, 2), (1000, 3)])
def test_missed_deliveries_put_a_variant_out_unless_they_have_a_price(price, trucks):
    scenario = near_the_line({"prices.missed_delivery": price})
    result = compare(scenario, vary={"vehicle.count": [3, 2]}, **QUICK)
    assert result.best == f"vehicle.count={trucks}"
    assert result.variants.missed_cost_per_day.tolist() == [0, price]
    assert bool(result.out) == (price == 0)


def test_a_station_that_serves_nobody_does_not_win():
    result = compare(station(), vary={"stations.closed": [True, False]}, days=2, reps=3)
    assert result.best == "stations.closed=false"


def test_a_lower_mean_that_may_be_chance_does_not_displace_the_first():
    scenario = near_the_line(NOISY)
    vary = {"uncertainty.energy_cv": [0.03, 0.02, 0.04]}
    result = compare(scenario, direct_plan(scenario), vary=vary, days=2, reps=3)
    assert result.variants.cost_per_day.idxmin() != result.best == "uncertainty.energy_cv=0.03"


def test_variants_may_change_the_types_of_truck():
    types = {"vehicle_types.van.prices.vehicle_day": 100, "vehicle_types.lorry.vehicle.count": 3}
    vary = {"vehicle_types.van.vehicle.count": [0, 2]}
    result = compare(near_the_line(types), vary=vary, **QUICK)
    out = result.vehicle_types.set_index(["variant", "vehicle_type"]).most_trucks
    assert out[result.best].to_dict() == {"van": 2, "lorry": 1}
    assert result.to_dict()["variants"][1]["difference"]["cost_per_day"]["mean"] == pytest.approx(
        -600
    )
    with pytest.warns(InputWarning, match="does not change van"):
        compare(near_the_line(types), vary={"prices.vehicle_day": [400, 500]}, **QUICK)


def test_a_variant_with_several_trips_keeps_them_to_itself():
    scenario = fleet({"a": (10, 0), "b": (0, 10)})
    result = compare(scenario, vary={"day.trips": [1, 2]}, **QUICK)
    assert (result.best, result.variants.most_trucks.tolist()) == ("day.trips=2", [2, 1])


def test_a_key_without_effect_is_called_so_and_few_rivals_are_all_named():
    scenario = fleet({"a": (5, 0)})
    idle = compare(scenario, vary={"vehicle.fuel_l_100km": [10, 20]}, days=2, workers=1)
    assert "=20 changes no figure at all" in idle.answer
    vary = {"vehicle.battery_kwh": [1, 40], "vehicle.fuel_l_100km": [10, 20]}
    first_out = compare(scenario, vary=vary, days=2, workers=1)
    assert "=20 changes no figure at all" in first_out.answer
    priced = compare(scenario, vary={"prices.vehicle_day": [1, 2, 3, 4, 5]}, days=2, workers=1)
    assert all(f"={price} changes the" in priced.answer for price in (2, 3, 4, 5))
