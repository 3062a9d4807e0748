"""Time the exact method on the Shanghai example and on the 36 small E-VRPTW instances."""

import argparse
import csv
import time
from pathlib import Path

from planner.files.benchmarks import read_benchmark
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.planning import solve
from scenarios.loading import load_scenario


def timed(problem: Problem) -> tuple[Plan, float]:
    started = time.process_time()
    return solve(problem, method="exact"), time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds benchmarks/evrptw")
    folder = parser.parse_args().data / "benchmarks" / "evrptw"
    timed(build_problem(load_scenario("shanghai")))  # compiles
    for policy in ("planned", "threshold", "reserve"):
        plan, seconds = timed(build_problem(load_scenario("shanghai", {"policy.swap": policy})))
        print(f"Shanghai, {policy}: {plan.cost.total:.2f} in {seconds:.2f} CPU-s")
    times, matches = [], 0
    for row in csv.DictReader((folder / "best_known.csv").read_text().splitlines()):
        if row["proven_optimal"] == "true":
            plan, seconds = timed(read_benchmark(folder / f"{row['instance']}.txt"))
            times.append(seconds)
            gap = abs(plan.distance_km - float(row["distance"]))
            matches += plan.vehicles == int(row["vehicles"]) and gap < 0.001
    print(f"E-VRPTW: {matches} of {len(times)} match, the slowest in {max(times):.2f} CPU-s")


if __name__ == "__main__":
    main()
