import contextlib
import json
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.checker import BrokenPlanError, price_plan
from planner.files.benchmarks import is_benchmark_file, read_benchmark
from planner.files.plan_file import read_plan, write_plan
from scenarios.errors import InputError
from tests.planner.tiny import routes

NODES = """EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 3
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 10
4 0 -20
DEMAND_SECTION
1 0
2 6
3 6
4 0
"""
WINDOWS = "TIME_WINDOW_SECTION\n1 0 200\n2 0 100\n3 50 100\n4 0 200\n"
MULTI_TRIP = f"""TYPE: MTVRPTWR
CAPACITY: 10
SERVICE_TIME: 5
{NODES}{WINDOWS}RELEASE_TIME_SECTION
1 0
2 0
3 60
4 0
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
3 1
DEPOT_SECTION
1
EOF
"""
MIXED = f"""TYPE: HFVRP
{NODES}CAPACITY_SECTION
1 6
2 12
3 6
VEHICLES_FIXED_COST_SECTION
1 300
2 5000
3 300
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 50
2 100
3 50
"""
DEPOTS = f"""TYPE: MDVRPTW
CAPACITY: 20
VEHICLES_MAX_DURATION: 61
{NODES}{WINDOWS}VEHICLES_DEPOT_SECTION
1 1
2 4
3 4
DEPOT_SECTION
1
4
"""
SITE_BOUND = f"""TYPE: SDVRPTW
CAPACITY: 20
{NODES}VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 3
2 4
3 3 2
"""


def read(tmp_path, text):
    (tmp_path / "case.vrp").write_text(text)
    return read_benchmark(tmp_path / "case.vrp")


def test_trips_wait_for_their_goods_and_arcs_are_cut_to_a_tenth(tmp_path):
    problem = read(tmp_path, MULTI_TRIP)
    assert is_benchmark_file(tmp_path / "case.vrp")
    plan = price_plan(problem, routes(problem, "1 2 1 3 4 1"))
    assert plan.cost.total == pytest.approx(2.8 + 60)
    assert [v.depart_min for v in plan.routes[0].visits] == pytest.approx(
        [0, 6.4, 60, 75, 110, 130]
    )


def test_a_mixed_fleet_keeps_its_numbers_and_prices(tmp_path):
    problem = read(tmp_path, MIXED)
    (tmp_path / "typed.json").write_text('{"routes": [[1, 2, 1], [1, 3, 4, 1]]}')
    plan = read_plan(tmp_path / "typed.json", problem)
    assert [route["vehicle"] for route in plan.to_dict()["routes"]] == [1, 3]
    assert plan.cost.total == pytest.approx((600 + 50 * (2.828 + 60)) / 100)
    large = price_plan(problem, routes(problem, "1 2 3 4 1", vehicle=1))
    write_plan(large, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["routes"][0]["vehicle"] == 2
    assert read_plan(tmp_path / "plan.json", problem) == large


def test_the_longest_duration_counts_from_a_free_departure(tmp_path):
    problem = read(tmp_path, DEPOTS)
    plan = price_plan(problem, routes(problem, "1 2 1") + routes(problem, "4 3 4", vehicle=1))
    assert [(route.vehicle, route.depart_min) for route in plan.routes] == [(1, 0), (2, 20)]
    problem = read(tmp_path, DEPOTS.replace("61", "60"))
    with pytest.raises(BrokenPlanError, match=r"0\.079 min longer"):
        price_plan(problem, routes(problem, "4 2 3 4", vehicle=1))


def test_a_vehicle_serves_only_its_clients(tmp_path):
    problem = read(tmp_path, SITE_BOUND)
    assert [vehicle.numbers for vehicle in problem.vehicles] == [(1, 3), (2,)]
    with pytest.raises(BrokenPlanError, match="store 4, where vehicle 1 may not call"):
        price_plan(problem, routes(problem, "1 2 3 4 1"))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MIXED, "HFVRP", "PDPTW", "TYPE is PDPTW"),
        (MIXED, "DIMENSION: 4", "DIMENSION: 5", "line 3: DIMENSION is 5"),
        (MIXED, "2 12\n", "", "CAPACITY_SECTION has no row for 2"),
        (MIXED, "2 12\n", "7 12\n", "has '7'. Write a number from 1 to 3"),
        (MIXED, "3 6\n4", "3 13\n4", "node 3 asks for 13"),
        (MIXED, "VEHICLES_FIXED_COST", "PRIZE", "has PRIZE, which is no rule"),
        (DEPOTS, "2 4\n", "2 3\n", "vehicle 2 must start, reload and end at one depot"),
        (DEPOTS, "3 50 100", "3 100 50", "window of node 3"),
        (SITE_BOUND, "2 4\n", "2 3\n", "node 4 asks for 0, which no vehicle that may serve it"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_file_names_place_and_cause(tmp_path, text, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text.replace(old, new))


@given(
    st.sampled_from([MULTI_TRIP, MIXED, DEPOTS, SITE_BOUND]),
    st.integers(0, 330),
    st.integers(0, 60),
    st.text("0123456789 -.:\n²", max_size=6),
)
def test_any_damage_gives_a_problem_or_our_error(tmp_path, text, start, length, noise):
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert read(tmp_path, text[:start] + noise + text[start + length :]).has_trucks


def test_the_published_files_load_with_all_their_vehicles(shared):
    paths = sorted((shared / "benchmarks/vrplib").glob("*/*.vrp"))
    assert len(paths) == 24
    for path in paths:
        count = int(path.read_text().partition("VEHICLES:")[2].split()[0])
        numbers = [number for each in read_benchmark(path).vehicles for number in each.numbers]
        assert sorted(numbers) == list(range(1, count + 1))
