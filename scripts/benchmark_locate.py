"""Hold `locate` against the exact method over every set, and against one station at a time.

Usage, from the clone's root:

    python -m scripts.benchmark_locate small [--cases 20]
    python -m scripts.benchmark_locate region DATA_FOLDER [--site-cost 40] [--rivals]
"""

import argparse
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import sim
from planner import Plan, plan_routes
from scenarios import InputWarning, Scenario, load_scenario
from scenarios.files import write_atomically
from tests.sim.studies.locate.towns import optima_by_size, random_town

CANDIDATES = 40
SHANGHAI_SITES = 3  # two already give the plan that is best with all ten, so more only cost more
RIVAL_ITERATIONS = 10_000  # for each set that a rival tries, from the routes that it has


def small(cases: int) -> None:
    towns = {f"seed {seed}": random_town(seed, 8 + seed % 7, 5 + seed % 4) for seed in range(cases)}
    towns["Shanghai"] = load_scenario("shanghai", {"stations.site_cost_day": 10})
    equal = equal_points = points = 0
    for name, scenario in towns.items():
        started = time.perf_counter()
        found = sim.locate(scenario, days=1, workers=1)
        seconds = time.perf_counter() - started
        optima = optima_by_size(scenario, SHANGHAI_SITES if name == "Shanghai" else 99)
        unserved, total = min(optima)
        equal += len(found.plan.unserved) == unserved and abs(found.total_per_day - total) < 0.005
        curve = found.curve[["stations", "total_per_day"]].to_numpy()
        points += len(curve)
        equal_points += sum(abs(own - optima[int(size)][1]) < 0.006 for size, own in curve)
        print(
            f"{name:9} {len(scenario.sites.stores):2} stores, {len(found.candidates):2} sites: "
            f"builds {len(found.open)} for {found.total_per_day:8.2f}, exact {total:8.2f}, "
            f"{seconds:4.1f} s",
            flush=True,
        )
    print(f"{equal} of {len(towns)} choices and {equal_points} of {points} curve points are exact")


def region_with_candidates(data: Path, folder: Path, site_cost: float) -> Scenario:
    """The region's own stations, and more at the places of random stores."""
    sites = pd.read_csv(data / "cases/region/sites.csv", dtype=str)
    more = CANDIDATES - (sites["kind"] == "station").sum()
    added = sites[sites["kind"] == "store"].sample(more, random_state=1)[["lat", "lon"]]
    added = added.assign(id=[f"C{number}" for number in range(more)], kind="station")
    write_atomically(folder / "sites.csv", pd.concat([sites, added]).to_csv(index=False))
    changes = {"sites.file": folder / "sites.csv", "stations.site_cost_day": site_cost}
    return load_scenario(data / "cases/region", changes)


def one_at_a_time(scenario: Scenario, site_cost: float, adding: bool) -> tuple[int, float]:
    """The sites and the total of adding, or of dropping, the best station while that pays."""
    candidates = frozenset(scenario.sites.ids[site] for site in scenario.sites.stations)

    def planned(built: frozenset[str], start: Plan | None, steps: int | None) -> Plan:
        fewer = scenario.without_stations(candidates - built)
        return plan_routes(fewer, warm_start=start, iterations=steps)

    def rank(built: frozenset[str], plan: Plan) -> tuple[int, float]:
        return len(plan.unserved), plan.cost.total + site_cost * len(built)

    built = frozenset() if adding else candidates
    plan = planned(built, None, None)
    built &= {stop for route in plan.routes for stop in route.stops}
    while sites := sorted(candidates - built if adding else built):
        tried = [(built ^ {at}, planned(built ^ {at}, plan, RIVAL_ITERATIONS)) for at in sites]
        best = min(tried, key=lambda each: rank(*each))
        if rank(*best) >= rank(built, plan):
            break
        built, plan = best
    finals = planned(built, plan, None), planned(built, None, None)
    unserved, total = min(rank(built, final) for final in finals)
    return len(built), np.inf if unserved else total


def region(data: Path, site_cost: float, rivals: bool) -> None:
    with TemporaryDirectory() as folder:
        scenario = region_with_candidates(data, Path(folder), site_cost)
        plan_routes(scenario, iterations=1)  # compiles, and measures the roads
        started = time.perf_counter()
        found = sim.locate(scenario, workers=2)
        print(f"locate: {len(found.open)} sites, {found.total_per_day:,.2f} a day")
        print(f"in {time.perf_counter() - started:.0f} s on two workers")
        print(found.curve.drop(columns="open").to_string(index=False), flush=True)
        for name, adding in (("dropping", False), ("adding", True)) if rivals else ():
            count, total = one_at_a_time(scenario, site_cost, adding)
            print(f"{name} one at a time: {count} sites, {total:,.2f} a day", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", choices=["small", "region"])
    parser.add_argument("data", type=Path, nargs="?", help="the folder that holds cases/")
    parser.add_argument("--cases", type=int, default=20)
    parser.add_argument("--site-cost", type=float, default=40)
    parser.add_argument("--rivals", action="store_true", help="also add and drop one at a time")
    options = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    if options.work == "small":
        small(options.cases)
    elif options.data is None:
        parser.error("region needs the data folder")
    else:
        region(options.data, options.site_cost, options.rivals)


if __name__ == "__main__":
    main()
