import codecs
import csv
import io
import json
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from planner.model.plan import Plan
from scenarios.errors import InputError, InputWarning
from scenarios.spreadsheet import from_text
from sim import harden, robustness, simulate
from sim.studies.running.spool import csv_rows
from sim.studies.simulate import precision
from tests.sim.studies.cases import (
    EXACT_WAIT_MIN,
    direct_plan,
    fleet,
    near_the_line,
    plan_of,
    station,
)


def test_a_world_without_luck_runs_once_and_costs_what_was_planned():
    result = simulate(near_the_line())
    cost = result.to_dict()["metrics"]["cost_per_day"]
    assert cost == {"mean": pytest.approx(result.plan.cost.total), "low": None, "high": None}
    assert (result.reps, result.days, result.ok) == (1, 30, True)
    assert f"{result.plan.cost.total:,.2f} CNY" in result.answer
    assert result.costs["mean"].sum() == pytest.approx(result.plan.cost.total)


def test_a_world_without_luck_is_exact_in_any_number_of_replications():
    scenario = near_the_line()
    metrics = simulate(scenario, direct_plan(scenario), reps=3, days=2).metrics
    assert metrics.loc["stranded_share"].tolist() == [0, 0, 0]


def test_an_empty_plan_for_no_stores_is_no_fleet():
    result = simulate(station(), Plan(()), days=1, reps=2)
    assert result.to_dict() == simulate(station(), days=1, reps=2).to_dict()


def test_intervals_cover_the_exact_wait():
    runs = (
        simulate(station(), days=6, reps=5, warmup_days=1, seed=n, workers=1) for n in range(30)
    )
    waits = pd.DataFrame(run.stations.loc["S1"] for run in runs)
    covered = (waits.wait_min_low <= EXACT_WAIT_MIN[8]) & (EXACT_WAIT_MIN[8] <= waits.wait_min_high)
    assert covered.sum() >= 25


def test_deep_share_matches_the_lognormal_closed_form():
    scenario = near_the_line({"uncertainty.energy_cv": 0.12, "policy.recourse": False})
    plan = direct_plan(scenario)
    sigma = math.sqrt(math.log(1 + 0.12**2))
    factor = stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2))
    exact = factor.sf([0.7 * 35 / route.energy_kwh for route in plan.routes]).mean()
    share = simulate(scenario, plan, days=200, workers=1).metrics.loc["deep_share", "mean"]
    assert share == pytest.approx(exact, abs=4 * math.sqrt(exact * (1 - exact) / 6000))


def test_warm_up_days_stay_in_the_records_but_not_in_the_figures():
    scenario = near_the_line({"uncertainty.energy_cv": 0.1})
    result = simulate(scenario, direct_plan(scenario), days=3, warmup_days=2, reps=2)
    by_day = result.bill.groupby(["rep", "day"]).amount.sum()
    assert len(by_day) == 10
    counted = by_day.loc[:, 3:]
    assert result.daily_cost.set_index(["rep", "day"]).cost.to_dict() == pytest.approx(
        counted.to_dict()
    )
    assert result.metrics.loc["cost_per_day", "mean"] == pytest.approx(counted.mean())


def test_precision_adds_replications_until_the_interval_is_narrow():
    result = simulate(station(), days=3, reps=2, precision="wait_min=30%", workers=1)
    wait = result.stations.loc["S1"]
    assert result.reps > 5
    assert wait.wait_min_high - wait.wait_min <= 0.3 * wait.wait_min
    assert result.to_dict() == simulate(station(), days=3, reps=result.reps, workers=1).to_dict()


def test_a_precision_out_of_reach_warns(monkeypatch):
    monkeypatch.setattr(precision, "MAX_PRECISION_REPS", 12)
    with pytest.warns(InputWarning, match="not reached in 12"):
        assert simulate(station(), days=1, precision="wait_min=1e-6").reps == 12


def test_written_records_are_those_of_the_data_frames(tmp_path):
    places = {"=1+1": (20, 0), '店, "甲"': (0, 20), "S1": (1, 1)}
    scenario = fleet(
        places, {"uncertainty.travel_cv": 0.2, "stations.traffic.arrivals_per_hour": 1}
    )
    result = simulate(scenario, days=2, reps=2, records=tmp_path)
    assert (tmp_path / "legs.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert "'=1+1" in pd.read_csv(tmp_path / "legs.csv")["to"].tolist()
    for name in ("legs", "swaps", "charges", "bill"):
        text = dict.fromkeys(("vehicle", "from", "to"), from_text)
        written = pd.read_csv(tmp_path / f"{name}.csv", converters=text)
        written = written.assign(vehicle=written.vehicle.astype(object).fillna(""))
        assert len(written)
        pd.testing.assert_frame_equal(written, getattr(result, name), check_dtype=False, rtol=1e-10)


def test_an_empty_table_has_its_header_and_a_foreign_file_is_kept(tmp_path):
    simulate(station(), days=1, reps=1, records=tmp_path)
    assert (
        tmp_path / "bill.csv"
    ).read_text() == "rep,day,vehicle,item,quantity,unit_price,amount,vehicle_type\n"
    (tmp_path / "legs.csv").write_text("mine")
    with pytest.raises(InputError, match="not swapfleet's"):
        simulate(station(), days=1, records=tmp_path)
    assert (tmp_path / "legs.csv").read_text() == "mine"


@given(
    st.lists(
        st.tuples(st.text("a店%,\"'=-\r\n "), st.floats(allow_infinity=False) | st.none()),
        min_size=1,
    )
)
def test_any_rows_read_back(rows):
    read = list(csv.reader(io.StringIO(csv_rows(rows), newline="")))
    assert [from_text(text) for text, _ in read] == [text for text, _ in rows]
    numbers = [math.nan if number is None else number for _, number in rows]
    assert [float(cell or "nan") for _, cell in read] == pytest.approx(numbers, nan_ok=True)


def test_names_stay_text_in_a_notebook_and_json_is_strict():
    result = simulate(station(ids=["<script>"]), days=1, reps=2)
    assert "<script>" not in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["format"] == 1


@pytest.mark.parametrize(
    "options",
    [
        {"days": 0},
        {"days": 1.5},
        {"days": 10**9},
        {"reps": 0},
        {"reps": 10**6},
        {"reps": True},
        {"seed": -1},
        {"workers": 0},
        {"warmup_days": -1},
        {"swap_policy": "planned"},
        {"precision": "wait_min"},
        {"precision": "wait=1"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate(station(), **options)


@pytest.mark.parametrize("study", [simulate, robustness, harden])
def test_a_plan_for_another_scenario_is_refused(study):
    with pytest.raises(InputError, match="stops at 'a'"):
        study(fleet({"z": (5, 0)}), direct_plan(near_the_line()))


def test_what_a_given_plan_cannot_carry_counts_as_missed():
    scenario = fleet({"a": (10, 0), "b": (11, 0)})
    with pytest.warns(InputWarning, match="counts as missed"):
        result = simulate(scenario, plan_of(scenario, "D a b D"), days=1)
    assert result.metrics.loc["unserved_share", "mean"] == 0.5


def test_a_path_for_a_scenario_and_a_mistyped_keyword_are_refused():
    with pytest.raises(InputError, match="load_scenario"):
        simulate("scenario.toml")
    with pytest.raises(TypeError, match="warmup"):
        simulate(station(), warmup=1)


def test_an_edited_record_table_is_kept(tmp_path):
    simulate(station(), days=1, reps=1, records=tmp_path)
    simulate(station(), days=1, reps=1, records=tmp_path)
    edited = (tmp_path / "swaps.csv").read_text() + "my own row\n"
    (tmp_path / "swaps.csv").write_text(edited)
    with pytest.raises(InputError, match="was changed"):
        simulate(station(), days=1, records=tmp_path)
    assert (tmp_path / "swaps.csv").read_text() == edited
