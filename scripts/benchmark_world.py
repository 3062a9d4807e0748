"""Time the simulated world against bare SimPy, and measure how it scales.

    python scripts/benchmark_world.py DATA_FOLDER [--parts legs station scaling memory]

Times are CPU time, the best of several runs. Memory is the peak of a process of its own.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import simpy

from planner.checking.checker import follow_routes
from planner.model.problem import build_problem
from planner.model.route import SiteRoute
from planner.placement import place_refills
from planner.planning import plan_routes
from scenarios.loading import build_scenario, load_scenario
from sim.world import Job, run_replication

PARTS = ("legs", "station", "scaling", "memory")
BARE_PROCESSES, BARE_STEPS = 100, 1000
DISTINCT_ROUTES = 100


def best_seconds(*works: Callable[[], object], runs: int = 7) -> list[float]:
    """The works take turns, so that a busy spell of the machine hits them alike."""
    seconds = np.empty((runs, len(works)))
    for run in range(runs):
        for position, work in enumerate(works):
            start = time.process_time()
            work()
            seconds[run, position] = time.process_time() - start
    return seconds.min(axis=0).tolist()


def run_bare_simpy() -> None:
    def sleep(env: simpy.Environment, minutes: float) -> Iterator[simpy.Event]:
        for _ in range(BARE_STEPS):
            yield env.timeout(minutes)

    env = simpy.Environment()
    for number in range(BARE_PROCESSES):
        env.process(sleep(env, 1 + number / BARE_PROCESSES))
    env.run()


def compare_with_bare(label: str, job: Job, table: str, unit: str) -> None:
    counts = []
    run_replication(job, 1, lambda name, rows: counts.append(len(rows) * (name == table)))
    bare, without_rows, with_rows = best_seconds(
        run_bare_simpy,
        partial(run_replication, job, 1),
        partial(run_replication, job, 1, lambda name, rows: None),
    )
    timeout = bare / (BARE_PROCESSES * BARE_STEPS)
    each, each_with_rows = without_rows / sum(counts), with_rows / sum(counts)
    print(
        f"{label}: {each * 1e6:.1f} µs a {unit} = {each / timeout:.1f} bare timeouts of "
        f"{timeout * 1e6:.2f} µs; {each_with_rows / timeout:.1f} when building rows"
    )


def generated_fleet(
    trucks: int, days: int, charging: str = "immediate", route_stores: int = 3
) -> Job:
    """Short routes around one depot, with noise, and with plugs, power and packs to match.

    The same routes repeat, at stores of their own, so that a truck's work is equal at any size.
    """
    rng = np.random.default_rng(1)
    stores, stations = trucks * route_stores, 25
    centres = rng.uniform(-0.15, 0.15, (DISTINCT_ROUTES, 2)).repeat(route_stores, axis=0)
    store_points = np.resize(centres + rng.normal(0, 0.06, centres.shape), (stores, 2))
    grid = np.mgrid[-0.16:0.16:5j, -0.16:0.16:5j].reshape(2, -1).T
    points = np.vstack([[0, 0], store_points, grid])
    sites = pd.DataFrame(points + np.array([31, 121]), columns=["lat", "lon"])
    sites["id"] = [str(number) for number in range(len(sites))]
    sites["kind"] = ["depot", *["store"] * stores, *["station"] * stations]
    sites["boxes"] = np.where(sites.kind == "store", 12, np.nan)
    settings = {
        "roads.detour_factor": 1.3,
        "stations": {"lanes": -(-trucks // 100), "packs": -(-trucks // 25), "charger_kw": 20},
        "depot": {"plugs": trucks * 2 // 3, "site_kw": trucks * 3, "charging": charging},
        "tariff.periods": [{"start": "22:00", "end": "06:00", "price_kwh": 0.346}],
        "uncertainty": {"travel_cv": 0.2, "energy_cv": 0.08, "service_cv": 0.3},
    }
    scenario = build_scenario(sites, settings=settings)
    problem = build_problem(scenario)
    placed = (
        place_refills(problem, [*own, 0]) for own in problem.stores.reshape(trucks, -1).tolist()
    )
    plan = follow_routes(problem, [SiteRoute((0, *each.stops)) for each in placed if each])
    return Job(scenario, plan, days)


def report_growth(label: str, small: Job, large: Job) -> None:
    """Each job runs twice in a row, since the first run after another scenario lays out tables."""
    first_short, short, first_long, long = best_seconds(
        *(partial(run_replication, job, 1) for job in (small, small, large, large))
    )
    print(
        f"{label}: {short:.2f} s to {long:.2f} s, {long / short:.1f} times as long; "
        f"first run {first_short:.2f} s to {first_long:.2f} s, {first_long / first_short:.1f} times"
    )


def peak_memory(trucks: int, route_stores: int, days: int) -> str:
    job = generated_fleet(trucks, days, route_stores=route_stores)
    start = time.process_time()
    driven = run_replication(job, 1).metrics.values["trucks_per_day"]
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    size = f"{driven:.0f} trucks and {trucks * route_stores} stores for {days} days"
    return f"{size}: {megabytes:.0f} MB, {seconds:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds cases/")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    if "memory" in options.parts:  # first, as a child's peak starts from its parent's
        spawn = multiprocessing.get_context("spawn")
        for size in ((100, 3, 100), (100, 3, 1000), (1000, 2, 365), (1000, 3, 365)):
            with ProcessPoolExecutor(1, spawn) as pool:
                print(pool.submit(peak_memory, *size).result())
    if "station" in options.parts:
        station = load_scenario(options.data / "cases/station")
        compare_with_bare("station", Job(station, None, 30), "swaps", "customer")
    if "legs" in options.parts or "scaling" in options.parts:
        metro = load_scenario(options.data / "cases/metro")
        plan = plan_routes(metro, iterations=20_000)
        print(f"metro's plan: {plan.vehicles} trucks, {plan.swaps} swaps")
    if "legs" in options.parts:
        compare_with_bare("metro", Job(metro, plan, 60), "legs", "leg")
        fixed = metro.with_settings({"policy.recourse": False})
        compare_with_bare("metro without recourse", Job(fixed, plan, 60), "legs", "leg")
        region = load_scenario(options.data / "cases/region")
        compare_with_bare(
            "region", Job(region, plan_routes(region, iterations=20_000), 60), "legs", "leg"
        )
    if "scaling" in options.parts:
        report_growth("metro, 30 to 300 days", Job(metro, plan, 30), Job(metro, plan, 300))
        for rule in ("immediate", "cheapest", "flattest"):
            jobs = (generated_fleet(trucks, 30, rule) for trucks in (100, 1000))
            report_growth(f"100 to 1,000 trucks, {rule}", *jobs)


if __name__ == "__main__":
    main()
