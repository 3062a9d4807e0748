"""With nothing random or scarce, every simulated day is the plan."""

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from planner.checking.checker import price_plan
from planner.model.problem import build_problem
from planner.model.route import SiteRoute
from scenarios.loading import load_scenario
from sim.world import BILL_PARTS, is_random
from tests.sim.world.fleets import ODD_HOURS_AND_ROADS, REFILLS, quick_plan, random_fleet
from tests.sim.world.worlds import best_plan, line, random_town, run, typed_plan

EFFECTS = st.fixed_dictionaries(
    {
        "policy.swap": st.sampled_from(["planned", "threshold", "reserve"]),
        "vehicle.battery_kwh": st.floats(18, 50),
        "depot.charging": st.sampled_from(["immediate", "cheapest", "flattest"]),
    },
    optional={
        "policy.min_soc": st.floats(0, 0.4),
        "policy.recourse": st.booleans(),
        "policy.replan": st.booleans(),
        "vehicle.auxiliary_kw": st.floats(0, 4),
        "vehicle.stop_go_ms2": st.just(0.078),
        "vehicle.heating_kw_per_c": st.floats(0, 0.2),
        "weather.temperature_c": st.floats(-15, 30),
        "traffic.slowdown": st.floats(0.8, 1.5),
        "depot.efficiency": st.floats(0.8, 1),
        "prices.depot_deep_kwh": st.floats(0, 3),
        "stations.swap_min_per_kwh": st.floats(0, 0.5),
    },
)
FLEET_EFFECTS = st.fixed_dictionaries(
    {"depot.charging": st.sampled_from(["immediate", "cheapest", "flattest"])},
    optional={
        "policy.recourse": st.booleans(),
        "fast_chargers.connect_min": st.just(4),
        "fast_chargers.efficiency": st.just(0.9),
        "fast_chargers.taper_soc": st.floats(0.4, 1),
        "policy.energy_margin": st.just(0.1),
        "policy.time_slack": st.just(0.1),
        "policy.load_margin": st.just(0.1),
        "traffic.slowdown": st.just(1.2),
        "prices.depot_kwh": st.floats(-0.3, 1),
        "prices.depot_deep_kwh": st.floats(0, 3),
        "stations.swap_min_per_kwh": st.floats(0, 0.5),
        "vehicle.auxiliary_kw": st.floats(0, 2),
        "weather.temperature_c": st.floats(-15, 30),
    },
)


@settings(max_examples=60)
@given(st.integers(0, 10**6), EFFECTS, st.booleans())
def test_every_day_costs_what_the_plan_says(seed, effects, hilly):
    scenario = random_town(seed, effects, hilly)
    plan = best_plan(scenario)
    # Goods left over make another problem of the next day: downhill, a heavier truck gets further.
    assume(not (plan.unserved and hilly and effects.get("policy.replan")))
    check_days_are_the_plan(scenario, plan)


@ODD_HOURS_AND_ROADS
@settings(max_examples=60, phases=[Phase.generate])
@given(st.integers(0, 10**6), FLEET_EFFECTS, REFILLS)
def test_so_it_does_with_every_feature_of_a_fleet_and_any_hours(seed, effects, refills):
    scenario = random_fleet(seed, effects, refills)
    check_days_are_the_plan(scenario, quick_plan(scenario))


def check_days_are_the_plan(scenario, plan):
    outcome = run(scenario, plan, days=2, warmup_days=1)
    assert not is_random(scenario)
    assert outcome.result.daily_cost == pytest.approx([plan.cost.total] * 2, abs=1e-5)
    for part in set(BILL_PARTS.values()) - {"other"}:
        billed = sum(v for item, v in outcome.result.bill.items() if BILL_PARTS[item] == part)
        assert billed == pytest.approx(getattr(plan.cost, part), abs=1e-5)
    assert outcome.metrics["kwh_per_day"] == pytest.approx(plan.energy_kwh)
    assert outcome.metrics["deep_km_per_day"] == pytest.approx(plan.deep_km, abs=1e-6)
    assert outcome.metrics["swaps_per_day"] == plan.swaps
    assert set(outcome.events.event) <= {"undelivered", "uncollected"}
    assert outcome.metrics["trips_per_day"] == plan.trips
    orders = len(scenario.sites.stores)
    assert outcome.metrics["unserved_share"] == pytest.approx(len(plan.unserved) / orders)
    for number, route in enumerate(plan.routes, start=1):
        legs = outcome.legs[(outcome.legs.vehicle == str(number)) & (outcome.legs.day == 3)]
        visits = route.visits[1:]
        assert list(legs.arrive_min - 2880) == pytest.approx([v.arrive_min for v in visits])
        assert list(legs.soc) == pytest.approx([v.soc for v in visits], abs=1e-9)


def test_the_bundled_case_costs_its_proven_optimum_every_day():
    scenario = load_scenario()
    routes = ["9 6 3 1 10", "18 2 5 7 8 16 4", "11 12 23 15 17 13 14"]
    stops = [[scenario.sites.index[site] for site in f"0 {route} 0".split()] for route in routes]
    outcome = run(
        scenario, price_plan(build_problem(scenario), list(map(SiteRoute, stops))), days=30
    )
    assert outcome.result.daily_cost.round(2).tolist() == [1517.96] * 30
    assert outcome.bill.groupby("day").amount.sum().round(2).tolist() == [1517.96] * 30


@pytest.mark.parametrize(("arrival_kwh", "cost"), [(20, 21.00), (10.5, 34.30), (7, 42.70)])
def test_a_swap_is_billed_by_tier(arrival_kwh, cost):
    km = (35 - arrival_kwh) * 2
    scenario = line({"S": km, "A": km}, {"vehicle.battery_kwh": 35, "policy.min_soc": 0})
    outcome = run(scenario, "S A")
    assert outcome.swaps.cost.tolist() == pytest.approx([cost])
    deep = outcome.bill[outcome.bill.item == "swap_deep"]
    assert deep.quantity.sum() == pytest.approx(max(10.5 - arrival_kwh, 0), abs=1e-9)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.lists(st.floats(-20, 40), min_size=3, max_size=3))
def test_each_days_weather_takes_what_a_plan_for_that_weather_would(seed, temperatures_c):
    weather = {"vehicle.cooling_kw_per_c": 0.1, "vehicle.auxiliary_kw": 1}
    if seed % 2:
        weather["vehicle.heating_kw_per_c"] = 0.2
    scenario = line({"A": 7, "B": 12}, weather | {"weather.by_day_c": temperatures_c})
    planned_kwh = [
        typed_plan(scenario.with_settings({"weather.temperature_c": each}), "A B").energy_kwh
        for each in temperatures_c
    ]
    driven_kwh = run(scenario, "A B", days=3).legs.groupby("day").kwh.sum()
    assert driven_kwh.tolist() == pytest.approx(planned_kwh)


def test_a_top_up_across_a_change_of_price_is_the_plan_too():
    settings = {"day.trips": 2, "depot.top_up": True, "depot.efficiency": 0.9}
    settings["tariff.periods"] = [{"start": "08:00", "end": "08:42", "price_kwh": 3}]
    scenario = line({"A": 10, "B": 15}, settings)
    check_days_are_the_plan(scenario, typed_plan(scenario, "A D B"))


def test_a_shift_over_midnight_is_the_plan_too():
    hours = {"open": {"A": "01:00", "S": "23:30"}, "close": {"A": "02:00", "S": "04:00"}}
    scenario = line({"S": 30, "A": 40}, {"day.start": "22:00", "day.end": "06:00"}, hours)
    plan = best_plan(scenario)
    outcome = run(scenario, plan, days=3)
    assert plan.swaps == 1
    assert outcome.result.daily_cost == pytest.approx([plan.cost.total] * 3)
    assert outcome.events.empty
