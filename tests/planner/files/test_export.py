import json

import networkx as nx
import pandas as pd
import pytest

from planner.checking.checker import follow_routes
from planner.files.export import driver_stops, routes_geojson
from planner.files.plan_file import read_plan
from planner.model.plan import Plan
from planner.model.problem import build_problem
from planner.model.route import SiteRoute
from scenarios.errors import InputError
from scenarios.loading import build_scenario, load_scenario
from scenarios.spreadsheet import frame_csv

SITES = pd.DataFrame(
    {
        "id": ["D", "007", "=B"],
        "kind": ["depot", "store", "store"],
        "name": ["仓库", "North", "East"],
        "lat": [31.0, 31.01, 31.01],
        "lon": [121.0, 121.0, 121.01],
        "boxes": [0, 4, 2],
    }
)


def planned(scenario, *routes):
    return follow_routes(build_problem(scenario), list(map(SiteRoute, routes)))


def test_a_stop_list_says_when_and_what_and_reads_back(tmp_path):
    scenario = build_scenario(SITES, settings={"roads.detour_factor": 4.5})
    plan = planned(scenario, [0, 1, 0], [0, 2, 0])
    stops = driver_stops(plan, scenario)
    shown = ["route", "order", "site", "name", "arrive", "depart", "unload_boxes", "lat"]
    assert stops.loc[1, shown].tolist() == [1, 1, "007", "North", "08:06", "08:21", 4, 31.01]
    assert stops["unload_weight_kg"].sum() == 30
    (tmp_path / "stops.csv").write_bytes(frame_csv(stops))
    assert read_plan(tmp_path / "stops.csv", scenario) == plan
    assert list(driver_stops(Plan(()), scenario)) == list(stops)


def test_straight_lines_need_no_credit_and_unserved_stores_show():
    scenario = build_scenario(SITES, settings={"roads.detour_factor": 1.3})
    document = json.loads(json.dumps(routes_geojson(planned(scenario, [0, 1, 0]), scenario)))
    line, *points = document["features"]
    assert line["geometry"]["coordinates"] == [[121, 31], [121, 31.01], [121, 31]]
    kinds = [point["properties"]["kind"] for point in points]
    assert kinds == ["depot", "store", "depot", "unserved"]
    assert points[-1]["geometry"] == {"type": "Point", "coordinates": [121.01, 31.01]}
    assert "attribution" not in document


def test_lines_follow_the_roads_and_credit_them():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node, site in SITES.iterrows():
        graph.add_node(node, x=site["lon"], y=site["lat"])
    graph.add_edges_from([(0, 1), (1, 0), (1, 2), (2, 1)], length=1200.0)
    scenario = build_scenario(SITES, graph=graph)
    document = routes_geojson(planned(scenario, [0, 2, 0]), scenario)
    assert document["features"][0]["geometry"]["coordinates"].count([121, 31.01]) == 2
    assert "OpenStreetMap" in document["attribution"]


def test_the_bundled_example_keeps_its_credit():
    assert "OpenStreetMap" in routes_geojson(Plan(()), load_scenario())["attribution"]


def test_a_plan_of_another_scenario_is_refused():
    scenario = build_scenario(SITES, settings={"roads.detour_factor": 1.3})
    with pytest.raises(InputError, match="stops at 'D', which is not in"):
        driver_stops(planned(scenario, [0, 1, 0]), load_scenario())
