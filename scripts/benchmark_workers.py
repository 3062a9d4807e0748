"""Time one study on one worker and on two, starting the workers included.

Usage: python scripts/benchmark_workers.py DATA_FOLDER [--seconds 60]
Run it on an idle machine. Exits with 1 if the figures differ or two workers are under 1.7 times
as fast.
"""

import argparse
import time
from pathlib import Path

from planner.planning import plan_routes
from scenarios.loading import load_scenario
from sim import simulate

TARGET = 1.7
REPS = 40
TRIAL_DAYS = 60


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds cases/ and roads/")
    parser.add_argument("--seconds", type=float, default=60, help="the work for one worker")
    arguments = parser.parse_args()
    scenario = load_scenario(arguments.data / "cases" / "metro" / "scenario.toml")
    plan = plan_routes(scenario, iterations=50_000)

    def timed(**options: int) -> tuple[float, dict[str, object]]:
        began = time.perf_counter()
        result = simulate(scenario, plan, **options)
        return time.perf_counter() - began, result.to_dict()

    timed(days=5, reps=2, workers=1)  # loads the compiled code
    trial_s, _ = timed(days=TRIAL_DAYS, reps=2, workers=1)
    days = max(round(arguments.seconds / REPS / (trial_s / 2 / TRIAL_DAYS)), 1)
    one_s, on_one = timed(days=days, reps=REPS, workers=1)
    two_s, on_two = timed(days=days, reps=REPS, workers=2)
    print(f"metro, {days} days, {REPS} replications")
    print(
        f"one worker {one_s:.1f} s, two {two_s:.1f} s: {one_s / two_s:.2f} times (target {TARGET})"
    )
    print(f"the figures are {'identical' if on_one == on_two else 'DIFFERENT'}")
    return 0 if on_one == on_two and one_s / two_s >= TARGET else 1


if __name__ == "__main__":
    raise SystemExit(main())
