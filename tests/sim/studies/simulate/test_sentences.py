"""What a simulation's answer says, beyond its figures."""

import pandas as pd
import pytest

from planner import plan_routes
from scenarios import InputWarning
from sim import simulate
from sim.studies.running import progress
from tests.sim.studies.cases import chargers, direct_plan, fleet, near_the_line, station

PLACES = {"a": (10, 0), "b": (0, 10), "c": (-10, 0)}


def with_orders(stores_by_date):
    rows = [
        {"date": f"2024-01-{day:02}", "id": store, "boxes": 30}
        for day, stores in stores_by_date.items()
        for store in stores
    ]
    return fleet(PLACES, orders=pd.DataFrame(rows))


def test_the_cost_says_that_days_off_are_in_it_and_gives_a_working_days():
    scenario = fleet(PLACES, {"calendar.working_days": ["mon", "tue", "wed", "thu", "fri"]})
    plan = direct_plan(scenario)
    answer = simulate(scenario, plan, days=7).answer
    assert f"costs {plan.cost.total * 5 / 7:,.2f} CNY a day" in answer
    assert f"That counts days off; a working day costs {plan.cost.total:,.2f}." in answer
    assert "days off" not in simulate(scenario, plan, days=5).answer


def test_the_trucks_to_own_are_those_of_the_busiest_day_and_the_run_ends_with_its_orders():
    scenario = with_orders({1: "abc", 2: "a", 3: "ab", 4: "a", 5: "b"})
    result = simulate(scenario, direct_plan(scenario))
    assert result.days == 5
    assert result.daily_cost.trucks.tolist() == [3, 1, 2, 1, 1]
    assert result.truck_spread == {"mean": 1.6, "min": 1, "median": 1, "p95": 3, "max": 3}
    assert result.metrics.loc["trucks_owned", "mean"] == 3
    assert "Up to 3 trucks are out on a day" in result.answer
    assert simulate(scenario, direct_plan(scenario), warmup_days=2).days == 3


def test_orders_beyond_the_run_draw_a_warning():
    scenario = with_orders({1: "abc", 9: "a"})
    with pytest.warns(InputWarning, match="orders"):
        simulate(scenario, direct_plan(scenario), days=3)


def test_a_station_is_called_the_slowest_only_if_it_clearly_is():
    alike = station({"stations.packs": 10}, ids=["S1", "S2", "S3"])
    assert "No station is clearly the slowest" in simulate(alike, days=2, workers=1).answer
    plugs = chargers(ids=["C1", "C2", "C3"])
    assert "No charger is clearly the slowest" in simulate(plugs, days=2, workers=1).answer
    unlike = alike.with_station("S2", {"packs": 7})
    assert "At station S2, the slowest," in simulate(unlike, days=2, workers=1).answer


def test_idle_trucks_are_told_what_trips_might_save_and_a_plan_with_trips_saves_that():
    scenario = fleet(PLACES)
    plan = direct_plan(scenario)
    answer = simulate(scenario, plan, days=1).answer
    assert "with day.trips=3, 1 might do the work of 3 and save about 800 CNY" in answer
    with_trips = scenario.with_settings({"day.trips": 3})
    better = plan_routes(with_trips, iterations=100)
    assert plan.cost.total - better.cost.total == pytest.approx(800)
    assert "day.trips" not in simulate(with_trips, better, days=1).answer


def test_trips_are_not_advised_where_opening_hours_forbid_them():
    scenario = fleet(PLACES, close=dict.fromkeys(PLACES, "08:30"))
    assert "day.trips" not in simulate(scenario, direct_plan(scenario), days=1).answer


@pytest.mark.parametrize(
    "settings", [{"vehicle.count": 2}, {"policy.replan": True}, {"traffic.slowdown": 1.01}]
)
def test_fewer_trucks_are_advised_only_for_a_daily_plan_that_does_all_its_work(settings):
    scenario = fleet(PLACES, settings)
    answer = simulate(scenario, plan_routes(scenario, iterations=100), days=1).answer
    assert ("day.trips" in answer) == ("traffic.slowdown" in settings)


def test_progress_rises_to_the_end_and_a_long_study_says_so_first(monkeypatch):
    def reports():
        seen = []
        scenario = near_the_line({"uncertainty.energy_cv": 0.1})
        simulate(scenario, direct_plan(scenario), days=2, progress=lambda *told: seen.append(told))
        return seen

    labels, shares = zip(*reports(), strict=True)
    assert list(shares) == pytest.approx([n / 10 for n in range(11)])
    assert set(labels) == {"Simulating"}
    monkeypatch.setattr(progress, "_LONG_S", 0)
    assert reports()[0][0].startswith("This will take about")


def test_customers_who_never_wait_are_served_even_if_no_truck_drives():
    changes = {"calendar.working_days": ["sun"], "stations.traffic.arrivals_per_hour": 1}
    scenario = fleet({"a": (10, 0), "S": (5, 0)}, changes)
    result = simulate(scenario, direct_plan(scenario), days=1, workers=1)
    assert result.answer == "No truck drives."
