"""Cases in which a right simulation once led to a wrong conclusion."""

from pathlib import Path

import pytest

from planner import read_plan
from scenarios import InputError, load_scenario
from sim import compare, harden, robustness, simulate
from tests.sim.studies.cases import direct_plan

CASES = Path(__file__).parent / "verdicts"


def case(name, changes=None):
    """A case's scenario, and its plan if it has one."""
    scenario = load_scenario(CASES / name / "scenario.toml", changes or {})
    plan = CASES / name / "plan.csv"
    return scenario, read_plan(plan, scenario) if plan.exists() else None


def test_a_closure_that_strands_one_route_of_sixty_is_not_survived():
    result = robustness(*case("closure-strands-daily"), days=1, workers=1)
    assert "It cannot do without station S: route 1 strands every day." in result.answer
    limits = result.stresses.set_index("stress")
    assert limits.loc["station_closed", ["takes", "failing_routes"]].tolist() == [0, "1"]
    assert limits.takes["aged_battery"] < 0.6
    assert limits.takes["cold"] > -30


def test_a_route_that_strands_without_stress_leaves_no_tolerance():
    scenario, plan = case("closure-strands-daily", {"stations.closed": True})
    result = robustness(scenario, plan, days=1, workers=1)
    assert not result.ok
    assert "Route 1 strands every day." in result.answer
    assert "takes" not in result.answer
    assert result.stresses.takes.isna().all()
    assert "Route 1 strands every day." in simulate(scenario, plan, days=1).answer


def test_a_variant_that_is_clearly_lower_is_found_though_another_has_the_lowest_mean():
    vary = {"prices.vehicle_day": [400, 395], "uncertainty.breakdowns_per_1000_km": [1, 0.9]}
    result = compare(*case("compare-no-clear-false"), vary=vary, workers=1, iterations=50)
    assert result.best.startswith("prices.vehicle_day=395")
    assert "No variant" not in result.answer
    cheaper = result.to_dict()["variants"][2]["difference"]["cost_per_day"]
    assert list(cheaper.values()) == pytest.approx([-5] * 3)


def test_a_difference_in_rare_breakdowns_has_an_interval_that_covers_it():
    vary = {"uncertainty.breakdowns_per_1000_km": [1, 0.95]}
    result = compare(*case("compare-no-clear-false"), vary=vary, workers=1, iterations=50)
    difference = result.to_dict()["variants"][1]["difference"]["cost_per_day"]
    assert difference["low"] < -8.24 < difference["high"]  # 2,000 × (e^-0.09 − e^-0.0855)


def test_harden_names_the_lateness_that_its_safety_costs():
    result = harden(*case("harden-hides-lateness"), workers=1, iterations=200)
    [worse] = (each for each in result.to_dict()["worse"] if each["figure"] == "late_share")
    assert result.meets
    assert worse["difference"]["mean"] == pytest.approx(0.63, abs=0.05)
    assert "But it changes the share of late deliveries by +6" in result.answer


def test_a_station_does_not_win_by_losing_customers():
    vary = {"stations.traffic.patience_min": [30, 0]}
    result = compare(*case("lost-customers"), vary=vary, days=10, workers=1)
    assert result.best == "stations.traffic.patience_min=30"
    assert "customers lost" in result.out["stations.traffic.patience_min=0"]


def test_a_rare_outage_is_in_the_interval_and_in_the_answer():
    result = simulate(*case("rare-outage"), workers=1)
    assert result.stations.wait_min_low["S1"] < 4.3 < result.stations.wait_min_high["S1"]
    assert "0.9 outages" in result.answer


@pytest.mark.parametrize("key", ["uncertainty.repair_min", "uncertainty.tow_min"])
@pytest.mark.parametrize("study", [simulate, robustness, harden])
def test_an_endless_delay_is_refused(study, key):
    scenario, _ = case("repair-past-limit", {"uncertainty.repair_min": 90, key: 1e9})
    with pytest.raises(InputError, match=key):
        study(scenario, direct_plan(scenario), days=1, reps=2, workers=1)


@pytest.mark.parametrize("days", [1, 30])
def test_a_station_that_lives_on_its_stock_passes_no_study(days):
    changes = {"stations.packs": 43, "stations.lanes": 1, "policy.patience_min": 1440}
    scenario, plan = case("stock-runs-down", changes)
    quick = {"days": days, "workers": 1}
    assert "kWh a day, and site_kw gives 180" in simulate(scenario, plan, **quick).answer
    assert not robustness(scenario, plan, **quick).ok
    assert not harden(scenario, plan, targets="wait_min<=5", iterations=50, **quick).ok
    result = compare(scenario, plan, vary={"stations.site_kw": [7.5, 10]}, **quick)
    assert (result.best, list(result.out)) == ("stations.site_kw=10", ["stations.site_kw=7.5"])


def test_a_battery_that_never_gets_home_is_not_the_cheapest():
    scenario, plan = case("stranded-is-cheapest")
    result = compare(scenario, plan, vary={"vehicle.battery_kwh": [35, 25, 18]}, days=5)
    assert (result.to_dict()["best"], result.ok) == ("vehicle.battery_kwh=35", True)
    assert result.variants.cost_per_day[result.best] == pytest.approx(549.87, abs=0.01)
    assert "vehicle.battery_kwh=18 is out: route 1 strands every day." in result.answer


def test_of_batteries_that_all_strand_the_one_that_stops_soonest_does_not_win():
    scenario, plan = case("stranded-is-cheapest")
    result = compare(scenario, plan, vary={"vehicle.battery_kwh": [18, 25]}, days=2)
    assert (result.best, result.ok) == ("vehicle.battery_kwh=25", False)
    assert "Even there, route 1 strands every day." in result.answer


def test_drivers_who_never_divert_do_not_win_by_stranding():
    scenario, _ = case("stranded-is-cheapest", {"uncertainty.energy_cv": 0.2})
    result = compare(scenario, vary={"policy.recourse": [True, False]}, workers=1, iterations=50)
    assert (result.best, list(result.out)) == ("policy.recourse=true", ["policy.recourse=false"])


def test_two_calls_at_one_station_are_two_legs():
    result = robustness(*case("weakest-leg-twice"), workers=1)
    legs = result.stops.set_index(["from", "to"])
    driven = result.legs.query("`from` == 'A' and to == 'S'")
    assert "The weakest leg is from A to S on route 1" in result.answer
    assert legs.deep_share["A", "S"] == pytest.approx((driven.soc < 0.3).mean()) == 71 / 300
    assert legs.visits.tolist() == [300] * 4
    assert legs.lowest_soc["D", "S"] > 0.76
