"""Whether what `harden`, `robustness` and `compare` recommend holds, and how fast they are.

Usage: python scripts/benchmark_verdicts.py holding [SCENARIOS [FIRST_SEED]]
       python scripts/benchmark_verdicts.py speed

`holding` draws small scenarios, asks one study about each, and tests the recommendation in a run
of 2,000 days, after 100 of warm-up and on a fresh seed. `speed` times the bundled
`shanghai-busy`; run it on an idle machine.
"""

import random
import sys
import time
from collections import Counter
from collections.abc import Iterator

import pandas as pd
import simpy

import sim
from planner import Plan, plan_routes
from scenarios import Scenario, build_scenario, load_scenario

KM_PER_DEGREE = 111.195
MISHAPS = ["stranded_share", "unserved_share", "deep_share", "late_share", "overtime_share"]
QUICK = {"workers": 1}
ITERATIONS = 100


def random_scenario(draw: random.Random) -> Scenario:
    """Two or three trucks near the end of their range. Some have rare outages or weak grids."""
    rows = [{"id": "D", "kind": "depot", "east": 0.0, "north": 0.0}]
    for number in range(draw.randint(2, 3)):
        km, north = draw.uniform(28, 46), draw.uniform(-6, 6)
        close = f"{draw.choice([9, 10, 17]):02}:15"
        rows.append(
            {"id": f"s{number}", "kind": "store", "east": km, "north": north, "close": close}
            | {"boxes": draw.randint(30, 44)}
        )
    rows += [
        {"id": f"S{number}", "kind": "station", "east": draw.uniform(18, 28), "north": 2 * number}
        for number in range(draw.randint(1, 2))
    ]
    sites = pd.DataFrame(rows)
    sites["lat"] = 1 + sites.pop("north") / KM_PER_DEGREE
    sites["lon"] = 10 + sites.pop("east") / KM_PER_DEGREE
    settings = {
        "roads.detour_factor": 1,
        "policy.recourse": draw.random() < 0.5,
        "uncertainty.energy_cv": draw.uniform(0.04, 0.14),
        "uncertainty.travel_cv": draw.uniform(0, 0.2),
        "uncertainty.demand_cv": draw.choice([0, 0.05]),
    }
    troubles = [
        {},
        {"stations.failures_per_day": draw.uniform(0.002, 0.01), "stations.repair_min": 1440},
        {"stations.packs": 40, "stations.site_kw": draw.uniform(1, 3.5)},
        {"vehicle.battery_kwh": 200, "depot.site_kw": draw.uniform(2, 4.5)},
    ]
    return build_scenario(sites, settings=settings | draw.choice(troubles))


def long_run(scenario: Scenario, plan: Plan | None, seed: int, days: int) -> "pd.Series[float]":
    run = sim.simulate(
        scenario, plan, days=days, warmup_days=100, reps=1, seed=seed + 10**6, **QUICK
    )
    return run.metrics["mean"]


def from_harden(scenario: Scenario, draw: random.Random, seed: int, days: int) -> Iterator[bool]:
    """The plan meets its target, and does not get there by stranding."""
    figure, bound = draw.choice(
        [("deep_share", 0.03), ("stranded_share", 0.01), ("late_share", 0.05)]
    )
    target = f"{figure}<={bound}"
    result = sim.harden(scenario, targets=target, iterations=ITERATIONS, seed=seed, **QUICK)
    if result.ok:
        later = long_run(scenario, result.plan, seed, days)
        stranded = result.metrics.loc["stranded_share", "high"]
        yield later[figure] <= bound and later["stranded_share"] <= stranded + 0.01


def from_robustness(
    scenario: Scenario, draw: random.Random, seed: int, days: int
) -> Iterator[bool]:
    """At two of the levels that the plan is said to take, no mishap grows by over 2 points."""
    plan = plan_routes(scenario, iterations=ITERATIONS)
    stresses = sim.robustness(scenario, plan, seed=seed, **QUICK).stresses
    calm = stresses.stress.map({"cold": 22}).fillna(0)
    taken = stresses[stresses.takes.notna() & (stresses.takes != calm)].to_dict("records")
    before = long_run(scenario, plan, seed, days)[MISHAPS] if taken else None
    for row in draw.sample(taken, min(len(taken), 2)):
        after = long_run(_stressed(scenario, row), plan, seed, days)[MISHAPS]
        yield (after - before).max() <= 0.02


def _stressed(scenario: Scenario, row: dict) -> Scenario:
    if row["stress"] == "station_closed":
        return scenario.with_station(row["station"], {"closed": True})
    level = row["takes"]
    key, value = {
        "cold": ("weather.temperature_c", level),
        "aged_battery": ("wear.health", 1 - level),
        "heavier_orders": ("orders.scale", 1 + level),
        "slow_traffic": ("traffic.slowdown", 1 + level),
    }[row["stress"]]
    return scenario.with_settings({key: value})


def from_compare(scenario: Scenario, draw: random.Random, seed: int, days: int) -> Iterator[bool]:
    """The best loses at most 1 point more than any other, and is no dearer than the first left."""
    battery_kwh = scenario.settings.vehicle.battery_kwh
    vary = draw.choice(
        [
            {"vehicle.battery_kwh": [battery_kwh * share for share in (1.3, 1, 0.8)]},
            {"depot.site_kw": [10, 4, 2]},
            {"policy.min_soc": [0.3, 0.1, 0]},
        ]
    )
    priced = scenario.with_settings({"equipment.battery_kwh_day": 0.2, "equipment.grid_kw_day": 2})
    result = sim.compare(priced, vary=vary, iterations=ITERATIONS, seed=seed, **QUICK)
    if result.ok:
        runs = result.simulations.items()
        later = pd.DataFrame({name: long_run(r.scenario, r.plan, seed, days) for name, r in runs}).T
        losses, costs = later[MISHAPS[:2]], later.total_cost_per_day
        first = next(name for name in later.index if name not in result.out)
        is_sound = (losses.loc[result.best] - losses.min()).max() <= 0.01
        yield is_sound and costs[result.best] <= costs[first]


STUDIES = {"harden": from_harden, "robustness": from_robustness, "compare": from_compare}
TURNS = ("harden", "robustness", "compare", "harden", "compare")  # robustness takes longest


def recommendations(seed: int, days: int = 2000) -> tuple[str, list[bool]]:
    """The study that is asked about scenario `seed`, and whether each recommendation holds."""
    draw, study = random.Random(seed), TURNS[seed % len(TURNS)]
    return study, [bool(holds) for holds in STUDIES[study](random_scenario(draw), draw, seed, days)]


def holding(count: int = 100, first_seed: int = 1000) -> None:
    made: Counter[str] = Counter()
    failed: Counter[str] = Counter()
    for seed in range(first_seed, first_seed + count):
        study, held = recommendations(seed)
        made[study] += len(held)
        failed[study] += held.count(False)
        print(f"scenario {seed}, {study}: {held or 'declined'}", file=sys.stderr)
    for study in STUDIES:
        print(f"{study}: {made[study]} recommendations, {failed[study]} fail")


def bare_timeout_s(count: int = 1_000_000) -> float:
    def tick(env: simpy.Environment) -> Iterator[simpy.Timeout]:
        for _ in range(count):
            yield env.timeout(1)

    env = simpy.Environment()
    env.process(tick(env))
    began = time.process_time()
    env.run()
    return (time.process_time() - began) / count


def speed() -> None:
    scenario = load_scenario("shanghai-busy")
    plan_routes(scenario, iterations=1)  # loads the compiled code
    for study in (sim.robustness, sim.harden):
        before_s, began = bare_timeout_s(), time.process_time()
        study(scenario, workers=1)
        spent_s = time.process_time() - began
        timeouts = spent_s / ((before_s + bare_timeout_s()) / 2)
        print(
            f"{study.__name__}: {spent_s:.1f} s of CPU, {timeouts / 1e6:.1f} million bare timeouts"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["holding"]:
        holding(*map(int, sys.argv[2:4]))
    elif sys.argv[1:] == ["speed"]:
        speed()
    else:
        sys.exit(__doc__)
