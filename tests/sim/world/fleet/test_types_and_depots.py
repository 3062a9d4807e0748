"""Fleets of several types, at several depots. A km takes a minute."""

import pandas as pd
import pytest

from sim.world import ChargingDecision
from tests.sim.world.worlds import line, run

VAN = {"vehicle.kwh_per_km": 0.25, "vehicle.battery_kwh": 20, "prices.vehicle_day": 100}
TYPES = {"vehicle_types": {"truck": {}, "van": VAN}}


def van(route, **fields):
    return route, {"vehicle_type": "van", **fields}


def truck(route):
    return route, {"vehicle_type": "truck"}


def test_each_type_has_its_own_pack_prices_and_figures():
    types = {"truck": {}, "van": VAN | {"prices.swap_kwh": 3, "prices.driver_hour": 60}}
    admitted = {"vehicle_types": {"S1": "truck", "S2": "van"}}
    scenario = line({"A": 20, "S1": 20, "S2": 20, "B": 20}, {"vehicle_types": types}, admitted)
    outcome = run(scenario, [truck("A S1"), van("B S2")], days=2)
    bills = outcome.result.bill_by_type
    assert {item: amount for item, amount in bills["van"].items() if amount} == pytest.approx(
        {"fixed": 100, "distance": 56, "labour": 60, "swap": 5 * 3.4, "depot": 4}
    )
    assert sum(bills["truck"].values()) == pytest.approx(400 + 56 + 14 + 8)
    assert outcome.result.vehicle_types["van"].values["kwh_per_day"] == pytest.approx(10)
    assert outcome.bill.groupby("vehicle_type").amount.sum().to_dict() == pytest.approx(
        {name: 2 * sum(bill.values()) for name, bill in bills.items()}
    )
    assert dict(outcome.legs.groupby("vehicle_type").capacity_kwh.max()) == {"truck": 40, "van": 20}


def test_a_route_beyond_its_types_count_is_missed_and_the_others_keep_their_numbers():
    types = {"vehicle_types": {"truck": {}, "van": VAN | {"vehicle.count": 1}}}
    outcome = run(line({"A": 5, "B": 6, "C": 7}, types), [van("A"), van("B"), truck("C")])
    assert sorted(set(outcome.legs.vehicle)) == ["1", "3"]
    assert outcome.result.vehicle_types["van"].values["unserved_share"] == 0.5


def test_each_depot_has_its_own_plugs_power_and_demand_charge():
    own = {"plugs": {"D": 1}, "plug_kw": {"D2": 11}}
    sites = {"A": 10, "B": 10, "D2": 50, "C": 45, "E": 45}
    scenario = line(sites, {"tariff.demand_kw_month": 31}, own)
    outcome = run(scenario, ["A", "B", "D2 C", "D2 E"])
    peaks_kw = {name: each.values["peak_kw"] for name, each in outcome.result.depots.items()}
    assert peaks_kw == {"D": 7, "D2": 22}
    assert outcome.metrics["depot_peak_kw"] == 22
    assert outcome.result.bill["depot_demand"] == pytest.approx(7 + 22)
    assert dict(outcome.charges.groupby("site").kwh.sum()) == pytest.approx({"D": 20, "D2": 10})


def test_a_charging_rule_is_asked_for_each_depot():
    def only_at_d2(view):
        return ChargingDecision({each.vehicle: 5 for each in view.trucks if view.id == "D2"})

    outcome = run(line({"A": 10, "D2": 50, "C": 45}), ["A", "D2 C"], charging_rule=only_at_d2)
    assert outcome.charges[["site", "kw"]].values.tolist() == [["D2", 5]]


@pytest.mark.parametrize("charging", ["immediate", "cheapest", "flattest"])
def test_a_night_shift_charges_by_day_and_also_after_the_last_night(charging):
    night = VAN | {"day.start": "23:00", "day.end": "12:00", "day.service_min": 600}
    settings = {"vehicle_types": {"truck": {}, "van": night}, "depot.charging": charging}
    outcome = run(line({"A": 10, "B": 20}, settings), [truck("A"), van("B")], days=3)
    assert outcome.events.empty
    assert outcome.result.daily_cost == pytest.approx([400 + 28 + 8 + 100 + 56 + 8] * 3)


def test_a_truck_that_starts_late_charges_until_it_leaves():
    settings = {"day.latest_start": "14:00", "depot.plug_kw": 0.6}
    outcome = run(line({"A": 20}, settings), [("A", {"depart_min": 840})], days=2)
    assert outcome.charges.groupby(outcome.charges.start_min // 1440).end_min.max().max() == 3720
    assert outcome.metrics["depot_kwh_per_day"] == pytest.approx(0.6 * 1385 / 60)


def test_replanning_keeps_each_truck_at_its_depot_and_the_fleet_within_its_count():
    days = {4: "AB", 5: "CE", 6: "AC", 7: "E"}
    rows = [(f"2024-03-0{day}", store, 40) for day, stores in days.items() for store in stores]
    sites = {"A": 2, "B": 3, "D2": 20, "C": 22, "E": 23}
    settings = {"vehicle.count": 3, "policy.replan": True}
    scenario = line(sites, settings, orders=pd.DataFrame(rows, columns=["date", "id", "boxes"]))
    outcome = run(scenario, ["A", "B"], days=4)
    homes = outcome.legs.groupby(["vehicle", "day"])["from"].first()
    assert homes.groupby("vehicle").agg(set).to_dict() == {"1": {"D"}, "2": {"D"}, "3": {"D2"}}
    assert outcome.metrics["unserved_share"] == 0


def test_a_store_that_bars_a_type_on_one_date_is_not_served_by_it():
    orders = pd.DataFrame(
        {
            "date": ["2024-03-04", "2024-03-05"],
            "id": "A",
            "boxes": 5,
            "vehicle_types": [None, "van"],
        }
    )
    outcome = run(line({"A": 5}, TYPES, orders=orders), [truck("A")], days=2)
    assert outcome.events.reason.tolist() == ["its truck's type may not call"]


def test_heating_is_power_over_time_and_drivers_foresee_it():
    weather = {"vehicle.heating_kw_per_c": 0.5, "weather.by_day_c": [20, -5]}
    scenario = line({"S": 20, "A": 27}, weather)
    outcome = run(scenario, "A", days=2)
    heating_kw = 0.5 * (scenario.settings.weather.heating_below_c + 5)
    by_day = outcome.legs.groupby("day").kwh.sum()
    assert by_day.tolist() == pytest.approx([27, 27 + heating_kw * 54 / 60])
    assert outcome.events[["site", "reason"]].values.tolist() == [["D", "cold"]]
