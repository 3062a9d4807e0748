"""The commands about a scenario's input: `init`, `check` and `distances`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import BAD_INPUT, AsJson, Changes, ScenarioName, changed_keys, load
from sim.cli.output_files import MATRIX
from sim.cli.progress import progress_bar
from sim.cli.terminal import complain, print_json, print_table, say


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write them.")],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="shanghai (default), shanghai-busy, mixed-fleet or long-day."
        ),
    ] = None,
    preset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The truck: van, light, medium or heavy."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented scenario and its tables, to edit."""
    from scenarios.examples import write_example

    files = write_example(folder, example, preset)
    if as_json:
        print_json({"format": 1, "files": list(map(str, files))})
        return
    for file in files:
        say(f"Wrote {file}")
    scenario = shlex.quote(str(folder / "scenario.toml"))
    say(f"Edit them, then: swapfleet check {scenario} && swapfleet run {scenario}")


def check(scenario: ScenarioName, changes: Changes = None, as_json: AsJson = False) -> None:
    """Say how a scenario was understood, and list every problem."""
    from scenarios.checking import check_scenario

    with progress_bar():
        findings = check_scenario(scenario, changed_keys(changes))
    if as_json:
        print_json(findings.to_dict())
    else:
        for note in findings.notes:
            say(note)
        moved = sorted(findings.snap_m.items(), key=lambda item: -item[1])
        print_table(
            ["Site", "Moved to a road (m)>"], [(site, f"{m:,.0f}") for site, m in moved], 50
        )
        say()
    for kind, messages in (("warning", findings.warnings), ("error", findings.problems)):
        for message in messages:
            complain(kind, message)
    if not findings.ok:
        raise typer.Exit(BAD_INPUT)
    if not as_json:
        say("The scenario can be used.", "bold green")


def distances(
    scenario: ScenarioName,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write here, not to standard output.")
    ] = None,
    times: Annotated[
        bool, typer.Option("--times", help="Give minutes instead, for roads.time_matrix.")
    ] = False,
    vehicle_type: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The type whose roads to take. Default: the first."),
    ] = None,
    changes: Changes = None,
    as_json: AsJson = False,
) -> None:
    """Measure the km between all sites, as a table for roads.matrix."""
    import numpy as np

    from scenarios.errors import InputError
    from scenarios.spreadsheet import csv_bytes
    from scenarios.tables.matrix import square_csv

    if out:
        MATRIX.check(out)
    with progress_bar():
        loaded = load(scenario, changes)
        types = loaded.vehicle_types
        if vehicle_type is not None and vehicle_type not in types:
            raise InputError(f"--vehicle-type {vehicle_type}: choose one of {', '.join(types)}.")
        travel = loaded.travel_of(types[vehicle_type]) if vehicle_type else loaded.travel
    ids, corner = loaded.sites.ids, "minutes" if times else "id"
    values = np.where(travel.has_road, travel.minutes if times else travel.km, np.inf)
    if out:
        MATRIX.write(out, csv_bytes(square_csv(ids, values, corner)))
    if as_json:
        rows = np.where(travel.has_road, values.round(6), np.array(None)).tolist()
        print_json({"format": 1, "ids": ids, "minutes" if times else "km": rows})
    elif out:
        say(f"Wrote the {'times' if times else 'distances'} between {len(ids):,} sites to {out}.")
    else:
        sys.stdout.buffer.write(csv_bytes(square_csv(ids, values, corner)))
