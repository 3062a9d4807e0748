"""`harden`: the cheapest plan found that meets its targets in the simulated world."""

from collections.abc import Iterable
from pathlib import Path

from planner.model.plan import Plan
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.evidence.targets import known_figures, parse_targets
from sim.studies.harden.result import Hardening
from sim.studies.harden.search import PlanSearch
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import make_plans, plan_request, planning_s, require_fleet
from sim.studies.running.progress import STATIONS_USED
from sim.studies.running.runner import Runner
from sim.world import ChargingRule, SwapPolicy

DEFAULT_TARGET = "deep_share<=0.02"
_RUNS = 6  # roughly, where the first plan will do


@with_options_help
def harden(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    targets: str | Iterable[str] = DEFAULT_TARGET,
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
) -> Hardening:
    """Find the cheapest plan that meets its targets in the simulated world.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The plan to start from, and to price the safety against. Default: a new plan.
        targets: What the plan must keep to, such as `"late_share<=5%"`, or a list of them.
            Default: `"deep_share<=0.02"`.
        seconds: The longest that each of the planner's searches may take, in seconds. With it,
            the same seed may give another result. Default: no limit.
        iterations: The iterations of each such search. Default: by the number of stores.
        {options}

    Returns:
        A `Hardening`, whose `plan` is the safe plan, or else the nearest to it.

    Raises:
        InputError: An argument cannot be used, the scenario has no stores, or it sets
            `policy.replan`.
    """
    check_inputs(scenario, plan)
    require_fleet(scenario, "harden")
    goals = parse_targets(targets, known_figures(scenario))
    options = read_options(locals(), scenario)
    options.require_intervals(scenario)
    if scenario.settings.policy.replan:
        raise InputError(
            "harden makes one plan safe, but policy.replan = true replaces it every day. Set "
            "that to false, or compare values of policy.energy_margin and policy.time_slack."
        )
    with Runner(options) as runner:
        simulating_s = _RUNS * options.work_s(scenario, stations=STATIONS_USED)
        runner.progress.expect(planning_s(scenario, plan, seconds) + simulating_s)
        options.job(scenario, plan)  # a run beyond the limits is refused before the search
        request = plan_request(scenario, options.seed, seconds, iterations)
        base = plan or make_plans(runner, [request], "Planning")[0]
        return PlanSearch(runner, options.job(scenario, base), request, base, goals).run()
