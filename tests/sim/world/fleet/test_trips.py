"""Days of several trips. A km takes a minute and 0.5 kWh, a store 15 minutes and a reload 20."""

import pandas as pd
import pytest

from tests.sim.world.worlds import SHANGHAI_TARIFF, line, run, stops_driven

TRIPS = {"day.trips": 3, "cargo.box_kg": 1, "vehicle.kwh_per_km": 0.5}


def events(outcome, event):
    rows = outcome.events[outcome.events.event == event]
    return rows[["site", "reason"]].values.tolist()


def dated(rows, **columns):
    """Orders from rows of day, store and boxes. Day 1 is Monday 4 March."""
    rows = [(f"2024-03-{3 + day:02d}", store, boxes) for day, store, boxes in rows]
    return pd.DataFrame(rows, columns=["date", "id", "boxes"]).assign(**columns)


def test_the_pack_and_the_clock_carry_over_from_trip_to_trip():
    outcome = run(line({"A": 10, "B": 15}, TRIPS | {"prices.driver_hour": 30}), "A D B")
    legs = outcome.legs
    assert legs.trip.tolist() == [1, 1, 2, 2]
    assert legs.depart_min.tolist() == pytest.approx([480, 505, 535, 565])
    assert legs.soc.tolist() == pytest.approx([35 / 40, 30 / 40, 22.5 / 40, 15 / 40])
    assert legs.load_kg.tolist() == [10, 0, 10, 0]
    assert (outcome.metrics["trucks_per_day"], outcome.metrics["trips_per_day"]) == (1, 2)
    assert outcome.metrics["shift_use"] == pytest.approx(100 / 600)
    assert outcome.metrics["cost_per_day"] == pytest.approx(400 + 70 + 50 + 20)
    assert outcome.packs.cycles.tolist() == [1]


def test_a_late_trip_delays_the_next():
    scenario = line(
        {"A": 10, "B": 15}, TRIPS | {"uncertainty.travel_cv": 0.5}, {"close": {"B": "09:10"}}
    )
    outcome = run(scenario, "A D B", days=30)
    back, out = (outcome.legs.query(arc) for arc in ("trip == 1 and to == 'D'", "to == 'B'"))
    assert list(out.depart_min) == pytest.approx(list(back.arrive_min + 20))
    assert 0 < outcome.metrics["late_share"] == (out.arrive_min % 1440 > 550).sum() / 60


def test_recourse_swaps_on_the_first_trip_for_the_sake_of_the_second():
    scenario = line({"A": 6, "S": 5, "B": -20}, TRIPS | {"wear.health": 0.9})
    outcome = run(scenario, "A D B")
    assert outcome.legs.query("to == 'S'").trip.tolist() == [1]
    assert events(outcome, "diverted") == [["D", "aged pack"]]


def test_a_stranded_truck_makes_no_more_trips():
    outcome = run(line({"A": 45, "B": 2}, TRIPS | {"prices.driver_hour": 60}), "A D B")
    assert events(outcome, "undelivered") == [["B", "the truck was stranded"]]
    assert outcome.result.bill["labour"] == pytest.approx(80 + 15 + 120)


def test_a_trip_with_no_goods_is_left_out_with_its_reload():
    orders = dated([(1, "A", 5), (1, "B", 5), (1, "C", 5), (2, "B", 5), (3, "A", 5), (3, "C", 5)])
    outcome = run(line({"A": 3, "B": 4, "C": 5}, TRIPS, orders=orders), "A D B D C", days=3)
    assert [stops_driven(outcome, day) for day in (2, 3)] == ["B D", "A D C D"]


OVERFULL = dated([(1, "A", 30), (1, "B", 30), (1, "C", 10)])


def test_goods_that_miss_a_trip_go_on_a_later_one():
    outcome = run(line({"A": 3, "B": 4, "C": 5}, TRIPS, orders=OVERFULL), "A B D C")
    assert stops_driven(outcome) == "A B D B C D"
    assert outcome.legs.load_kg.tolist() == pytest.approx([48, 18, 0, 22, 10, 0])
    assert outcome.metrics["unserved_share"] == outcome.metrics["pending_kg"] == 0


@pytest.mark.parametrize(
    ("settings", "columns"),
    [
        ({"policy.recourse": False}, {}),
        ({"day.max_shift_min": 90}, {}),
        ({}, {"close": {"B": "08:30"}}),
        ({"vehicle.battery_kwh": 15}, {}),
    ],
    ids=["no recourse", "shift", "window", "charge"],
)
def test_goods_carry_over_where_a_later_trip_would_break_a_limit(settings, columns):
    scenario = line({"A": 3, "B": 4, "C": -5}, TRIPS | settings, columns, orders=OVERFULL)
    outcome = run(scenario, "A B D C", days=2)
    assert [stops_driven(outcome, day) for day in (1, 2)] == ["A B D C D", "B D"]
    assert events(outcome, "undelivered") == [["B", "no room on the truck"]]
    assert outcome.metrics["unserved_share"] == pytest.approx(1 / 3)
    assert outcome.metrics["delivered_kg_per_day"] == pytest.approx(35)


def test_a_trip_waits_for_its_goods_and_the_wait_is_paid():
    ready = {"goods_ready": {"A": "08:30", "B": "11:00"}}
    outcome = run(line({"A": 10, "B": 15}, TRIPS | {"prices.driver_hour": 60}, ready), "A D B")
    assert outcome.legs[outcome.legs["from"] == "D"].depart_min.tolist() == [510, 660]
    assert outcome.result.bill["labour"] == pytest.approx(705 - 480)


def test_a_shift_starts_later_for_late_goods_as_far_as_it_may():
    orders = dated([(day, "A", 5) for day in (1, 2, 3)], goods_ready=[None, "09:00", "11:00"])
    settings = {"day.latest_start": "10:00", "prices.driver_hour": 60}
    outcome = run(line({"A": 10}, settings, orders=orders), "A", days=3)
    assert list(outcome.legs.query("to == 'A'").depart_min % 1440) == [480, 540, 660]
    assert list(outcome.bill.query("item == 'labour'").amount) == pytest.approx([35, 35, 95])


def test_time_beyond_the_longest_shift_is_overtime():
    day = {"day.latest_start": "12:00", "day.max_shift_min": 30, "prices.overtime_min": 2}
    outcome = run(line({"A": 10}, day), [("A", {"depart_min": 600})])
    assert outcome.legs.depart_min[0] == 600
    assert outcome.result.bill["overtime"] == pytest.approx(2 * 5)
    assert outcome.metrics["shift_use"] == pytest.approx(35 / 30)


def test_service_starts_in_the_first_window_that_has_not_closed():
    windows = dict.fromkeys("ABC", "08:00-08:15; 09:00-09:30")
    outcome = run(
        line({"A": 10, "B": 20, "C": 95}, {"vehicle.battery_kwh": 200}, {"window": windows}),
        list("ABC"),
    )
    assert outcome.legs.query("to != 'D'").sort_values("to").start_min.tolist() == [490, 540, 575]
    assert outcome.metrics["late_min_per_day"] == pytest.approx(5)


def test_each_date_has_its_own_windows_and_service_times():
    terms = {"open": ["09:00", None, "11:00"], "close": ["10:00", "08:05", "12:00"]}
    orders = dated([(1, "A", 5), (2, "A", 5), (3, "A", 5)], service_min=[5, None, 40], **terms)
    scenario = line({"A": 10}, {"calendar.working_days": ["mon", "tue", "thu"]}, orders=orders)
    outcome = run(scenario, "A", days=4)
    calls = outcome.legs.query("to == 'A'")
    assert list(calls.start_min % 1440) == pytest.approx([540, 490, 660])
    assert list(calls.end_min - calls.start_min) == pytest.approx([5, 15, 40])
    assert outcome.metrics["late_share"] == pytest.approx(1 / 3)


def test_unloading_time_follows_the_days_goods():
    settings = {"day.service_min_per.boxes": 0.5}
    calls = run(line({"A": 9}, settings, orders=dated([(1, "A", 4), (2, "A", 30)])), "A", 2).legs
    assert list((calls.end_min - calls.start_min)[calls.to == "A"]) == pytest.approx([17, 30])


def test_pickups_weigh_on_the_way_home_and_are_unloaded_there():
    outcome = run(line({"A": 3, "B": 4, "C": 5}, TRIPS, {"pickup_kg": {"A": 200}}), "A B D C")
    assert outcome.legs.load_kg.tolist() == [20, 210, 200, 10, 0]
    assert outcome.metrics["picked_up_kg_per_day"] == 200


def test_a_pickup_takes_the_room_that_there_is_and_the_rest_waits():
    orders = dated([(1, "A", 10), (1, "B", 30)], pickup_boxes=[25, 0])
    outcome = run(line({"A": 3, "B": 4}, TRIPS, orders=orders), "A B", days=2)
    assert outcome.legs.load_kg.tolist() == pytest.approx([40, 48, 18, 0, 7])
    assert events(outcome, "uncollected") == [["A", "no room on the truck"]]
    assert outcome.metrics["unserved_share"] == 0.5


def test_a_split_order_is_shared_as_planned_whatever_its_size():
    settings = TRIPS | {"orders.split": True}
    scenario = line({"A": 5}, settings, orders=dated([(1, "A", 80), (2, "A", 40), (3, "A", 90)]))
    outcome = run(scenario, [("A D A", {"shares": [1, 0.6, 1, 0.4, 1]})], days=3)
    assert list(outcome.legs.query("to == 'A'").load_kg) == pytest.approx([48, 32, 24, 16, 48, 42])
    assert outcome.metrics["unserved_share"] == 0
    assert outcome.result.metrics.trials["unserved_share"] == 3


@pytest.mark.parametrize("charging", ["immediate", "cheapest", "flattest"])
def test_a_top_up_takes_what_the_plug_gives_at_the_hours_price(charging):
    depot = {"depot.top_up": True, "depot.plug_kw": 12, "depot.charging": charging}
    outcome = run(
        line({"A": 10, "B": 15}, TRIPS | depot | {"tariff.periods": SHANGHAI_TARIFF}), "A D B"
    )
    top_up = outcome.charges.iloc[0]
    assert [top_up.start_min, top_up.end_min, top_up.kwh] == pytest.approx([515, 535, 4])
    assert top_up.cost == pytest.approx(4 * 0.98)
    assert outcome.legs.soc.iloc[-1] == pytest.approx(19 / 40)


def test_a_truck_that_finds_no_plug_for_its_top_up_waits_no_longer_and_swaps():
    depot = {"depot.top_up": True, "depot.plug_kw": 12, "depot.plugs": 1}
    scenario = line({"A": 10, "B": 20, "C": 9.9, "S": 20}, TRIPS | depot)
    outcome = run(scenario, ["C", "A D B"])
    assert outcome.legs.query("trip == 2").depart_min.iloc[0] == 535
    assert events(outcome, "diverted") == [["D", "missed top-up"]]


def test_a_driver_looks_past_a_top_up():
    depot = {"depot.top_up": True, "depot.plug_kw": 3, "wear.health": 0.88}
    outcome = run(line({"A": 6, "S": 5, "B": -20}, TRIPS | depot), "A D B")
    assert outcome.legs.query("to == 'S'").trip.tolist() == [1]
