"""Check the studies against exact results, and run the worked example of docs/studies.md.

Usage: python scripts/validate_studies.py DATA_FOLDER [CHECK ...]
Exits with 1 if a check misses its target.
"""

import argparse
import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from scipy import stats

from planner import plan_routes
from scenarios.loading import load_scenario
from scenarios.scenario import Scenario
from sim import capacity, compare, harden, simulate

EXACT_WAIT_MIN = {8: 5.812, 9: 2.243, 10: 0.921}  # M/D/c, by packs
STATION_RUN = {"days": 30, "reps": 10, "warmup_days": 1}
ENERGY_CV = 0.12
ONLY_ENERGY_VARIES = {"uncertainty.energy_cv": ENERGY_CV, "policy.recourse": False}
DEEP_PREMIUMS = (0, 1, 3, 7)  # on each kWh below `prices.deep_soc`


def case(data: Path, name: str, settings: dict[str, object] | None = None) -> Scenario:
    return load_scenario(data / "cases" / name / "scenario.toml", settings)


def check_capacity(data: Path) -> bool:
    station = case(data, "station")
    picks = [
        capacity(station, targets="wait_min<=1.5", seed=seed, **STATION_RUN).best
        for seed in range(1, 21)
    ]
    right = sum(best is not None and best.packs == 10 for best in picks)
    print(f"capacity picks 10 packs on {right} seeds of 20 (target: 19)")
    return right >= 19


def coverage(label: str, intervals: Iterable[Mapping[str, float]], exact: float) -> bool:
    covered = [each["low"] <= exact <= each["high"] for each in intervals]
    share = sum(covered) / len(covered)
    print(f"{label}: {share:.1%} of {len(covered)} intervals cover {exact:.4g} (target: 93%)")
    return share >= 0.93


def waits(scenario: Scenario, seeds: range, **run: int) -> Iterator[Mapping[str, float]]:
    for seed in seeds:
        result = simulate(scenario, seed=seed, workers=1, **run)  # type: ignore[arg-type]
        yield result.to_dict()["stations"]["S1"]["wait_min"]


def check_coverage(data: Path) -> bool:
    passed = []
    for packs, exact in EXACT_WAIT_MIN.items():
        seeds = range(1000 * packs, 1000 * packs + 120)
        station = case(data, "station", {"stations.packs": packs})
        passed.append(coverage(f"{packs} packs", waits(station, seeds, **STATION_RUN), exact))
    return all(passed)


def check_rare(data: Path) -> bool:
    faults, seeds = data / "faults" / "verdicts", range(5000, 5200)
    station = load_scenario(faults / "rare-outage" / "scenario.toml")
    # Down 0.3% of the time, with a day left on average.
    outage = coverage("rare outage", waits(station, seeds), 0.003 * 1440)

    fleet = load_scenario(faults / "compare-no-clear-false" / "scenario.toml")
    plan, rates = plan_routes(fleet), [1, 0.95]
    chances = [
        sum(-math.expm1(-n / 1000 * each.distance_km) for each in plan.routes) for n in rates
    ]
    vary = {"uncertainty.breakdowns_per_1000_km": rates}
    results = (compare(fleet, plan, vary=vary, seed=seed, workers=1) for seed in seeds[:100])
    differences = (each.to_dict()["variants"][1]["difference"]["cost_per_day"] for each in results)
    exact = fleet.settings.prices.repair * (chances[1] - chances[0])
    return coverage("5% fewer breakdowns", differences, exact) and outage


def check_lognormal(data: Path) -> bool:
    scenario = case(data, "shanghai", ONLY_ENERGY_VARIES)
    result = simulate(scenario, days=365, reps=40)
    settings = scenario.settings
    sigma = math.sqrt(math.log1p(ENERGY_CV**2))
    factor = stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2))
    # A route runs deep when the day's factor carries its deepest arrival past the line.
    depths = [1 - min(visit.soc for visit in route.visits) for route in result.plan.routes]
    exact = factor.sf([(1 - settings.prices.deep_soc) / depth for depth in depths]).mean()
    mean, low, high = result.metrics.loc["deep_share"]
    print(f"deep_share is {mean:.4f} ({low:.4f} to {high:.4f}); the closed form gives {exact:.4f}")
    return bool(low <= exact <= high)


def check_harden(data: Path) -> bool:
    scenario = case(data, "shanghai", ONLY_ENERGY_VARIES)
    passed = []
    for seed in range(1, 11):
        result = harden(scenario, targets="deep_share<=0.02", seed=seed)
        before, after = result.changes.loc["deep_share", ["before", "after"]]
        print(
            f"seed {seed}: deep_share {before:.4f} -> {after:.4f} for {result.price_share:+.2%}, "
            f"{len(result.plan.unserved)} stores unserved (target: 0.02 for +1%)"
        )
        passed.append(result.ok and result.price_share <= 0.01)
    return all(passed)


def run_example(data: Path) -> bool:
    metro = case(data, "metro", {"policy.min_soc": 0})
    prices = metro.settings.prices
    variants = []
    for at_depot in (False, True):
        for premium in DEEP_PREMIUMS[at_depot:]:
            changes = {
                "name": f"+{premium} at stations{' and depot' * at_depot}",
                "prices.swap_deep_kwh": prices.swap_kwh + premium,
                "prices.depot_deep_kwh": prices.depot_kwh + premium * at_depot,
            }
            variants.append(metro.with_settings(changes))
    result = compare(variants)
    figures = [
        "cost_per_day",
        "swaps_per_day",
        "deep_km_per_day",
        "mean_depth",
        "wear_cost_per_day",
    ]
    print(result.variants[[*figures, "deep_share", "stranded_share"]].round(3).to_string())
    differences = result.differences[result.differences.station.isna()]
    print(differences[differences.figure.isin(figures)].round(3).to_string(index=False))
    return result.ok


CHECKS = {
    "capacity": check_capacity,
    "coverage": check_coverage,
    "rare": check_rare,
    "lognormal": check_lognormal,
    "harden": check_harden,
    "example": run_example,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds cases/, faults/ and roads/")
    parser.add_argument("checks", nargs="*", help=f"any of {', '.join(CHECKS)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.checks) - set(CHECKS):
        parser.error(f"there is no check named {', '.join(sorted(unknown))}")
    passed = [CHECKS[name](arguments.data) for name in arguments.checks or CHECKS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    raise SystemExit(main())
