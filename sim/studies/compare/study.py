"""`compare`: variants side by side, on common random numbers."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from planner.model.plan import Plan
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.compare.result import Comparison
from sim.studies.compare.variants import kept_plan, make_variants, shared_plans
from sim.studies.evidence import wording
from sim.studies.running.long_run import settled, with_rare_events
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import needs_plan, plan_request, planning_s
from sim.studies.running.runner import Runner
from sim.world import ChargingRule, SwapPolicy


@with_options_help
def compare(
    scenario: Scenario | Sequence[Scenario],
    plan: Plan | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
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
) -> Comparison:
    """Run variants of a scenario on the same luck, and name the best.

    Args:
        scenario: One scenario, or a list of several to compare.
        plan: The routes that every variant drives. Default: each gets a plan of its own.
        vary: Values to try by key, as in `{"stations.packs": [4, 6]}`. Every combination is a
            variant. Default: the scenarios as they are.
        seconds: The longest that each of the planner's searches may take, in seconds. With it,
            the same seed may give another result. Default: no limit.
        iterations: The iterations of each such search. Default: by the number of stores.
        {options}

    Returns:
        A `Comparison`: each variant's figures, and its paired differences from the first.

    Raises:
        InputError: An argument cannot be used, or there are fewer than 2 or more than 500 variants.
    """
    scenarios: list[Any] = (
        list(scenario)
        if isinstance(scenario, Sequence) and not isinstance(scenario, str)
        else [scenario]
    )
    for each in scenarios:
        check_inputs(each, None)
    if not isinstance(vary, Mapping | None):
        raise InputError(
            f'vary = {vary!r}: give values by key, as in {{"stations.packs": [4, 6]}}.'
        )
    variants = make_variants(scenarios, vary or {})
    options = read_options(locals(), *(variant.scenario for variant in variants))
    if len(currencies := {variant.scenario.settings.currency for variant in variants}) > 1:
        raise InputError(
            f"The variants are priced in {wording.listing(sorted(currencies))}, and nothing is "
            "converted. Give them one currency."
        )
    fleets = [variant for variant in variants if needs_plan(variant.scenario)]
    with Runner(options) as runner:
        runner.progress.expect(
            sum(options.work_s(variant.scenario) for variant in variants)
            + sum(planning_s(variant.scenario, plan, seconds) for variant in fleets)
        )
        if plan is None:
            requests = [plan_request(v.scenario, options.seed, seconds, iterations) for v in fleets]
            plans = dict(zip(fleets, shared_plans(runner, requests), strict=True))
        else:
            plans = {variant: kept_plan(variant, plan) for variant in fleets}
        jobs = [options.job(variant.scenario, plans.get(variant)) for variant in variants]
        reps = options.reps_for(*(variant.scenario for variant in variants))
        samples = runner.sample(jobs, reps, f"Simulating {len(variants)} variants")
        samples = with_rare_events(runner, settled(runner, samples))
    return Comparison(samples[0], dict(zip(variants, samples, strict=True)))
