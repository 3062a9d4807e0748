"""Measure the planner against published values, proven optima and PyVRP.

    python scripts/benchmark_planner.py DATA_FOLDER [--parts wcci-10 vrplib ...]

Budgets are CPU time on one core, compiling aside. The checker, which shares no code with the
search, judges and prices every plan. All parts together take about two and a half hours.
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
from planner_cases import city_problem, heavy_problem, pyvrp_cost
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
# Two of each family.
ABLATED = {
    "vrplib": (
        *("R201R0.5", "R2_2_05R0.25", "X101-FSMFD", "X233-FSMD"),
        *("PR17A", "PR21B", "PR06", "PR04"),
    ),
    "wcci2020": ("X-n214-k11", "X-n459-k26"),
    "evrptw": ("r110_21", "rc202_21"),
}
ABLATIONS = {"Full method": {}, "Search alone": {"use_ga": False, "use_ants": False}}
ABLATION_SEEDS = 5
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
        yield row, read_benchmark(file_of(folder, row), partial=partial)


def file_of(folder: Path, row: dict[str, str]) -> Path:
    return next((folder / row.get("family", "")).glob(f"{row['instance']}.*"))


def percent(value: float) -> str:
    return f"{value:+.2f}%"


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
    show("Family", "Instance", "Best known", "Ours", "Gap", "PyVRP's gap")
    folder, gaps = data / "benchmarks/vrplib", defaultdict(list)
    for row, problem in instances(folder):
        cost = plan_within(problem, 10, seed).cost.total
        rival = pyvrp_cost(file_of(folder, row), row["family"], 10, seed)
        both = gap(cost, row["best"]), gap(rival, row["best"])
        gaps[row["family"]].append(both)
        show(row["family"], row["instance"], row["best"], f"{cost:.2f}", *map(percent, both))
    gaps["All"] = [both for own in gaps.values() for both in own]
    for family, own in gaps.items():
        show(family, "Mean", "", "", *map(percent, np.mean(own, axis=0)))


def wcci(data: Path, seed: int, seconds: float) -> None:
    show("Instance", "Best known", "Ours", "Gap")
    gaps = []
    for row, problem in instances(data / "benchmarks/wcci2020"):
        distance = plan_within(problem, seconds, seed).distance_km
        gaps.append(gap(distance, row["distance"]))
        show(row["instance"], row["distance"], f"{distance:.2f}", f"{gaps[-1]:+.2f}%")
    print(f"Mean gap {mean(gaps):+.3f}%, largest {max(gaps):+.3f}%")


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
    print(f"Largest distance gap {max(gaps):+.3f}%")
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


def ablation(data: Path, seed: int, seconds: float) -> None:
    """Two runs at a time, one of each variant, so that a slow spell of the machine hits both."""
    show(f"{seconds} CPU-s", *ABLATIONS)
    gaps = []  # instance × seed × variant
    solve(city_problem(5), iterations=0)
    with ProcessPoolExecutor(len(ABLATIONS), multiprocessing.get_context("spawn")) as pool:
        for folder, names in ABLATED.items():
            for row, problem in instances(data / "benchmarks" / folder):
                if row["instance"] in names:
                    run = partial(_ablated_gap, row, problem, seconds)
                    runs = product(range(seed, seed + ABLATION_SEEDS), ABLATIONS.values())
                    gaps.append(np.reshape(list(pool.map(run, runs)), (ABLATION_SEEDS, -1)))
                    show(row["instance"], *map(percent, gaps[-1].mean(axis=0)))
    show("Mean", *map(percent, np.mean(gaps, axis=(0, 1))))
    leads = np.diff(gaps).ravel()
    print(f"The full method leads by {leads.mean():.3f} points, standard error {sem(leads):.3f}")


def _ablated_gap(
    row: dict[str, str], problem: Problem, seconds: float, run: tuple[int, dict[str, bool]]
) -> float:
    """Where fewest vehicles come first, one more counts as that share of the distance."""
    plan = plan_within(problem, seconds, run[0], **run[1])
    if "best" in row:
        return gap(plan.cost.total, row["best"])
    more_vehicles = gap(plan.vehicles, row["vehicles"]) if "vehicles" in row else 0.0
    return gap(plan.distance_km, row["distance"]) + more_vehicles


PARTS: dict[str, Callable[[Path, int], None]] = {
    "shanghai": shanghai,
    "exact": exact,
    "wcci-10": partial(wcci, seconds=10),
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
    "ablation-10": partial(ablation, seconds=10),
    "ablation-60": partial(ablation, seconds=60),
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
