"""Small random problems in which every feature of the paper's fleet turns up and binds."""

import numpy as np

from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from scenarios.energy import ArcEnergy
from scenarios.prices import Rates
from scenarios.travel import HEAD, TAIL, WHOLE

POLICIES = ("planned", "threshold", "reserve")
FEATURES = (
    "windows", "station_hours", "short_day", "slow_swaps", "hills", "few_trucks", "asymmetric",
    "shortcuts", "part_charged", "odd_prices", "fewest_vehicles",
)  # fmt: skip
BATTERY_KWH = 35.0
KWH_PER_KM = 0.33
KWH_PER_KG_KM = 3.6e-5


def random_problem(seed, stores=6, stations=3, policy=None, features=None):
    """`features` is a collection of names from FEATURES; left out, the seed picks some."""
    rng = np.random.default_rng(seed)
    picked = {name for name in FEATURES if rng.random() < 0.3}
    features = picked if features is None else set(features)
    drawn_policy = str(rng.choice(POLICIES, p=[0.6, 0.2, 0.2]))
    count = 1 + stores + stations
    order = rng.permutation(count)
    depot, store_sites, station_sites = int(order[0]), order[1 : 1 + stores], order[1 + stores :]
    km = _distances(rng, count, depot, features)
    demand = np.zeros((count, 2))
    demand[store_sites] = rng.integers([50, 1], [rng.choice([400, 900, 1500]), 14], (stores, 2))
    open_min, close_min = _hours(rng, count, depot, store_sites, station_sites, features)
    service_min, swap_min_per_kwh = np.zeros(count), np.zeros(count)
    service_min[store_sites] = rng.integers(0, 25, stores)
    service_min[station_sites] = rng.integers(0, 10, stations)
    if "slow_swaps" in features:
        swap_min_per_kwh[station_sites] = rng.uniform(0, 2, stations)
    kinds = np.full(count, "station")
    kinds[depot], kinds[store_sites] = "depot", "store"
    vehicle = Vehicle(
        depot=depot,
        km=km,
        minutes=km * (rng.uniform(0.9, 1.5, km.shape) if "shortcuts" in features else 1.2),
        energy=ArcEnergy(
            km * KWH_PER_KM, km * KWH_PER_KG_KM, _hills(rng, km) if "hills" in features else None
        ),
        limits={"weight_kg": 2700.0, "boxes": 48.0},
        allowed=np.ones(count, dtype=bool),
        refill_sites=(np.sort(station_sites), station_sites[:0]),
        windows=tuple((own,) for own in zip(open_min.tolist(), close_min.tolist(), strict=True)),
        service_min=service_min,
        handling_min=np.zeros(count),
        refill_min_per_kwh=swap_min_per_kwh,
        charge_price_kwh=np.zeros(count),
        battery_kwh=BATTERY_KWH,
        start_kwh=BATTERY_KWH * (rng.uniform(0.4, 1) if "part_charged" in features else 1),
        min_kwh=BATTERY_KWH * float(rng.choice([0, 0.1, 0.3])),
        deep_kwh=BATTERY_KWH * 0.3,
        policy=policy or drawn_policy,
        rates=_rates(rng, features),
        count=int(rng.integers(1, 3 + stores // 6)) if "few_trucks" in features else None,
    )
    return Problem(
        ids=tuple(f"s{site}" for site in range(count)),
        kinds=tuple(kinds.tolist()),
        stores=np.sort(store_sites),
        demand=demand,
        pickups=np.zeros(demand.shape),
        goods_ready_min=np.full(count, -np.inf),
        vehicles=(vehicle,),
        fewest_vehicles_first="fewest_vehicles" in features,
    )


def _distances(rng, count, depot, features):
    points = rng.uniform(-1, 1, (count, 2)) * rng.choice([15, 25, 35])
    points[depot] *= 0.3
    km = 1.2 * np.linalg.norm(points[:, None] - points, axis=2)
    if "asymmetric" in features:
        lean = rng.uniform(0, 3, count)
        km += (lean[:, None] + lean[::-1]) * (km > 0)
    if "shortcuts" in features:
        km *= rng.uniform(0.5, 1.6, km.shape)
    return km


def _hours(rng, count, depot, stores, stations, features):
    open_min, close_min = np.full(count, -np.inf), np.full(count, np.inf)
    open_min[depot] = 480
    close_min[depot] = rng.uniform(620, 850) if "short_day" in features else 1080
    for name, sites in (("windows", stores), ("station_hours", stations)):
        if name in features:
            bound = sites[rng.random(len(sites)) < 0.7]
            open_min[bound] = rng.uniform(420, 750, len(bound))
            close_min[bound] = open_min[bound] + rng.uniform(30, 240, len(bound))
    return open_min, close_min


def _hills(rng, km):
    """Each arc climbs from its origin's height to a crest, and rolls down to its target's."""
    height_kwh = rng.uniform(0, 6, len(km))
    crest_kwh = np.maximum(height_kwh[:, None], height_kwh) + rng.uniform(0, 0.1, km.shape) * km
    up_kwh, down_kwh = crest_kwh - height_kwh[:, None], 0.6 * (crest_kwh - height_kwh)
    hills = np.zeros((*km.shape, 3, 2))
    for column, flat, scale in ((0, KWH_PER_KM, 1.0), (1, KWH_PER_KG_KM, 1 / 3000)):
        hills[..., WHOLE, column] = (up_kwh - down_kwh) * scale
        hills[..., HEAD, column] = np.maximum(
            up_kwh * scale - km * flat / 2, hills[..., WHOLE, column]
        )
        hills[..., TAIL, column] = hills[..., WHOLE, column]
    # On a third of the arcs the dip comes first, so that a full pack wastes the descent.
    dips = rng.random(km.shape) < 1 / 3
    hills[dips, TAIL], hills[dips, HEAD] = hills[dips, HEAD], hills[dips, WHOLE]
    return hills


def _rates(rng, features):
    if "odd_prices" in features:
        return Rates(float(rng.choice([0, 30, 400])), *rng.uniform(0, 3, 5).tolist())
    return Rates(400.0, 1.4, 1.4, 2.4, 0.8, 0.8)
