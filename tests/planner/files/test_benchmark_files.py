import contextlib
import re
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.checker import price_plan
from planner.files.benchmarks import is_benchmark_file, lines, read_benchmark
from scenarios.errors import InputError
from tests.planner.tiny import routes

EVRP = """NAME: tiny
DIMENSION: 3
CAPACITY: 10
ENERGY_CAPACITY: 15
ENERGY_CONSUMPTION: 1.5
EDGE_WEIGHT_FORMAT: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 -1 -1
4 6 8
DEMAND_SECTION
1 0
2 7
3 0
STATIONS_COORD_SECTION
4
DEPOT_SECTION
1
-1
EOF
"""
EVRPTW = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0 0 0 0 200 0
S1 f 6 8 0 0 200 0
C7 c 3 4 5 20 30 9

Q Vehicle fuel tank capacity /20.0/
C Vehicle load capacity /10.0/
r fuel consumption rate /2.0/
g inverse refueling rate /3.0/
v average Velocity /0.5/
"""


def read(tmp_path, content):
    (tmp_path / "case.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_benchmark(tmp_path / "case.txt")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_evrp_file_costs_its_unrounded_distance(tmp_path, encoding):
    problem = read(tmp_path, EVRP.replace("\n", " \r\n").encode(encoding))
    assert is_benchmark_file(tmp_path / "case.txt")
    plan = price_plan(problem, routes(problem, "1 2 4 1", "1 3 1"))
    assert plan.cost.total == plan.distance_km == pytest.approx(20 + 2 * 2**0.5)
    assert plan.routes[0].visits[-1].soc == 0
    assert not problem.fewest_vehicles_first


def test_an_evrptw_file_has_speed_windows_and_recharging_time(tmp_path):
    problem = read(tmp_path, EVRPTW)
    (route,) = price_plan(problem, routes(problem, "D0 C7 S1 D0")).routes
    assert [visit.depart_min for visit in route.visits] == [0, 29, 39 + 60, 119]
    assert problem.fewest_vehicles_first


def test_with_partial_a_truck_charges_only_what_it_needs(tmp_path):
    read(tmp_path, EVRPTW.replace("/20.0/", "/25.0/"))
    problem = read_benchmark(tmp_path / "case.txt", partial=True)
    (route,) = price_plan(problem, routes(problem, "D0 C7 S1 D0")).routes
    assert (route.charge_kwh, route.return_min, route.cost.total) == ((15,), 39 + 45 + 20, 20)
    read(tmp_path, EVRP)
    with pytest.raises(InputError, match="no E-VRPTW file"):
        read_benchmark(tmp_path / "case.txt", partial=True)


def test_other_files_are_not_benchmarks(tmp_path):
    (tmp_path / "a.toml").write_text("# from StringID")
    (tmp_path / "b.txt").write_text("[sites]")
    assert not any(is_benchmark_file(tmp_path / name) for name in ("a.toml", "b.txt", "c", "."))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (EVRP, "2 3 4", "2 3 nan", "line 9: y is 'nan'"),
        (EVRP, "2 3 4", "2 3", "line 9: cannot read '2 3'"),
        (EVRP, "2 7", "2 11", "node 2 asks for 11"),
        (EVRP, "2 7", "2 -7", "demand is '-7'"),
        (EVRP, "2 7", "9 7", "node 9 is not in NODE_COORD_SECTION"),
        (EVRP, "2 7\n", "", "node 2 has no demand"),
        (EVRP, "2 7", "2 7\n2 8", "demand of node 2 is given twice"),
        (EVRP, "4 6 8", "4 6 8\n4 1 1", "node 4 is listed 2 times"),
        (EVRP, "1\n-1", "-1", "has 0 depots"),
        (EVRP, "ENERGY_CAPACITY: 15\n", "", "ENERGY_CAPACITY is missing"),
        (EVRP, "EUC_2D", "GEO", "Only EUC_2D"),
        (EVRP, "NODE_COORD", "NODES", "has neither"),
        (EVRPTW, "C7 c", "C7 x", "Type is 'x'"),
        (EVRPTW, "20 30", "30 20", "DueDate is '20'"),
        (EVRPTW, "/0.5/", "/0/", "v is '0'"),
        (EVRPTW, "x y demand", "demand x y", "the header is"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_file_names_place_and_cause(tmp_path, text, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text.replace(old, new))


def test_too_many_nodes_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "MAX_NODES", 3)
    with pytest.raises(InputError, match="has 4 nodes"):
        read(tmp_path, EVRP)


@given(st.sampled_from([EVRP, EVRPTW, ""]), st.integers(0, 250), st.integers(0, 60), st.binary())
def test_any_damage_gives_a_problem_or_our_error(tmp_path, text, start, length, noise):
    content = text[:start].encode() + noise + text[start + length :].encode()
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert np.isfinite(read(tmp_path, content).vehicles[0].km).all()


def test_the_published_files_have_the_stores_of_their_names(shared):
    evrp = sorted((shared / "benchmarks/wcci2020").glob("*.evrp"))
    evrptw = sorted((shared / "benchmarks/evrptw").glob("*.txt"))
    assert (len(evrp), len(evrptw)) == (17, 92)
    for path in evrp:
        assert len(read_benchmark(path).stores) == int(re.search(r"n(\d+)", path.name)[1]) - 1
    for path in evrptw:
        assert len(read_benchmark(path).stores) == int(path.stem.partition("C")[2] or 100)
