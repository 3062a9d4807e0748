"""What a replication says of each route, leg and depot. A full pack lasts 80 km."""

import math

import pandas as pd
import pytest

from tests.sim.world.worlds import line, run


def test_tallies_name_the_route_and_the_leg():
    scenario = line({"A": 30, "B": 5}, {"policy.recourse": False})
    result = run(scenario, ["B", "A"], days=3, warmup_days=1, tally_stops=True).result
    assert [(tally.route, tally.days, tally.deep) for tally in result.routes] == [
        (1, 3, 0),
        (2, 3, 3),
    ]
    legs = [(stop.origin, stop.site, stop.deep) for stop in result.stops]
    assert legs == [("D", "B", 0), ("B", "D", 0), ("D", "A", 0), ("A", "D", 3)]
    assert result.stops[-1].lowest_soc == pytest.approx(0.25)


def test_two_calls_at_one_station_are_tallied_apart():
    scenario = line({"S": 20, "A": 47}, {"policy.recourse": False, "uncertainty.energy_cv": 0.1})
    outcome = run(scenario, "S A S", days=50, tally_stops=True)
    by_rows = outcome.legs.assign(deep=outcome.legs.soc < 0.3).groupby(["from", "to"]).deep.sum()
    assert {(stop.origin, stop.site): stop.deep for stop in outcome.result.stops} == dict(by_rows)
    assert by_rows["A", "S"] > by_rows["D", "S"] == 0


def test_a_leg_that_is_driven_twice_is_tallied_twice():
    scenario = line({"S1": 5, "S2": 9, "A": 12, "B": 3}, {"policy.recourse": False})
    stops = run(scenario, "S1 S2 A S1 S2 B", tally_stops=True).result.stops
    assert [stop.visits for stop in stops] == [1] * 7
    assert len({stop.leg for stop in stops}) == 7


def test_each_route_counts_the_days_on_which_it_missed_an_order():
    settings = {"vehicle.count": 3, "policy.recourse": False}
    stores = {"A": 5, "B": 6, "C": 7, "E": 90, "F": 8}
    scenario = line(stores, settings, {"boxes": dict.fromkeys(stores, 30)})
    outcome = run(scenario, ["A B", "C", "E", "F"], days=2)
    tallies = [(tally.days, tally.unserved, tally.stranded) for tally in outcome.result.routes]
    assert tallies == [(2, 2, 0), (2, 0, 0), (2, 2, 2), (2, 2, 0)]
    assert outcome.metrics["missed_per_day"] == 3
    reasons = outcome.events.query("event == 'undelivered' and day == 1")
    assert dict(zip(reasons.site, reasons.reason, strict=True)) == {
        "B": "no room on the truck",
        "E": "the truck was stranded",
        "F": "no truck for its route",
    }


def test_the_most_trucks_out_and_the_cost_of_a_working_day():
    orders = pd.DataFrame(
        {"date": ["2024-03-04"] * 2 + ["2024-03-05"], "id": list("ABA"), "boxes": 5}
    )
    scenario = line({"A": 10, "B": 10}, {"calendar.working_days": ["mon", "tue"]}, orders=orders)
    outcome = run(scenario, ["A", "B"], days=4)
    assert outcome.result.daily_trucks["truck"].tolist() == [2, 1, 0, 0]
    assert outcome.metrics["most_trucks"] == 2
    assert outcome.metrics["cost_per_working_day"] == pytest.approx(3 * (400 + 28 + 8) / 2)


def test_a_truck_that_burns_fuel_has_no_morning_charge():
    scenario = line({"A": 20}, {"vehicle.refill": "fuel", "vehicle.fuel_l_100km": 12})
    assert math.isnan(run(scenario, "A", days=2).result.depots["D"].values["morning_soc"])


@pytest.mark.parametrize(("plug_kw", "deficit_kwh"), [(7, 0), (0.8, 20 - 0.8 * 0.9 * 1385 / 60)])
def test_a_depot_that_cannot_keep_up_shows_a_growing_deficit(plug_kw, deficit_kwh):
    scenario = line({"A": 20}, {"depot.plug_kw": plug_kw, "depot.efficiency": 0.9})
    result = run(scenario, "A", days=3, warmup_days=1).result
    assert result.depot_missing_kwh["D"] == pytest.approx([deficit_kwh * n for n in range(5)])
    figures = result.depots["D"].values
    assert figures["need_kwh_per_day"] == pytest.approx(20 / 0.9)
    assert figures["kwh_per_day"] == pytest.approx((20 - deficit_kwh) / 0.9)
    assert figures["morning_soc"] == pytest.approx(1 - 2 * deficit_kwh / 40)
