"""Check that what `capacity` recommends holds in a much longer run on a fresh seed.

Usage: python scripts/benchmark_capacity.py [--scenarios 100] [--first-seed 2000]
       python scripts/benchmark_capacity.py --speed
Exits with 1 if more than 5% of the recommendations fail.
"""

import argparse
import sys
import time
from pathlib import Path

import simpy

from planner import plan_routes
from scenarios import load_scenario
from sim import capacity

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.sim.studies.capacity.random_sites import (
    misses_in_the_long_run,
    random_case,
)

MOST_FAILING = 0.05
TIMEOUTS = 1_000_000


def check_recommendations(seeds: range) -> bool:
    recommended = failed = 0
    for seed in seeds:
        case = random_case(seed)
        result = capacity(**case, workers=1)
        missed = misses_in_the_long_run(result) if result.best else []
        recommended += result.best is not None
        failed += bool(missed)
        print(f"seed {seed}: {result.best or 'no design'}", *missed, sep="; misses ", flush=True)
    print(f"capacity: {len(seeds)} scenarios, {recommended} recommendations, {failed} fail")
    return failed <= MOST_FAILING * recommended


def bare_timeout_s() -> float:
    env = simpy.Environment()
    env.process(env.timeout(1) for _ in range(TIMEOUTS))
    began = time.process_time()
    env.run()
    return (time.process_time() - began) / TIMEOUTS


def time_busy_case() -> None:
    scenario = load_scenario("shanghai-busy")
    plan = plan_routes(scenario)
    for days in (7, 30):
        began = time.process_time()
        capacity(scenario, plan, days=days, workers=1)
        seconds = time.process_time() - began
        millions = seconds / bare_timeout_s() / 1e6
        print(f"{days} days: {seconds:.1f} s of CPU, or {millions:.1f} million bare timeouts")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--speed", action="store_true", help="time shanghai-busy instead")
    arguments = parser.parse_args()
    if arguments.speed:
        time_busy_case()
        return 0
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.scenarios)
    return 0 if check_recommendations(seeds) else 1


if __name__ == "__main__":
    raise SystemExit(main())
