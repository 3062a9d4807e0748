"""Stations on their own, with figures worked out on paper."""

import math

import numpy as np
import pytest

from scenarios.errors import InputError
from sim.world import is_random
from tests.sim.world.worlds import SHANGHAI_TARIFF, lone_station, run


def logged(arrivals, days=1, **station):
    return run(lone_station({"stations": {"packs": 1, **station}}, arrivals), days=days)


def test_one_pack_is_never_handed_to_three_vehicles():
    assert logged([10, 10, 10]).swaps.start_min.tolist() == pytest.approx([10, 70, 130])


def test_an_arrival_does_not_jump_the_queue_as_a_pack_becomes_ready():
    swaps = logged([0, 30, 60]).swaps
    assert swaps.arrive_min.tolist() == [0, 30, 60]
    assert swaps.start_min.tolist() == pytest.approx([0, 60, 120])


def test_a_pack_charges_from_the_end_of_its_swap_and_only_on_a_charger():
    outcome = logged([0, 0, 0, 0], packs=2, chargers=1, swap_min=5)
    assert outcome.swaps.start_min.tolist() == pytest.approx([0, 0, 65, 125])
    assert outcome.stations["S"]["charger_use"] == pytest.approx(240 / 1440)
    assert outcome.stations["S"]["peak_kw"] == 24.5


def test_a_tapering_charge_ends_close_to_the_smooth_curve():
    start_min = logged([0, 0], taper_soc=0.8, taper_end_share=0.2).swaps.start_min[1]
    smooth_hours = 17.5 / 24.5 + 7 / 24.5 * math.log(1 / 0.2) / 0.8
    assert 60 < start_min == pytest.approx(smooth_hours * 60, rel=0.02)
    assert logged([0, 0], taper_soc=0, taper_end_share=0.01).swaps.start_min[1] < 300


def test_losses_lengthen_the_charge_and_raise_its_cost():
    outcome = logged([0, 0], efficiency=0.8)
    assert outcome.swaps.start_min[1] == pytest.approx(75)
    assert outcome.stations["S"]["electricity_cost_per_day"] == pytest.approx(2 * 24.5 / 0.8 * 0.8)
    assert outcome.stations["S"]["revenue_per_day"] == pytest.approx(2 * 34.30)


def test_the_site_limit_is_shared_first_come_first_served():
    outcome = logged([0, 0, 0, 0], packs=2, site_kw=36.75)
    # The second pack has half its energy after an hour, and full power from then.
    assert outcome.swaps.start_min.tolist() == pytest.approx([0, 0, 60, 90])
    assert outcome.stations["S"]["peak_kw"] == pytest.approx(36.75)


def test_a_pack_goes_out_early_and_the_bill_follows_the_energy():
    swaps = logged([0, 0, 80, 500], ready_soc=0.65).swaps
    assert swaps.start_min.tolist() == pytest.approx([0, 30, 80, 500])
    assert swaps.soc_out.tolist() == pytest.approx([1, 0.65, 0.3 + 0.7 * 50 / 60, 1])
    assert swaps.cost.tolist() == pytest.approx(list((swaps.soc_out - 0.3) * 35 * 1.4))


def test_electricity_follows_the_tariff_and_the_demand_charge():
    tariff = {"periods": SHANGHAI_TARIFF, "demand_kw_month": 31}
    figures = run(lone_station({"tariff": tariff}, [330])).stations["S"]
    assert figures["electricity_cost_per_day"] == pytest.approx(12.25 * (0.346 + 0.634) + 24.5)


def test_outside_opening_hours_customers_leave():
    outcome = logged([100, 480, 1080, 1081], packs=5, open="08:00", close="18:00")
    assert outcome.swaps.outcome.tolist() == ["left", "swapped", "swapped", "left"]
    assert outcome.stations["S"]["closed_share"] == outcome.stations["S"]["lost_share"] == 0.5


def test_opening_hours_run_over_midnight_and_the_queue_leaves_at_closing():
    swaps = logged([0, 100, 101, 720, 1400], open="22:00", close="02:00").swaps
    assert swaps.outcome.tolist() == ["swapped", "swapped", "left", "left", "swapped"]
    assert swaps.end_min[2] == pytest.approx(120)


def test_a_station_that_closed_at_midnight_is_shut_at_the_start():
    swaps = logged([0, 400], open="06:00", close="00:00").swaps
    assert swaps.outcome.tolist() == ["left", "swapped"]


def test_customers_wait_out_overlapping_outages():
    outages = [
        {"day": 1, "start": "01:00", "duration_min": 100},
        {"station": "S", "day": 1, "start": "02:00", "duration_min": 80},
    ]
    outcome = logged([70, 1440 + 70], days=2, outages=outages)
    assert outcome.swaps.start_min.tolist() == pytest.approx([200, 1510])
    assert outcome.stations["S"]["outage_wait_min"] == pytest.approx(65)


def test_random_outages_lose_the_share_of_time_that_theory_gives():
    station = {"packs": None, "failures_per_day": 4, "repair_min": 90}
    traffic = {"patience_min": 0, "arrivals_per_hour": 1}
    outcome = run(lone_station({"stations": {**station, "traffic": traffic}}), days=600)
    assert outcome.stations["S"]["lost_share"] == pytest.approx(1 - math.exp(-0.25), rel=0.08)


def test_a_closed_station_loses_everyone():
    figures = run(lone_station().with_station("S", {"closed": True})).stations["S"]
    assert figures["lost_share"] == 1
    assert math.isnan(figures["wait_min"])


def test_nobody_waits_where_nothing_is_limited_and_the_packs_are_reused():
    changes = {"packs": None, "swap_min": 5, "traffic": {"patience_min": 0}}
    outcome = run(lone_station({"stations": changes}), days=20)
    assert outcome.stations["S"]["lost_share"] == outcome.stations["S"]["wait_p95_min"] == 0
    assert len(outcome.packs) < 30


def test_arrivals_follow_the_hourly_profile():
    by_hour = [0] * 8 + [1] * 4 + [0] * 2 + [3] * 4 + [0] * 6
    swaps = run(lone_station({"stations.traffic.by_hour": by_hour}), days=60).swaps
    counts = np.bincount((swaps.arrive_min % 1440 // 60).astype(int), minlength=24)
    assert counts / 60 == pytest.approx(np.array(by_hour) * 9, rel=0.12)


@pytest.mark.parametrize("scale", [0.5, 2.5])
def test_a_log_can_be_scaled(scale):
    scenario = lone_station({"stations.packs": None}, np.arange(0, 1440, 1.5))
    scaled = scenario.with_station("S", {"traffic.scale": scale})
    assert len(run(scaled).swaps) == pytest.approx(960 * scale, rel=0.1)
    assert is_random(scaled)
    assert not is_random(scenario)


def test_explicit_keys_win_over_a_preset_and_a_preset_can_be_changed():
    scenario = lone_station({"stations": {"preset": "nio-3", "packs": None, "swap_min": None}})
    assert (scenario.station("S").packs, scenario.station("S").swap_min) == (21, 280 / 60)
    assert scenario.with_settings({"stations.preset": "nio-4"}).station("S").packs == 23
    own = scenario.with_station("S", {"packs": 9, "preset": "catl-30"}).station("S")
    assert (own.packs, own.swap_min) == (9, 100 / 60)


def test_an_outage_at_an_unknown_station_is_refused():
    with pytest.raises(InputError, match=r"no station 'T'.*stations: S"):
        lone_station({"stations.outages": [{"station": "T"}]})


@pytest.mark.parametrize(
    ("per_hour", "days", "words"),
    [(6, 40_000, "36,600"), (6, 0, "at least 1"), (1e8, 1, "a day"), (1e4, 365, "50,000,000")],
)
def test_a_run_beyond_the_limits_is_refused(per_hour, days, words):
    with pytest.raises(InputError, match=words):
        run(lone_station({"stations.traffic.arrivals_per_hour": per_hour}), days=days)
