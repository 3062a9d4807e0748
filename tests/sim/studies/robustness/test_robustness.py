import json

import numpy as np
import pytest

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
    assert "cannot do without station S1." in result.answer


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
