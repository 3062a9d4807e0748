"""A plan, or stations alone, run for many days."""

from pathlib import Path

from planner.model.plan import Plan
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.evidence.sample import Sample
from sim.studies.running.long_run import with_rare_events
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import plan_if_needed, planning_s
from sim.studies.running.runner import Runner
from sim.studies.simulate.precision import Precision, parse_precision, sample_until
from sim.studies.simulate.result import Simulation
from sim.world import ChargingRule, SwapPolicy
from sim.world.run.job import Job


@with_options_help
def simulate(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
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
) -> Simulation:
    """Drive a plan day after day, or run stations alone, and measure what happens.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The routes to drive. Default: a new plan, if the scenario has stores.
        precision: Adds replications until a figure's interval is this narrow on either side, as
            in `"wait_min=0.1"` or `"cost_per_day=1%"`. Default: none are added.
        records: A folder to write the record tables to, as CSV. Default: none are written.
        {options}

    Returns:
        A `Simulation`: the figures with their 95% intervals, and the record tables.

    Raises:
        InputError: An argument cannot be used, or the plan does not belong to the scenario.
    """
    check_inputs(scenario, plan)
    with Runner(read_options(locals(), scenario)) as runner:
        goal = parse_precision(precision, scenario)
        work_s = planning_s(scenario, plan) + runner.options.work_s(scenario)
        runner.progress.expect(work_s, is_known=goal is None)
        job = runner.options.job(scenario, plan_if_needed(runner, scenario, plan))
        [sample] = with_rare_events(runner, [run_job(runner, job, goal, records)])
        return Simulation(sample)


def run_job(runner: Runner, job: Job, goal: Precision | None, records: str | Path | None) -> Sample:
    """The replications of a study's main job, with their records written if asked for."""
    if records is not None:
        runner.record(job, Path(records))
    sample = sample_until(runner, job, goal)
    if records is not None:
        runner.write_records(sample, Path(records))
    return sample
