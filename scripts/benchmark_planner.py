"""Measure the planner against published values, proven optima and PyVRP.

    python scripts/benchmark_planner.py DATA_FOLDER [--parts wcci-10 ablation ...]

Budgets are CPU time on one core, compiling aside. The checker, which shares no code with the
search, judges and prices every plan. All parts together take about 80 minutes.
"""

import argparse
import csv
import multiprocessing
import resource
import sys
import time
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

SHANGHAI_OPTIMA = {0.3: 1517.96, 0.1: 1510.12, 0.0: 1509.92}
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


def instances(folder: Path) -> Iterator[tuple[dict[str, str], Problem]]:
    """Each row of a set's `best_known.csv`, with its problem."""
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        yield row, read_benchmark(next(folder.glob(f"{row['instance']}.*")))


def gap(value: float, best: float | str) -> float:
    return 100 * (value / float(best) - 1)


def show(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def shanghai(data: Path, seed: int) -> None:
    scenario = load_scenario(data / "cases/shanghai/scenario.toml")
    show("min_soc", "Optimum", "Seeds of 10 that find it", "CPU-s a plan")
    for min_soc, optimum in SHANGHAI_OPTIMA.items():
        problem = build_problem(scenario.with_settings({"policy.min_soc": min_soc}))
        solve(problem, iterations=0)
        start = time.process_time()
        costs = [solve(problem, seed=seed + run).cost.total for run in range(10)]
        found = sum(round(cost, 2) == optimum for cost in costs)
        show(min_soc, optimum, found, f"{(time.process_time() - start) / 10:.2f}")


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


def evrptw(data: Path, seed: int, *, small: bool) -> None:
    show("Instance", "Best vehicles", "Ours", "Best distance", "Ours", "Gap")
    best_total = total = equalled = count = 0
    gaps = []
    for row, problem in instances(data / "benchmarks/evrptw"):
        if (row["proven_optimal"] == "true") != small:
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


def metro(data: Path, seed: int, budgets: tuple[float, ...]) -> None:
    problem = build_problem(load_scenario(data / "cases/metro/scenario.toml"))
    show("CPU-s", "Trucks", "Swaps", "Cost")
    for seconds in budgets:
        plan = plan_within(problem, seconds, seed)
        show(seconds, plan.vehicles, plan.swaps, f"{plan.cost.total:.2f}")


def _plan_city(seed: int) -> str:
    start = time.process_time()
    plan = solve(city_problem(3000), seed=seed)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_gb = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return (
        f"3,000 stores at the default effort: {len(plan.unserved)} unserved, {plan.vehicles} "
        f"trucks, {plan.swaps} swaps, {time.process_time() - start:.0f} CPU-s, {peak_gb:.2f} GB"
    )


def large(data: Path, seed: int) -> None:
    """In a process of its own, so that the peak of memory is this plan's."""
    solve(city_problem(5), iterations=0)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        print(pool.submit(_plan_city, seed).result())


def ablation(data: Path, seed: int) -> None:
    cases = [
        case for case in instances(data / "benchmarks/wcci2020") if case[0]["instance"] in ABLATED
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
    "metro": partial(metro, budgets=(15,)),
    "metro-long": partial(metro, budgets=(600,)),
    "large": large,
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
