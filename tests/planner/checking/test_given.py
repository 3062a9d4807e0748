"""Plans that users hand in, from Python or with only their stops."""

import json
from dataclasses import replace

import numpy as np
import pytest

from planner import driver_stops, plan_routes, read_plan, routes_geojson, write_plan
from planner.checking.checker import follow_routes, price_plan
from planner.checking.given import check_plan, site_routes
from planner.model.plan import Plan
from planner.model.problem import build_problem
from planner.model.route import SiteRoute
from scenarios.errors import InputError, InputWarning
from scenarios.loading import build_scenario, load_scenario
from scenarios.spreadsheet import frame_csv
from tests.planner.brute_force import brute_force
from tests.planner.model.test_problem import SETTINGS, SITES
from tests.planner.random_problems import random_fleet
from tests.planner.tiny import RATES, changed, road, routes, with_types

VAN = {"limits": {"weight_kg": 500.0}, "rates": RATES._replace(vehicle_day=100.0), "count": 1}


@pytest.fixture(scope="module")
def bundled():
    return load_scenario()


@pytest.fixture
def read(tmp_path):
    def read(problem, *given):
        listed = [route if isinstance(route, dict) else {"stops": route} for route in given]
        listed = [{**route, "stops": route["stops"].split()} for route in listed]
        (tmp_path / "plan.json").write_text(json.dumps({"routes": listed}))
        return read_plan(tmp_path / "plan.json", problem)

    return read


def followed(scenario, *texts):
    problem = build_problem(scenario)
    return follow_routes(problem, routes(problem, *texts))


def test_whatever_takes_a_plan_refuses_one_that_is_foreign_or_malformed(bundled):
    (route,) = followed(bundled, "0 1 2 0").routes
    foreign = follow_routes(road([1]), [SiteRoute((0, 1, 0))])
    plans = {
        "stops at 'D', which is not in": foreign,
        "is a dict, not a Plan": foreign.to_dict(),
        "Route 1 of the plan is a list": Plan((["0", "1", "0"],)),
        "fewer than two stops": Plan((replace(route, visits=()),)),
        "no list of visits": Plan((replace(route, visits=("0", "1", "0")),)),
    }
    for message, plan in plans.items():
        for take in (check_plan, driver_stops, routes_geojson):
            with pytest.raises(InputError, match=message):
                take(plan, bundled)
        with pytest.raises(InputError, match=message):
            plan_routes(bundled, warm_start=plan)
    with pytest.raises(InputError, match="does not run from depot to depot"):
        check_plan(Plan((replace(route, visits=route.visits[1:]),)), bundled)
    with pytest.raises(InputError, match="store 1 is visited 2 times"):
        check_plan(Plan((route, route)), bundled)


def test_a_plan_that_asks_too_much_of_the_fleet_only_draws_a_warning(bundled):
    plan = followed(bundled, "0 1 2 0", "0 3 0")
    with pytest.warns(InputWarning, match=r"2 routes, but vehicle\.count is 1"):
        check_plan(plan, bundled.with_settings({"vehicle.count": 1}))
    with pytest.warns(InputWarning, match="counts as missed: route 1 loads"):
        check_plan(followed(bundled, "0 1 2 3 4 5 6 7 8 9 10 0"), bundled)


def test_a_plan_follows_the_working_day_of_the_scenario_it_runs_in():
    plan = follow_routes(road([1]), [SiteRoute((0, 1, 0))])
    assert site_routes(road([1], hours={"D": (360, 900)}), plan)[0].depart_min == 360


def test_each_route_gets_the_cheapest_type_that_can_drive_it(read):
    problem = with_types(road([1, 2, 30], kg=[900, 100, 100]), lorry={}, van=VAN)
    types = [route.vehicle_type for route in read(problem, "D A D", "D B C D").routes]
    assert types == ["lorry", "van"]
    only_vans = replace(problem.vehicles[0], allowed=np.array([True, True, True, False]))
    problem = replace(problem, vehicles=(only_vans, problem.vehicles[1]))
    assert [r.vehicle_type for r in read(problem, "D B D", "D C D").routes] == ["lorry", "van"]
    named = {"stops": "D B D", "vehicle_type": " VAN"}
    assert [r.vehicle_type for r in read(problem, named, "D A D").routes] == ["van", "lorry"]


@pytest.mark.parametrize(
    ("route", "message"),
    [
        (
            {"vehicle_type": "vna"},
            "vehicle_type 'vna', which the scenario lacks. Did you mean 'van'",
        ),
        ({"vehicle_type": ["van"]}, "Write a type's name"),
        ({"vehicle_type": "van"}, "loads 900 weight_kg, but type van holds 500"),
        ({"depart_min": "soon"}, "has depart_min 'soon'"),
        ({"charge_kwh": [1]}, "0 calls at chargers, but 1 under charge_kwh"),
        ({"shares": [1, 2, 1]}, "a share of 2"),
    ],
)
def test_what_a_route_says_of_itself_is_checked(read, route, message):
    problem = with_types(road([1], kg=900), lorry={}, van=VAN)
    with pytest.raises(InputError, match=f"route 1 .*{message}"):
        read(problem, {"stops": "D A D", **route})


def test_a_departure_is_kept_worked_out_or_moved_with_a_warning(read):
    problem = road([10], hours={"A": (600, 700)}, start_delay_min=180.0)
    assert read(problem, "D A D").routes[0].depart_min == 590
    for given in (512.5, "08:32:30"):
        assert read(problem, {"stops": "D A D", "depart_min": given}).routes[0].depart_min == 512.5
    with pytest.warns(InputWarning, match="leaves at 11:00, since 11:10 is outside"):
        read(problem, {"stops": "D A D", "depart_min": 670})
    with pytest.warns(InputWarning, match="leaves at 08:00, since 10:00 is outside"):
        read(road([10]), {"stops": "D A D", "depart_min": 600})
    with pytest.warns(InputWarning, match="Did you mean 'depart_min'"):
        read(problem, {"stops": "D A D", "departure_min": 500})


def test_the_depot_may_stand_twice_between_trips(read):
    assert read(road([1, 2], trips=2), "D A D D B D").routes[0].stops == tuple("DADBD")


def test_the_shares_of_a_split_order_are_worked_out(read):
    plan = read(road([1, 2], kg=[1300, 700], may_split=True), "D A D", "D A B D")
    assert [route.shares[1] * 1300 for route in plan.routes] == pytest.approx([1000, 300])
    with pytest.raises(InputError, match=r"loads 1050\.5 weight_kg"):
        read(road([1], kg=2101, may_split=True), "D A D", "D A D")


def test_charges_are_moved_to_where_the_truck_waits_anyway(read):
    hours = {"A": (560, 560), "B": (600, 600)}
    problem = changed(road([30, 60], chargers=[25, 45], hours=hours), battery_kwh=40.0)
    (route,) = read(problem, "D P1 A P2 B P2 D").routes
    assert route.charge_kwh[1] == 0
    assert sum(route.charge_kwh) == pytest.approx(25)


def test_stops_alone_give_the_best_charges(read):
    features = ["wages", "windows", "late_start", "max_shift", "pickups", "part_charged"]
    charging = 0
    for seed in range(40):
        problem = random_fleet(seed, stores=2, stations=0, chargers=1, features=features)
        (*_, cost), found = brute_force(problem)
        plan = read(problem, *(" ".join(problem.ids[site] for site in r.stops) for r in found))
        assert plan.cost.total == pytest.approx(cost, abs=1e-3), seed
        charging += plan.cost.charge > 0
    assert charging >= 5


def test_a_drivers_list_keeps_the_parts_of_an_order_that_is_served_in_part(tmp_path):
    sites = SITES.assign(boxes=SITES["boxes"] * 30)
    limits = {"orders.split": True, "vehicle_types.van.vehicle.count": 2}
    scenario = build_scenario(sites, settings={**SETTINGS, **limits})
    problem = build_problem(scenario)
    plan = follow_routes(
        problem, routes(problem, "North A North", vehicle=1, shares=(1, 0.4, 1)) * 2
    )
    stops = driver_stops(plan, scenario)
    assert stops["unload_boxes"].sum() == 96
    (tmp_path / "stops.csv").write_bytes(frame_csv(stops))
    assert read_plan(tmp_path / "stops.csv", scenario) == plan
    assert plan.unserved["A"] == "the plan delivers only 80% of it"


def test_a_real_fleets_plan_reads_back_from_json_and_from_the_drivers_list(tmp_path):
    more = {"day.trips": 2, "day.latest_start": "10:00", "vehicle.start_soc": 0.4}
    sites = SITES.assign(window=SITES["window"].replace({SITES["window"][2]: "09:00-11:00"}))
    scenario = build_scenario(sites, settings={**SETTINGS, **more})
    problem = build_problem(scenario)
    plan = price_plan(problem, routes(problem, "North A P North B P North", vehicle=1))
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json", scenario).to_dict() == plan.to_dict()
    stops = driver_stops(plan, scenario)
    assert stops["trip"].tolist() == [1, 1, 1, 1, 2, 2, 2]
    assert stops["pickup_boxes"].sum() == 2
    (tmp_path / "stops.csv").write_bytes(frame_csv(stops))
    (again,) = read_plan(tmp_path / "stops.csv", scenario).routes
    assert (again.vehicle_type, again.depart_min) == (
        "van",
        pytest.approx(plan.routes[0].depart_min),
    )
    assert again.charge_kwh == pytest.approx(plan.routes[0].charge_kwh, abs=1e-3)
    line = routes_geojson(plan, scenario)["features"][0]["properties"]
    assert (line["vehicle_type"], line["trips"]) == ("van", 2)
