from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from planner.checking.checker import follow_routes, price_plan
from planner.model.problem import build_problem
from planner.model.route import SiteRoute
from planner.model.splitting import Split
from scenarios.errors import InputError
from scenarios.loading import build_scenario, load_scenario
from tests.planner.tiny import changed, road, routes, with_types

SITES = pd.DataFrame(
    {
        "id": ["North", "South", "A", "B", "S", "P"],
        "kind": ["depot", "depot", "store", "store", "station", "charger"],
        "lat": [31.1, 31.0, 31.05, 31.02, 31.03, 31.04],
        "lon": [121.0] * 6,
        "boxes": [None, None, 4, None, None, None],
        "pickup_boxes": [None, None, None, 2, None, None],
        "window": [None, None, "08:00-11:00; 14:00-17:00", None, None, None],
        "vehicle_types": [None, None, "van", None, None, None],
    }
)
SETTINGS = {
    "roads.detour_factor": 1.0,
    "depot.top_up": True,
    "depot.efficiency": 0.8,
    "day.reload_min": 30,
    "day.service_min_per.boxes": 2,
    "vehicle_types.lorry.vehicle.depot": "South",
    "vehicle_types.van.vehicle.refill": "plug",
    "vehicle_types.van.vehicle.charge_kw": 30,
    "vehicle_types.van.prices.vehicle_day": 100,
}


def test_a_scenario_becomes_a_vehicle_for_each_type_and_depot():
    problem = build_problem(build_scenario(SITES, settings=SETTINGS))
    assert [(v.type_name, v.depot) for v in problem.vehicles] == [
        ("lorry", 1),
        ("van", 0),
        ("van", 1),
    ]
    lorry, van, _ = problem.vehicles
    assert problem.stores.tolist() == [2, 3]
    assert (lorry.may_call[2], van.may_call[2]) == (False, True)
    assert [sites.tolist() for v in (lorry, van) for sites in (v.stations, v.chargers)] == [
        [4],
        [],
        [],
        [5],
    ]
    assert van.windows[2] == ((480, 660), (840, 1020))
    assert van.service_min[[2, 3]].tolist() == [23, 19]
    assert (van.refill_min_per_kwh[5], van.rates.vehicle_day) == (2, 100)
    assert (van.top_up_kwh, *van.top_up_rates) == pytest.approx((2.8, 1, 1))


def test_a_charge_follows_the_taper_and_plans_stop_where_it_begins():
    taper = {"fast_chargers.taper_soc": 0.8, "fast_chargers.connect_min": 3}
    problem = build_problem(build_scenario(SITES, settings={**SETTINGS, **taper}))
    assert problem.vehicles[1].charge_limit_kwh[[4, 5]].tolist() == [35, 28]
    problem = problem.with_vehicles(start_kwh=20.0)
    route = follow_routes(problem, routes(problem, "North P North", vehicle=1, charge_kwh=(99,)))
    visit = route.routes[0].visits[1]
    steps_min = sum(60 * 1.75 / (30 * share) for share in (0.9, 0.7, 0.5, 0.3))
    assert visit.depart_min - visit.start_min == pytest.approx(
        3 + 2 * (28 - 35 * visit.soc) + steps_min
    )


def test_types_share_the_tables_that_are_equal_also_under_margins():
    problem = build_problem(build_scenario(SITES, settings={**SETTINGS, "traffic.slowdown": 1.2}))
    for each in (problem, problem.with_more_margin(0.1, 0.1, 0.1).cautious()):
        tables = [(v.km, v.minutes, v.energy.empty_kwh, v.energy.per_kg_kwh) for v in each.vehicles]
        assert len({id(table) for own in tables for table in own}) == 4


def test_region_and_beijing_load(shared):
    region = build_problem(load_scenario(shared / "cases/region/scenario.toml"))
    assert (len(region.stores), len(region.vehicles)) == (300, 4)
    assert region.counts == {"truck": None, "van": 10}
    beijing = build_problem(load_scenario(shared / "benchmarks/beijing/scenario.toml"))
    assert (len(beijing.stores), len(beijing.vehicles[0].chargers)) == (200, 100)


def test_a_load_margin_grows_no_order_beyond_a_truck():
    cautious = road([1, 2, 3], kg=[500, 950, 1200], back_kg=[100, 0, 0], load_margin=0.1).cautious()
    assert cautious.demand[1:, 0] == pytest.approx([550, 1000, 1200])
    assert cautious.pickups[1, 0] == pytest.approx(110)


def parts_kg(problem):
    parts = Split(problem).parts
    return [(parts.ids[store], round(parts.demand[store, 0])) for store in parts.stores]


def test_an_order_is_cut_into_full_loads_and_a_rest():
    problem = road([1, 2], kg=[2300, 1000], may_split=True)
    assert parts_kg(problem) == [("A", 1000), ("B", 1000), ("A", 1000), ("A", 300)]
    assert parts_kg(replace(problem, may_split=False)) == [("A", 2300), ("B", 1000)]
    assert parts_kg(road([1], kg=100, back_kg=2000, may_split=True)) == [("A", 50), ("A", 50)]


def test_parts_fit_the_trucks_that_are_left():
    problem = with_types(
        road([1], kg=1900, may_split=True), big={"count": 1}, small={"limits": {"weight_kg": 500.0}}
    )
    assert parts_kg(problem) == [("A", 1000), ("A", 500), ("A", 400)]


def test_parts_join_into_a_plan_and_come_apart_again():
    problem = road([10], kg=1250, may_split=True, trips=2)
    problem = changed(problem, handling_min=np.array([0, 5.0]))
    split, through_parts = Split(problem), SiteRoute((0, 2, 0, 1, 0))
    joined = split.joined(through_parts)
    (route,) = price_plan(problem, [joined]).routes
    assert route.shares == pytest.approx((1, 0.2, 1, 0.8, 1))
    assert [v.depart_min - v.start_min for v in route.visits[1::2]] == pytest.approx([6, 9])
    assert split.apart([joined, *routes(problem, "D A D")]) == [through_parts]


def test_an_order_in_the_wrong_unit_is_not_cut_into_a_million_parts():
    with pytest.raises(InputError, match=r"store A, orders\.split would make more than 2,000"):
        Split(road([1], kg=1e9, may_split=True))
