"""Answers that people would buy equipment on, with the right ones worked out on paper."""

import pandas as pd
import pytest

from scenarios.loading import build_scenario
from sim import capacity
from tests.sim.studies.capacity.random_sites import misses_in_the_long_run, random_case
from tests.sim.studies.cases import fleet, plan_of, station
from tests.sim.world.stations.test_fast_chargers import lone_charger

IMPATIENT = {
    "stations.swap_min": 3,
    "stations.charger_kw": 30,
    "stations.traffic.patience_min": 10,
}


def ten_trucks(changes=None):
    """All come to the station together, 60 km out, and take 202.6 kWh a day."""
    stores = [f"N{number}" for number in range(10)]
    ids = ["D", "S", *stores]
    sites = pd.DataFrame({"id": ids, "kind": ["depot", "station", *["store"] * 10]})
    sites["boxes"] = [None, None, *[40] * 10]
    km = pd.DataFrame(1.0, index=ids, columns=ids)
    km.loc["D"] = km["D"] = 62.0
    km.loc["S"] = km["S"] = 2.0
    km.loc["D", "S"] = km.loc["S", "D"] = 60.0
    for site in ids:
        km.loc[site, site] = 0.0
    scenario = build_scenario(
        sites, matrix=km, settings={"stations.swap_min": 1, **(changes or {})}
    )
    return scenario, plan_of(scenario, *(f"D S {store} D" for store in stores))


def test_a_station_does_not_pass_by_losing_its_customers():
    result = capacity(station(IMPATIENT), days=5, reps=6, workers=1)
    assert result.best.packs >= 8
    assert result.to_dict()["best"]["lost_share"]["high"] <= 0.05
    assert result.headroom.share < 0.25


def test_those_who_come_outside_opening_hours_are_not_held_against_a_design():
    by_day = station(IMPATIENT | {"stations.open": "06:00", "stations.close": "18:00"})
    result = capacity(by_day, lanes=1, packs="3,12", chargers="3,12", days=7, workers=1)
    assert result.best == (1, 12, 12)


def test_one_charger_refills_ten_packs_by_the_next_morning():
    result = capacity(*ten_trucks(), days=3, reps=1, workers=1)
    best = result.to_dict()["best"]
    assert (result.best, best["equipment_cost_per_day"]) == ((1, 10, 1), 510)
    assert best["wait_min"]["mean"] == pytest.approx(4.5)


@pytest.mark.parametrize("days", [1, 7, 30])
def test_no_stock_of_packs_makes_up_for_a_weak_grid(days):
    result = capacity(*ten_trucks({"stations.site_kw": 7.5}), days=days, warmup_days=1, workers=1)
    assert (result.ok, result.best, result.bottleneck) == (False, None, "site_kw")
    assert "202.6 kWh a day, and site_kw gives 180" in result.answer


@pytest.mark.parametrize("days", [1, 10])
def test_the_grid_connection_is_sized_and_priced(days):
    case = ten_trucks({"stations.site_kw": 7.5, "equipment.grid_kw_day": 2})
    result = capacity(*case, site_kw="auto", lanes=1, packs="9..11", days=days, reps=1)
    assert result.best == (1, 10, 1, 9)  # 202.6 kWh in 24 hours take 8.44 kW
    assert result.to_dict()["best"]["equipment_cost_per_day"] == 510 + 2 * 9


@pytest.mark.parametrize(("seed", "days"), [(1, 30), (2, 3)])
def test_a_rare_outage_counts_whether_or_not_the_run_meets_one(seed, days):
    # Down 0.3% of the time, with a day left on average: 4.3 minutes whatever the packs.
    changes = {"failures_per_day": 0.003, "repair_min": 1440, "traffic.arrivals_per_hour": 0.5}
    scenario = station({f"stations.{key}": value for key, value in changes.items()})
    run = {"lanes": 1, "packs": 4, "chargers": 4, "days": days, "seed": seed, "workers": 1}
    result = capacity(scenario, targets="wait_min<=1.5", **run)
    wait = result.to_dict()["nearest"]["wait_min"]
    assert (result.best, result.bottleneck) == (None, "closures")
    assert 0 < wait["low"] < 4.32 < wait["high"]
    assert capacity(scenario, targets="wait_min<=8", **run).ok


def test_a_station_that_trucks_seldom_divert_to_is_sized_on_no_seed():
    places = {"a": (35, 0), "b": (0, 33), "S1": (30, 1), "S2": (1, 28)}
    scenario = fleet(places, {"uncertainty.energy_cv": 0.1})
    plan = plan_of(scenario, "D a S1 D", "D b D")
    run = {"lanes": 1, "packs": 2, "chargers": 1, "days": 10, "reps": 2, "workers": 1}
    sized = {capacity(scenario, plan, seed=seed, **run).sized_stations for seed in range(3)}
    assert sized == {("S1",)}


def test_plugs_are_sized_as_m_d_c_says_and_the_owner_breaks_even():
    scenario = lone_charger({"site_cost_day": 200})
    result = capacity(
        scenario, targets="wait_min<=1.5", plugs="9..10", days=15, warmup_days=1, workers=1
    )
    assert (result.best, result.bottleneck) == ((10,), "plugs")  # 9 wait 2.24 min, and 10 0.92
    owner = result.owner.loc["C"]
    margin = 24.5 * (1.4 - 0.8)
    assert owner.equipment_cost_per_day == 10 * 100 + 200
    assert owner.break_even_swaps_per_day == pytest.approx(1200 / margin)
    assert owner.profit_per_day_low < 144 * margin - 1200 < owner.profit_per_day_high


@pytest.mark.parametrize("seed", [0, 2, 4, 7, 10])
def test_what_is_recommended_holds_in_a_much_longer_run_on_a_fresh_seed(seed):
    result = capacity(**random_case(seed), workers=1)
    assert result.best is None or not misses_in_the_long_run(result)
    assert result.best or result.bottleneck or "may settle" in result.answer


@pytest.mark.parametrize("days", [3, 14])
def test_a_design_that_only_missed_the_busy_spells_is_not_recommended(days):
    # In 80 years of plain runs 6 packs wait 2.29 min, but this seed's first weeks are calm.
    case = random_case(3032) | {"days": days, "lanes": 1, "packs": "6,7", "chargers": 6}
    result = capacity(**case, workers=1)
    assert (case["targets"], result.best) == ("wait_min<=2", (1, 7, 6))
    assert result.designs.set_index("packs").wait_min_high[6] > 2.29
