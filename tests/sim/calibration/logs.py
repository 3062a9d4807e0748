"""Logs with known settings: made by a formula written out here, or by the world itself."""

import numpy as np
import pandas as pd

from planner import plan_routes
from scenarios import build_scenario
from sim import simulate

STATION = pd.DataFrame({"id": ["S"], "kind": ["station"]})

TRUE = {
    "vehicle.rolling_coefficient": 0.018,
    "vehicle.drag_coefficient": 0.45,
    "vehicle.auxiliary_kw": 3.0,
    "vehicle.heating_kw_per_c": 0.25,
    "vehicle.cooling_kw_per_c": 0.15,
    "uncertainty.energy_cv": 0.07,
    "uncertainty.travel_cv": 0.15,
    "traffic.slowdown": 1.2,
}


def bare(**settings):
    return build_scenario(STATION, settings={k.replace("__", "."): v for k, v in settings.items()})


def formula_trips(count, seed=0, noise=0.05, speeds=(15, 80), degrees=(-5, 35)):
    """Trips that use 0.2 kWh/km, 3 kW, 0.25 kW a degree of cold, and 6e-5 × speed² a km."""
    rng = np.random.default_rng(seed)
    km, kmh = rng.uniform(5, 60, count), rng.uniform(*speeds, count)
    temperature = rng.uniform(*degrees, count)
    kwh = km * (0.2 + 6e-5 * kmh**2) + km / kmh * (3 + 0.25 * np.maximum(18 - temperature, 0))
    return pd.DataFrame(
        {
            "km": km,
            "minutes": km / kmh * 60,
            "kwh": kwh * (1 + noise * rng.standard_normal(count)),
            "temperature_c": temperature,
        }
    )


def town(folder, seed):
    """Twelve stores whose roads have speeds of their own, and a truck with no settings yet."""
    rng = np.random.default_rng(seed)
    ids = ["D", *(f"S{number}" for number in range(12))]
    points = rng.uniform(0, 20, (13, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2) + 2
    minutes = km / rng.uniform(20, 80, km.shape) * 60
    pairs = [
        (a, b, km[i, j], minutes[i, j])
        for i, a in enumerate(ids)
        for j, b in enumerate(ids)
        if i != j
    ]
    pd.DataFrame(pairs, columns=["from", "to", "km", "minutes"]).to_csv(
        folder / "roads.csv", index=False
    )
    sites = pd.DataFrame(
        {"id": ids, "kind": ["depot"] + ["store"] * 12, "weight_kg": [None] + [800] * 12}
    )
    settings = {
        "roads.matrix": folder / "roads.csv",
        "vehicle.battery_kwh": 300,
        "depot.plug_kw": 50,
        "weather.by_day_c": rng.uniform(-8, 36, 40).round(1).tolist(),
    }
    return build_scenario(sites, settings=settings)


def world_trips(scenario, seed, days=40):
    """The legs that the world drives under `TRUE`, as an operator would log them."""
    true = scenario.with_settings(TRUE)
    plan = plan_routes(true, iterations=200)
    legs = simulate(true, plan, days=days, reps=1, seed=seed, workers=1).legs
    index, degrees = true.sites.index, np.array(true.settings.weather.by_day_c)
    return pd.DataFrame(
        {
            "start": pd.Timestamp("2024-01-01")
            + pd.to_timedelta(legs["depart_min"].round(), "min"),
            "km": legs["km"],
            "minutes": legs["arrive_min"] - legs["depart_min"],
            "planned_min": true.travel.minutes[legs["from"].map(index), legs["to"].map(index)],
            "kwh": legs["kwh"],
            "load_kg": legs["load_kg"],
            "temperature_c": degrees[(legs["day"] - 1) % len(degrees)],
        }
    )
