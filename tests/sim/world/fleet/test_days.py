"""The calendar, changing orders, weather and wear."""

import gc
import tracemalloc

import pandas as pd
import pytest

from sim.world import Job, run_replication
from tests.sim.world.worlds import line, run, stops_driven, typed_plan

STORES = {"A": 10, "B": 12, "C": 14}


def with_orders(boxes_by_day, settings=None):
    """Boxes weigh 1 kg, and a truck holds 48. Day 1 is Monday 4 March."""
    orders = pd.DataFrame(
        [
            (f"2024-03-{3 + day:02d}", store, boxes)
            for day, by_store in boxes_by_day.items()
            for store, boxes in by_store.items()
        ],
        columns=["date", "id", "boxes"],
    )
    return line(STORES, {"cargo.box_kg": 1, **(settings or {})}, orders=orders)


def loads_kg(outcome):
    return outcome.legs[outcome.legs["from"] == "D"].groupby("day").load_kg.sum().to_dict()


def test_trucks_go_out_on_working_days_only():
    calendar = {"start_date": "2024-03-07", "working_days": ["mon", "thu", "fri"]}
    scenario = line(STORES, {"calendar": {**calendar, "holidays": ["2024-03-08"]}})
    outcome = run(scenario, "A B C", days=8)
    assert sorted(set(outcome.legs.day)) == [1, 5, 8]
    assert outcome.metrics["unserved_share"] == 0


def test_a_store_with_no_order_is_skipped_and_an_empty_route_is_not_driven():
    outcome = run(with_orders({1: {"A": 5, "B": 5, "C": 5}, 2: {"B": 7}}), ["A B", "C"], days=3)
    assert stops_driven(outcome, day=2) == "B D"
    assert loads_kg(outcome) == {1: 15, 2: 7}


def test_a_swap_that_a_shorter_route_does_not_need_is_dropped():
    orders = pd.DataFrame({"date": ["2024-03-04"], "id": ["A"], "boxes": [5]})
    outcome = run(line({"A": 10, "S": 30, "B": 40}, orders=orders), "A S B")
    assert stops_driven(outcome) == "A D"


def test_what_does_not_fit_carries_over():
    outcome = run(with_orders({1: {"A": 30, "B": 30}, 2: {"A": 40}}), "A B", days=3)
    assert loads_kg(outcome) == pytest.approx({1: 48, 2: 48, 3: 4})
    assert outcome.metrics["unserved_share"] == pytest.approx(1 / 3)
    assert outcome.metrics["pending_kg"] == 0
    assert outcome.events.reason.tolist() == ["no room on the truck"]


def test_an_order_on_a_day_off_waits_for_the_next_working_day():
    scenario = with_orders({1: {"A": 5}, 2: {"A": 6}}, {"calendar.working_days": ["mon", "wed"]})
    assert loads_kg(run(scenario, "A", days=3)) == {1: 5, 3: 6}


def test_a_store_that_the_kept_plan_lacks_is_reported_and_stays_pending():
    outcome = run(line(STORES, {"cargo.box_kg": 1}), "A B", days=4)
    assert outcome.metrics["unserved_share"] == pytest.approx(1 / 3)
    assert outcome.metrics["pending_kg"] == 40
    assert outcome.events[["site", "reason"]].values.tolist() == [["C", "on no route"]] * 4


def test_orders_can_be_scaled():
    outcome = run(line(STORES, {"cargo.box_kg": 1, "orders.scale": 1.5}), "A B C")
    assert loads_kg(outcome) == {1: 45}


def test_replanning_follows_the_orders():
    days = {1: {"A": 10, "B": 10}, 2: {"A": 40, "B": 40, "C": 40}, 4: {"C": 1}}
    outcome = run(with_orders(days, {"policy.replan": True}), "A B", days=4)
    assert outcome.legs.groupby("day").vehicle.nunique().to_dict() == {1: 1, 2: 3, 4: 1}
    assert outcome.metrics["unserved_share"] == 0


def test_replanning_with_too_few_trucks_catches_up():
    scenario = with_orders({1: {"A": 40, "B": 40}}, {"policy.replan": True, "vehicle.count": 1})
    outcome = run(scenario, "A", days=3)
    assert loads_kg(outcome) == {1: 40, 2: 40}
    assert outcome.metrics["unserved_share"] == 0.5


@pytest.mark.parametrize(
    "weather", [{"by_day_c": [12, 30]}, {"by_month_c": [12, 30, *[0] * 10]}], ids=["day", "month"]
)
def test_cold_days_take_more_energy(weather):
    scenario = line(STORES, {"weather": weather, "calendar.start_date": "2024-01-31"})
    by_day = run(scenario, "A B C", days=2).legs.groupby("day").kwh.sum()
    assert by_day.tolist() == pytest.approx([14 * 1.0857, 14])


def test_wear_is_priced_by_depth_and_kept_off_the_bill():
    outcome = run(line({"A": 20}, {"wear.pack_price_kwh": 1000}), "A", days=10)
    life = 5.24e-4 * 0.5**2.03
    assert outcome.metrics["wear_cost_per_day"] == pytest.approx(life * 40_000)
    assert outcome.packs[["cycles", "life_used"]].values.tolist() == [
        [10, pytest.approx(10 * life)]
    ]
    assert outcome.metrics["cost_per_day"] == pytest.approx(400 + 56 + 16)


def test_a_worn_pack_loses_capacity():
    wear = {"full_cycle_share": 0.1, "depth_exponent": 1, "capacity_loss": 0.2}
    outcome = run(line({"A": 20}, {"wear": wear}), "A", days=2)
    after_one_kwh = 40 * (1 - 0.2 * 0.05)
    assert outcome.legs.soc.iloc[-1] == pytest.approx(1 - 20 / after_one_kwh)
    assert outcome.packs.capacity_kwh[0] == pytest.approx(after_one_kwh - 0.8 * 20 / after_one_kwh)


def test_memory_stays_flat_without_a_sink_and_rows_come_daily_with_one():
    settings = {"stations.traffic.arrivals_per_hour": 0.5, "uncertainty.travel_cv": 0.2}
    scenario = line({"S": 5, **STORES}, settings)
    plan = typed_plan(scenario, "A S B", "C")

    def peak_bytes(days, sink=None):
        tracemalloc.start()
        run_replication(Job(scenario, plan, days), 1, sink)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    batches = []
    peak_bytes(20, lambda name, rows: name == "legs" and batches.append(len(rows)))
    assert batches == [6] * 20
    # Buffers of a fixed size fill up by 150 kB. The rows of these days would take 2 MB.
    assert peak_bytes(500) - peak_bytes(30) < 300_000


def test_memory_does_not_grow_with_the_scenarios_that_a_study_holds():
    stores = {f"A{number}": 1 + number / 100 for number in range(100)}
    scenario = line(stores)
    plan = typed_plan(scenario, "A0")
    variants = [scenario.with_settings({"traffic.slowdown": 1 + n / 10}) for n in range(1, 7)]
    run_replication(Job(variants.pop(), plan, 1), 1)
    tracemalloc.start()
    held_bytes = []
    for variant in variants:
        run_replication(Job(variant, plan, 1), 1)
        gc.collect()
        held_bytes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held_bytes[-1] - held_bytes[0] < 2 * scenario.travel.km.nbytes


@pytest.mark.parametrize("replan", [False, True])
def test_a_plan_has_the_weather_of_the_date_whose_orders_it_takes(replan):
    orders = pd.DataFrame({"date": ["2024-01-02", "2024-01-03"], "id": "A", "boxes": 5})
    settings = {"calendar.start_date": "2024-01-01", "weather.by_day_c": [30, 12, 30]}
    scenario = line({"A": 14}, settings | {"policy.replan": replan}, {"boxes": {}}, orders=orders)
    plan = typed_plan(scenario, "A")
    assert plan.energy_kwh == pytest.approx(14 * 1.0857, abs=0.005)
    by_day = run(scenario, plan, days=3).legs.groupby("day").kwh.sum()
    assert by_day.to_dict() == pytest.approx({2: 14 * 1.0857, 3: 14})


def test_a_call_with_no_share_of_the_order_is_not_blamed_on_the_type():
    outcome = run(line(STORES), [("A B C", {"shares": (1, 0, 1, 1, 1)})])
    assert outcome.events.reason.tolist() == ["only partly on a route"]
