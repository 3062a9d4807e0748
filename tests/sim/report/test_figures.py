"""The numbers that are drawn equal the tables'."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios import build_scenario
from sim import open_results, plot, save_results, simulate
from sim.report.series import steps_within
from tests.sim.report.cases import minutes, named, payload
from tests.sim.studies.cases import direct_plan, fleet, station

SECOND = 1 / 60


def ends(trace, on):
    mean, whiskers = np.array(trace[on]), trace[f"error_{on}"]
    return np.column_stack([mean, mean - whiskers.arrayminus, mean + whiskers.array])


def length_km(line):
    return np.nansum(np.hypot(*np.diff(np.array(line, dtype=float))))


def area(stored, trace):
    """Under a staircase, in its unit times hours."""
    return np.diff(minutes(stored, trace.x)) @ trace.y[:-1] / 60


def test_routes_are_as_long_as_the_legs_driven(stored):
    results = stored("fleet")
    figure = plot(results, "map")
    streets = [
        np.array([point.split(",") for point in street.split("L")]).T
        for street in figure.layout.shapes[0].path.split("M")[1:]
    ]
    network_km = 10 + 10 + 200**0.5 + 425**0.5 + 5
    assert sum(map(length_km, streets)) == pytest.approx(network_km, rel=0.01)
    drawn_km = [length_km([trace.x, trace.y]) for trace in figure.data if trace.mode == "lines"]
    legs = results.table("legs", rep=1).query("day == 2")
    assert drawn_km == pytest.approx(legs.groupby("vehicle")["km"].sum().tolist(), rel=0.01)


def test_a_stranded_truck_stops_where_its_pack_ran_out_and_is_towed(stored):
    results = stored("stranding")
    last_leg = results.table("legs").query("day == 1 and `from` == 'far'")
    marks = named(plot(results, "map"))
    east_km = marks["Stranded"].x[0] - marks["Depot"].x[0]
    assert east_km == pytest.approx(80 - last_leg["km"].item(), abs=0.1)
    assert named(plot(results, "timeline"))["Being towed"].x == (120 * 60_000,)


def test_charge_passes_through_every_arrival_and_swap(stored):
    results = stored("fleet")
    traces = named(plot(results, "charge", day=3))
    legs = results.table("legs", rep=1).query("day == 3")
    swap = results.table("swaps", rep=1).query("vehicle == '2'").iloc[2]
    known = [
        *legs[["vehicle", "arrive_min", "soc"]].values,
        ("2", swap["end_min"], swap["soc_out"]),
    ]
    for truck, time_min, soc in known:
        trace = traces[f"Truck {truck}"]
        drawn = np.interp(time_min, minutes(results, trace.x[:-1]), trace.y[:-1])
        assert drawn == pytest.approx(100 * soc, abs=0.1)
    assert {trace.y[0] for trace in traces.values()} == {100}
    assert {trace.y[-2] for trace in traces.values()} == {100}
    assert plot(results, "charge").layout.shapes[-1].y0 == 30


def test_a_worn_pack_that_is_charged_full_is_drawn_full():
    scenario = fleet({"a": (30, 0)}, {"wear.capacity_loss": 0.5, "wear.full_cycle_share": 0.02})
    result = simulate(scenario, direct_plan(scenario), days=40)
    assert result.packs["capacity_kwh"].max() < 32
    [trace] = plot(result, "charge", day=40).data
    assert trace.y[0] == 100
    assert trace.y[-2] == pytest.approx(100, abs=0.6)  # the pack ages again as it is plugged in


def test_the_timeline_adds_up_to_the_records(stored):
    results = stored("fleet")
    drawn_min = {
        activity: sum(bars.x) / 60_000
        for activity, bars in named(plot(results, "timeline", day=2)).items()
    }
    legs = results.table("legs", rep=1).query("day == 2")
    swap = results.table("swaps", rep=1).query("vehicle == '2'").iloc[1]
    charges = results.table("charges", rep=1).query("1920 <= start_min < 3360")
    recorded_min = {
        "Driving": (legs["arrive_min"] - legs["depart_min"]).sum(),
        "Delivering": 2 * 15,
        "Queueing": swap["start_min"] - swap["arrive_min"],
        "Swapping": 5,
        "Charging": (charges["end_min"] - charges["start_min"]).sum(),
    }
    assert drawn_min == pytest.approx({k: v for k, v in recorded_min.items() if v}, abs=5 * SECOND)


def test_the_area_under_a_queue_is_the_time_waited_in_it(stored):
    results = stored("stations")
    swaps = results.table("swaps", rep=1)
    within = swaps[["arrive_min", "start_min"]].clip(3 * 1440, 4 * 1440)
    waited_h = (within["start_min"] - within["arrive_min"]).sum() / 60
    traces = named(plot(results, "stations", day=4))
    assert waited_h > 1
    assert area(results, traces["Vehicles in the queue"]) == pytest.approx(waited_h, rel=0.005)
    assert max(traces["Charged packs"].y) <= 8


def test_depot_power_and_price_give_the_nights_energy_and_the_tariff(stored):
    results = stored("fleet")
    figure = plot(results, "depot", day=2)
    power, price = figure.data
    charges = results.table("charges", rep=1).query("1920 <= start_min < 3360")
    assert area(results, power) == pytest.approx(charges["kwh"].sum(), rel=1e-3)
    assert max(power.y) == figure.layout.shapes[0].y0 == 10
    assert [moment[11:16] for moment in price.x] == ["08:00", "22:00", "06:00", "08:00"]
    assert price.y == (0.8, 0.3, 0.8, 0.8)


def test_the_bill_by_item_tier_and_day_equals_the_tables(stored):
    results = stored("fleet")
    costs = results.table("costs").query("mean > 0").sort_values("mean", ascending=False)
    expected = costs.values[:, 1:].astype(float)
    assert ends(plot(results, "bill").data[0], "x") == pytest.approx(expected, abs=1e-5)
    bill = results.table("bill", rep=1)
    days = plot(results, "daily_bill")
    assert days.data[0].x == ("2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04")
    by_day = np.sum([bars.y for bars in days.data], axis=0)
    assert by_day == pytest.approx(bill.groupby("day")["amount"].sum(), abs=1e-3)
    assert days.layout.shapes[0].x1 == "2024-01-01T12:00:00"  # the warm-up's one bar ends here
    energy = bill.query("day > 1 and item not in ('fixed', 'distance')")
    tiers = plot(results, "tiers").data[0]
    assert sum(tiers.x) == pytest.approx(energy["quantity"].sum() / 3, abs=1e-3)


def test_waits_by_cause_add_up_to_the_mean_wait(stored):
    *causes, total = plot(stored("fleet"), "waits").data
    table = stored("fleet").table("stations")[["wait_min", "wait_min_low", "wait_min_high"]]
    assert ends(total, "x") == pytest.approx(table.values, abs=1e-5)
    assert sum(bars.x[0] for bars in causes) == pytest.approx(total.x[0], abs=1e-5)


def test_the_chosen_design_is_marked_at_its_cost_and_wait(stored):
    figure = plot(stored("capacity"))
    [best] = stored("capacity").table("designs").query("best").to_dict("records")
    star = named(figure)[f"Chosen: 1 lane, {best['packs']} packs and {best['chargers']} chargers"]
    assert star.x == (best["equipment_cost_per_day"],)
    wait = [best["wait_min"], best["wait_min_low"], best["wait_min_high"]]
    assert ends(star, "y")[0] == pytest.approx(wait, abs=1e-5)
    assert figure.layout.shapes[0].y0 == 4
    assert plot(stored("capacity"), "designs_stockout_share").layout.shapes[0].y0 == 50


def test_weakest_legs_and_stress_levels_equal_their_tables(stored):
    results = stored("robustness")
    legs = results.table("weakest_legs")
    assert named(plot(results))["Lowest"].x == pytest.approx(100 * legs["lowest_soc"], abs=1e-3)
    risks = legs[["deep_share", "deep_share_low", "deep_share_high"]]
    deep = named(plot(results, "leg_risks"))["Deep discharge"]
    assert ends(deep, "x") == pytest.approx(100 * risks.values, abs=1e-4)
    cold = results.table("stress_levels").query("stress == 'cold'")
    strips = named(plot(results, "stresses"))
    assert strips["Holds"].x == tuple(cold.query("holds")["level"])
    assert strips["Breaks"].x == tuple(cold.query("breaks")["level"])
    assert sum(plot(results, "cost_spread").data[0].y) == pytest.approx(100, abs=0.01)


def test_before_and_after_equal_their_table(stored):
    deep = stored("hardening").table("changes").set_index("figure").loc["deep_share"]
    traces = named(plot(stored("hardening")))
    drawn = [traces[name].x[0] for name in ("Before", "After", "Target")]
    assert drawn == pytest.approx([100 * deep["before"], 100 * deep["after"], 10], abs=1e-4)
    assert drawn[0] > drawn[2] > drawn[1]


@pytest.mark.parametrize(
    ("case", "name", "figure", "scale"),
    [
        ("station_comparison", "differences", "wait_min", 1),
        ("comparison", "differences_overtime_share", "overtime_share", 100),
    ],
)
def test_paired_differences_equal_their_table(stored, case, name, figure, scale):
    rows = stored(case).table("differences").query("figure == @figure")
    [trace] = plot(stored(case), name).data
    table = rows[["difference", "difference_low", "difference_high"]].values
    assert ends(trace, "x") == pytest.approx(scale * table, abs=1e-4)
    assert [colour != "white" for colour in trace.marker.color] == rows["clear"].tolist()


def test_a_large_fleet_is_all_on_the_map_in_few_traces(stored):
    results = stored("large_fleet")
    assert len(payload(results.folder, "replays")[0]["trucks"]) == 70
    assert [trace.name for trace in plot(results, "charge").data] == ["70 trucks above the line"]
    assert len(plot(results, "timeline").layout.yaxis.ticktext) == 60


def test_a_run_of_years_is_drawn_in_few_bars_that_keep_the_longest_queue(tmp_path):
    quiet = station({"stations.packs": 1, "stations.traffic.arrivals_per_hour": 0.1})
    save_results(simulate(quiet, days=900, reps=1), tmp_path)
    results = open_results(tmp_path)
    queues = plot(results, "queues").data[0]
    assert len(queues.x) == 300
    assert max(queues.y) == results.table("stock")["queue"].max() > 0


def test_a_day_on_which_nothing_changes_keeps_its_queue_and_its_power():
    # Friday's slow charge runs through the weekend, as does the wait for a repair.
    outage = {"day": 1, "start": "20:00", "duration_min": 5000}
    changes = {
        "calendar.start_date": "2024-01-05",
        "calendar.working_days": ["fri"],
        "depot.site_kw": 0.1,
        "stations.outages": [outage],
    }
    sites = pd.DataFrame({"id": ["D", "a", "S"], "kind": ["depot", "store", "station"]})
    sites = sites.assign(lat=1, lon=[10, 10.2, 10.1], boxes=[None, 1, None])
    arrivals = pd.DataFrame({"station": "S", "arrive_min": [1300, 1310]})
    scenario = build_scenario(
        sites, arrivals=arrivals, settings=changes | {"roads.detour_factor": 1}
    )
    result = simulate(scenario, direct_plan(scenario), days=3)
    assert plot(result, "queues").data[0].y == (2, 2, 2)
    assert plot(result, "depot_peaks").data[0].y == (0.1, 0.1, 0.1)


@given(st.integers(0, 2**32), st.sampled_from([1, 30, 5000]))
def test_thinned_steps_keep_the_extremes(seed, count):
    random = np.random.default_rng(seed)
    times = np.sort(np.append(0, random.uniform(0, 300, count)))
    values = pd.Series(random.normal(size=count + 1).cumsum(), times)
    seen = [values.asof(100), *values.loc[100:200]]
    for keep, extreme in (("max", max), ("min", min)):
        kept_times, kept = steps_within(times, values.to_numpy(), (100, 200), keep)
        assert (kept_times[0], kept_times[-1]) == (100, 200)
        assert len(kept) <= 721
        assert extreme(kept) == extreme(seen)
