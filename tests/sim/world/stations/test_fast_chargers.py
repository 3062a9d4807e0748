"""Fast chargers on their own, against queueing theory and figures worked out on paper."""

import math

import pandas as pd
import pytest

from scenarios.loading import build_scenario
from sim.world import Job, run_replication


def lone_charger(changes=None, arrivals=None):
    """Six customers an hour, each of whom holds a plug for exactly an hour."""
    sites = pd.DataFrame({"id": ["C"], "kind": ["charger"]})
    own = {"plug_kw": 24.5, "traffic.arrivals_per_hour": 6 * (arrivals is None)} | (changes or {})
    log = arrivals and pd.DataFrame({"station": "C", "arrive_min": arrivals})
    settings = {f"fast_chargers.{key}": value for key, value in own.items()}
    return build_scenario(sites, arrivals=log, settings=settings)


def figures(scenario, days=1, warmup_days=0):
    return run_replication(Job(scenario, None, days, warmup_days), 1).stations["C"].values


@pytest.mark.parametrize(
    ("changes", "figure", "exact", "tolerance"),
    [
        ({"plugs": 9}, "wait_min", 2.243, 0.1),
        ({"plugs": 8, "plug_kw": 49, "connect_min": 30}, "wait_min", 5.812, 0.1),
        ({"plugs": 8, "traffic.patience_min": 0}, "lost_share", 0.1219, 0.03),
    ],
)
def test_waits_are_those_of_m_d_c_and_losses_those_of_erlang_b(changes, figure, exact, tolerance):
    assert figures(lone_charger(changes), 400, 1)[figure] == pytest.approx(exact, rel=tolerance)


def test_losses_raise_the_draw_but_do_not_lengthen_a_call():
    found = figures(lone_charger({"plugs": 1, "efficiency": 0.8, "connect_min": 5}, [0, 0]))
    assert found["wait_min"] == pytest.approx(65 / 2)
    assert found["peak_kw"] == pytest.approx(24.5 / 0.8)
    assert found["revenue_per_day"] == pytest.approx(49 * 1.4)
    assert found["electricity_cost_per_day"] == pytest.approx(49 / 0.8 * 0.8)


def test_the_grid_connection_goes_to_the_first_to_plug_in():
    # The second has half its energy after an hour, so the fourth starts 30 minutes after the third.
    found = figures(lone_charger({"plugs": 2, "site_kw": 36.75}, [0, 0, 0, 0]))
    assert (found["wait_min"], found["peak_kw"]) == pytest.approx(((60 + 90) / 4, 36.75))


def test_a_tapering_call_ends_close_to_the_smooth_curve():
    found = figures(lone_charger({"plugs": 1, "taper_soc": 0.8}, [0, 0]))
    smooth_min = 60 * (17.5 / 24.5 + 7 / 24.5 * math.log(1 / 0.2) / 0.8)
    assert 2 * found["wait_min"] == pytest.approx(smooth_min, rel=0.02)


def test_customers_wait_out_an_outage_and_leave_outside_opening_hours():
    changes = {"open": "06:00", "outages": [{"start": "08:00", "duration_min": 50}]}
    found = figures(lone_charger(changes, [100, 490]))
    assert (found["outage_wait_min"], found["closed_share"]) == pytest.approx((40, 0.5))
