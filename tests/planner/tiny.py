"""Problems along a straight road, simple enough to work out by hand."""

from dataclasses import replace

import numpy as np

from planner.model.problem import Problem
from scenarios.energy import ArcEnergy
from scenarios.prices import Rates


def road(stores, stations=(), *, hours=None, kg=100, **changes):
    """A depot D at km 0, stores A, B, C… and stations S1, S2… at the given km.

    A km takes a minute and 0.5 kWh of the pack's 35. A store takes 10 minutes and a swap 5. The
    day runs from 08:00 to 18:00, and `hours` maps ids to their opening and closing minutes.
    """
    ids = ("D", *"ABCEFG"[: len(stores)], *(f"S{n}" for n in range(1, len(stations) + 1)))
    places = np.array([0, *stores, *stations], dtype=float)
    km = np.abs(places[:, None] - places)
    windows = {"D": (480, 1080), **(hours or {})}
    opens, closes = np.array([windows.get(site, (-np.inf, np.inf)) for site in ids], dtype=float).T
    store_sites = np.arange(1, 1 + len(stores))
    demand = np.zeros((len(ids), 1))
    demand[store_sites, 0] = kg
    problem = Problem(
        ids=ids,
        depot=0,
        stores=store_sites,
        stations=np.arange(1 + len(stores), len(ids)),
        km=km,
        minutes=km,
        energy=ArcEnergy(km * 0.5, km * 0.0),
        demand=demand,
        limits={"weight_kg": 1000.0},
        open_min=opens.copy(),
        close_min=closes.copy(),
        service_min=np.array([0.0, *[10] * len(stores), *[5] * len(stations)]),
        swap_min_per_kwh=np.zeros(len(ids)),
        battery_kwh=35.0,
        start_kwh=35.0,
        min_kwh=0.0,
        deep_kwh=10.5,
        policy="planned",
        rates=Rates(400.0, 1.4, 1.4, 2.4, 0.8, 0.8),
    )
    return replace(problem, **changes)


def routes(problem, *texts):
    """Site indices for routes written as `"D A S1 D"`."""
    return [[problem.ids.index(stop) for stop in text.split()] for text in texts]


def with_hill(problem, origin, target, *, whole, head, tail):
    """`problem` with these kWh added to one arc."""
    hills = np.zeros((*problem.km.shape, 3, 2))
    hills[problem.ids.index(origin), problem.ids.index(target), :, 0] = whole, head, tail
    return replace(problem, energy=replace(problem.energy, hills=hills))
