"""A file, a sheet or a DataFrame as rows of cells."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from scenarios.errors import InputError
from scenarios.tables.cells import Cell, tidy, tidy_row

MOST_ROWS = 2_000_000
MOST_CELLS = 40_000_000
MOST_TITLE_ROWS = 40


class TooLongError(InputError):
    """A table is over a limit on its size."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that hold anything, which may differ in length."""

    place: str  # the file and its sheet, for messages
    form: str  # how it was saved, for notes
    rows: list[list[Cell]]
    row_numbers: list[int]  # as an editor or a spreadsheet counts them
    sheet: str = ""
    hidden: bool = False
    separator: str = ""


def filled_rows(
    numbered: Iterable[tuple[int, Sequence[Cell]]], place: str, most_rows: int = MOST_ROWS
) -> tuple[list[list[Cell]], list[int]]:
    """The rows that are not empty, tidied, and their numbers."""
    rows, numbers, cells = [], [], 0
    for number, raw in numbered:
        row = tidy_row(raw)
        if row.count("") == len(row):
            continue
        rows.append(row)
        numbers.append(number)
        cells += len(row)
        if len(rows) > most_rows or cells > MOST_CELLS:
            limit = f"{MOST_CELLS:,} cells" if cells > MOST_CELLS else f"{most_rows:,} rows"
            raise TooLongError(
                f"{place} is over the limit of {limit} for such a table. Check that it is the "
                "right file, or split the study by region or by period."
            )
    return rows, numbers


def frame_grid(frame: Any, name: str, with_index: bool = False) -> Grid:
    """A DataFrame's cells. Its index is the first column if it has a name, or `with_index`."""
    import pandas as pd

    place = f"the {name} DataFrame"
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{name} is a {type(frame).__name__}. Pass a pandas DataFrame, or name a file in a "
            "scenario and use load_scenario."
        )
    named = [level for level in frame.index.names if level is not None]
    if with_index or (named and not set(named) & set(frame.columns)):
        frame = frame.reset_index(allow_duplicates=True)
    if not any(tidy(str(header)) for header in frame.columns):
        raise InputError(f"{place} has no named columns. Give it those of a table of {name}.")
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    raw = ([_plain_cell(value) for value in row] for row in [list(frame.columns), *cells])
    return Grid(place, "in memory", *filled_rows(enumerate(raw), place))


def _plain_cell(value: Any) -> Cell:
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False)
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    kept = str | float | int | datetime.date | datetime.time | datetime.timedelta
    return value if isinstance(value, kept) else str(value)
