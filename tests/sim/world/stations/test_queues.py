"""Stations against queueing theory, and against a direct replay of the same arrivals."""

import heapq

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.world import Job, run_replication
from sim.world.stations.waits import Waits
from tests.sim.world.worlds import lone_station, run

MANY_PACKS = {"stations.packs": 200, "stations.swap_min": 5}


@pytest.mark.parametrize(
    ("changes", "figure", "exact", "tolerance"),
    [
        ({"stations.packs": 8}, "wait_min", 5.812, 0.08),
        ({"stations.packs": 9}, "wait_min", 2.243, 0.08),
        ({"stations.packs": 10}, "wait_min", 0.921, 0.08),
        ({"stations.traffic.patience_min": 0}, "lost_share", 0.1219, 0.03),
        (
            {**MANY_PACKS, "stations.lanes": 1, "stations.traffic.arrivals_per_hour": 9},
            "wait_min", 7.5, 0.05,
        ),
        (
            {**MANY_PACKS, "stations.lanes": 2, "stations.traffic.arrivals_per_hour": 18},
            "wait_min", 3.283, 0.05,
        ),
    ],
)  # fmt: skip
def test_exact_queue_results(changes, figure, exact, tolerance):
    scenario = lone_station(changes)
    days = int(75_000 / 24 / scenario.settings.stations.traffic.arrivals_per_hour)
    result = run_replication(Job(scenario, None, days, warmup_days=1), 1)
    assert result.stations["S"].values[figure] == pytest.approx(exact, rel=tolerance)


def replay(arrivals, socs, lanes, packs, chargers, swap_min, patience_min):
    """Start times by recursion, with no events: a swap needs the earliest lane and pack."""
    lanes_free, packs_ready, chargers_free = [0.0] * lanes, [0.0] * packs, [0.0] * chargers
    starts = []
    for arrive_min, soc in zip(arrivals, socs, strict=True):
        start_min = max(arrive_min, lanes_free[0], packs_ready[0])
        if start_min > arrive_min + patience_min:
            starts.append(np.nan)
            continue
        heapq.heapreplace(lanes_free, start_min + swap_min)
        full_min = max(start_min + swap_min, chargers_free[0]) + (1 - soc) * 35 / 24.5 * 60
        heapq.heapreplace(chargers_free, full_min)
        heapq.heapreplace(packs_ready, full_min)
        starts.append(start_min)
    return np.array(starts)


@given(
    lanes=st.integers(1, 3),
    packs=st.integers(1, 12),
    chargers=st.integers(1, 12),
    swap_min=st.sampled_from([0, 3, 9.5]),
    patience_min=st.sampled_from([None, 0, 7, 100]),
    seed=st.integers(0, 1000),
)
def test_waits_equal_a_direct_replay(lanes, packs, chargers, swap_min, patience_min, seed):
    station = {"lanes": lanes, "packs": packs, "chargers": chargers, "swap_min": swap_min}
    traffic = {"patience_min": patience_min, "arrival_soc_spread": 0.25}
    scenario = lone_station({"stations": {**station, "traffic": traffic}})
    outcome = run(scenario, days=2, warmup_days=1, seed=seed)
    swaps = outcome.swaps.sort_values("arrive_min")
    patience_min = np.inf if patience_min is None else patience_min
    starts = replay(swaps.arrive_min, swaps.soc_in, lanes, packs, chargers, swap_min, patience_min)
    assert swaps.start_min.to_numpy() == pytest.approx(starts, nan_ok=True)

    waits = (starts - swaps.arrive_min)[swaps.arrive_min >= 1440]
    figures = outcome.stations["S"]
    assert figures["wait_min"] == pytest.approx(waits.mean(), abs=1e-9)
    assert figures["wait_p95_min"] == pytest.approx(waits.quantile(0.95), abs=1e-9)
    assert figures["lost_share"] == pytest.approx(waits.isna().mean())
    assert figures["lane_wait_min"] + figures["pack_wait_min"] == pytest.approx(waits.mean())


def test_an_overloaded_station_shows_its_growing_queue_and_its_true_waits():
    outcome = run(lone_station({"stations.packs": 3}), days=10)
    figures, swaps = outcome.stations["S"], outcome.swaps
    assert figures["queue_at_end"] == (swaps.start_min > 14_400).sum() > 600
    assert figures["queue_growth_per_day"] == pytest.approx(144 - 72, rel=0.15)
    assert figures["wait_second_half_min"] > 2 * figures["wait_first_half_min"]
    assert figures["lost_share"] == 0
    assert figures["wait_min"] == pytest.approx((swaps.start_min - swaps.arrive_min).mean())


@pytest.mark.parametrize(
    ("changes", "cause", "saturated"),
    [
        ({"packs": 50, "lanes": 1, "swap_min": 8}, "lane_wait_min", set()),
        ({"packs": 7}, "pack_wait_min", set()),
        ({"packs": 12, "chargers": 6}, "pack_wait_min", {"charger_saturation"}),
        ({"packs": 12, "site_kw": 150}, "pack_wait_min", {"power_saturation"}),
    ],
)
def test_the_figures_point_at_the_bottleneck(changes, cause, saturated):
    figures = run(lone_station({"stations": changes}), days=10).stations["S"]
    assert figures[cause] == pytest.approx(figures["wait_min"])
    assert figures["wait_min"] > 1
    assert {name for name in figures if "saturation" in name and figures[name]} == saturated


@pytest.mark.parametrize("count", [1, 7, 5_000, 90_000])
def test_the_percentile_stays_accurate_in_bounded_memory(count):
    values = np.random.default_rng(count).lognormal(1, 2, count)
    values[::3] = 0
    waits = Waits()
    for value in values[values > 0]:
        waits.add(value)
    exact = np.quantile(values, 0.95)
    assert waits.quantile(0.95, count) == pytest.approx(
        exact, rel=5e-4 if count > 30_000 else 1e-12
    )
