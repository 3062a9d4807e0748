"""Trucks that plug in, stay off the grid by day, or burn fuel. A km takes a minute and 0.5 kWh."""

import math

import pytest

from sim.world import is_random
from tests.sim.world.worlds import line, run, stops_driven

PLUG = {"vehicle.refill": "plug", "policy.min_soc": 0.1}


def charging(route, *kwh):
    return route, {"charge_kwh": kwh}


def reasons(outcome):
    return outcome.events[outcome.events.event == "diverted"].reason.tolist()


def test_a_truck_takes_what_was_planned_at_the_lesser_of_the_two_powers():
    settings = PLUG | {"vehicle.charge_kw": 30, "fast_chargers.connect_min": 3}
    outcome = run(line({"P": 30, "A": 40}, settings), [charging("P A", 10)])
    call = outcome.legs.iloc[0]
    assert (call.start_min, call.end_min) == pytest.approx((510, 533))
    assert outcome.result.bill["charge"] == pytest.approx(14)
    assert dict(outcome.charges.groupby("site").kwh.sum()) == pytest.approx({"P": 10, "D": 30})
    assert outcome.metrics["charges_per_day"] == 1
    assert outcome.metrics["depot_kwh_per_day"] == pytest.approx(30)


def test_trucks_queue_for_a_plug():
    scenario = line({"P": 30, "A": 40, "B": 40}, PLUG | {"fast_chargers.plugs": 1})
    outcome = run(scenario, [charging("P A", 8), charging("P B", 8)])
    assert outcome.legs.query("to == 'P'").start_min.tolist() == pytest.approx([510, 518])
    assert outcome.metrics["plug_wait_min"] == pytest.approx(4)


@pytest.mark.parametrize("route", ["P A", "A P"])
def test_a_driver_charges_just_as_much_more_as_the_day_takes(route):
    scenario = line({"P": 30, "A": 40}, PLUG | {"uncertainty.energy_cv": 0.08})
    outcome = run(scenario, [charging(route, 4)], days=30)
    used_kwh = outcome.legs.groupby("day").kwh.sum()
    bought_kwh = outcome.bill.query("item == 'charge'").groupby("day").quantity.sum()
    assert list(bought_kwh) == pytest.approx(list((used_kwh - 36).clip(lower=4)))
    assert outcome.metrics["diverted_share"] == 0
    assert bought_kwh.max() > 6


def test_without_recourse_a_truck_takes_only_what_was_planned():
    settings = PLUG | {"uncertainty.energy_cv": 0.08, "policy.recourse": False}
    outcome = run(line({"P": 30, "A": 40}, settings), [charging("P A", 4)], days=30)
    assert outcome.metrics["charge_kwh_per_day"] == pytest.approx(4)
    assert outcome.legs.soc.min() < 0.1


def test_a_driver_charges_elsewhere_when_the_plugs_are_taken_for_long():
    settings = PLUG | {"fast_chargers.plugs": 1, "fast_chargers.plug_kw": 10}
    scenario = line({"P1": 30, "P2": 34, "A": 40, "B": 40}, settings)
    outcome = run(scenario, [charging("P1 A", 5), charging("P1 B", 5)])
    assert outcome.charges.query("vehicle == '2' and site != 'D'").site.tolist() == ["P2"]
    assert reasons(outcome) == ["out of plugs"]


def test_a_truck_that_may_do_both_charges_when_its_station_is_closed():
    settings = {"vehicle.refill": "both", "stations.closed": True}
    outcome = run(line({"S": 30, "P": 35, "A": 40}, settings), "S A")
    assert outcome.result.bill["charge"] == pytest.approx(12 * 1.4)
    assert outcome.metrics["deep_share"] == 0


def test_a_truck_that_charges_only_at_the_depot_passes_every_station():
    outcome = run(line({"S": 20, "P": 20, "A": 45}, {"vehicle.refill": "depot"}), "A")
    assert stops_driven(outcome) == "A D"
    assert outcome.metrics["stranded_share"] == 1


def test_a_fuel_truck_has_no_limit_and_pays_by_the_litre():
    fuel = {"vehicle.refill": "fuel", "vehicle.fuel_l_100km": 12, "prices.fuel_l": 8}
    outcome = run(line({"A": 200}, fuel | {"emissions.fuel_kg_l": 2.5}), "A", days=2)
    assert outcome.metrics["cost_per_day"] == pytest.approx(400 + 560 + 48 * 8)
    assert outcome.metrics["co2_kg_per_day"] == pytest.approx(120)
    assert outcome.charges.empty
    assert outcome.packs.empty


def test_co2_counts_grid_energy_with_every_loss():
    losses = {"stations.efficiency": 0.8, "fast_chargers.efficiency": 0.5, "depot.efficiency": 0.9}
    scenario = line({"S": 20, "A": 30, "P": 10}, losses | {"vehicle.refill": "both"})
    route = [charging("S A P", 6)]
    assert math.isnan(run(scenario, route).metrics["co2_kg_per_day"])
    outcome = run(scenario.with_settings({"emissions.grid_kg_kwh": 0.5}), route, 2, warmup_days=1)
    assert outcome.metrics["co2_kg_per_day"] == pytest.approx(0.5 * (10 / 0.8 + 6 / 0.5 + 14 / 0.9))


@pytest.mark.parametrize("key", ["failures_per_day", "traffic.arrivals_per_hour"])
def test_a_charger_can_make_a_run_random(key):
    assert is_random(line({"A": 5, "P": 5}, PLUG | {f"fast_chargers.{key}": 1}))
