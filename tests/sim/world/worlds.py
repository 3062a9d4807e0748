"""Small worlds to test in, and a way to run them that keeps every row."""

from collections import defaultdict
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd

from planner.checking.checker import follow_routes, price_plan
from planner.checking.completing import GivenRoute, complete_routes
from planner.checking.unserved import explain_unserved
from planner.exact import solve_exact
from planner.model.problem import build_problem
from scenarios.loading import build_scenario
from sim.world import COLUMNS, Job, run_replication

# No air resistance and no losses: an empty truck takes 0.5 kWh a km, and a km a minute.
ROUND_NUMBERS = {
    "roads.speed_kmh": 60,
    "vehicle.drag_coefficient": 0,
    "vehicle.motor_factor": 1,
    "vehicle.battery_factor": 1,
    "vehicle.curb_kg": 1800 / 9.81 / 0.01,
    "vehicle.battery_kwh": 40,
    "cargo.box_kg": 0,
}

KINDS = {"D": "depot", "S": "station", "P": "charger"}

SHANGHAI_TARIFF = [
    {"start": "00:00", "end": "24:00", "price_kwh": 0.634},
    {"start": "22:00", "end": "06:00", "price_kwh": 0.346},
    {"start": "08:00", "end": "11:00", "price_kwh": 0.98},
    {"start": "18:00", "end": "21:00", "price_kwh": 0.98},
]


def line(km_by_site, settings=None, columns=None, **tables):
    """Sites along one road, with the depot `D` at km 0. An id's first letter gives its kind."""
    km_by_site = {"D": 0, **km_by_site}
    ids = list(km_by_site)
    kinds = [KINDS.get(site[0], "store") for site in ids]
    km = np.array(list(km_by_site.values()), dtype=float)
    sites = pd.DataFrame({"id": ids, "kind": kinds, "lat": 31.0, "lon": 121 + km / 95.3})
    sites["boxes"] = np.where(sites.kind == "store", 10, np.nan)
    for name, values in (columns or {}).items():
        sites[name] = sites.id.map(values)
    matrix = pd.DataFrame(abs(km[:, None] - km), index=ids, columns=ids)
    return build_scenario(
        sites, matrix=matrix, settings={**ROUND_NUMBERS, **(settings or {})}, **tables
    )


def lone_station(settings=None, arrivals=None):
    """A returned pack refills in exactly an hour, and swaps take no time."""
    sites = pd.DataFrame({"id": ["S"], "kind": ["station"], "lat": [31.0], "lon": [121.2]})
    usual = {"stations.packs": 8, "stations.charger_kw": 24.5, "stations.swap_min": 0}
    if arrivals is None:
        usual["stations.traffic.arrivals_per_hour"] = 6
    else:
        arrivals = pd.DataFrame({"station": "S", "arrive_min": arrivals})
    return build_scenario(sites, arrivals=arrivals, settings={**usual, **(settings or {})})


def random_town(seed, settings, hilly=False):
    """Up to six stores and three stations, some with hours, on a grid of roads 30 km wide."""
    rng = np.random.default_rng(seed)
    side, stores, stations = 4, rng.integers(2, 7), rng.integers(1, 4)
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in range(side * side):
        height = {"elevation": float(rng.uniform(0, 500))} if hilly else {}
        graph.add_node(node, x=121 + node % side / 10, y=31 + node // side / 11, **height)
    for a, b in nx.grid_2d_graph(side, side).to_directed().edges:
        length_m = float(rng.uniform(10_200, 13_000))
        graph.add_edge(a[0] * side + a[1], b[0] * side + b[1], length=length_m, highway="primary")
    nodes = rng.choice(side * side, 1 + stores + stations, replace=False)
    sites = pd.DataFrame({
        "id": [f"n{node}" for node in nodes],
        "kind": ["depot", *["store"] * stores, *["station"] * stations],
        "lat": [graph.nodes[node]["y"] for node in nodes],
        "lon": [graph.nodes[node]["x"] for node in nodes],
    })  # fmt: skip
    is_store = sites.kind == "store"
    sites["boxes"] = np.where(is_store, rng.integers(5, 30, len(sites)), np.nan)
    sites["weight_kg"] = np.where(is_store, rng.integers(50, 1200, len(sites)), np.nan)
    has_hours = (rng.random(len(sites)) < 0.3) & (sites.kind != "depot")
    opens = rng.integers(7, 13, len(sites))
    sites["open"] = np.where(has_hours, [f"{hour}:00" for hour in opens], None)
    sites["close"] = np.where(has_hours, [f"{hour + 4}:00" for hour in opens], None)
    return build_scenario(sites, graph=graph, settings=settings)


def best_plan(scenario):
    problem = build_problem(scenario)
    routes = solve_exact(problem)
    return price_plan(problem, routes, explain_unserved(problem, routes))


def typed_plan(scenario, *routes):
    """A plan from routes such as `"A S1 B"`, whatever limits they break.

    A route is based at `D` unless it starts with a depot. It may also be a pair of that text and
    other fields of `GivenRoute`.
    """
    problem, given = build_problem(scenario), []
    for route in routes:
        text, fields = (route, {}) if isinstance(route, str) else route
        ids = text.split() if text[0] == "D" else ["D", *text.split()]
        given.append(GivenRoute([scenario.sites.index[site] for site in (*ids, ids[0])], **fields))
    return follow_routes(problem, complete_routes(problem, given, "The test's plan"))


def run(scenario, plan=None, days=1, rep=1, **options):
    """The result with a DataFrame for each table. `plan` may be one route or a list of them."""
    if isinstance(plan, str | list):
        plan = typed_plan(scenario, *([plan] if isinstance(plan, str) else plan))
    rows = defaultdict(list)
    job = Job(scenario, plan, days, **options)
    result = run_replication(job, rep, lambda name, more: rows[name].extend(more))
    return SimpleNamespace(
        job=job,
        result=result,
        metrics=result.metrics.values,
        stations={name: figures.values for name, figures in result.stations.items()},
        **{name: pd.DataFrame(rows[name], columns=columns) for name, columns in COLUMNS.items()},
    )


def stops_driven(outcome, day=1):
    return " ".join(outcome.legs[outcome.legs.day == day].to)


def most_at_once(starts, ends, amounts=1.0):
    """The highest sum of `amounts` over the stretches that overlap."""
    amounts = np.broadcast_to(np.asarray(amounts, dtype=float), len(starts))
    times = np.concatenate([np.asarray(ends, float) - 1e-6, np.asarray(starts, float)])
    changes = np.concatenate([-amounts, amounts])[np.argsort(times, kind="stable")]
    return changes.cumsum().max(initial=0.0)
