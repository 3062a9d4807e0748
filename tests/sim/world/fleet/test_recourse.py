"""Drivers in trouble. A full pack lasts 80 km, and 56 km down to its limit."""

import pytest

from scenarios.errors import InputError
from tests.sim.world.worlds import line, run, stops_driven, typed_plan

POLICIES = ["planned", "threshold", "reserve"]
FAR = {"S1": 30, "S2": 34, "A": 40}


def reasons(outcome, event="diverted"):
    return outcome.events[outcome.events.event == event].reason.tolist()


def test_an_empty_truck_stops_where_it_is_and_the_run_goes_on():
    settings = {"policy.recourse": False, "prices.tow": 500}
    outcome = run(line({"A": 60, "B": 10, "C": 5}, settings), ["A B", "C"], days=2)
    legs = outcome.legs[(outcome.legs.vehicle == "1") & (outcome.legs.day == 1)]
    assert legs.km.tolist() == pytest.approx([60, 20])
    assert legs.soc.tolist() == pytest.approx([0.25, 0])
    assert outcome.metrics["stranded_share"] == 0.5
    assert outcome.metrics["unserved_share"] == pytest.approx(1 / 3)
    assert outcome.metrics["deep_km_per_day"] == pytest.approx(24)
    assert outcome.result.bill["tow"] == 500
    assert outcome.charges[outcome.charges.vehicle == "1"].kwh.tolist() == pytest.approx([40, 40])


def test_arriving_exactly_empty_is_not_stranding():
    outcome = run(line({"A": 40}, {"policy.min_soc": 0}), "A")
    assert outcome.metrics["stranded_share"] == 0
    assert outcome.legs.soc.min() >= 0


@pytest.mark.parametrize("policy", POLICIES)
def test_after_a_short_night_swaps_are_planned_from_what_the_truck_has(policy):
    settings = {"depot.plug_kw": 0.01, "policy.swap": policy}
    outcome = run(line({"S": 2, "A": 25}, settings), "A", days=2)
    assert stops_driven(outcome, day=1) == "A D"
    assert "S" in stops_driven(outcome, day=2)
    assert reasons(outcome)[0] == "short night"
    assert outcome.metrics["stranded_share"] == 0


def test_without_recourse_nothing_changes_after_a_short_night():
    settings = {"depot.plug_kw": 0.01, "policy.recourse": False}
    outcome = run(line({"S": 2, "A": 25}, settings), "A", days=2)
    assert stops_driven(outcome, day=2) == "A D"
    assert outcome.metrics["stranded_share"] == 0.5


def test_a_driver_diverts_only_once_high_consumption_shows():
    scenario = line({"A": 5, "S": 20, "B": 27}, {"uncertainty.energy_cv": 0.15})
    outcome = run(scenario, "A B", days=60)
    first_legs = outcome.legs[outcome.legs["from"] == "D"]
    assert set(first_legs.to) == {"A"}
    hard_days = first_legs.day[first_legs.kwh / 2.5 * 27 > 28]
    assert outcome.events.day.tolist() == hard_days.tolist() != []
    assert set(reasons(outcome)) == {"high consumption"}
    assert outcome.metrics["deep_share"] == 0


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"wear.health": 0.8}, "aged pack"), ({"weather.by_day_c": [22, -10]}, "cold")],
)
def test_known_hardship_is_planned_for_in_the_morning(change, reason):
    outcome = run(line({"S": 20, "A": 27}, change), "A", days=2)
    assert set(reasons(outcome)) == {reason}
    assert set(outcome.events.site) == {"D"}
    assert outcome.legs.soc.min() >= 0.3


def test_a_driver_who_cannot_keep_the_limit_still_gets_home():
    outcome = run(line({"S": 62, "A": 64}), "A")
    assert outcome.metrics["stranded_share"] == 0
    assert outcome.legs.soc.min() == pytest.approx(1 - 62 / 80)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_truck_goes_elsewhere_when_a_station_is_closed(policy):
    scenario = line(FAR, {"policy.swap": policy}).with_station("S1", {"closed": True})
    outcome = run(scenario, "S1 A")
    assert outcome.swaps[["station", "outcome"]].values.tolist()[0] == ["S1", "left"]
    assert "station closed" in reasons(outcome)
    assert outcome.metrics["stranded_share"] == 0


def test_a_truck_goes_elsewhere_when_a_station_is_out_of_packs():
    scenario = line({**FAR, "B": 40}, {"stations.packs": 1, "stations.charger_kw": 5})
    outcome = run(scenario, ["S1 A", "S1 B"])
    swapped = outcome.swaps[outcome.swaps.outcome == "swapped"]
    assert swapped[["vehicle", "station"]].values.tolist() == [["1", "S1"], ["2", "S2"]]
    assert reasons(outcome) == ["out of packs"]


@pytest.mark.parametrize("recourse", [True, False])
def test_a_truck_waits_for_the_only_station_to_be_repaired(recourse):
    outages = [{"start": "08:00", "duration_min": 120}]
    scenario = line({"S": 50, "A": 52}, {"stations.outages": outages, "policy.recourse": recourse})
    outcome = run(scenario, "S A")
    assert outcome.swaps.start_min.tolist() == [600]
    assert outcome.metrics["truck_wait_min"] == pytest.approx(70)


@pytest.mark.parametrize("recourse", [True, False])
@pytest.mark.parametrize(
    "station", [{"closed": True}, {"packs": 1, "charger_kw": 1e-6}, {"outages": [{}]}]
)
def test_no_truck_waits_for_ever(station, recourse):
    scenario = line({"S": 50, "A": 52}, {"stations": station, "policy.recourse": recourse})
    outcome = run(scenario, "S A", days=4)
    assert outcome.metrics["stranded_share"] > 0
    assert outcome.legs.arrive_min.max() < 7 * 1440


def test_lateness_and_overtime_are_priced():
    settings = {"prices.late_min": 2, "prices.overtime_min": 3, "day.end": "08:45"}
    scenario = line({"A": 20, "B": 5}, settings, {"close": {"A": "08:10"}})
    outcome = run(scenario, ["A", "B"])
    assert (outcome.result.bill["late"], outcome.result.bill["overtime"]) == pytest.approx((20, 30))
    assert outcome.metrics["late_share"] == outcome.metrics["overtime_share"] == 0.5


def test_a_truck_that_is_still_out_starts_late_or_not_at_all():
    long_day = line({"A": 10}, {"day.service_min": 1500})
    assert run(long_day, "A", days=2).legs.depart_min.tolist() == [480, 1990, 2000, 3510]
    outcome = run(long_day.with_settings({"day.service_min": 2100}), "A", days=2)
    assert outcome.metrics["unserved_share"] == outcome.metrics["trucks_per_day"] == 0.5
    assert outcome.charges.kwh.sum() == pytest.approx(10)


def swap_below_half(view):
    if view.level_kwh - view.next_kwh >= view.capacity_kwh / 2 or not view.stations:
        return None
    return min(view.stations, key=lambda station: station.kwh).id


def test_an_own_policy_replaces_the_plans_swaps():
    outcome = run(line({"S1": 5, "S2": 22, "A": 24}), "S1 A", swap_policy=swap_below_half)
    assert stops_driven(outcome) == "A S2 D"


def test_a_policy_that_always_swaps_still_ends_its_trip():
    def always(view):
        return view.stations[0].id if view.stations else None

    assert stops_driven(run(line(FAR), "A", swap_policy=always)) == "S1 S2 A S1 S2 D"


@pytest.mark.parametrize("answer", ["A", 3, ["S1"]])
def test_a_policy_that_names_no_station_is_refused(answer):
    with pytest.raises(InputError, match=r"Answer None, or the id of one of view\.stations: 'S1'"):
        run(line(FAR), "A", swap_policy=lambda view: answer)


def test_a_plan_of_another_scenario_is_refused():
    with pytest.raises(InputError, match="Route 1 of the plan stops at 'B'"):
        run(line({"A": 5}), typed_plan(line({"B": 5}), "B"))


@pytest.mark.parametrize("policy", POLICIES)
def test_a_pack_that_is_not_full_brings_another_swap_but_not_at_the_same_station(policy):
    station = {"packs": 1, "ready_soc": 0.5, "charger_kw": 1}
    scenario = line({"S1": 10, "S2": 30, "A": 55, "B": 2}, {"policy.swap": policy})
    scenario = scenario.with_station("S1", station)
    outcome = run(scenario.with_settings({"vehicle.start_soc": 0.65}), ["S1 B", "S1 A S2"])
    own = outcome.swaps[outcome.swaps.vehicle == "2"]
    assert own.station.tolist()[:2] == ["S1", "S2"]
    assert own.soc_out.iloc[0] < 0.55
    assert reasons(outcome)[0] == "pack was not full"
    assert outcome.metrics["stranded_share"] == 0


def test_a_short_outage_is_no_reason_to_discharge_deeply():
    outages = [{"start": "08:00", "duration_min": 60}]
    outcome = run(line({"S": 20, "A": 35}, {"stations.outages": outages}), "S A")
    assert outcome.swaps.start_min.tolist() == [540]
    assert outcome.metrics["deep_share"] == 0
