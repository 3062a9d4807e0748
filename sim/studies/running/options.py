"""The options that every study takes, and their limits."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from planner.checking.given import check_plan
from planner.model.plan import Plan
from scenarios.assumptions import warn_of_assumptions
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from scenarios.tables.coverage import warn_of_coverage
from sim.studies.evidence.help import with_help
from sim.studies.running.progress import day_s
from sim.world import is_random
from sim.world.run.hooks import ChargingRule, SwapPolicy
from sim.world.run.job import MAX_DAYS, Job, check_job

MAX_REPS = 10_000
MAX_SEED = 2**63 - 1
MAX_WORKERS = 1024
RANDOM_REPS = 10
USUAL_DAYS = 30
_FRESH_SEED_STEP = 1_000_003

with_options_help = with_help(
    options="""
    days: Days counted in each replication. Default: 30, or fewer where dated orders or an
        arrival log end sooner.
    reps: Replications, each with luck of its own. Default: 10, or 1 where nothing is random.
    warmup_days: Days simulated before the counted ones. They stay in the record tables, but
        not in the figures. Default: 0.
    seed: A whole number that fixes all luck, so that a study repeats exactly. Default: 1.
    swap_policy: A function from a `TruckView` to the id of the station to go to, or `None`
        to drive on. Default: the plan's swaps, and the drivers' recourse.
    charging_rule: A function from a `DepotView` to a `ChargingDecision`. Default: the rule
        that `depot.charging` names.
    workers: Processes to run on; no result depends on it. Default: all cores, once the work
        is large enough to gain from them.
    cluster: The address of a Dask scheduler, such as `"tcp://10.0.0.1:8786"`. Default: this
        machine alone.
    checkpoint: A folder that keeps finished work, so that a stopped study resumes. Default:
        nothing is kept.
    progress: A function that is told the stage in words, and the share of the study that is
        done, from 0 to 1. Default: none.
    """
)


@dataclass(frozen=True)
class Options:
    """The keywords of every study, checked and with defaults filled in."""

    days: int = USUAL_DAYS
    reps: int | None = None
    warmup_days: int = 0
    seed: int = 1
    swap_policy: SwapPolicy | None = None
    charging_rule: ChargingRule | None = None
    workers: int | None = None
    cluster: str | None = None
    checkpoint: str | Path | None = None
    progress: Progress | None = None

    def reps_for(self, *scenarios: Scenario) -> int:
        """The replications asked for, or else 1 where nothing is random and 10 otherwise."""
        return self.reps or (RANDOM_REPS if any(map(is_random, scenarios)) else 1)

    def work_s(self, scenario: Scenario, stations: int | None = None) -> float:
        """Roughly how long the replications of one job take, with all stations or so many."""
        return self.reps_for(scenario) * (self.days + self.warmup_days) * day_s(scenario, stations)

    def require_intervals(self, scenario: Scenario) -> None:
        if self.reps == 1 and is_random(scenario):
            raise InputError(
                "reps = 1 gives no interval, and a target is met only if its interval is. "
                "Ask for at least 2 replications."
            )

    def job(self, scenario: Scenario, plan: Plan | None, tally_stops: bool = False) -> Job:
        job = Job(
            scenario,
            plan,
            days=self.days,
            warmup_days=self.warmup_days,
            seed=self.seed,
            tally_stops=tally_stops,
            swap_policy=self.swap_policy,
            charging_rule=self.charging_rule,
        )
        check_job(job)
        return job


_RANGES = {
    "days": (1, MAX_DAYS),
    "warmup_days": (0, MAX_DAYS),
    "reps": (1, MAX_REPS),
    "seed": (0, MAX_SEED),
    "workers": (1, MAX_WORKERS),
}


def read_options(arguments: Mapping[str, Any], *scenarios: Scenario) -> Options:
    """Check the shared keywords among `arguments`, and warn where the run leaves its data."""
    names = (field.name for field in fields(Options))
    values = {name: arguments[name] for name in names if arguments.get(name) is not None}
    problems = []
    for name, value in values.items():
        if name in _RANGES:
            least, most = _RANGES[name]
            if is_whole(value) and least <= value <= most:
                values[name] = int(value)
            else:
                problems.append(
                    f"{name} = {value!r}: give a whole number from {least} to {most:,}."
                )
        elif name in ("swap_policy", "charging_rule", "progress") and not callable(value):
            problems.append(f"{name} = {value!r}: give a function, or leave it out.")
    if problems:
        raise InputError(*problems)
    if "days" not in values and (ends := [s.data_days for s in scenarios if s.data_days]):
        values["days"] = max(min(USUAL_DAYS, min(ends) - values.get("warmup_days", 0)), 1)
    options = Options(**values)
    for scenario in scenarios:
        warn_of_coverage(scenario.settings, scenario.tables, options.warmup_days + options.days)
        warn_of_assumptions(scenario)
    return options


def fresh_seed(seed: int, attempt: int = 0) -> int:
    """Other luck, on which to confirm what was picked on `seed`. Each attempt gets its own."""
    return (seed + _FRESH_SEED_STEP * (attempt + 1)) % (MAX_SEED + 1)


def is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def check_inputs(scenario: object, plan: Plan | None) -> None:
    """Refuse a path where a loaded scenario belongs, and a plan that it cannot drive."""
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"scenario is a {type(scenario).__name__}: pass what load_scenario or build_scenario "
            "returns."
        )
    if not len(scenario.sites):
        raise InputError(
            f"{scenario.settings.name} has no sites, only a trip log. Set sites.file, or run "
            "`swapfleet calibrate`."
        )
    if plan is not None:
        check_plan(plan, scenario)
