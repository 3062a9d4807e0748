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
        str | None, typer.Option(metavar="NAME", help="Start from this bundled example.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented scenario and its tables, to edit."""
    from scenarios.examples import write_example

    files = write_example(folder, example)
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
    changes: Changes = None,
    as_json: AsJson = False,
) -> None:
    """Measure the km between all sites, as a table for roads.matrix."""
    from scenarios.spreadsheet import csv_bytes
    from scenarios.tables.matrix import matrix_csv

    if out:
        MATRIX.check(out)
    with progress_bar():
        loaded = load(scenario, changes)
        km = loaded.travel.km
    if out:
        MATRIX.write(out, csv_bytes(matrix_csv(loaded)))
    if as_json:
        print_json({"format": 1, "ids": loaded.sites.ids, "km": km.round(6).tolist()})
    elif out:
        say(f"Wrote the distances between {len(km):,} sites to {out}.")
    else:
        sys.stdout.buffer.write(csv_bytes(matrix_csv(loaded)))
