"""Random stations to size, and a plain long run to hold the answer against.

That run uses the world alone: no planted events, no settling and no intervals.
"""

import numpy as np

from sim.world import Job, run_replication
from tests.sim.studies.cases import fleet, plan_of, station

WARMUP_DAYS = 100
CUSTOMERS = 40_000
MOST_DAYS = 6000


def random_case(seed):
    """The arguments of `capacity`. Half have a weak grid, and 2 in 5 have rare outages."""
    rng = np.random.default_rng(seed)
    trucks = int(rng.integers(2, 7)) if rng.random() < 0.3 else 0
    per_hour = float(rng.choice([0, 0.3]) if trucks else rng.uniform(0.3, 1.2))
    changes = {
        "swap_min": float(rng.choice([1, 3, 6])),
        "charger_kw": float(rng.choice([7, 15, 40])),
        "taper_soc": float(rng.choice([0.8, 1])),
        "packs": None,
        "traffic.arrivals_per_hour": per_hour,
        "traffic.arrival_soc_spread": 0.15,
        "traffic.day_cv": float(rng.choice([0, 0, 0.25])),
        "traffic.patience_min": [None, None, 10, 30][rng.integers(4)],
    }
    if rng.random() < 0.5:
        changes["traffic.by_hour"] = [1] * 7 + [4] * 12 + [2] * 5
    if rng.random() < 0.5:
        needed_kw = 24.5 * per_hour + 12 * trucks / 24
        changes["site_kw"] = round(needed_kw * float(rng.uniform(0.85, 1.6)), 2)
    if rng.random() < 0.4:
        changes["failures_per_day"] = float(10 ** rng.uniform(-2.5, -1.3))
        changes["repair_min"] = float(rng.choice([120, 480, 1440]))
    changes = {f"stations.{key}": value for key, value in changes.items()}
    case = {
        "targets": f"wait_min<={rng.choice([2, 5, 10])}",
        "days": int(rng.choice([3, 7, 14])),
        "seed": seed,
    }
    if not trucks:
        return case | {"scenario": station(changes)}
    places = {f"a{n}": (31 + n, 0) for n in range(trucks)} | {"S1": (30, 0)}
    scenario = fleet(places, changes | {"uncertainty.travel_cv": float(rng.choice([0, 0.2]))})
    plan = plan_of(scenario, *(f"D S1 a{n} D" for n in range(trucks)))
    return case | {"scenario": scenario, "plan": plan}


def misses_in_the_long_run(result):
    """The targets that the recommended design misses, as text."""
    summary = result.to_dict()
    days = min(int(CUSTOMERS / summary["best"]["swaps_per_day"]["mean"]), MOST_DAYS)
    days = days // 4 if result.plan else days  # whose days cost more
    job = Job(result.scenario, result.plan, days, WARMUP_DAYS, seed=result.seed + 10**6)
    figures = run_replication(job, 1).stations["S1"].values
    bounds = (target.split("<=") for target in summary["targets"])
    return [
        f"{name}<={bound} with {figures[name]:.3g} in {days} days"
        for name, bound in bounds
        if not figures[name] <= float(bound)
    ]
