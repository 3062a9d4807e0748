"""The `plan` command."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scenarios.errors import InputError
from sim.cli import output_files
from sim.cli.options import (
    FELL_SHORT,
    AsJson,
    Changes,
    Iterations,
    Method,
    Seconds,
    Seed,
    load,
)
from sim.cli.progress import progress_bar
from sim.cli.terminal import print_json, say

if TYPE_CHECKING:
    from planner.model.plan import Plan
    from scenarios.scenario import Scenario


def plan(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO",
            help="A scenario, or a benchmark file: .evrp, VRPLIB .vrp or E-VRPTW .txt.",
        ),
    ],
    method: Method = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    patience: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after so many steps with no better plan.")
    ] = None,
    warm_start: Annotated[
        Path | None, typer.Option("--warm-start", metavar="FILE", help="Start from this plan.")
    ] = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="Let an E-VRPTW file's trucks charge any amount.")
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE.json", help="Write the plan.")] = None,
    geojson: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the routes as GeoJSON.")
    ] = None,
    stops: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the drivers' stop list.")
    ] = None,
    changes: Changes = None,
    seed: Seed = 1,
    workers: Annotated[int, typer.Option(metavar="N", help="Searches side by side.")] = 1,
    as_json: AsJson = False,
) -> None:
    """Plan one day's routes and swaps.

    Ctrl-C ends the search and keeps the best plan so far.
    """
    from planner.files.benchmarks import is_benchmark_file, read_benchmark
    from planner.files.plan_file import read_plan, write_plan
    from planner.planning import plan_routes, solve
    from sim.cli import plan_summary

    _check_outputs(out, geojson, stops)
    search: dict[str, Any] = {"method": method or "ga-aco", "seed": seed, "workers": workers}
    search |= {"seconds": seconds, "iterations": iterations, "patience": patience}
    scenario = None
    with progress_bar() as progress:
        if is_benchmark_file(Path(source)):
            if changes or geojson or stops:
                raise InputError(
                    f"{source} is a benchmark file, which has no keys and no map. "
                    "Leave out --set, --geojson and --stops."
                )
            problem = read_benchmark(Path(source), partial)
            first = read_plan(warm_start, problem) if warm_start else None
            result = solve(problem, warm_start=first, progress=progress, **search)
        elif partial:
            raise InputError(
                f"--partial is for E-VRPTW files, and {source} is a scenario, whose trucks already "
                "take any amount at a charger. Leave it out."
            )
        else:
            scenario = load(source, changes)
            first = read_plan(warm_start, scenario) if warm_start else None
            result = plan_routes(scenario, warm_start=first, progress=progress, **search)
    if out:
        write_plan(result, out)
    if scenario:
        _export(result, scenario, geojson, stops)
    if as_json:
        print_json(result.to_dict())
    else:
        if scenario:
            plan_summary.show_plan(result, scenario)
        else:
            plan_summary.show_benchmark_plan(result)
        for path in filter(None, (out, geojson, stops)):
            say(f"Wrote {path}")
    if result.unserved:
        plan_summary.warn_of_unserved(result)
        raise typer.Exit(FELL_SHORT)


def _check_outputs(out: Path | None, geojson: Path | None, stops: Path | None) -> None:
    """Before the search, so that none is wasted."""
    from planner.files.plan_file import check_plan_target

    checks = (check_plan_target, output_files.GEOJSON.check, output_files.DRIVER_STOPS.check)
    taken = set()
    for path, check in zip((out, geojson, stops), checks, strict=True):
        if path:
            check(path)
            if os.path.realpath(path) in taken:
                raise InputError(f"{path} is named for two outputs. Give each a file of its own.")
            taken.add(os.path.realpath(path))


def _export(plan: "Plan", scenario: "Scenario", geojson: Path | None, stops: Path | None) -> None:
    from planner.files.export import driver_stops, routes_geojson
    from scenarios.spreadsheet import frame_csv

    if geojson:
        features = {"generator": "swapfleet", **routes_geojson(plan, scenario)}
        output_files.GEOJSON.write(geojson, json.dumps(features, ensure_ascii=False) + "\n")
    if stops:
        output_files.DRIVER_STOPS.write(stops, frame_csv(driver_stops(plan, scenario)))
