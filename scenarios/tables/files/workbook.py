"""XLSX, XLS and ODS workbooks."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from scenarios.errors import InputError
from scenarios.tables.cells import Cell, shown
from scenarios.tables.files.grid import Grid, filled_rows

MOST_UNPACKED_BYTES = 500_000_000
_MOST_SECONDS = 120

Corner = tuple[int, int]


def workbook_grids(data: bytes, place: str) -> list[Grid]:
    """The cells of each sheet."""
    if data.startswith(b"PK"):
        _check_unpacked_size(data, place)
    program = Path(__file__).with_name("workbook_process.py")
    try:
        parsed = subprocess.run(
            [sys.executable, "-P", program],
            input=data,
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise _unreadable(place, getattr(error, "stderr", None) or b"") from error
    grids = []
    for name, hidden, start, rows, merged in pickle.loads(parsed.stdout):
        _fill_merged(rows, start, merged)
        sheet_place = f"{place}, sheet {shown(name)}"
        filled = filled_rows(enumerate(rows, start[0] + 1), sheet_place)
        grids.append(Grid(sheet_place, "a workbook", *filled, sheet=name, hidden=hidden))
    return grids


def _check_unpacked_size(data: bytes, place: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError) as error:
        raise _unreadable(place, b"") from error
    if size > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{place} unpacks to {size / 1e6:,.0f} MB, over the limit of "
            f"{MOST_UNPACKED_BYTES / 1e6:g} MB. Save the sheet that you need as CSV."
        )


def _unreadable(place: str, complaint: bytes) -> InputError:
    if re.search(rb"(?i)memory|cell limit", complaint):
        return InputError(
            f"{place} has a sheet too large to read, perhaps from a stray cell far from the "
            "table. Delete that cell, or copy the table to a new workbook."
        )
    return InputError(
        f"{place} cannot be read as a workbook: it is damaged, has a password, or is another kind "
        "of file. Open it in a spreadsheet and save it as XLSX or CSV without a password."
    )


def _fill_merged(
    rows: list[list[Cell]], start: Corner, merged: list[tuple[Corner, Corner]]
) -> None:
    """Repeat a label or date down the rows that it spans. A number would then count twice."""
    for (top, left), (bottom, _) in merged:
        top, bottom, left = top - start[0], bottom - start[0], left - start[1]
        if 0 <= top < len(rows) and 0 <= left < len(rows[top]):
            cell = rows[top][left]
            if not isinstance(cell, int | float) and not str(cell).replace(".", "").isdigit():
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = cell
