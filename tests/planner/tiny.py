"""Problems along a straight road, simple enough to work out by hand."""

from dataclasses import fields, replace

import numpy as np

from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.vehicle import Vehicle
from scenarios.energy import ArcEnergy
from scenarios.prices import Rates

RATES = Rates(400.0, 1.4, 1.4, 2.4, 0.8, 0.8)


def road(stores, stations=(), chargers=(), *, hours=None, kg=100, back_kg=0, ready=None, **changes):
    """A depot D at km 0, stores A, B, C…, stations S1, S2… and chargers P1… at the given km.

    A km takes a minute and 0.5 kWh of the pack's 35. A store takes 10 minutes, a swap 5, and a
    charge 2 for each kWh, which costs 1. The day runs from 08:00 to 18:00. `hours` maps ids to a
    window or a list of them, and `ready` to when their goods are ready.
    """
    ids = (
        "D",
        *"ABCEFG"[: len(stores)],
        *(f"S{n}" for n in range(1, len(stations) + 1)),
        *(f"P{n}" for n in range(1, len(chargers) + 1)),
    )
    counts = [1, len(stores), len(stations), len(chargers)]
    kinds = np.repeat(["depot", "store", "station", "charger"], counts)
    places = np.array([0, *stores, *stations, *chargers], dtype=float)
    km = np.abs(places[:, None] - places)
    windows = {"D": (480, 1080), **(hours or {})}
    windows = [np.reshape(windows.get(site, (-np.inf, np.inf)), (-1, 2)) for site in ids]
    demand, pickups = np.zeros((2, len(ids), 1))
    demand[kinds == "store", 0], pickups[kinds == "store", 0] = kg, back_kg
    vehicle = Vehicle(
        depot=0,
        km=km,
        minutes=km,
        energy=ArcEnergy(km * 0.5, km * 0.0),
        limits={"weight_kg": 1000.0},
        allowed=np.ones(len(ids), dtype=bool),
        refill_sites=(np.flatnonzero(kinds == "station"), np.flatnonzero(kinds == "charger")),
        windows=tuple(tuple(map(tuple, own.astype(float).tolist())) for own in windows),
        service_min=np.repeat([0.0, 10, 5, 0], counts),
        handling_min=np.zeros(len(ids)),
        refill_min_per_kwh=np.repeat([0.0, 0, 0, 2], counts),
        charge_price_kwh=np.repeat([0.0, 0, 0, 1], counts),
        battery_kwh=35.0,
        start_kwh=35.0,
        min_kwh=0.0,
        deep_kwh=10.5,
        policy="planned",
        rates=RATES,
    )
    problem = Problem(
        ids=ids,
        kinds=tuple(kinds.tolist()),
        stores=np.flatnonzero(kinds == "store"),
        demand=demand,
        pickups=pickups,
        goods_ready_min=np.array([(ready or {}).get(site, -np.inf) for site in ids], dtype=float),
        vehicles=(vehicle,),
    )
    return changed(problem, **changes)


def changed(problem, **changes):
    """`problem` with other values for its own fields, or for those of all its vehicles."""
    own = {
        field.name: changes.pop(field.name) for field in fields(Problem) if field.name in changes
    }
    return replace(problem, **own).with_vehicles(**changes)


def with_types(problem, **types):
    """`problem` with named types, each of which is its truck with some changes."""
    (truck,) = problem.vehicles
    vehicles = tuple(replace(truck, type_name=name, **own) for name, own in types.items())
    return replace(problem, vehicles=vehicles, names_types=True)


def routes(problem, *texts, **more):
    """Routes written as `"D A S1 D"`."""
    return [SiteRoute(tuple(map(problem.ids.index, text.split())), **more) for text in texts]


def with_hill(problem, origin, target, *, whole, head, tail):
    """`problem` with these kWh added to one arc."""
    (vehicle,) = problem.vehicles
    hills = np.zeros((*vehicle.km.shape, 3, 2))
    hills[problem.ids.index(origin), problem.ids.index(target), :, 0] = whole, head, tail
    return problem.with_vehicles(energy=replace(vehicle.energy, hills=hills))
