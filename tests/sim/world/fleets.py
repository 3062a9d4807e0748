"""Small random scenarios that mix every feature of a fleet."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

from planner.planning import plan_routes
from scenarios.clock import format_clock
from scenarios.loading import build_scenario

ODD_HOURS_AND_ROADS = pytest.mark.filterwarnings("ignore::scenarios.errors.InputWarning")

REFILLS = st.sampled_from([("swap",), ("plug", "both"), ("swap", "plug", "both", "depot", "fuel")])
SHIFTS = [(360, 960), (480, 600), (1320, 720), (1020, 840)]  # start and length, in minutes


def random_fleet(seed, settings=None, refills=("swap",)):
    """Two types, up to two depots and nine stores, on roads that keep no triangle inequality."""
    rng = np.random.default_rng(seed)
    counts = {"depot": rng.integers(1, 3), "store": rng.integers(3, 10), "station": 3}
    counts["charger"] = 2 * bool({"plug", "both"} & set(refills))
    kinds = np.repeat(list(counts), list(counts.values()))
    ids = [f"{kind}{number}" for number, kind in enumerate(kinds)]
    start_min, length_min = SHIFTS[rng.integers(len(SHIFTS))]
    types = {name: _type(rng, start_min, refills) for name in ("truck", "van")}
    types["van"] |= {"vehicle.battery_kwh": 24, "vehicle.capacity.boxes": 30}
    usual = {
        "day.start": format_clock(start_min),
        "day.end": format_clock(start_min + length_min),
        "day.service_min_per.boxes": float(rng.choice([0, 0.3])),
        "depot.plug_kw": 11,
        "depot.top_up": bool(rng.integers(2)),
        "orders.split": bool(rng.random() < 0.3),
        "roads.speed_kmh": 50,
        "vehicle_types": types,
    }
    rows = [
        {"id": site, "kind": kind, **_site(rng, kind, start_min, usual["orders.split"])}
        for site, kind in zip(ids, kinds, strict=True)
    ]
    matrix = pd.DataFrame(_km(rng, len(ids)), index=ids, columns=ids)
    return build_scenario(pd.DataFrame(rows), matrix=matrix, settings=usual | (settings or {}))


def quick_plan(scenario):
    return plan_routes(scenario, iterations=300)


def _type(rng, start_min, refills):
    own = {
        "day.trips": int(rng.integers(1, 5)),
        "day.reload_min": int(rng.choice([0, 20, 45])),
        "prices.vehicle_day": int(rng.integers(100, 400)),
        "prices.driver_hour": int(rng.choice([0, 36])),
        "prices.swap_kwh": float(rng.choice([1, 1.3])),
        "prices.deep_soc": float(rng.choice([0.2, 0.3])),
        "vehicle.refill": str(rng.choice(refills)),
    }
    if own["vehicle.refill"] == "swap":
        own["policy.swap"] = str(rng.choice(["planned", "planned", "threshold", "reserve"]))
    if own["vehicle.refill"] == "fuel":
        own |= {"vehicle.fuel_l_100km": 14, "prices.fuel_l": 7.5}
    optional = {
        "day.start": format_clock(start_min + 60),
        "day.latest_start": format_clock(start_min + 240),
        "day.max_shift_min": 420,
        "vehicle.count": int(rng.integers(1, 4)),
        "vehicle.kwh_per_km": 0.35,
        "vehicle.charge_kw": 30,
    }
    return own | {key: value for key, value in optional.items() if rng.random() < 0.4}


def _site(rng, kind, start_min, may_split):
    if kind == "depot":
        return {"efficiency": rng.choice([1, 0.9]), "plug_kw": rng.choice([9, 22])}
    row = _hours(rng, start_min) if rng.random() < 0.5 else {}
    if kind == "station":
        return row | {"vehicle_types": rng.choice(["truck", "van"])}
    if kind == "charger":
        return row | {"plug_kw": rng.choice([22, 120]), "price_kwh": rng.choice([0.9, 1.6])}
    optional = {
        "pickup_boxes": rng.integers(1, 25),
        "pickup_kg": rng.integers(10, 600),
        "goods_ready": format_clock(start_min + rng.integers(0, 300)),
        "vehicle_types": rng.choice(["truck", "van"]),
        "service_min": rng.integers(0, 40),
    }
    row |= {"boxes": rng.integers(3, 70 if may_split else 30), "weight_kg": rng.integers(50, 900)}
    return row | {key: value for key, value in optional.items() if rng.random() < 0.25}


def _hours(rng, start_min):
    """One-sided, plain, over midnight, shut in the middle of the shift, or in two ranges."""
    a, b, c, d = map(format_clock, start_min + np.cumsum(rng.integers(30, 170, 4)) - 60)
    choices = [
        {"open": b},
        {"close": c},
        {"open": a, "close": c},
        {"open": c, "close": b},
        {"window": f"{a}-{b}; {c}-{d}"},
    ]
    return choices[rng.integers(len(choices))]


def _km(rng, count):
    points = rng.uniform(0, 28, (count, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(0.7, 1.7, (count, count))
    km[rng.random((count, count)) < 0.1] = np.inf
    if rng.random() < 0.3:
        km[rng.integers(2, count)] = np.inf  # a site with no way out
    np.fill_diagonal(km, 0)
    return km
