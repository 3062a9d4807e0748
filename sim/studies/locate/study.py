"""`locate`: the stations and chargers to build, chosen together with the routes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from planner.model.plan import Plan
from planner.model.problem import build_problem
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.capacity.designs import equipped
from sim.studies.evidence.targets import Target, known_figures, parse_targets
from sim.studies.evidence.verdicts import Judgement, judge
from sim.studies.locate import days as sampling
from sim.studies.locate.choices import Choice, PlanEffort, Siting
from sim.studies.locate.result import Location
from sim.studies.locate.search import USUAL_STEPS, SiteSearch, search_sites, share_effort
from sim.studies.locate.sizing import USUAL_RUNS, size_sites
from sim.studies.running.long_run import settled, with_rare_events
from sim.studies.running.options import (
    check_inputs,
    fresh_seed,
    is_whole,
    read_options,
    with_options_help,
)
from sim.studies.running.planning import PlanRequest, make_plans, require_fleet
from sim.studies.running.progress import search_s
from sim.studies.running.runner import Runner
from sim.world import ChargingRule, SwapPolicy

METHODS = ("ga-aco", "exact")


@with_options_help
def locate(
    scenario: Scenario,
    *,
    max_stations: int | None = None,
    targets: str | Iterable[str] | None = None,
    method: str = "ga-aco",
    sample_days: int = sampling.SAMPLE_DAYS,
    seconds: float | None = None,
    iterations: int | None = None,
    days: int | None = None,
    reps: int | None = None,
    warmup_days: int = 0,
    seed: int = 1,
    swap_policy: SwapPolicy | None = None,
    charging_rule: ChargingRule | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Location:
    """Choose which stations and fast chargers to build, and the routes that go with them.

    A site with `site_cost_day` is a candidate, and the others are already there. The choice
    serves the most stores, and then has the least sum of plan and sites. It is then simulated.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        max_stations: The most candidates to build. Default: no limit.
        targets: One or several, such as `"wait_min<=1.5"`, for which each new site is sized as
            by `capacity`. Default: sites keep the scenario's equipment.
        method: `"ga-aco"` (default), or `"exact"` to prove the choice in a small case.
        sample_days: With dated orders, how many days to choose for; up to half as many again
            are added for stores that order on none of them. Default: 7.
        seconds: About how long to search in all, in seconds on one core. With it, the same seed
            may give another result. Default: no limit.
        iterations: The steps of the search for the final plan; each set that is tried gets a
            thirtieth. Default: by the number of stores.
        {options}

    Returns:
        A `Location`: the sites, their plan, and the cost for each number of sites.

    Raises:
        InputError: An argument cannot be used, or the scenario has no candidate or no stores.
    """
    check_inputs(scenario, None)
    options = read_options(locals(), scenario)
    require_fleet(scenario, "locate")
    _check_arguments(max_stations, method, sample_days, seconds, iterations)
    costs = _candidates(scenario)
    goals = () if targets is None else parse_targets(targets, known_figures(scenario))
    if goals:
        options.require_intervals(scenario)
    options.job(scenario, None)  # a run beyond the limits is refused before the search
    sample = sampling.sample_days(scenario, sample_days, days and days + warmup_days)
    with Runner(options) as runner:
        most_built = len(costs) if max_stations is None else min(max_stations, len(costs))
        siting = Siting(runner, sample.sampled, costs, most_built, method)
        full, step = share_effort(sample.sampled, seconds, iterations)
        searches_s = USUAL_STEPS * sum(
            search_s(len(day.problem.stores), *step) for day in sample.sampled
        )
        runs = 1 + (USUAL_RUNS if goals else 0)
        runner.progress.expect(searches_s + runs * options.work_s(scenario))
        search = search_sites(siting, sample, method, full, step)
        plan = _plan_of_first_day(runner, scenario, siting, search.best, method, full)
        return _conclude(runner, scenario, search, plan, goals)


def _check_arguments(
    max_stations: int | None,
    method: str,
    sample_days: int,
    seconds: float | None,
    iterations: int | None,
) -> None:
    problems = [
        f"{name} = {count!r}: give a whole number of {least} or more."
        for name, count, least in (
            ("max_stations", 0 if max_stations is None else max_stations, 0),
            ("iterations", 0 if iterations is None else iterations, 0),
            ("sample_days", sample_days, 1),
        )
        if not is_whole(count) or count < least
    ]
    if method not in METHODS:
        problems.append(f"method = {method!r}: choose {' or '.join(METHODS)}.")
    if seconds is not None and not (isinstance(seconds, int | float) and 0 <= seconds < math.inf):
        problems.append(f"seconds = {seconds!r}: give a time of 0 or more.")
    if problems:
        raise InputError(*problems)


def _candidates(scenario: Scenario) -> dict[int, float]:
    sites = scenario.sites
    costs = {sites.index[at]: scenario.refill_site(at).site_cost_day for at in sites.refill_ids}
    if all(cost is None for cost in costs.values()):
        remedy = (
            "Give each site that could be built a value in a site_cost_day column, or set "
            "stations.site_cost_day or fast_chargers.site_cost_day for all."
        )
        first = "" if costs else "Add them as sites of kind station or charger. "
        raise InputError(f"{sites.source} has no candidates to choose from. {first}{remedy}")
    return {site: cost for site, cost in costs.items() if cost is not None}


def _plan_of_first_day(
    runner: Runner,
    scenario: Scenario,
    siting: Siting,
    best: Choice,
    method: str,
    effort: PlanEffort,
) -> Plan:
    """The plan that `plan` would make with those sites; the sampled days need not have its day."""
    for day, plan in zip(siting.days, best.plans, strict=True):
        is_first = day.date == scenario.plan_date
        if is_first and np.array_equal(day.problem.demand, scenario.orders.demand):
            return plan
    problem = siting.with_only(build_problem(scenario), best.built)
    request = PlanRequest(problem, runner.options.seed, *effort, method=method)
    return make_plans(runner, [request], "Planning the first day")[0]


def _conclude(
    runner: Runner, scenario: Scenario, search: SiteSearch, plan: Plan, targets: Sequence[Target]
) -> Location:
    ids = scenario.sites.ids
    built = [ids[site] for site in sorted(search.best.built)]
    chosen = scenario.without_stations({ids[site] for site in search.costs} - set(built))
    designs = size_sites(runner, chosen, plan, built, targets) if targets else {}
    judgement = _simulated(runner, equipped(chosen, designs), plan, targets)
    return Location(
        judgement.sample,
        _all_sites=scenario,
        _search=search,
        _targets=targets,
        _judgement=judgement,
        designs=designs,
    )


def _simulated(
    runner: Runner, scenario: Scenario, plan: Plan, targets: Sequence[Target]
) -> Judgement:
    options = runner.options
    job = options.job(scenario, plan)
    if targets:  # designs were picked on this seed's luck, so they must hold on other luck
        job = replace(job, seed=fresh_seed(job.seed))
    samples = runner.sample([job], options.reps_for(scenario), "Simulating")
    [sample] = with_rare_events(runner, settled(runner, samples) if targets else samples)
    return judge(sample, targets)
