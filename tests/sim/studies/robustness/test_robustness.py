import json
import math

import numpy as np
import pytest
from scipy import stats

from scenarios.errors import InputError
from sim import robustness, simulate
from tests.sim.studies.cases import direct_plan, fleet, near_the_line, plan_of, station

FIXED = {"policy.recourse": False}


def test_breaking_points_are_those_worked_out_from_the_plan():
    scenario = fleet({"a": (32, 0)}, FIXED, close={"a": "09:00"})
    plan = direct_plan(scenario)
    result = robustness(scenario, plan, days=2)
    stresses = result.stresses.set_index("stress")
    spare = 0.7 * 35 / plan.energy_kwh
    drive_min = plan.routes[0].visits[1].km / 50 * 60
    limits = {
        "cold": (22 - (spare - 1) / 0.00857, "deep_share"),
        "aged_battery": (1 - 1 / spare, "deep_share"),
        "heavier_orders": (48 / 30 - 1, "unserved_share"),
        "slow_traffic": (60 / drive_min - 1, "late_share"),
    }
    for name, (exact, figure) in limits.items():
        low, high = sorted(stresses.loc[name, ["takes", "breaks_at"]])
        assert low - 1e-9 <= exact <= high <= low + (1 if name == "cold" else 0.0101), name
        assert stresses.broken_by[name] == figure


def test_each_used_station_is_closed_in_turn():
    places = {"a": (50, 0), "b": (-50, 0), "S1": (48, 0), "S2": (-48, 0), "S3": (-47, 1)}
    scenario = fleet(places)
    result = robustness(scenario, plan_of(scenario, "D a S1 D", "D b S2 D"), days=1)
    closures = result.stresses.query("stress == 'station_closed'").set_index("station")
    assert closures.takes.to_dict() == {"S1": 0, "S2": 1}
    assert "cannot do without station S1:" in result.answer


def test_risks_and_costs_agree_with_the_records():
    scenario = near_the_line(FIXED | {"uncertainty.energy_cv": 0.12})
    plan = direct_plan(scenario)
    result = robustness(scenario, plan, days=20, reps=3, workers=1)
    home = result.legs.query("to == 'D'")
    deep = (home.soc < 0.3).groupby(home.vehicle).mean()
    assert result.routes.deep_share.tolist() == pytest.approx(deep.tolist())
    assert result.routes.deep_share_high[3] > 0 == result.routes.deep_share[3]
    assert result.weakest_legs.loc[0, ["route", "from", "to"]].tolist() == [1, "a", "D"]
    assert result.weakest_legs.lowest_soc[0] == pytest.approx(
        home.query("vehicle == '1'").soc.min()
    )
    days = result.bill.groupby(["rep", "day"]).amount.sum()
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert document["daily_cost"]["p95"] == pytest.approx(np.percentile(days, 95))
    assert document["metrics"] == simulate(scenario, plan, days=20, reps=3).to_dict()["metrics"]


def test_targets_set_the_breaking_point_and_the_verdict():
    scenario = near_the_line(FIXED)
    plan = direct_plan(scenario)
    lenient = robustness(scenario, plan, targets="stranded_share<=0", days=1)
    aged = lenient.stresses.set_index("stress").loc["aged_battery"]
    assert aged.takes <= 1 - plan.routes[0].energy_kwh / 35 <= aged.breaks_at
    missed = robustness(scenario, plan, targets="cost_per_day<=10", days=1)
    assert (lenient.ok, missed.ok) == (True, False)
    assert missed.answer.startswith("The plan misses cost_per_day<=10")
    assert "breaks with" not in missed.answer


def test_stations_alone_have_no_plan_to_break():
    with pytest.raises(InputError, match="no stores"):
        robustness(station())


def test_the_mildest_combination_breaks_the_plan_though_each_part_alone_does_not():
    scenario = fleet({"a": (28, 0)}, FIXED)
    plan = direct_plan(scenario)
    result = robustness(scenario, plan, days=1)
    [found] = result.combinations.to_dict("records")
    need = plan.energy_kwh * (1 + 0.00857 * (22 - found["cold"]))
    usable = 0.7 * 35 * (1 - found["aged_battery"])
    assert found["breaks"]
    assert need == pytest.approx(usable, rel=0.03)  # larger orders may add the last 1%
    assert math.isnan(found["slow_traffic"])
    assert max(need / (0.7 * 35), plan.energy_kwh / usable) < 1
    assert "The mildest combination found that breaks it is cold down to" in result.answer


def test_a_closure_joins_the_combination_where_it_makes_a_milder_one():
    scenario = fleet({"a": (45, 0), "S1": (44, 0), "S2": (44, 14)}, {"policy.min_soc": 0.3})
    result = robustness(scenario, plan_of(scenario, "D a S1 D"), days=1)
    alone, closed = result.combinations.to_dict("records")
    assert (closed["station"], closed["breaks"], alone["breaks"]) == ("S1", True, True)
    assert closed["aged_battery"] < alone["aged_battery"]


def test_in_a_random_world_what_the_plan_takes_is_on_the_safe_side_of_the_closed_form():
    scenario = fleet({"a": (27, 0)}, FIXED | {"uncertainty.energy_cv": 0.1})
    plan = direct_plan(scenario)
    aged = robustness(scenario, plan, workers=1).stresses.set_index("stress").loc["aged_battery"]
    sigma = math.sqrt(math.log(1.01))
    factor = stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2))
    spare = 0.7 * 35 / plan.energy_kwh
    exact = 1 - factor.isf(factor.sf(spare) + 0.02) / spare
    assert exact - 0.06 < aged.takes < exact
    assert aged.takes < aged.breaks_at < exact + 0.04


def test_a_run_too_short_to_show_a_tolerance_claims_none():
    scenario = fleet({"a": (27, 0)}, FIXED | {"uncertainty.energy_cv": 0.1})
    result = robustness(scenario, direct_plan(scenario), days=3, reps=3, workers=1)
    assert result.stresses.set_index("stress").takes["aged_battery"] == 0
    assert "the plan takes" not in result.answer


def test_a_lenient_target_is_not_met_by_stranding():
    scenario = fleet({"a": (32, 0)}, FIXED)
    plan = direct_plan(scenario)
    stresses = robustness(scenario, plan, targets="late_share<=5%", days=1).stresses
    aged = stresses.set_index("stress").loc["aged_battery"]
    assert aged.takes <= 1 - plan.energy_kwh / 35 <= aged.breaks_at


@pytest.mark.parametrize("days", [2, 30])
def test_a_depot_that_cannot_keep_up_fails_however_long_the_packs_last(days):
    # The truck uses 21 kWh a day and gets back about 11, so its pack lasts for six weeks.
    scenario = fleet({"a": (32, 0)}, FIXED | {"vehicle.battery_kwh": 500, "depot.site_kw": 0.5})
    plan = direct_plan(scenario)
    assert simulate(scenario, plan, days=days).metrics.loc["stranded_share", "mean"] == 0
    result = robustness(scenario, plan, days=days)
    assert not result.ok
    assert "takes" not in result.answer


def test_cold_starts_below_the_coldest_day_and_says_when_it_leaves_the_fit():
    winter = {"weather.by_day_c": [5, -2], "vehicle.fitted.temperature_c": [-5, 30]}
    scenario = fleet({"a": (10, 0)}, winter)
    result = robustness(scenario, direct_plan(scenario), days=2)
    assert result.stress_levels.query("stress == 'cold'").level.max() == -2
    assert "cold down to -30 °C (the most tried, extrapolated)" in result.answer


def test_progress_keeps_rising_and_is_not_done_before_the_study_is():
    shares = []
    scenario = near_the_line(FIXED)
    robustness(scenario, direct_plan(scenario), days=1, progress=lambda _, at: shares.append(at))
    assert shares == sorted(shares)
    assert shares[len(shares) // 2] < 0.8
    assert 0.5 < shares[-1] < 1


def test_a_diesel_fleet_is_not_said_to_take_cold_or_old_packs():
    scenario = fleet({"a": (5, 0)}, {"vehicle.refill": "fuel", "vehicle.fuel_l_100km": 12})
    result = robustness(scenario, direct_plan(scenario), days=2, workers=1)
    assert set(result.stresses.stress) == {"heavier_orders", "slow_traffic"}
    assert "charge" not in result.answer
    assert "battery" not in result.answer
