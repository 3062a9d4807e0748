"""The `calibrate` command."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scenarios.errors import InputError
from sim.cli.options import AsJson, Changes, ScenarioName, load
from sim.cli.output_files import FileKind
from sim.cli.terminal import print_json, print_table, say

if TYPE_CHECKING:
    from sim.calibration.result import Calibration


def calibrate(
    context: typer.Context,
    scenario: ScenarioName,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml", help="Write the fitted scenario, and a report beside it."
        ),
    ] = None,
    test: Annotated[
        Path | None,
        typer.Option(metavar="LOG", help="Score on this trip log, not on the latest 30% of trips."),
    ] = None,
    changes: Changes = None,
    as_json: AsJson = False,
) -> None:
    """Fit consumption, travel times and arrivals to your own logs."""
    from sim.calibration import study
    from sim.calibration.result import FILE_START
    from sim.report.calibration import render_calibration
    from sim.store import check_report_target, write_page

    fitted = FileKind("a fitted scenario", re.escape(FILE_START))
    if out:
        if out.suffix.lower() != ".toml":
            raise InputError(f"--out {out}: a scenario is a TOML file. Try {out}.toml.")
        fitted.check(out)
        check_report_target(out.with_suffix(".html"))
    result = study.calibrate(load(scenario, changes), test=test)
    if out:
        page = render_calibration(result, context.obj.stored_command())
        fitted.write(out, result.to_toml(out.parent))
        write_page(out.with_suffix(".html"), page)
    if as_json:
        print_json(result.to_dict())
        return
    _summarise(result)
    if out:
        say(f"Wrote {out} and {out.with_suffix('.html')}.", "dim")
    else:
        say("--out FILE.toml writes the fitted scenario and a report.", "dim")


def _summarise(result: "Calibration") -> None:
    from sim.report.calibration import score_table, settings_table

    say(result.scenario.settings.name, "bold")
    for table in filter(None, (settings_table(result), score_table(result))):
        first, *others = table.headers[:3]
        rows = [[getattr(cell, "value", cell) for cell in row[:3]] for row in table.rows]
        print_table([first, *(f"{header}>" for header in others)], rows, 50)
    say()
    for note in result.notes:
        say(note)
    say()
    say(result.answer, "bold")
