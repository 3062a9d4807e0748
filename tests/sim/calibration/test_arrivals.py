import numpy as np
import pandas as pd
import pytest

from scenarios import build_scenario
from sim import calibrate, simulate

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")

WEEK = np.array([1.2, 1.2, 1.2, 1.2, 1.2, 0.6, 0.4])


def arrivals(days, per_day=60, week=WEEK, day_cv=0.0, seed=0):
    """From a Wednesday on, between 08:00 and 20:00, with a charge of 20% to 40%."""
    rng = np.random.default_rng(seed)
    factor = rng.gamma(day_cv**-2, day_cv**2, days) if day_cv else 1
    counts = rng.poisson(per_day * week[(np.arange(days) + 2) % 7] * factor)
    minutes = np.repeat(np.arange(days), counts) * 1440 + rng.uniform(480, 1200, counts.sum())
    time = pd.Timestamp("2024-01-03") + pd.to_timedelta(np.sort(minutes).astype(int), "min")
    return pd.DataFrame({"time": time, "soc": rng.uniform(0.2, 0.4, len(time))})


def fitted(log, stations=("S",)):
    sites = pd.DataFrame({"id": stations, "kind": "station"})
    return calibrate(build_scenario(sites, arrivals=log))


def test_rate_hours_weekdays_days_and_charge_come_back():
    traffic = fitted(arrivals(420, day_cv=0.2)).scenario.station("S").traffic
    assert traffic.arrivals_per_hour == pytest.approx(2.5, rel=0.03)
    assert traffic.by_hour == pytest.approx([0] * 8 + [2] * 12 + [0] * 4, rel=0.08)
    assert traffic.by_weekday == pytest.approx(WEEK, rel=0.1)
    assert traffic.day_cv == pytest.approx(0.2, abs=0.025)
    assert (traffic.arrival_soc, traffic.arrival_soc_spread) == pytest.approx((0.3, 0.1), abs=0.005)


def test_an_even_flow_gets_no_pattern_of_days():
    traffic = fitted(arrivals(140, week=np.ones(7))).scenario.station("S").traffic
    assert traffic.by_weekday == (1,) * 7
    assert traffic.day_cv < 0.06
    assert (traffic.gap_cv, traffic.hours_by_weekday) == (1, None)


def test_a_gap_is_no_quiet_day():
    log = arrivals(140)
    fit = fitted(log[~log.time.between("2024-02-01", "2024-04-01")])
    assert fit.settings["stations.traffic.arrivals_per_hour"] == pytest.approx(2.5, rel=0.05)
    assert fit.settings["stations.traffic.day_cv"] < 0.08
    assert any("gaps" in note and "60 days" in note for note in fit.notes)


def test_a_weekday_on_which_nobody_comes_is_no_gap():
    closed_sundays = np.array([1, 1, 1, 1, 1, 1, 0]) * 7 / 6
    fit = fitted(arrivals(70, week=closed_sundays))
    assert fit.settings["stations.traffic.by_weekday"] == pytest.approx(closed_sundays, abs=0.1)


def test_each_station_gets_its_own_traffic_in_place_of_the_log():
    log = pd.concat([arrivals(28).assign(station="A"), arrivals(28, 20).assign(station="B.2")])
    scenario = fitted(log, ("A", "B.2")).scenario
    assert not scenario.tables.arrivals
    served = simulate(scenario, days=28, reps=2, workers=1).swaps.groupby("station").size()
    assert (served / 56).tolist() == pytest.approx([60, 20], rel=0.12)


@pytest.mark.parametrize("gap_cv", [0.6, 1.5])
def test_the_worlds_own_bursts_and_weekends_come_back(gap_cv):
    week = [[1] * 24] * 6 + [[3] * 6 + [1] * 18]
    traffic = {"arrivals_per_hour": 3, "gap_cv": gap_cv, "hours_by_weekday": week}
    sites = pd.DataFrame({"id": ["S"], "kind": "station"})
    world = build_scenario(sites, settings={"stations.traffic": traffic})
    log = simulate(world, days=140, reps=1, workers=1).swaps[["arrive_min"]]
    found = fitted(log).scenario.station("S").traffic
    assert found.arrivals_per_hour == pytest.approx(3, rel=0.04)
    assert found.gap_cv == pytest.approx(gap_cv, rel=0.05)
    assert found.day_cv < 0.075 * gap_cv  # about three standard errors above nothing
    by_night = [sum(day[:6]) / 24 for day in found.hours_by_weekday]
    assert by_night == pytest.approx([0.25] * 6 + [0.5], abs=0.05)


def test_a_chargers_log_is_not_fitted_onto_the_station(tmp_path):
    arrivals(7).to_csv(tmp_path / "log.csv", index=False)
    sites = pd.DataFrame({"id": ["S", "C"], "kind": ["station", "charger"]})
    logged = build_scenario(sites, settings={"fast_chargers.traffic.log": tmp_path / "log.csv"})
    scenario = calibrate(logged).scenario
    assert scenario.station("S").traffic.arrivals_per_hour == 0
    assert scenario.charger("C").traffic.arrivals_per_hour == pytest.approx(2.5, rel=0.15)
