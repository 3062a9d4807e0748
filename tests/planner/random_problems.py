"""Small random problems in which every feature of `Problem` turns up and binds."""

from dataclasses import replace

import numpy as np

from planner.model.problem import Problem
from planner.model.vehicle import Taper, Vehicle
from scenarios.energy import ArcEnergy
from scenarios.prices import Rates
from scenarios.travel import HEAD, TAIL, WHOLE

POLICIES = ("planned", "threshold", "reserve")
FEATURES = (
    "windows", "station_hours", "short_day", "slow_swaps", "hills", "few_trucks", "asymmetric",
    "shortcuts", "part_charged", "odd_prices", "fewest_vehicles",
)  # fmt: skip
FLEET_FEATURES = (
    "types", "depots", "trips", "late_start", "wages", "max_shift", "pickups", "several_windows",
    "goods_ready", "restrictions", "top_up", "fuel",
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


def random_fleet(seed, stores=4, stations=2, chargers=0, features=None):
    """As `random_problem`, with some of FLEET_FEATURES too."""
    rng = np.random.default_rng([seed, 13])
    picked = {name for name in FLEET_FEATURES if rng.random() < 0.5}
    picked |= {name for name in FEATURES if rng.random() < 0.25}
    picked |= {"charge_limit"} if seed % 3 == 0 else set()
    features = picked if features is None else set(features)
    depots = 1 + ("depots" in features)
    problem = random_problem(seed, stores + depots - 1, stations + chargers, features=features)
    (truck,), count = problem.vehicles, len(problem.ids)
    homes, stores = (
        [truck.depot, *problem.stores[: depots - 1].tolist()],
        problem.stores[depots - 1 :],
    )
    refills = truck.stations[chargers:], truck.stations[:chargers]
    kinds = np.array(problem.kinds, dtype=object)
    kinds[homes], kinds[refills[1]] = "depot", "charger"
    demand, pickups = problem.demand * (kinds == "store")[:, None], np.zeros((count, 2))
    ready_min, windows = np.full(count, -np.inf), list(truck.windows)
    for store in stores:
        if "pickups" in features and rng.random() < 0.6:
            pickups[store] = rng.integers([50, 1], [1200, 20])
            demand[store] *= rng.random() < 0.8
        if "goods_ready" in features and rng.random() < 0.5 and demand[store].any():
            ready_min[store] = rng.uniform(450, 720)
    for site in np.flatnonzero(kinds != "depot"):
        if "several_windows" in features and rng.random() < 0.5:
            edges = 420 + np.cumsum(rng.uniform(20, 150, 2 * rng.integers(2, 4)))
            windows[site] = tuple(map(tuple, edges.reshape(-1, 2).tolist()))
    is_charger = kinds == "charger"
    truck = replace(
        truck,
        refill_sites=refills,
        service_min=truck.service_min * (kinds != "depot"),
        refill_min_per_kwh=np.where(
            is_charger, rng.uniform(0.3, 2, count), truck.refill_min_per_kwh
        ),
        charge_price_kwh=is_charger * rng.choice([0, 0.5, 1.4, 2], count),
        policy="planned" if chargers else truck.policy,
    )
    if "charge_limit" in features:  # at one pace, which is all that the search knows of a taper
        stages = {at: ((BATTERY_KWH, truck.refill_min_per_kwh[at]),) for at in refills[1].tolist()}
        truck = replace(truck, tapers={at: Taper(0.8 * BATTERY_KWH, stages[at]) for at in stages})
    vehicles = []
    for name in ("truck", "van")[: 1 + ("types" in features)]:
        own = _random_type(rng, truck, name, homes, windows, features)
        vehicles += [_at_depot(rng, own, home, features) for home in homes]
    return replace(
        problem,
        kinds=tuple(kinds),
        stores=stores,
        demand=demand,
        pickups=pickups,
        goods_ready_min=ready_min,
        vehicles=tuple(vehicles),
        names_types="types" in features,
    )


def _random_type(rng, truck, name, homes, windows, features):
    start_min, windows = truck.start_min + 60 * rng.integers(-1, 1), list(windows)
    for home in homes:
        windows[home] = ((float(start_min), truck.end_min),)
    allowed = rng.random(len(windows)) < (0.8 if "restrictions" in features else 1)
    allowed[homes] = True
    wage = rng.uniform(0.1, 1.5) * ("wages" in features)
    own = replace(
        truck,
        type_name=name,
        windows=tuple(windows),
        allowed=allowed,
        limits={"weight_kg": float(rng.choice([1500, 2700])), "boxes": float(rng.choice([20, 48]))},
        rates=truck.rates._replace(driver_min=wage),
        trips=int(rng.integers(2, 4)) if "trips" in features else 1,
        reload_min=float(rng.choice([0, 20, 45])),
        start_delay_min=rng.uniform(0, 130) if "late_start" in features else 0.0,
        max_shift_min=rng.uniform(120, 400) if "max_shift" in features else np.inf,
    )
    if name == "truck":
        return own
    van = replace(
        own,
        count=int(rng.integers(1, 3)),
        energy=own.energy.scaled(0.7),
        minutes=own.minutes * rng.choice([1, 0.85]),
        rates=own.rates._replace(vehicle_day=0.6 * own.rates.vehicle_day, km=0.8 * own.rates.km),
    )
    if "fuel" in features:
        nowhere = tuple(sites[:0] for sites in van.refill_sites)
        van = replace(van, refill_sites=nowhere, policy="planned", start_kwh=van.battery_kwh)
        if rng.random() < 0.5:  # or else it charges only at the depot
            none = ArcEnergy(0 * van.km, 0 * van.km)
            van = replace(van, energy=none, rates=van.rates._replace(fuel_km=0.9))
    return van


def _at_depot(rng, vehicle, home, features):
    loss, rates = rng.uniform(1, 1.2), vehicle.rates
    price = rng.uniform(0.3, 1.5)
    return replace(
        vehicle,
        depot=home,
        depot_count=1 if "depots" in features and rng.random() < 0.2 else None,
        rates=rates._replace(
            depot_kwh=rates.depot_kwh * loss, depot_deep_kwh=rates.depot_deep_kwh * loss
        ),
        top_up_kwh=rng.uniform(1, 20) * ("top_up" in features and vehicle.reload_min > 0),
        top_up_rates=(price, price + rng.choice([0, 1.0])),
    )
