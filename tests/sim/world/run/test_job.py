"""The limits of a run, and stations that are simulated only as far as drivers need them."""

import numpy as np
import pytest

from scenarios.errors import InputError
from sim.world import Job, run_replication
from tests.sim.world.worlds import line, run, typed_plan


@pytest.mark.parametrize(
    "key",
    [
        "uncertainty.repair_min",
        "uncertainty.tow_min",
        "day.service_min",
        "stations.swap_min",
        "stations.swap_min_per_kwh",
    ],
)
def test_a_delay_past_the_limit_of_a_run_is_refused_by_name(key):
    with pytest.raises(InputError, match=key):
        run(line({"A": 5, "S": 5}, {key: 1e9}), "S A")


@pytest.mark.filterwarnings("ignore::scenarios.errors.InputWarning")
def test_a_stores_own_service_time_is_held_to_the_limit_too():
    with pytest.raises(InputError, match="service_min of store A"):
        run(line({"A": 5}, columns={"service_min": {"A": 1e9}}), "A")


def test_delays_that_pass_the_limit_only_together_stop_the_run():
    with pytest.raises(InputError, match="still out after 36,600 days"):
        run(line({"A": 5, "B": 6}, {"day.service_min": 4e7}), "A B")


@pytest.mark.parametrize("policy", ["planned", "threshold"])
def test_quiet_stations_change_no_figure_of_the_fleet(policy):
    stations = {"packs": 2, "lanes": 1, "failures_per_day": 1, "traffic.arrivals_per_hour": 3}
    settings = {f"stations.{key}": value for key, value in stations.items()}
    settings |= {"uncertainty.energy_cv": 0.2, "uncertainty.travel_cv": 0.2, "policy.swap": policy}
    sites = {"S1": 30, "S2": 34, "S3": 20, "S4": -70, "A": 40, "B": 38, "C": 27}
    scenario = line(sites, settings)
    plan = typed_plan(scenario, "S1 A", "S1 B", "C")
    full = run_replication(Job(scenario, plan, 20), 1)
    quiet = run_replication(
        Job(scenario, plan, 20, quiet_stations=frozenset(["S2", "S3", "S4"])), 1
    )
    used = [at for at, own in full.stations.items() if own.notes["trucks"]]
    assert used == ["S1", "S2", "S3"]
    assert list(quiet.stations) == ["S1"]
    assert quiet.metrics.values == pytest.approx(full.metrics.values, nan_ok=True)
    assert np.allclose(quiet.daily_cost, full.daily_cost)


def test_a_quiet_station_that_no_driver_needs_has_no_customers():
    scenario = line({"S": 5, "A": 9}, {"stations.traffic.arrivals_per_hour": 3})
    assert run(scenario, "A", days=2, quiet_stations=frozenset("S")).swaps.empty
