"""`robustness`: how, where and under what stress a plan breaks."""

from collections.abc import Iterable
from pathlib import Path

from planner.model.plan import Plan
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.evidence.targets import known_figures, parse_targets
from sim.studies.evidence.verdicts import judge
from sim.studies.robustness.limits import find_combinations, find_limits
from sim.studies.robustness.result import Robustness
from sim.studies.robustness.trials import USUAL_TRIALS, StressTest
from sim.studies.running.long_run import settled, with_rare_events
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import plan_if_needed, planning_s, require_fleet
from sim.studies.running.progress import STATIONS_USED
from sim.studies.running.runner import Runner
from sim.studies.simulate.precision import parse_precision
from sim.studies.simulate.study import run_job
from sim.world import ChargingRule, SwapPolicy


@with_options_help
def robustness(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    targets: str | Iterable[str] | None = None,
    precision: str | None = None,
    records: str | Path | None = None,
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
) -> Robustness:
    """Find where a plan fails, and how much cold, ageing, load, delay and closure it takes.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The routes to test. Default: a new plan.
        targets: What the plan must keep to, such as `"late_share<=5%"`, or a list of them.
            Default: no share of failures may rise by more than 2 points.
        precision: Adds replications until a figure's interval is this narrow on either side, as
            in `"wait_min=0.1"` or `"cost_per_day=1%"`. Default: none are added.
        records: A folder to write the record tables to, as CSV. Default: none are written.
        {options}

    Returns:
        A `Robustness`: a simulation, with the risks of each route and leg and the breaking points.

    Raises:
        InputError: An argument cannot be used, or the scenario has no stores.
    """
    check_inputs(scenario, plan)
    require_fleet(scenario, "robustness")
    goals = () if targets is None else parse_targets(targets, known_figures(scenario))
    goal = parse_precision(precision, scenario)
    options = read_options(locals(), scenario)
    with Runner(options) as runner:
        stressing_s = USUAL_TRIALS * options.work_s(scenario, stations=STATIONS_USED)
        runner.progress.expect(planning_s(scenario, plan) + options.work_s(scenario) + stressing_s)
        job = options.job(scenario, plan_if_needed(runner, scenario, plan), tally_stops=True)
        [sample] = settled(runner, [run_job(runner, job, goal, records)])
        [sample] = with_rare_events(runner, [sample])
        judgement = judge(sample, goals)
        if not sample.metrics["trucks_per_day"].mean:
            return Robustness(sample, judgement, (), ())
        test = StressTest(runner, sample, goals)
        limits = find_limits(test, judgement)
        return Robustness(sample, judgement, limits, find_combinations(test, limits))
