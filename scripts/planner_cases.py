"""Generated problems and the PyVRP yardstick, for benchmark_planner.py."""

import time
from pathlib import Path

import numpy as np
import pandas as pd

from planner.model.problem import Problem, build_problem
from scenarios.loading import build_scenario

KM_PER_DEGREE = 111.0
PYVRP_BARRED = 10**8  # with its own length for a barred arc, PyVRP hangs
REAL_FLEET = {
    "day.start": "06:00",
    "day.latest_start": "12:00",
    "day.end": "22:00",
    "day.max_shift_min": 600,
    "day.trips": 3,
    "prices.driver_hour": 36,
    "vehicle_types.truck.prices.vehicle_day": 160,
    "vehicle_types.van.vehicle.curb_kg": 1400,
    "vehicle_types.van.vehicle.payload_kg": 1000,
    "vehicle_types.van.vehicle.frontal_area_m2": 4.5,
    "vehicle_types.van.vehicle.capacity": {"boxes": 28, "hanging": 100},
    "vehicle_types.van.prices.vehicle_day": 100,
    "vehicle_types.heavy.vehicle.curb_kg": 3500,
    "vehicle_types.heavy.vehicle.capacity": {"boxes": 80, "hanging": 300},
    "vehicle_types.heavy.prices.vehicle_day": 240,
}


def _scatter(rng: np.random.Generator, stores: int, stations: int, side_km: float) -> pd.DataFrame:
    """Sites in a square on the equator, with the depot near its middle."""
    points = rng.uniform(-0.5, 0.5, (1 + stores + stations, 2)) * side_km / KM_PER_DEGREE
    points[0] *= 0.3
    kinds = ["depot"] + ["store"] * stores + ["station"] * stations
    return pd.DataFrame(
        {"id": range(len(kinds)), "kind": kinds, "lat": points[:, 0], "lon": 100 + points[:, 1]}
    )


def heavy_problem(seed: int) -> Problem:
    """12 to 17 stores, with orders heavy enough to change what a route takes of the battery."""
    rng = np.random.default_rng(seed)
    stores = int(rng.integers(12, 18))
    sites = _scatter(rng, stores, int(rng.integers(3, 9)), rng.uniform(35, 60))
    sites.loc[1:stores, "weight_kg"] = rng.integers(150, rng.choice([500, 800, 1200]), stores)
    settings = {"roads.detour_factor": 1.3, "policy.min_soc": float(rng.choice([0, 0.1, 0.3]))}
    return build_problem(build_scenario(sites, settings=settings))


def city_problem(stores: int, real_fleet: bool = False) -> Problem:
    """Stores in 55 km square with 40 stations; a third of them receive for four hours only.

    A real fleet has three types, two depots, three trips and paid hours.
    """
    rng = np.random.default_rng(stores)
    sites = _scatter(rng, stores, 40, 55)
    sites.loc[1:stores, "hanging"] = rng.integers(5, 35, stores)
    sites.loc[1:stores, "boxes"] = rng.integers(1, 10, stores)
    hours = rng.integers(8, 14, stores // 3)
    sites.loc[1 : len(hours), "open"] = [f"{hour}:00" for hour in hours]
    sites.loc[1 : len(hours), "close"] = [f"{hour + 4}:00" for hour in hours]
    settings: dict[str, object] = {"roads.detour_factor": 1.3}
    if real_fleet:
        sites.loc[len(sites)] = {"id": len(sites), "kind": "depot", "lat": 0.12, "lon": 99.88}
        settings |= REAL_FLEET
    return build_problem(build_scenario(sites, settings=settings))


def pyvrp_cost(file: Path, family: str, seconds: float, seed: int) -> float:
    """The objective that PyVRP reaches on a VRPLIB file in `seconds` of CPU time, if any."""
    import pyvrp  # the `benchmark` extra

    rounding, units = ("dimacs", 10) if family == "MTVRPTWR" else ("exact", 1000)
    data = pyvrp.read(file, rounding)
    data = data.replace(
        distance_matrices=[np.minimum(each, PYVRP_BARRED) for each in data.distance_matrices()],
        duration_matrices=[np.minimum(each, PYVRP_BARRED) for each in data.duration_matrices()],
    )
    end = time.process_time() + seconds
    result = pyvrp.solve(data, lambda cost: time.process_time() > end, seed, collect_stats=False)
    return result.cost() / units / (100 if family == "HFVRP" else 1)
