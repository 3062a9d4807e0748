"""Small random towns with candidate stations, and their optimum over every set."""

from itertools import combinations

import numpy as np
import pandas as pd

from planner import plan_routes
from scenarios import build_scenario


def random_town(seed, stores, candidates):
    """Trucks need a swap on the longer routes. One station may be there already."""
    random = np.random.default_rng(seed)
    existing = int(random.random() < 0.25)
    kinds = ["depot"] + ["store"] * stores + ["station"] * (candidates + existing)
    km = random.uniform(-26, 26, (len(kinds), 2))
    km[0] = 0
    sites = pd.DataFrame({"id": [f"{kind[:3]}{n}" for n, kind in enumerate(kinds)], "kind": kinds})
    sites["lat"], sites["lon"] = 1 + km[:, 0] / 111.2, 10 + km[:, 1] / 111.2
    sites.loc[1:stores, "boxes"] = random.integers(2, 14, stores)
    costs = random.uniform(0.2, 1, candidates) * random.choice([5, 30, 150])
    sites.loc[stores + 1 : stores + candidates, "site_cost_day"] = costs.round(2)
    settings = {"roads.detour_factor": 1.2, "vehicle.battery_kwh": int(random.integers(22, 40))}
    return build_scenario(sites, settings=settings | {"prices.vehicle_day": 100})


def optima_by_size(scenario, most=99):
    """For each number of candidates the least (stores unserved, total), by the exact method."""
    ids = [scenario.sites.ids[site] for site in scenario.sites.stations]
    costs = {at: scenario.station(at).site_cost_day for at in ids}
    costs = {at: cost for at, cost in costs.items() if cost is not None}

    def rank(built):
        plan = plan_routes(scenario.without_stations(costs.keys() - set(built)), method="exact")
        return len(plan.unserved), plan.cost.total + sum(costs[at] for at in built)

    return [min(map(rank, combinations(costs, size))) for size in range(min(len(costs), most) + 1)]
