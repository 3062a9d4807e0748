"""Small scenarios whose results can be worked out without the simulator."""

import numpy as np
import pandas as pd

from planner.checking.checker import follow_routes
from planner.model.problem import build_problem
from planner.model.route import SiteRoute
from scenarios.loading import build_scenario

# Mean waits of the M/D/c queue that `station` is, by its number of packs.
EXACT_WAIT_MIN = {8: 5.812, 9: 2.243, 10: 0.921}
KM_PER_DEGREE = 111.195


def station(changes=None, ids=("S1",)):
    """Six customers an hour, instant swaps, and packs that refill in exactly an hour."""
    sites = pd.DataFrame({"id": list(ids), "kind": "station", "lat": 31.0, "lon": 121.2})
    settings = {
        "stations.packs": 8,
        "stations.charger_kw": 24.5,
        "stations.swap_min": 0,
        "stations.traffic.arrivals_per_hour": 6,
    }
    return build_scenario(sites, settings=settings | (changes or {}))


def chargers(ids=("C1",)):
    """Six customers an hour, each of whom holds one of eight plugs for exactly an hour."""
    sites = pd.DataFrame({"id": list(ids), "kind": "charger", "lat": 31.0, "lon": 121.2})
    own = {"plugs": 8, "plug_kw": 24.5, "traffic": {"arrivals_per_hour": 6}}
    return build_scenario(sites, settings={"fast_chargers": own})


def fleet(places, changes=None, orders=None, **columns):
    """Sites at `{id: (km east, km north)}` of the depot `D`; an id that starts with S swaps.

    Each store's order fills more than half a truck, so each takes a truck of its own.
    """
    places = {"D": (0, 0), **places}
    kinds = ["depot", *("station" if id_[0] == "S" else "store" for id_ in list(places)[1:])]
    east, north = np.array(list(places.values()), dtype=float).T
    sites = pd.DataFrame(
        {
            "id": list(places),
            "kind": kinds,
            "lat": 1 + north / KM_PER_DEGREE,
            "lon": 10 + east / KM_PER_DEGREE,
            "boxes": [30 if kind == "store" else None for kind in kinds],
            **{name: [own.get(id_) for id_ in places] for name, own in columns.items()},
        }
    )
    settings = {"roads.detour_factor": 1} | (changes or {})
    return build_scenario(sites, orders=orders, settings=settings)


def near_the_line(changes=None):
    """Three round trips, two of which end just above deep discharge unless they swap."""
    places = {"a": (35, 0), "b": (0, 33), "c": (-10, 0), "S1": (30, 1), "S2": (1, 28)}
    return fleet(places, changes)


def plan_of(scenario, *routes):
    """The plan that drives routes such as `"D a S1 D"`."""
    index = scenario.sites.index
    stops = [SiteRoute([index[stop] for stop in route.split()]) for route in routes]
    return follow_routes(build_problem(scenario), stops)


def direct_plan(scenario):
    stores = [scenario.sites.ids[site] for site in scenario.sites.stores]
    return plan_of(scenario, *(f"D {store} D" for store in stores))


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
