"""Noise has the stated size, and its streams are keyed, not shared."""

import math
import os
import subprocess
import sys
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.settings import Settings
from sim.world import Job, is_random, run_replication
from sim.world.fleet.routes.arcs import HourlyTraffic
from sim.world.run.random_streams import RandomStreams
from tests.sim.world.worlds import line, lone_station, run, typed_plan

STORES = {f"A{number}": 10 for number in range(20)}


def test_deep_share_matches_the_lognormal_closed_form():
    settings = {"uncertainty.energy_cv": 0.12, "policy.recourse": False}
    scenario = line(dict.fromkeys(STORES, 25), settings)
    metrics = run_replication(Job(scenario, typed_plan(scenario, *STORES), 1000), 1).metrics
    sigma = math.sqrt(math.log(1 + 0.12**2))
    exact = 1 - NormalDist(-(sigma**2) / 2, sigma).cdf(math.log(28 / 25))
    assert metrics.values["deep_share"] == pytest.approx(exact, abs=0.008)
    assert metrics.values["kwh_per_day"] == pytest.approx(20 * 25, rel=0.003)
    assert metrics.trials["deep_share"] == 20_000


def test_noise_keeps_its_means_and_travel_is_correlated_through_a_day():
    noise = {"travel_cv": 0.23, "service_cv": 0.4, "demand_cv": 0.2, "travel_correlation": 0.6}
    legs = run(line(STORES, {"uncertainty": noise, "cargo.box_kg": 1}), list(STORES), 400).legs
    legs = legs.sort_values(["day", "vehicle"], kind="stable")
    legs["drive_min"] = legs.arrive_min - legs.depart_min
    out, back = legs[legs.to != "D"], legs[legs.to == "D"]
    for values, mean, cv in (
        (out.drive_min, 10, 0.23),
        (out.end_min - out.start_min, 15, 0.4),
        (out.load_kg, 10, 0.2),
    ):
        assert values.mean() == pytest.approx(mean, rel=0.015)
        assert values.std() / mean == pytest.approx(cv, rel=0.05)
    correlation = np.corrcoef(np.log(out.drive_min), np.log(back.drive_min))[0, 1]
    assert correlation == pytest.approx(0.6, abs=0.04)


def test_breakdowns_come_by_distance_and_hold_the_truck_up():
    settings = {"uncertainty.breakdowns_per_1000_km": 10, "prices.repair": 100}
    outcome = run(line(STORES, settings), list(STORES), days=200)
    share = outcome.metrics["breakdown_share"]
    assert share == pytest.approx(1 - math.exp(-0.2), abs=0.02)
    assert outcome.result.bill["repair"] == pytest.approx(share * 20 * 100)
    assert set((outcome.legs.arrive_min - outcome.legs.depart_min).round(6)) == {10, 100}


def test_draws_are_independent_across_days_entities_and_replications():
    def normals(seed, rep):
        draws = RandomStreams(seed, rep).lognormal("test", [str(n) for n in range(200)], 1.0)
        return np.log([draws.on(day) for day in range(1, 201)])

    draws = normals(1, 1)
    for other in (np.roll(draws, 1, 0), np.roll(draws, 1, 1), normals(1, 2), normals(2, 1)):
        assert abs(np.corrcoef(draws.ravel(), other.ravel())[0, 1]) < 0.02
    assert not np.isin(normals(1, 2), normals(2, 1)).any()


def test_a_days_draw_does_not_depend_on_what_else_was_drawn():
    alone = RandomStreams(1, 1).lognormal("test", ["b"], 0.5).on(20)
    among = RandomStreams(1, 1).lognormal("test", ["a", "b"], 0.5)
    among.on(7)
    assert among.on(20)[1] == pytest.approx(alone[0], rel=1e-12)


def test_variants_meet_the_same_customers_and_replications_do_not():
    def arrivals(packs, rep):
        return sorted(
            run(lone_station({"stations.packs": packs}), days=2, rep=rep).swaps.arrive_min
        )

    assert arrivals(5, rep=1) == arrivals(12, rep=1)
    assert not set(arrivals(5, rep=1)) & set(arrivals(5, rep=2))


def test_variants_meet_the_same_traffic():
    def minutes_to_a(route):
        scenario = line({"A": 10, "B": 5}, {"uncertainty.travel_cv": 0.3})
        legs = run(scenario, route, days=5).legs.query("to == 'A'")
        return list((legs.arrive_min - legs.depart_min) / legs.km)

    assert minutes_to_a("A B") == pytest.approx(minutes_to_a("B A"))


def crowded_run():
    luck = {"uncertainty.travel_cv": 0.3, "stations.traffic.arrivals_per_hour": 3}
    scarce = {"stations.packs": 2, "depot.plugs": 1, "policy.recourse": False}
    outcome = run(line({"S": 9, "A": 9, "B": 9}, luck | scarce), ["S A", "S B"], 3)
    return f"{outcome.result} {outcome.swaps.values.tolist()} {outcome.charges.values.tolist()}"


def test_results_do_not_change_with_hash_order():
    code = "from tests.sim.world.run.test_random_streams import crowded_run; print(crowded_run())"
    other_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    env = {**os.environ, "PYTHONHASHSEED": other_seed, "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=env, text=True)
    assert printed.strip() == crowded_run()


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("uncertainty.energy_cv", True),
        ("uncertainty.breakdowns_per_1000_km", True),
        ("stations.failures_per_day", True),
        ("stations.traffic.arrivals_per_hour", True),
        ("stations.packs", False),
    ],
)
def test_is_random(key, expected):
    assert is_random(line({"A": 5, "S": 5}, {key: 1})) is expected


def test_a_drive_slows_down_as_the_hour_changes():
    speeds = [1.0] * 9 + [0.5] + [1.0] * 14
    legs = run(
        line({"A": 80}, {"traffic.speed_by_hour": speeds, "vehicle.battery_kwh": 200}), "A"
    ).legs
    assert legs.arrive_min.tolist() == pytest.approx([580, 677.5])


@given(st.lists(st.floats(0.02, 5), min_size=24, max_size=24), st.floats(0, 3000))
def test_who_leaves_later_never_arrives_sooner(speeds, planned_min):
    traffic = HourlyTraffic(Settings(traffic={"speed_by_hour": speeds}), tuple(speeds))
    arrivals = [at + traffic.duration_min(at, planned_min) for at in np.arange(0, 3000, 7.5)]
    assert np.diff(arrivals).min() > 0
