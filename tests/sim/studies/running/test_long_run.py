"""Rare events and stock that runs down, against values worked out on paper."""

import math

import pytest

from sim.studies.evidence.intervals import is_clear
from sim.studies.evidence.station_balance import overload, running_down
from sim.studies.running.long_run import settled, with_rare_events
from sim.studies.running.options import Options
from sim.studies.running.runner import Runner
from sim.world import Job
from tests.sim.studies.cases import direct_plan, fleet, plan_of, station
from tests.sim.world.worlds import lone_station

YEARLY_OUTAGE = {
    "stations.packs": None,
    "stations.failures_per_day": 0.003,
    "stations.repair_min": 1440,
    "stations.traffic.arrivals_per_hour": 0.5,
}


@pytest.fixture
def runner():
    with Runner(Options(workers=1)) as runner:
        yield runner


def sampled(runner, *jobs, reps=10):
    return with_rare_events(runner, runner.sample(jobs, reps, ""))


def test_an_outage_that_no_replication_met_is_in_the_interval(runner):
    # Down 0.3% of the time, with a day left on average.
    samples = [sampled(runner, Job(station(YEARLY_OUTAGE), None, 30, seed=n))[0] for n in range(8)]
    waits = [sample.stations["S1"]["wait_min"] for sample in samples]
    assert all(wait.low <= 0.003 * 1440 <= wait.high for wait in waits)
    unmet = [place for place, wait in enumerate(waits) if not wait.mean]
    assert all(waits[place].high < 10 for place in unmet)
    assert "only 0.9 outages at site S1" in samples[unmet[0]].doubts[0]


def test_a_short_run_gets_the_same_allowance(runner):
    [sample] = sampled(runner, Job(station(YEARLY_OUTAGE), None, 2))
    assert 4.32 < sample.stations["S1"]["wait_min"].high < 10


def test_common_outages_need_no_further_runs(runner):
    often = station(YEARLY_OUTAGE | {"stations.failures_per_day": 5, "stations.repair_min": 10})
    assert sampled(runner, Job(often, None, 5))[0].effects == ()


def test_a_small_change_in_breakdowns_is_covered_and_a_change_of_price_stays_exact(runner):
    base = fleet({"a": (20, 0)}, {"uncertainty.breakdowns_per_1000_km": 1, "prices.repair": 2000})
    plan = direct_plan(base)
    changes = [{}, {"uncertainty.breakdowns_per_1000_km": 0.95}, {"prices.vehicle_day": 395}]
    jobs = [Job(base.with_settings(each), plan, 30) for each in changes]
    first, safer, cheaper = sampled(runner, *jobs)
    km = plan.routes[0].distance_km
    true = 2000 * (math.exp(-0.001 * km) - math.exp(-0.00095 * km))
    _, low, high = safer.differences(first)["cost_per_day"]
    assert low < true < high
    assert cheaper.differences(first)["cost_per_day"] == pytest.approx((-5, -5, -5))
    assert cheaper.differences(first)["late_share"] == (0, 0, 0)


def test_a_difference_of_shares_that_was_never_seen_has_width(runner):
    few, more = (Job(station({"stations.packs": packs}), None, 2) for packs in (40, 50))
    first, second = runner.sample([few, more], 4, "")
    difference = second.differences(first, "S1")["stockout_share"]
    assert difference.low < difference.mean == 0 < difference.high
    assert not is_clear(difference, exact=False)
    assert first.stations["S1"]["wait_min"].high > 0


def ten_trucks(changes):
    places = {f"a{n}": (31, 0) for n in range(10)} | {"S1": (30, 0)}
    scenario = fleet(places, {"stations.swap_min": 1, "policy.patience_min": 1440} | changes)
    return scenario, plan_of(scenario, *(f"D S1 a{n} D" for n in range(10)))


@pytest.mark.parametrize("days", [1, 5, 30])
def test_the_fleets_demand_overloads_a_weak_grid_however_long_the_run(runner, days):
    def limit(changes):
        [sample] = runner.sample([Job(*ten_trucks({"stations.packs": 99} | changes), days)], 1, "")
        return (found := overload(sample, "S1")) and found.limit

    _, plan = ten_trucks({})
    day_kwh = sum(35 * (1 - route.visits[1].soc) for route in plan.routes)
    assert limit({"stations.site_kw": 0.97 * day_kwh / 24}) == "site_kw"
    assert limit({"stations.site_kw": 1.03 * day_kwh / 24}) is None
    weekdays = {"calendar.working_days": ["mon", "tue", "wed", "thu", "fri"]}
    assert limit({"stations.site_kw": 0.75 * day_kwh / 24} | weekdays) is None


@pytest.mark.parametrize("days", [2, 20])
def test_a_large_stock_does_not_hide_the_customers_that_a_weak_grid_loses(runner, days):
    # They want 147 kW, so 120 kW must lose 18% of them, once 300 packs have run out.
    weak = {"stations.packs": 300, "stations.site_kw": 120, "stations.traffic.patience_min": 10}
    [short] = runner.sample([Job(station(weak), None, days)], 3, "")
    [lasting] = settled(runner, [short])
    assert short.stations["S1"]["lost_share"].mean < 0.12
    assert lasting.stations["S1"]["lost_share"].mean == pytest.approx(1 - 120 / 147, abs=0.04)
    assert (lasting.job.days, overload(lasting, "S1")) == (days, None)


def test_a_weak_depot_is_found_out_after_the_days_asked_for(runner):
    scenario = fleet({"a": (10, 0)}, {"depot.plug_kw": 0.25})
    [short] = runner.sample([Job(scenario, direct_plan(scenario), 9)], 1, "")
    assert short.metrics["stranded_share"].mean == 0
    assert "trucks at depot D hold" in running_down(short)["D"]
    assert settled(runner, [short])[0].metrics["stranded_share"].mean > 0.5


def test_a_gap_in_a_log_does_not_hide_an_overload(runner):
    # 48 customers on each logged day take 49 kW, and 6 of the 10 days are missing.
    times_min = [day * 1440 + 30 * slot for day in (0, 1, 8, 9) for slot in range(48)]
    scenario = lone_station({"stations.packs": 99, "stations.site_kw": 40}, times_min)
    [sample] = runner.sample([Job(scenario, None, 10)], 1, "")
    assert overload(sample, "S")[1:] == ("site_kw", pytest.approx(49 * 24), 40 * 24)


def test_a_station_near_full_load_is_warmed_up_for_months(runner):
    # 12 customers a day take 12.25 kW, a load of 96%: the backlog settles in 2 / (12 x 0.04²) days.
    changes = {"packs": 48, "site_kw": 12.75, "traffic.arrivals_per_hour": 0.5}
    scenario = station({f"stations.{key}": value for key, value in changes.items()})
    [sample] = settled(runner, runner.sample([Job(scenario, None, 14)], 2, ""))
    assert sample.longer.warmup_days >= 112


def test_a_settled_run_is_not_repeated(runner):
    samples = runner.sample([Job(station({"stations.packs": 10}), None, 14)], 3, "")
    assert settled(runner, samples) == samples
    assert not running_down(samples[0])
