"""Small inputs that were once misread, dropped or badly refused, each with its right result.

`files/NAME/EXPECT.txt` tells what went wrong. A twin is the same input in a form that worked.
"""

from pathlib import Path

import pytest

from planner import plan_routes
from scenarios import load_scenario
from tests.sim.cli.conftest import swapfleet  # noqa: F401

CASES = Path(__file__).with_name("files")
QUICKLY = ("--iterations", 300)


@pytest.fixture
def run(swapfleet):  # noqa: F811
    def run(command, case, *options, code=0):
        effort = QUICKLY if command != "check" and "exact" not in options else ()
        return swapfleet(command, CASES / case, *effort, *options, "--json", code=code)

    return run


def _cost_a_day(outcome):
    return outcome.json["metrics"]["cost_per_day"]["mean"]


@pytest.mark.parametrize(
    ("case", "settings", "trucks", "total"),
    [
        ("box-limit-remedy", ["vehicle.capacity.boxes=140"], 1, 449.83),
        ("matrix-long-list", [], 1, 438.29),
        ("matrix-metres", ["roads.matrix_unit=m"], 1, 400.77),
        ("matrix-router-json", [], 1, 438.29),
        ("minutes-no-setting", [], 1, 442.48),
        ("minutes-read-as-hhmm", ["sites.units.open=min"], 1, 442.48),
        ("negative-tariff", [], 1, 440.86),
        ("night-shift-window-halved", [], 1, 444.96),
        ("prefixed-headers", [], 1, 442.48),
        ("reachable-via-neighbours", [], 1, 444.96),
        ("road-json-called-damaged", ["roads.speed_kmh=50"], 1, 438.29),
        ("station-open-twice", [], 1, 575.40),
        ("window-columns-unread", [], 2, 859.27),
    ],
)
def test_the_plan_is_that_of_the_twin(run, case, settings, trucks, total):
    plan = run("plan", case, *(part for setting in settings for part in ("--set", setting))).json
    assert (plan["vehicles"], plan["unserved"]) == (trucks, [])
    assert plan["cost"]["total"] == pytest.approx(total, abs=0.011)


@pytest.mark.parametrize(
    ("case", "first"),
    [
        ("addresses-only", ["no column for coordinates", "are not looked up"]),
        ("box-limit-remedy", ["site Ash", "vehicle.capacity.boxes"]),
        ("matrix-metres", ["metres", "roads.matrix_unit"]),
        ("prefixed-workbook-error", ["site 12", "#N/A"]),
        ("unknown-kind-cascade", ["sites.kinds.Kiosk"]),
    ],
)
def test_the_first_refusal_names_the_obstacle(run, case, first):
    problems = run("check", case, code=2).json["problems"]
    assert all(part in problems[0] for part in first), problems
    assert problems[0] in " ".join(run("plan", case, code=2).err.split())


def test_the_other_obstacles_follow_the_first(run):
    _, no_ids, no_kinds = run("check", "addresses-only", code=2).json["problems"]
    assert "sites.columns.id" in no_ids
    assert "sites.columns.kind" in no_kinds


def test_an_unknown_kind_is_one_problem(run):
    findings = run("check", "unknown-kind-cascade", code=2).json
    assert len(findings["problems"]) == 1
    assert "3 rows" in findings["notes"][0]


def test_check_says_how_it_read_bare_times(run):
    findings = run("check", "minutes-read-as-hhmm").json
    assert any("HHMM, so 1020 is 10:20" in note for note in findings["notes"])
    assert 'sites.units.open to "hhmm"' in findings["warnings"][0]


def test_pallets_are_weighed_or_warned_of(run):
    assert "no weight" in run("plan", "pallets-weigh-nothing").err
    assert not run("plan", "pallets-weigh-nothing", "--set", "cargo.unit_kg.pallets=300").err


def test_a_pickup_is_no_delivery(run):
    plan, twin = (
        run("plan", f"pickup-rows-delivered/{name}.toml").json for name in ("scenario", "twin")
    )
    assert (plan["vehicles"], plan["distance_km"]) == (1, pytest.approx(25.52, abs=0.005))
    assert twin["energy_kwh"] < plan["energy_kwh"] < 1.05 * twin["energy_kwh"]  # the empties weigh


def test_a_store_with_no_road_is_unserved_for_that_reason(run):
    outcome = run("plan", "matrix-unreachable-store", code=3)
    assert outcome.json["unserved"] == ["Cedar"]
    assert outcome.json["cost"]["total"] == pytest.approx(438.29, abs=0.005)
    assert "no road" in outcome.err


def test_a_run_ends_with_its_orders(run):
    outcome = run("simulate", "days-past-orders")
    assert (outcome.json["days"], _cost_a_day(outcome)) == (2, pytest.approx(424.07, abs=0.005))
    assert "28 of the 30 days" in run("simulate", "days-past-orders", "--days", 30).err


def test_the_plan_comes_from_a_date_with_orders(run):
    outcome = run("simulate", "first-date-empty", "--days", 2)
    assert outcome.json["metrics"]["unserved_share"]["mean"] == 0
    assert _cost_a_day(outcome) == pytest.approx(221.24, abs=0.005)


@pytest.mark.parametrize("command", ["check", "simulate"])
def test_a_log_outside_the_calendar_is_warned_of(run, command):
    outcome = run(command, "log-outside-calendar")
    assert "120 of 120 arrivals lie outside the simulated dates" in outcome.err


@pytest.mark.parametrize("case", ["one-sided-hours-at-night", "station-open-twice"])
def test_planner_and_world_read_hours_alike(run, case):
    planned = run("plan", case).json["cost"]["total"]
    assert _cost_a_day(run("simulate", case, "--days", 1)) == pytest.approx(planned, abs=0.005)
    assert planned == 575.40


def test_a_truck_does_not_wait_at_an_open_station():
    (route,) = plan_routes(load_scenario(CASES / "station-open-twice"), iterations=300).routes
    assert route.visits[-1].arrive_min == pytest.approx(10 * 60 + 20, abs=1)
