"""Measure the planner against published values, proven optima and PyVRP.

    python scripts/benchmark_planner.py DATA_FOLDER [--parts wcci-10 ablation ...]

Budgets are CPU time on one core, compiling aside. The checker, which shares no code with the
search, judges and prices every plan. All parts together take about 100 minutes.
"""

import argparse
import csv
import multiprocessing
import resource
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean

import numpy as np
from planner_cases import city_problem, heavy_problem, pyvrp_distance
from scipy.stats import sem

from planner.checking.checker import price_plan
from planner.files.benchmarks import read_benchmark
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.planning import solve
from planner.search.effort import Effort
from planner.search.running import Recipe, find_routes
from scenarios.loading import load_scenario

# Those for one trip are proven; the others are the best of a separate search.
SHANGHAI_BEST = {
    ("policy.min_soc", 0.3): 1517.96,
    ("policy.min_soc", 0.1): 1510.12,
    ("policy.min_soc", 0.0): 1509.92,
    ("day.trips", 2): 1122.98,
    ("day.trips", 4): 733.34,
}
NO_SWAPS = {"vehicle.kwh_per_km": 0.3, "vehicle.battery_kwh": 1000}
ABLATED = ("E-n101-k8", "X-n143-k7", "X-n351-k40", "X-n1001-k43")
ABLATIONS = {
    "Full method": {},
    "No GA": {"use_ga": False},
    "No ants": {"use_ants": False},
    "Search alone": {"use_ga": False, "use_ants": False},
}
ABLATION_SEEDS = 10  # one run varies more than the variants differ
PUBLISHED_PRECISION = 0.01


def plan_within(problem: Problem, seconds: float, seed: int, **parts: bool) -> Plan:
    """A checked plan that serves every store."""
    effort = Effort(seconds, clock=time.process_time)
    return price_plan(problem, find_routes(problem, Recipe(seed=seed, **parts), effort))


def instances(
    folder: Path, table: str = "best_known.csv", partial: bool = False
) -> Iterator[tuple[dict[str, str], Problem]]:
    """Each row of a set's table of best values, with its problem."""
    with (folder / table).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        files = (folder / row.get("family", "")).glob(f"{row['instance']}.*")
        yield row, read_benchmark(next(files), partial=partial)


def gap(value: float, best: float | str) -> float:
    return 100 * (value / float(best) - 1)


def show(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def shanghai(data: Path, seed: int) -> None:
    scenario = load_scenario(data / "cases/shanghai/scenario.toml")
    show("Setting", "Best known", "Seeds of 10 that reach it", "CPU-s a plan")
    for (key, value), best in SHANGHAI_BEST.items():
        problem = build_problem(scenario.with_settings({key: value}))
        solve(problem, iterations=0)
        start = time.process_time()
        plans = [solve(problem, seed=seed + run) for run in range(10)]
        found = sum(not plan.unserved and round(plan.cost.total, 2) <= best for plan in plans)
        show(f"{key} = {value}", best, found, f"{(time.process_time() - start) / 10:.2f}")


def vrplib(data: Path, seed: int) -> None:
    show("Family", "Instance", "Best known", "Ours", "Gap")
    gaps = defaultdict(list)
    for row, problem in instances(data / "benchmarks/vrplib"):
        cost, own = plan_within(problem, 10, seed).cost.total, gaps[row["family"]]
        own.append(gap(cost, row["best"]))
        show(row["family"], row["instance"], row["best"], f"{cost:.2f}", f"{own[-1]:+.2f}%")
    print(", ".join(f"{family} {mean(own):+.2f}%" for family, own in gaps.items()))
    every = [each for own in gaps.values() for each in own]
    print(f"Mean gap {mean(every):+.3f}%, largest {max(every):+.3f}%")


def wcci(data: Path, seed: int, seconds: float) -> None:
    show("Instance", "Best known", "Ours", "Gap")
    gaps = []
    for row, problem in instances(data / "benchmarks/wcci2020"):
        distance = plan_within(problem, seconds, seed).distance_km
        gaps.append(gap(distance, row["distance"]))
        show(row["instance"], row["distance"], f"{distance:.2f}", f"{gaps[-1]:+.2f}%")
    print(f"Mean gap {mean(gaps):+.3f}%, largest {max(gaps):+.3f}%")


def pyvrp(data: Path, seed: int) -> None:
    """The same instances and time as `wcci-10`, on an easier problem: no battery."""
    show("Instance", "PyVRP, battery ignored", "Gap to best known with battery")
    gaps = []
    for row, problem in instances(data / "benchmarks/wcci2020"):
        distance = pyvrp_distance(problem, 10, seed)
        gaps.append(gap(distance, row["distance"]))
        show(row["instance"], f"{distance:.2f}", f"{gaps[-1]:+.2f}%")
    print(f"Mean gap {mean(gaps):+.3f}%")


def evrptw(data: Path, seed: int, *, small: bool, partial: bool = False) -> None:
    show("Instance", "Best vehicles", "Ours", "Best distance", "Ours", "Gap")
    best_total = total = equalled = count = 0
    gaps = []
    table = "best_known_partial.csv" if partial else "best_known.csv"
    for row, problem in instances(data / "benchmarks/evrptw", table, partial):
        if row["instance"].endswith("_21") == small:
            continue
        plan, vehicles = plan_within(problem, 2 if small else 20, seed), int(row["vehicles"])
        best_total, total, count = best_total + vehicles, total + plan.vehicles, count + 1
        distance, shown = plan.distance_km, ""
        if plan.vehicles == vehicles:
            gaps.append(gap(distance, row["distance"]))
            equalled += distance <= float(row["distance"]) + PUBLISHED_PRECISION
            shown = f"{gaps[-1]:+.2f}%"
        show(row["instance"], vehicles, plan.vehicles, row["distance"], f"{distance:.2f}", shown)
    print(f"Vehicles {total} against {best_total} ({gap(total, best_total):+.2f}%)")
    print(f"Mean distance gap {mean(gaps):+.3f}% on the {len(gaps)} with equal vehicles")
    print(f"Best known equalled or beaten with equal vehicles on {equalled} of {count}")


def exact(data: Path, seed: int) -> None:
    equal = cases = drawn = 0
    while cases < 50:
        drawn += 1
        problem = heavy_problem(drawn)
        optimum = solve(problem, method="exact")
        if optimum.unserved or not optimum.swaps:
            continue
        plan = solve(problem, seed=seed)
        cases += 1
        if not plan.unserved and plan.cost.total <= optimum.cost.total + 1e-4:
            equal += 1
        else:
            print(f"Case {drawn}: {plan.cost.total:.2f} against {optimum.cost.total:.2f}")
    print(f"Equal to exact on {equal} of {cases} cases that need swaps")


def scenario_case(
    data: Path, seed: int, folder: str, seconds: float, settings: dict[str, float] | None = None
) -> None:
    scenario = load_scenario(data / folder / "scenario.toml").with_settings(settings or {})
    plan = plan_within(build_problem(scenario), seconds, seed)
    charges = sum(len(route.charge_kwh) for route in plan.routes)
    show("CPU-s", "Trucks", "Trips", "Swaps", "Charges", "Cost")
    show(seconds, plan.vehicles, plan.trips, plan.swaps, charges, f"{plan.cost.total:.2f}")


def _plan_city(seed: int, real_fleet: bool) -> str:
    start = time.process_time()
    plan = solve(city_problem(3000, real_fleet), seed=seed)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_gb = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return (
        f"3,000 stores at the default effort: {len(plan.unserved)} unserved, {plan.vehicles} "
        f"trucks, {plan.swaps} swaps, {time.process_time() - start:.0f} CPU-s, {peak_gb:.2f} GB"
    )


def large(data: Path, seed: int, real_fleet: bool = False) -> None:
    """In a process of its own, so that the peak of memory is this plan's."""
    solve(city_problem(5), iterations=0)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        print(pool.submit(_plan_city, seed, real_fleet).result())


def ablation(data: Path, seed: int) -> None:
    cases = [
        own for own in instances(data / "benchmarks/wcci2020") if own[0]["instance"] in ABLATED
    ]
    gaps = np.empty((len(ABLATIONS), ABLATION_SEEDS, len(cases)))
    # The variants take turns, so that a slow spell of the machine hits them alike.
    for run, (column, (row, problem)) in product(range(ABLATION_SEEDS), enumerate(cases)):
        for variant, parts in enumerate(ABLATIONS.values()):
            plan = plan_within(problem, 10, seed + run, **parts)
            gaps[variant, run, column] = gap(plan.distance_km, row["distance"])
    show("10 CPU-s", *ABLATED, "Mean", "Its standard error")
    for name, own in zip(ABLATIONS, gaps, strict=True):
        means = (f"{value:+.2f}%" for value in (*own.mean(axis=0), own.mean()))
        show(name, *means, f"{sem(own.mean(axis=1)):.2f}")


PARTS: dict[str, Callable[[Path, int], None]] = {
    "shanghai": shanghai,
    "exact": exact,
    "wcci-10": partial(wcci, seconds=10),
    "pyvrp": pyvrp,
    "wcci-60": partial(wcci, seconds=60),
    "evrptw-small": partial(evrptw, small=True),
    "evrptw-large": partial(evrptw, small=False),
    "evrptw-partial": partial(evrptw, small=True, partial=True),
    "vrplib": vrplib,
    "metro": partial(scenario_case, folder="cases/metro", seconds=15),
    "metro-long": partial(scenario_case, folder="cases/metro", seconds=600),
    "region-no-swaps": partial(scenario_case, folder="cases/region", seconds=30, settings=NO_SWAPS),
    "region": partial(scenario_case, folder="cases/region", seconds=30),
    "region-long": partial(scenario_case, folder="cases/region", seconds=600),
    "beijing": partial(scenario_case, folder="benchmarks/beijing", seconds=30),
    "large": large,
    "large-fleet": partial(large, real_fleet=True),
    "ablation": ablation,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds benchmarks/ and cases/")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not (arguments.data / "benchmarks").is_dir():
        parser.error(f"{arguments.data} has no benchmarks/ folder. Give the data folder.")
    for part in arguments.parts:
        print(f"\n## {part}", flush=True)
        PARTS[part](arguments.data, arguments.seed)


if __name__ == "__main__":
    main()
