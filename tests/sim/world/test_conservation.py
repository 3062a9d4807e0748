"""Laws that hold however starved and unlucky the world is, checked from the tables alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from planner.planning import plan_routes
from scenarios.loading import load_scenario
from sim.world import ChargingDecision, run_replication
from tests.sim.world.fleets import ODD_HOURS_AND_ROADS, REFILLS, quick_plan, random_fleet
from tests.sim.world.worlds import SHANGHAI_TARIFF, best_plan, most_at_once, random_town, run

STARVED = st.fixed_dictionaries(
    {
        "policy.swap": st.sampled_from(["planned", "threshold", "reserve"]),
        "policy.recourse": st.sampled_from([True, True, False]),
        "vehicle.battery_kwh": st.floats(22, 40),
        "stations.packs": st.integers(1, 3),
        "stations.lanes": st.integers(1, 2),
        "stations.charger_kw": st.floats(2, 60),
        "stations.traffic.arrivals_per_hour": st.sampled_from([0, 0.3, 1.5]),
        "depot.charging": st.sampled_from(["immediate", "cheapest", "flattest"]),
        "depot.plugs": st.integers(1, 3),
        "depot.site_kw": st.floats(0.5, 12),
        "uncertainty.energy_cv": st.floats(0, 0.5),
        "uncertainty.travel_cv": st.floats(0, 1),
    },
    optional={
        "stations.chargers": st.integers(1, 2),
        "stations.site_kw": st.floats(3, 50),
        "stations.swap_min": st.sampled_from([0, 20]),
        "stations.ready_soc": st.floats(0.5, 1),
        "stations.taper_soc": st.floats(0, 1),
        "stations.efficiency": st.floats(0.7, 1),
        "stations.failures_per_day": st.floats(0, 5),
        "stations.traffic.patience_min": st.sampled_from([0, 30]),
        "depot.efficiency": st.floats(0.7, 1),
        "tariff.periods": st.just(SHANGHAI_TARIFF),
        "tariff.demand_kw_month": st.just(44.8),
        "calendar.start_date": st.just("2024-02-27"),
        "calendar.working_days": st.just(["mon", "tue", "thu", "sun"]),
        "prices.depot_deep_kwh": st.just(1.5),
        "prices.tow": st.just(300),
        "prices.late_min": st.just(1),
        "vehicle.auxiliary_kw": st.floats(0, 3),
        "vehicle.start_soc": st.floats(0.7, 1),
        "traffic.speed_by_hour": st.just([1, 0.7, 0.5] * 8),
        "uncertainty.demand_cv": st.floats(0, 1),
        "uncertainty.service_cv": st.floats(0, 3),
        "uncertainty.breakdowns_per_1000_km": st.just(3),
        "wear.health": st.floats(0.7, 1),
        "policy.replan": st.booleans(),
    },
)
CROWDED_CHARGERS = st.fixed_dictionaries(
    {"plugs": st.integers(1, 2), "traffic.arrivals_per_hour": st.sampled_from([0, 1])},
    optional={
        "site_kw": st.floats(15, 60),
        "taper_soc": st.floats(0.3, 1),
        "efficiency": st.floats(0.8, 1),
        "connect_min": st.just(5),
        "failures_per_day": st.floats(0, 5),
    },
)


def neediest_first(view):
    trucks = sorted(view.trucks, key=lambda truck: -truck.need_kwh)[: int(view.plugs)]
    kw = min(view.plug_kw, view.site_kw / len(trucks))
    return ChargingDecision({truck.vehicle: kw for truck in trucks}, view.time_min + 200)


@settings(max_examples=30)
@given(st.integers(0, 10**6), STARVED, st.booleans(), st.sampled_from([None, None, neediest_first]))
def test_a_starved_world_keeps_its_laws(seed, changes, hilly, rule):
    scenario = random_town(seed, changes, hilly)
    outcome = run(scenario, best_plan(scenario), days=5, seed=seed, charging_rule=rule)
    check_laws(outcome, scenario)


@ODD_HOURS_AND_ROADS
@settings(max_examples=40, phases=[Phase.generate])
@given(
    st.integers(0, 10**6),
    STARVED,
    CROWDED_CHARGERS,
    REFILLS,
    st.sampled_from([None, None, neediest_first]),
)
def test_so_does_one_with_every_feature_of_a_fleet(seed, changes, chargers, refills, rule):
    changes = changes | {"fast_chargers": chargers, "policy.replan_iterations": 100}
    scenario = random_fleet(seed, changes, refills)
    outcome = run(scenario, quick_plan(scenario), days=4, seed=seed, charging_rule=rule)
    check_laws(outcome, scenario)
    legs = outcome.legs
    starts = legs.groupby(["vehicle", "day", "trip"])[["from", "vehicle_type"]].first()
    assert (starts.groupby("vehicle").nunique() == 1).all(axis=None)
    for name, own in legs.groupby("vehicle_type"):
        limits = scenario.vehicle_types[name].settings
        assert own.vehicle.nunique() <= (limits.vehicle.count or np.inf)
        assert own.trip.max() <= limits.day.trips
    assert (legs.km < 1000).all()


def check_laws(outcome, scenario):
    check_trucks_energy(outcome, scenario)
    check_stations(outcome, scenario)
    check_depots(outcome, scenario)
    check_orders(outcome)
    check_bill(outcome)
    assert repr(run_replication(outcome.job, 1)) == repr(outcome.result)


@given(st.integers(0, 10**6), STARVED)
def test_the_laws_hold_as_packs_shrink(seed, changes):
    wear = {"wear.capacity_loss": 0.5, "wear.full_cycle_share": 0.2}
    scenario = random_town(seed, changes | wear)
    outcome = run(scenario, best_plan(scenario), days=4, warmup_days=2, seed=seed)
    for socs in (outcome.legs.soc, outcome.swaps.soc_in, outcome.swaps.soc_out, outcome.packs.soc):
        assert socs.between(0, 1).all()
    check_depots(outcome, scenario)
    check_bill(outcome)


def test_the_busy_example_turns_the_effects_on_and_keeps_the_laws():
    scenario = load_scenario("shanghai-busy")
    outcome = run(scenario, plan_routes(scenario, iterations=500), days=4)
    check_orders(outcome)
    check_bill(outcome)
    check_depots(outcome, scenario)
    assert outcome.result.bill["depot_demand"] > 0
    assert all(figures["wait_min"] > 0 for figures in outcome.stations.values())
    assert outcome.packs.capacity_kwh.min() < 35


def check_trucks_energy(outcome, scenario):
    """Follow each truck's charge through its legs, swaps and nights."""
    legs, charges = outcome.legs, outcome.charges
    efficiency = {name: scenario.depot(name).efficiency for name in outcome.result.depots}
    efficiency |= {name: scenario.refill_site(name).efficiency for name in outcome.stations}
    swaps = outcome.swaps[outcome.swaps.outcome == "swapped"]
    assert legs.soc.between(0, 1).all()
    for vehicle, own in legs.groupby("vehicle"):
        settings = scenario.vehicle_types[own.vehicle_type.iloc[0]].settings
        if settings.vehicle.burns_fuel:
            assert not own.kwh.any()
            assert f"truck {vehicle}" not in set(outcome.packs.place)
            continue
        capacity_kwh = settings.vehicle.battery_kwh * settings.wear.health
        assert list(own.capacity_kwh) == pytest.approx([capacity_kwh] * len(own))
        swapped, charged = swaps[swaps.vehicle == vehicle], charges[charges.vehicle == vehicle]
        stored_kwh = charged.kwh * charged.site.map(efficiency)
        steps = pd.concat([
            pd.DataFrame({"at": own.arrive_min, "kwh": -own.kwh, "soc": own.soc}),
            pd.DataFrame({
                "at": swapped.start_min,
                "kwh": (swapped.soc_out - swapped.soc_in) * capacity_kwh,
                "soc": swapped.soc_out,
            }),
            pd.DataFrame({"at": charged.end_min, "kwh": stored_kwh}),
        ]).astype(float).round({"at": 6}).sort_values("at", kind="stable")  # fmt: skip
        socs = (settings.vehicle.start_soc + steps.kwh.cumsum() / capacity_kwh).to_numpy()
        known = steps.soc.notna().to_numpy()
        assert socs[known] == pytest.approx(steps.soc[known].to_numpy(), abs=1e-6)
        assert socs.max() <= 1 + 1e-6
        final = outcome.packs[outcome.packs.place == f"truck {vehicle}"]
        assert final.soc.tolist() == pytest.approx([socs[-1]], abs=1e-6)
        assert most_at_once(own.depart_min, own.end_min) == 1
        driving_or_charging = (
            [*own.depart_min, *charged.start_min],
            [*own.arrive_min, *charged.end_min],
        )
        assert most_at_once(*driving_or_charging) == 1


def check_stations(outcome, scenario):
    station = scenario.settings.stations
    assert outcome.packs.pack.is_unique
    for name in (scenario.sites.ids[site] for site in scenario.sites.stations):
        figures = outcome.stations[name]
        capacity_kwh = scenario.pack_kwh(name) * scenario.settings.wear.health
        visits = outcome.swaps[outcome.swaps.station == name]
        swaps = visits[visits.outcome == "swapped"].sort_values(["arrive_min", "start_min"])
        packs = outcome.packs[outcome.packs.place == f"station {name}"]
        stock = outcome.stock[outcome.stock.station == name]
        assert len(packs) == station.packs
        assert stock.ready_packs.between(0, station.packs).all()
        assert swaps.start_min.is_monotonic_increasing
        assert swaps.soc_out.between(station.ready_soc - 1e-9, 1).all()
        assert most_at_once(swaps.start_min, swaps.end_min) <= station.lanes
        most_kw = min(
            station.site_kw or np.inf, (station.chargers or station.packs) * station.charger_kw
        )
        assert max(stock.kw.max(), figures["peak_kw"]) <= most_kw + 1e-6
        stored_kwh = (stock.kw[:-1] * np.diff(stock.time_min)).sum() / 60 * station.efficiency
        given_kwh = (swaps.soc_out - swaps.soc_in).sum() * capacity_kwh
        assert stored_kwh == pytest.approx(given_kwh, abs=1e-5)
        assert (packs.soc == 1).all()


def check_depots(outcome, scenario):
    for name, figures in outcome.result.depots.items():
        depot, charges = scenario.depot(name), outcome.charges[outcome.charges.site == name]
        peak_kw = most_at_once(charges.start_min, charges.end_min, charges.kw)
        assert most_at_once(charges.start_min, charges.end_min) <= depot.plugs
        assert peak_kw <= depot.site_kw + 1e-6
        assert (charges.kw <= depot.plug_kw).all()
        hours = (charges.end_min - charges.start_min) / 60
        assert list(charges.kwh) == pytest.approx(list(charges.kw * hours))
        if not outcome.job.warmup_days:
            assert figures.values["peak_kw"] == pytest.approx(peak_kw)
            assert figures.values["kwh_per_day"] * outcome.job.days == pytest.approx(
                charges.kwh.sum()
            )


def check_orders(outcome):
    metrics, days = outcome.metrics, outcome.job.days
    assert metrics["ordered_kg_per_day"] * days == pytest.approx(
        metrics["delivered_kg_per_day"] * days + metrics["pending_kg"]
    )
    assert (outcome.legs.load_kg <= 2700 + 1e-3).all()
    unserved = round(metrics["unserved_share"] * outcome.result.metrics.trials["unserved_share"])
    assert unserved <= outcome.events.event.isin(["undelivered", "uncollected"]).sum()
    assert unserved or metrics["pending_kg"] < 1e-6


def check_bill(outcome):
    bill, job = outcome.bill, outcome.job
    assert list(bill.amount) == list(bill.quantity * bill.unit_price)
    counted = bill[bill.day > job.warmup_days]
    assert counted.amount.sum() == pytest.approx(outcome.metrics["cost_per_day"] * job.days)
    for item, amount in outcome.result.bill.items():
        assert counted.amount[counted.item == item].sum() == pytest.approx(
            amount * job.days, abs=1e-9
        )
    for table, items in (
        (outcome.charges, ["depot", "depot_deep", "charge"]),
        (outcome.swaps[outcome.swaps.vehicle != ""], ["swap", "swap_deep"]),
    ):
        assert table.cost.sum() == pytest.approx(bill.amount[bill.item.isin(items)].sum())
    assert outcome.legs.km.sum() == pytest.approx(bill.quantity[bill.item == "distance"].sum())
