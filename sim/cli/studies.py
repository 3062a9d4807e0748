"""The commands that run the world, and `report`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from scenarios.errors import InputError
from sim.cli.options import (
    AsJson,
    Iterations,
    Method,
    OutFolder,
    Precision,
    ScenarioName,
    Seconds,
    Targets,
)
from sim.cli.study_command import StudyOptions, study_command
from sim.cli.terminal import print_json, say

if TYPE_CHECKING:
    from sim.studies.evidence.results import Result

Counts = Annotated[str | None, Option(metavar="A..B", help="Counts to try: 6..14, 6,8,10 or 8.")]


@study_command
def run(
    shared: StudyOptions,
    scenario: Annotated[
        str | None,
        Argument(metavar="SCENARIO", help="A scenario file. Default: the bundled example."),
    ] = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="Where to write the tables and report.html.")
    ] = Path("swapfleet-out"),
    method: Method = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    precision: Precision = None,
) -> None:
    """Plan, simulate, print the bill and write a report."""
    search = {"method": method, "seconds": seconds, "iterations": iterations}
    shared.run_and_print("simulation", _simulation(shared, scenario, search, precision), out, True)


@study_command
def simulate(
    shared: StudyOptions,
    scenario: ScenarioName,
    out: OutFolder = None,
    method: Method = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    precision: Precision = None,
) -> None:
    """Drive a plan day after day, or run stations alone."""
    search = {"method": method, "seconds": seconds, "iterations": iterations}
    shared.run_and_print("simulation", _simulation(shared, scenario, search, precision), out)


def _simulation(
    shared: StudyOptions, name: str | None, search: dict[str, Any], precision: str | None
) -> Callable[..., "Result"]:
    import sim
    from planner.planning import plan_routes
    from sim.studies.running.planning import needs_plan

    scenario = shared.load(name)
    plan = shared.given_plan(scenario)
    asked = {option: value for option, value in search.items() if value is not None}
    if asked and plan:
        raise InputError(
            f"--{next(iter(asked))} is for making a plan, and --plan gives one. Drop one."
        )

    def study(**keywords: Any) -> "Result":
        own = plan  # with none, `simulate` plans by the defaults
        if asked and needs_plan(scenario):
            own = plan_routes(scenario, seed=shared.seed, progress=keywords["progress"], **asked)
        return sim.simulate(scenario, own, precision=precision, **keywords)

    return study


@study_command
def capacity(
    shared: StudyOptions,
    scenario: ScenarioName,
    targets: Targets = None,
    station: Annotated[
        str | None, Option(metavar="ID", help="A station or charger. Default: those in use.")
    ] = None,
    lanes: Counts = None,
    packs: Counts = None,
    chargers: Counts = None,
    plugs: Counts = None,
    site_kw: Annotated[
        str | None, Option(metavar="A..B", help="Grid connections to try, in kW, or auto.")
    ] = None,
    out: OutFolder = None,
) -> None:
    """Find the cheapest lanes, packs and chargers, or plugs, for a target.

    The default target is "wait_min<=5", with "lost_share<=5%" where customers may leave. With no
    counts given, ranges follow from the load.
    """
    import sim

    loaded = shared.load(scenario)
    design: dict[str, Any] = {"lanes": lanes, "packs": packs, "chargers": chargers}
    design |= {"plugs": plugs, "site_kw": site_kw, "station": station, **_if_any(targets)}
    study = partial(sim.capacity, loaded, shared.given_plan(loaded), **design)
    shared.run_and_print("capacity", study, out)


@study_command
def robustness(
    shared: StudyOptions,
    scenario: ScenarioName,
    targets: Targets = None,
    precision: Precision = None,
    out: OutFolder = None,
) -> None:
    """Find how, where and under what stress a plan breaks.

    It breaks when it misses a target; with none, when any failure's share rises by 2 points.
    """
    import sim

    loaded = shared.load(scenario)
    plan = shared.given_plan(loaded)
    study = partial(sim.robustness, loaded, plan, precision=precision, **_if_any(targets))
    shared.run_and_print("robustness", study, out)


@study_command
def harden(
    shared: StudyOptions,
    scenario: ScenarioName,
    targets: Targets = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE.json|DIR",
            help="Write the plan, with FILE.html beside it, or a whole results folder.",
        ),
    ] = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
) -> None:
    """Find the cheapest plan that is safe enough.

    The default target is "deep_share<=0.02".
    """
    import sim

    loaded = shared.load(scenario)
    search = {"seconds": seconds, "iterations": iterations, **_if_any(targets)}
    study = partial(sim.harden, loaded, shared.given_plan(loaded), **search)
    if out and out.suffix.lower() == ".json":
        shared.run_to_plan_file("hardening", study, out)
    else:
        shared.run_and_print("hardening", study, out, with_plan=True)


@study_command
def compare(
    shared: StudyOptions,
    scenarios: Annotated[
        list[str], Argument(metavar="SCENARIO...", help="One or more scenario files.")
    ],
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=A,B,C", help="Values to compare. Repeatable.")
    ] = None,
    out: OutFolder = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
) -> None:
    """Compare values of keys, or scenarios, on the same luck.

    Differences are from the first variant.
    """
    import sim

    values: dict[str, list[Any]] = {}
    for key, own in map(_variation, vary or ()):
        values.setdefault(key, []).extend(own)
    loaded = [shared.load(name) for name in scenarios]
    plan = shared.given_plan(loaded[0])
    study = partial(sim.compare, loaded, plan, vary=values, seconds=seconds, iterations=iterations)
    shared.run_and_print("comparison", study, out)


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder that was given to --out.")],
    as_json: AsJson = False,
) -> None:
    """Rebuild report.html from stored results."""
    from sim.report.saving import write_report

    path = write_report(folder)
    if as_json:
        print_json({"format": 1, "report": str(path)})
    else:
        say(f"Wrote {path}")


def _if_any(targets: list[str] | None) -> dict[str, Any]:
    return {"targets": targets} if targets else {}


def _variation(text: str) -> tuple[str, list[Any]]:
    """The key and the values of `KEY=A,B,C`, where a value may itself be a TOML list."""
    from scenarios.settings.parsing import parse_value

    key, _, values = text.partition("=")
    listed = parse_value(f"[{values}]")
    if not isinstance(listed, list):
        listed = [parse_value(value) for value in values.split(",") if value.strip()]
    if not key.strip() or not listed:
        raise InputError(
            f"--vary {text!r} gives no values. Write KEY=A,B,C, as in stations.packs=4,6,8."
        )
    return key.strip(), listed
