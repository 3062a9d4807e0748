"""A table too large to hold as cells: its first rows to tell its shape, then the rest in turn."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from scenarios.errors import InputError
from scenarios.tables.cells import Cell
from scenarios.tables.files.delimited import delimited_grid
from scenarios.tables.files.grid import MOST_ROWS, MOST_TITLE_ROWS, Grid, frame_grid

_HEAD_CHARACTERS = 200_000
_HEAD_ROWS = MOST_TITLE_ROWS + 10
_BLOCK_CHARACTERS = 1_000_000

Row = tuple[int, Sequence[Any]]  # its number as an editor counts, and its untidied cells


@dataclass(frozen=True, eq=False)
class Sheet:
    """`head` holds the first rows, or all; `rows` goes through all of them."""

    head: Grid
    rows: Callable[[], Iterator[Row]]

    def rows_from(self, position: int) -> Iterator[Row]:
        """The rows after the first `position` of `head`."""
        numbers = self.head.row_numbers
        last = numbers[position - 1] if position else numbers[0] - 1
        return (row for row in self.rows() if row[0] > last)


def cell_at(row: Sequence[Cell], position: int) -> Cell:
    """A row's cell, which is empty beyond the row's end."""
    return row[position] if position < len(row) else ""


def grid_sheet(grid: Grid) -> Sheet:
    """A sheet that is all in memory."""
    return Sheet(grid, lambda: zip(grid.row_numbers, grid.rows, strict=True))


def text_sheet(text: str, place: str, encoding: str) -> Sheet:
    """CSV or its kin."""
    end = _line_end(text, 0)
    for _ in range(_HEAD_ROWS):
        end = _line_end(text, end)
    head = delimited_grid(
        text[: max(end, _line_end(text, _HEAD_CHARACTERS))], place, encoding, MOST_ROWS
    )
    if not head.rows:
        raise InputError(f"{place} is empty. Give it a row of headers and rows under it.")
    return Sheet(head, lambda: _records(text, head))


def _line_end(text: str, start: int) -> int:
    return text.find("\n", start) + 1 or len(text)


def _lines(text: str, padded: bool) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = _line_end(text, start + _BLOCK_CHARACTERS)
        lines = re.findall(r".*\n|.+", text[start:end])
        yield from map(str.strip, lines) if padded else lines
        start = end


def _records(text: str, head: Grid) -> Iterator[Row]:
    lines = _lines(text, padded=head.separator == " ")
    reader = csv.reader(lines, delimiter=head.separator, skipinitialspace=True)
    number, is_body = 1, False
    try:
        for row in reader:
            # Headers may be wrapped, but a row of numbers that runs on has swallowed others.
            if is_body and reader.line_num > number + 2:
                raise csv.Error
            if any(row):
                yield number, row
            number, is_body = reader.line_num + 1, number >= head.row_numbers[-1]
    except csv.Error as error:
        raise InputError(
            f'{head.place}, row {number}: a cell opens a quote (") that is not closed, or is far '
            "too long. Close or remove the quote."
        ) from error


def frame_sheet(frame: Any, with_index: bool) -> Sheet:
    """A DataFrame, whose index is the first column if it has a name, or `with_index`."""
    head = frame_grid(
        frame.head(max(_HEAD_CHARACTERS // 10 // max(frame.shape[1], 1), _HEAD_ROWS)),
        "matrix",
        with_index,
    )
    if len(head.rows[0]) > frame.shape[1]:
        frame = frame.reset_index(allow_duplicates=True)

    def rows() -> Iterator[Row]:
        step = _BLOCK_CHARACTERS // frame.shape[1] + 1
        for first in range(0, len(frame), step):
            part = frame.iloc[first : first + step]
            cells = part.astype(object).where(part.notna(), "").to_numpy().tolist()
            yield from enumerate(cells, first + 1)

    return Sheet(head, rows)
