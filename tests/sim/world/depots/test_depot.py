"""Overnight charging. Trucks drive 40 km, are home at 08:55 and need 20 kWh, unless noted."""

import pytest

from scenarios.errors import InputError
from sim.world import ChargingDecision
from tests.sim.world.worlds import SHANGHAI_TARIFF, line, most_at_once, run

HOME_MIN, MORNING_MIN = 535, 1920


def night(settings, trucks=1, days=1, km=20, **options):
    stores = [f"A{number}" for number in range(trucks)]
    scenario = line(dict.fromkeys(stores, km), {"depot.plug_kw": 10, **settings})
    return run(scenario, stores, days, **options)


def test_waiting_for_a_plug_is_not_charging():
    charges = night({"depot.plugs": 1}, trucks=2).charges
    assert charges.start_min.tolist() == pytest.approx([HOME_MIN, HOME_MIN + 120])
    assert charges.end_min.tolist() == pytest.approx([HOME_MIN + 120, HOME_MIN + 240])
    assert charges.kwh.tolist() == pytest.approx([20, 20])


def test_a_new_row_starts_when_power_changes():
    outcome = night({"depot.site_kw": 15}, trucks=2)
    second = outcome.charges[outcome.charges.vehicle == "2"]
    assert second.kw.tolist() == pytest.approx([5, 10])
    assert second.kwh.tolist() == pytest.approx([10, 10])
    assert outcome.metrics["depot_peak_kw"] == pytest.approx(15)


def test_losses_are_bought_from_the_grid():
    outcome = night({"depot.efficiency": 0.8})
    assert outcome.charges.kwh.tolist() == pytest.approx([25])
    assert outcome.result.bill["depot"] == pytest.approx(20)


def test_a_stretch_is_priced_by_the_hour_and_by_tier():
    prices = {"tariff.periods": SHANGHAI_TARIFF, "prices.depot_deep_kwh": 1.8, "policy.min_soc": 0}
    outcome = night(prices, km=30)
    # Home at 09:15 with 10 kWh: 17.5 kWh before 11:00 and 12.5 after; 2 of them are deep.
    assert outcome.charges.cost.tolist() == pytest.approx([17.5 * 0.98 + 12.5 * 0.634 + 2])
    assert outcome.result.bill["depot_deep"] == pytest.approx(2 * 1.98)


def test_prices_change_with_the_month():
    periods = [{"start": "00:00", "end": "24:00", "price_kwh": 2, "months": [2]}]
    outcome = night({"tariff.periods": periods, "calendar.start_date": "2024-01-31"}, days=2)
    assert outcome.charges.cost.tolist() == pytest.approx([16, 40])


@pytest.mark.parametrize(
    ("limits", "cost"),
    [
        ({}, 60 * 0.346),
        ({"depot.plugs": 1}, 60 * 0.346),
        ({"depot.plug_kw": 2}, 3 * (16 * 0.346 + 4 * 0.634)),
        ({"depot.site_kw": 6}, 48 * 0.346 + 12 * 0.634),
        ({"depot.plugs": 1, "depot.plug_kw": 5}, 40 * 0.346 + 20 * 0.634),
    ],
)
def test_cheapest_fills_the_cheap_hours_first_and_is_full_by_morning(limits, cost):
    rule = {"depot.charging": "cheapest", "tariff.periods": SHANGHAI_TARIFF}
    outcome = night({**rule, **limits}, trucks=3, days=2)
    assert outcome.result.bill["depot"] == pytest.approx(cost)
    assert outcome.metrics["depot_kwh_per_day"] == pytest.approx(60)


def test_cheapest_charges_when_the_grid_pays_and_stops_at_full():
    periods = [{"start": "02:00", "end": "05:00", "price_kwh": -0.2}]
    outcome = night({"depot.charging": "cheapest", "tariff.periods": periods})
    assert outcome.result.bill["depot"] == pytest.approx(20 * -0.2)
    assert outcome.metrics["cost_per_day"] == pytest.approx(400 + 56 - 4)


@pytest.mark.parametrize("plugs", [None, 1, 2, 4])
def test_flattest_reaches_the_least_possible_peak(plugs):
    outcome = night({"depot.charging": "flattest", "depot.plugs": plugs}, trucks=6, days=2)
    assert outcome.metrics["depot_peak_kw"] == pytest.approx(120 * 60 / (MORNING_MIN - HOME_MIN))
    assert outcome.metrics["depot_kwh_per_day"] == pytest.approx(120)
    assert outcome.metrics["short_night_share"] == 0


def test_each_month_has_its_own_demand_charge():
    dates = {"calendar.start_date": "2024-01-01", "tariff.demand_kw_month": 44.8}
    outcome = night(dates, trucks=2, days=31 + 29 + 10)
    rows = outcome.bill[outcome.bill.item == "depot_demand"]
    assert rows.day.tolist() == [31, 60, 70]
    assert rows.amount.tolist() == pytest.approx([896, 896, 896 * 10 / 31])
    assert outcome.result.daily_cost.sum() == pytest.approx(outcome.bill.amount.sum())
    assert outcome.result.daily_cost[0] == pytest.approx(outcome.result.daily_cost[30])


def test_warm_up_days_pay_their_own_demand_charge():
    outcome = night({"tariff.demand_kw_month": 31}, days=3, warmup_days=2)
    assert outcome.bill[outcome.bill.item == "depot_demand"].amount.tolist() == [20, 30]
    assert outcome.result.bill["depot_demand"] == pytest.approx(10)


def test_a_truck_leaves_with_what_the_night_gave_it():
    outcome = night({"depot.plug_kw": 0.6, "policy.recourse": False}, days=2)
    gained_kwh = 0.6 * (MORNING_MIN - HOME_MIN) / 60
    assert outcome.legs.soc[2] == pytest.approx((20 + gained_kwh - 10) / 40)
    assert outcome.metrics["short_night_share"] == 0.5


def test_charging_over_days_off_is_billed_to_the_day_before_them():
    outcome = night({"depot.plug_kw": 0.5, "calendar.working_days": ["Monday", "wed"]}, days=3)
    assert outcome.result.daily_cost == pytest.approx([472, 0, 472])


def fullest_first_after_ten(view):
    ten_min = view.depart_min - 600
    if view.time_min < ten_min:
        return ChargingDecision({}, ask_again_min=max(ten_min, view.time_min + 1))
    truck = min(view.trucks, key=lambda truck: truck.need_kwh)
    return ChargingDecision({truck.vehicle: min(view.plug_kw, view.site_kw)})


def test_an_own_rule_decides_who_charges_and_when():
    outcome = night({"depot.site_kw": 8}, trucks=2, days=2, charging_rule=fullest_first_after_ten)
    charges = outcome.charges
    assert charges.start_min.tolist() == pytest.approx([1320, 1470, 2760, 2910])
    assert most_at_once(charges.start_min, charges.end_min, charges.kw) == 8
    assert outcome.result.bill["depot"] == pytest.approx(32)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda view: {"1": 7}, "Answer with ChargingDecision"),
        (lambda view: ChargingDecision({"9": 7}), "gave power to '9'"),
        (lambda view: ChargingDecision({"1": 11}), "plug_kw = 10"),
        (lambda view: ChargingDecision({"1": float("nan")}), "nan kW"),
        (lambda view: ChargingDecision({"1": 9}), "site_kw = 8"),
        (lambda view: ChargingDecision({t.vehicle: 1 for t in view.trucks}), "plugs = 1"),
        (lambda view: ChargingDecision({}, view.time_min), "ask_again_min"),
    ],
)
def test_a_bad_answer_is_refused_with_its_remedy(rule, words):
    with pytest.raises(InputError, match=words):
        night({"depot.site_kw": 8, "depot.plugs": 1}, trucks=2, charging_rule=rule)
