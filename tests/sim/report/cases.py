"""A small result of every kind, under names that would do harm if they were taken for markup."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from planner import read_plan
from scenarios import build_scenario
from sim import capacity, compare, harden, robustness, simulate
from tests.scenarios.roads.towns import lon_lat, town
from tests.sim.studies.cases import direct_plan, fleet, near_the_line, plan_of, station

SCRIPT = "</script><script>window.harmed=1</script><!--"
IMAGE = '<img src=x onerror="window.harmed=1">'
LINK = '<a href="x">松江</a>'
STATION = "S<b>%{x}$&lt;"
VAN = "van<b>"
CURRENCY = "<i>%{y}"

CORNERS = {1: (0, 0), 2: (10, 0), 3: (10, 10), 4: (0, 20), 5: (-5, 0)}


def on_roads(changes=None):
    """Store `a` lies round a corner: 10 km east of the depot, then 10 km north."""
    places = {"D": 1, "a": 3, "007": 5, STATION: 4}
    lon, lat = zip(*(lon_lat(*CORNERS[node]) for node in places.values()), strict=True)
    sites = pd.DataFrame(
        {"id": list(places), "kind": ["depot", "store", "store", "station"], "lon": lon, "lat": lat}
        | {"name": [SCRIPT, LINK, IMAGE, None], "boxes": [None, 30, 30, None]}
    )
    settings = {
        "name": SCRIPT,
        "note": IMAGE,
        "currency": CURRENCY,
        "roads.speed_kmh": 60,
        "policy.recourse": False,
        "stations.lanes": 1,
        "stations.packs": 3,
        "stations.traffic.arrivals_per_hour": 3,
        "depot.site_kw": 10,
        "tariff.periods": [{"start": "22:00", "end": "06:00", "price_kwh": 0.3}],
    }
    graph = town(CORNERS, [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)])
    return build_scenario(sites, graph=graph, settings=settings | (changes or {}))


def fleet_on_roads():
    scenario = on_roads()
    plan = plan_of(scenario, "D a D", f"D 007 {STATION} D")
    return simulate(scenario, plan, days=3, warmup_days=1, reps=2, workers=1)


def stranding():
    """The pack lasts about 100 km, so the truck to `far` stops on its way back."""
    scenario = fleet({"far": (80, 0), "near": (0, 5)}, {"policy.recourse": False})
    return simulate(scenario, direct_plan(scenario), days=2)


def unlocated():
    """A matrix and no coordinates; store `b` is out of any truck's range."""
    ids = ["D", "a", "b"]
    sites = pd.DataFrame({"id": ids, "kind": ["depot", "store", "store"], "boxes": [None, 1, 1]})
    km = pd.DataFrame([[0, 9, 200], [9, 0, 200], [200, 200, 0]], index=ids, columns=ids)
    return simulate(build_scenario(sites, matrix=km), days=1)


def large_fleet():
    stores = {f"n{number}": (number % 10 - 4.5, number // 10 + 1) for number in range(70)}
    scenario = fleet(stores)
    return simulate(scenario, direct_plan(scenario), days=1)


def mixed_fleet():
    """At a km a minute, a lorry drives 40 km and then 20 from one depot, and a van 20 from another.

    The lorry uses 1% of its pack a km, and takes on 10% in its reload of half an hour.
    """
    east_km = {"West": 0, "a": 20, "b": -10, "East": 50, "c": 60}
    sites = pd.DataFrame(
        {"id": list(east_km), "kind": ["depot", "store", "store", "depot", "store"]}
        | {"lat": 1, "lon": [10 + km / 111 for km in east_km.values()]}
        | {"boxes": [None, 30, 30, None, 5], "site_kw": [None, None, None, 3, None]}
    )
    km = [[abs(start - end) for end in east_km.values()] for start in east_km.values()]
    settings = {
        "roads.speed_kmh": 60,
        "day": {"trips": 2, "reload_min": 30},
        "depot": {"top_up": True, "plug_kw": 10},
        "vehicle": {"battery_kwh": 50, "kwh_per_km": 0.5},
        "prices.driver_hour": 60,
        "vehicle_types": {"lorry": {}, VAN: {"prices.vehicle_day": 100, "day.max_shift_min": 250}},
    }
    matrix = pd.DataFrame(km, index=list(east_km), columns=list(east_km))
    scenario = build_scenario(sites, matrix=matrix, settings=settings)
    routes = [
        {"vehicle_type": "lorry", "stops": ["West", "a", "West", "b", "West"]},
        {"vehicle_type": VAN, "stops": ["East", "c", "East"]},
    ]
    return _driven(scenario, routes)


def plug_and_fuel():
    """One truck takes 10 of its 50 kWh at a charger of 60 kW, and another burns fuel."""
    ids = ["D", "a", "b", "C"]
    sites = pd.DataFrame({"id": ids, "kind": ["depot", "store", "store", "charger"]})
    sites = sites.assign(lat=1, lon=[10, 10.2, 9.9, 10.1], boxes=[None, 30, 30, None])
    settings = {
        "roads": {"detour_factor": 1, "speed_kmh": 60},
        "vehicle": {"battery_kwh": 50, "kwh_per_km": 0.5, "fuel_l_100km": 10},
        "prices.fuel_l": 7,
        "vehicle_types": {"e": {"vehicle.refill": "plug"}, "diesel": {"vehicle.refill": "fuel"}},
    }
    routes = [
        {"vehicle_type": "e", "stops": ["D", "a", "C", "D"], "charge_kwh": [10]},
        {"vehicle_type": "diesel", "stops": ["D", "b", "D"]},
    ]
    return _driven(build_scenario(sites, settings=settings), routes)


def _driven(scenario, routes):
    with TemporaryDirectory() as folder:
        Path(folder, "plan.json").write_text(json.dumps({"routes": routes}))
        return simulate(scenario, read_plan(Path(folder, "plan.json"), scenario), days=2)


def _risky():
    scenario = near_the_line({"uncertainty.energy_cv": 0.1, "policy.recourse": False})
    return scenario, direct_plan(scenario)


_RUN = {"days": 10, "reps": 3, "workers": 1}
_DESIGNS = {"lanes": 1, "packs": "7..11", "targets": ["wait_min<=4", "stockout_share<=0.5"]}

RESULTS = {
    "fleet": fleet_on_roads,
    "stranding": stranding,
    "unlocated": unlocated,
    "large_fleet": large_fleet,
    "mixed_fleet": mixed_fleet,
    "plug_and_fuel": plug_and_fuel,
    "stations": lambda: simulate(station(ids=[STATION]), warmup_days=2, **_RUN),
    "capacity": lambda: capacity(station(), **_DESIGNS, **_RUN),
    "robustness": lambda: robustness(*_risky(), **_RUN),
    "hardening": lambda: harden(*_risky(), targets="deep_share<=0.1", iterations=20, **_RUN),
    "comparison": lambda: compare(*_risky(), vary={"traffic.slowdown": [1, 7]}, **_RUN),
    "station_comparison": lambda: compare(
        station(ids=[STATION, "S2"]), vary={"stations.packs": [8, 9, 10]}, **_RUN
    ),
}


def payload(folder, name):
    """The JSON that the report in `folder` holds under an element's id."""
    page = (folder / "report.html").read_text("utf-8")
    return json.loads(re.search(f'id="{name}">(.*?)</script>', page)[1])


def minutes(stored, moments):
    """Plotly's times as the tables' minutes."""
    since = pd.to_datetime(list(moments)) - pd.Timestamp(stored.manifest["start_date"])
    return (since.total_seconds() / 60).to_numpy()


def named(figure):
    return {trace.name: trace for trace in figure.data if trace.name}
