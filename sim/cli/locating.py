"""The `locate` command."""

from functools import partial
from typing import Annotated

from typer import Option

from scenarios.errors import InputError
from sim.cli.options import OutFolder, ScenarioName, Targets
from sim.cli.study_command import StudyOptions, study_command


@study_command
def locate(
    shared: StudyOptions,
    scenario: ScenarioName,
    max_stations: Annotated[
        int | None, Option(metavar="K", help="Build at most this many. Default: no limit.")
    ] = None,
    targets: Targets = None,
    method: Annotated[
        str, Option(metavar="NAME", help="ga-aco, or exact to prove a small case.")
    ] = "ga-aco",
    sample_days: Annotated[
        int, Option(metavar="N", help="With dated orders, choose for this many days.")
    ] = 7,
    seconds: Annotated[
        float | None, Option(metavar="S", help="Search for about this long in all, on one core.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Search for the final plan this many steps.")
    ] = None,
    out: OutFolder = None,
) -> None:
    """Choose which stations and chargers to build.

    A site with site_cost_day is a candidate. With --target, each new site is also sized.
    """
    import sim

    if shared.plan_file:
        raise InputError(
            f"--plan {shared.plan_file}: locate chooses the routes together with the sites. "
            "Leave it out."
        )
    study = partial(
        sim.locate,
        shared.load(scenario),
        max_stations=max_stations,
        targets=targets or None,
        method=method,
        sample_days=sample_days,
        seconds=seconds,
        iterations=iterations,
    )
    shared.run_and_print("location", study, out, with_plan=True)
