"""Equipment for the sites that are built, as `capacity` sizes it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from planner.model.plan import Plan
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.capacity.designs import Design, equipped
from sim.studies.capacity.load import measure_loads, unlimited
from sim.studies.capacity.study import capacity
from sim.studies.evidence.targets import Target
from sim.studies.running.runner import Runner

USUAL_RUNS = 20  # sizing one site takes about as long as so many simulations of it


def size_sites(
    runner: Runner, scenario: Scenario, plan: Plan, built: Sequence[str], targets: Sequence[Target]
) -> dict[str, Design]:
    """The cheapest design for each site that anyone comes to, or else the nearest.

    Sites are sized in turn, with those still to come unlimited, so that none is given more to
    make up for another.
    """
    options = runner.options
    in_use = measure_loads(runner, options.job(scenario, plan))
    waiting = [site for site in built if site in in_use]
    designs: dict[str, Design] = {}
    while waiting:
        site = waiting.pop(0)
        report = runner.progress.stage(USUAL_RUNS * options.work_s(scenario, stations=1))
        found = capacity(
            unlimited(equipped(scenario, designs), waiting),
            plan,
            targets=[str(target) for target in targets],
            station=site,
            **vars(replace(options, progress=partial(_relabelled, report, f"Sizing {site}"))),
        )
        designs[site] = found.nearest
    return designs


def _relabelled(report: Progress, label: str, _own_label: str, share: float) -> None:
    report(label, share)
