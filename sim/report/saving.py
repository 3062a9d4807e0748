"""Results and their report, on disk."""

import os
from collections.abc import Sequence
from pathlib import Path

from scenarios.errors import InputError
from sim.report.page import render
from sim.store import REPORT, ResultsFolder, open_results, write_contents, write_page
from sim.studies.evidence.results import Result


def save_results(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write a study's tables and its report to a folder, as `--out` does.

    Earlier results in the folder are replaced as a whole. Other files are left alone.

    Args:
        result: What a study returned.
        folder: Where to write. It is made if need be.

    Returns:
        The path of `report.html`.

    Raises:
        InputError: `result` is no result, the folder cannot be written, or a file that would be
            replaced is not swapfleet's or has been edited. Nothing is changed then.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"result is a {type(result).__name__}: pass what simulate or another study returns."
        )
    with ResultsFolder(Path(folder), ()) as held:
        publish(result, held)
    return Path(folder) / REPORT


def publish(
    result: Result, folder: ResultsFolder, command: str | None = None, warnings: Sequence[str] = ()
) -> None:
    """Complete the folder's draft with `result` and its report, and put it in place."""
    write_contents(result, folder.draft, command, warnings)
    write_page(folder.draft / REPORT, render(open_results(folder.draft)))
    folder.publish()


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Rebuild the report from the results stored in `folder`. Returns its path."""
    stored = open_results(folder)
    stored.check_unchanged()
    path = stored.folder / REPORT
    write_page(path, render(stored))
    return path
