"""Trips, types and depots in the report, against the day of `cases.mixed_fleet` worked by hand."""

import numpy as np
import pytest

from sim import plot
from tests.sim.report.cases import VAN, minutes, named, payload


@pytest.fixture
def results(stored):
    return stored("mixed_fleet")


def test_the_time_chart_has_the_reload_and_names_each_truck_by_its_type(results):
    figure = plot(results, "timeline")
    reloads = named(figure)["Reloading"]
    assert (minutes(results, reloads.base).tolist(), reloads.x) == ([535], (30 * 60_000,))
    assert figure.layout.yaxis.ticktext == ("Lorry 1", "Van&lt;b&gt; 2")


def test_the_charge_carries_over_from_trip_to_trip_with_the_top_up(results):
    trace = named(plot(results, "charge"))["Lorry 1"]
    drawn = np.interp([480, 535, 565, 600], minutes(results, trace.x[:-1]), trace.y[:-1])
    assert drawn == pytest.approx([100, 60, 70, 50], abs=0.01)


def test_the_replay_knows_each_trucks_depot_type_and_trips(results):
    lorry, van = payload(results.folder, "replays")[0]["trucks"]
    assert (lorry["depot"], van["depot"]) == ("depot West", "depot East")
    assert lorry["summary"].startswith("lorry · 2 trips · 60 km")
    assert van["summary"].startswith(f"{VAN} · 20 km")


def test_each_trucks_work_is_a_share_of_its_own_shift(results):
    bars = {name: trace.x for name, trace in named(plot(results, "shifts")).items()}
    assert bars == {"Driving": (10, 8), "At stores": (5, 6), "Reloading": (5, 0)}


def test_the_bill_by_type_adds_up_to_each_types_cost(results):
    by_item = {name: bars.x for name, bars in named(plot(results, "bill_by_type")).items()}
    assert by_item["Trucks"] == (400, 100)
    assert by_item["Wages"] == pytest.approx((120, 35))
    types = results.summary["vehicle_types"].values()
    totals = np.sum(list(by_item.values()), axis=0)
    assert totals == pytest.approx([own["cost_per_day"]["mean"] for own in types], abs=1e-3)


def test_each_depot_has_its_own_power_and_limit(results):
    figure = plot(results, "depot")
    west, east, _ = figure.data
    assert (max(west.y), max(east.y)) == (10, 3)
    assert [(line.yref, line.y0) for line in figure.layout.shapes] == [("y2", 3)]
    page = (results.folder / "report.html").read_text("utf-8")
    assert "By depot" in page
    assert VAN not in page


def test_a_fast_charge_is_drawn_and_billed_but_is_no_power_of_the_depot(stored):
    results = stored("plug_and_fuel")
    assert named(plot(results, "timeline"))["Fast charging"].x == (10 * 60_000,)
    electric, _ = payload(results.folder, "replays")[0]["trucks"]
    [call] = [each for each in electric["activities"] if each[-2] == "Fast charging"]
    assert call[3] - call[2] == pytest.approx(10 / 50, abs=1e-3)
    assert named(plot(results, "bill_by_type"))["Fast charging"].x == pytest.approx((14, 0))
    assert max(plot(results, "depot").data[0].y) == 7
    assert "Charger" in named(plot(results, "map"))


def test_a_truck_that_burns_fuel_has_no_charge_to_draw(stored):
    results = stored("plug_and_fuel")
    assert list(named(plot(results, "charge"))) == ["E 1"]
    assert "lowest" not in payload(results.folder, "replays")[0]["trucks"][1]["summary"]
    km = results.table("legs").query("day == 1 and vehicle == '2'")["km"].sum()
    fuel = named(plot(results, "bill_by_type"))["Fuel"].x
    assert fuel == pytest.approx((0, 0.7 * km), abs=1e-3)
