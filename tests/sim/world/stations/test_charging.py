from unittest import mock

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.world import Job, run_replication
from sim.world.stations.charging import SharedPower
from tests.sim.world.worlds import SHANGHAI_TARIFF, lone_station, run

STATIONS = st.fixed_dictionaries({
    "packs": st.none() | st.integers(1, 9),
    "chargers": st.none() | st.integers(1, 9),
    "swap_min": st.sampled_from([0, 4]),
    "taper_soc": st.sampled_from([0, 0.8, 1]),
    "ready_soc": st.sampled_from([0.4, 0.9, 1]),
    "efficiency": st.sampled_from([0.9, 1]),
    "traffic.patience_min": st.sampled_from([0, 40]),
    "traffic.arrival_soc_spread": st.sampled_from([0.1, 1]),
})  # fmt: skip


@settings(max_examples=30)
@given(station=STATIONS, seed=st.integers(0, 1000))
def test_a_way_worked_out_ahead_is_the_way_taken_step_by_step(station, seed):
    tariff = {"periods": [*SHANGHAI_TARIFF, {"start": "12:00", "end": "14:00", "price_kwh": -2}]}
    changes = {f"stations.{key}": value for key, value in station.items()}
    scenario = lone_station(changes | {"tariff": tariff, "wear.capacity_loss": 0.2})
    ahead = run(scenario, days=1, warmup_days=1, seed=seed)
    with mock.patch("sim.world.stations.rack.charging_for", lambda _: SharedPower):
        stepped = run(scenario, days=1, warmup_days=1, seed=seed)
    assert ahead.stations["S"] == pytest.approx(stepped.stations["S"], nan_ok=True, abs=1e-7)
    pd.testing.assert_frame_equal(ahead.swaps, stepped.swaps)


def test_keeping_records_changes_no_figure():
    scenario = lone_station({"stations.taper_soc": 0.8, "stations.ready_soc": 0.9})
    recorded = run(scenario, days=8)
    plain = run_replication(recorded.job, 1).stations["S"].values
    assert plain == pytest.approx(recorded.stations["S"], nan_ok=True, rel=0, abs=0)
    assert recorded.swaps.start_min.is_monotonic_increasing


def test_a_station_is_paid_to_charge_while_the_price_is_negative():
    tariff = {"periods": [{"start": "12:00", "end": "12:30", "price_kwh": -2}]}
    figures = run(lone_station({"tariff": tariff}, [720])).stations["S"]
    assert figures["electricity_cost_per_day"] == pytest.approx(12.25 * (0.8 - 2))


def test_weekdays_and_busy_days_shape_the_arrivals():
    traffic = {"arrivals_per_hour": 2, "by_weekday": [3, 3, 3, 3, 2, 0, 0], "day_cv": 0.3}
    swaps = run(lone_station({"stations": {"packs": None, "traffic": traffic}}), days=350).swaps
    days = (swaps.arrive_min // 1440).value_counts().reindex(range(350), fill_value=0)
    by_weekday = days.groupby(days.index % 7).mean()  # day 1 is a Monday
    assert by_weekday.tolist() == pytest.approx([72, 72, 72, 72, 48, 0, 0], rel=0.12)
    assert days[days.index % 7 < 4].var() == pytest.approx(72 + (0.3 * 72) ** 2, rel=0.3)


@pytest.mark.parametrize("gap_cv", [0.3, 2])
def test_regular_or_bursty_arrivals_keep_their_rate(gap_cv):
    scenario = lone_station({"stations.packs": None, "stations.traffic.gap_cv": gap_cv})
    gaps_min = run(scenario, days=60).swaps.arrive_min.diff()
    assert (gaps_min.mean(), gaps_min.std()) == pytest.approx((10, 10 * gap_cv), rel=0.08)


def test_a_station_that_opens_twice_sends_customers_away_between():
    scenario = lone_station({"stations.open": "13:00", "stations.close": "10:00"}, [540, 660, 800])
    outcome = run_replication(Job(scenario, None, 1), 1).stations["S"].values
    assert (outcome["swaps_per_day"], outcome["closed_share"]) == (2, 1 / 3)
