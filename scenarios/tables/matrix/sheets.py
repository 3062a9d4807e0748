"""A table too large to hold as cells: its first rows to tell its shape, then the rest in turn."""

import csv
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from scenarios.errors import InputError
from scenarios.tables.cells import Cell
from scenarios.tables.files.delimited import delimited_grid
from scenarios.tables.files.grid import MOST_ROWS, MOST_TITLE_ROWS, Grid, frame_grid

_HEAD_CHARACTERS = 200_000
_HEAD_ROWS = MOST_TITLE_ROWS + 10
_BLOCK_CHARACTERS = 20_000  # few enough rows to be gone before the garbage collector looks
_BLOCK_CELLS = 200_000

Row = tuple[int, Sequence[Any]]  # its number as an editor counts, and its untidied cells
Block = tuple[Sequence[int], Sequence[Sequence[Any]]]  # the same for many rows


@dataclass(frozen=True, eq=False)
class Sheet:
    """`head` holds the first rows, or all; `blocks` goes through all, and may give empty ones."""

    head: Grid
    blocks: Callable[[], Iterator[Block]]

    def blocks_from(self, position: int) -> Iterator[Block]:
        """The rows after the first `position` of `head`."""
        known = self.head.row_numbers
        last = known[position - 1] if position else known[0] - 1
        for numbers, rows in self.blocks():
            if (skipped := bisect_right(numbers, last)) < len(rows):
                yield numbers[skipped:], rows[skipped:]

    def rows_from(self, position: int) -> Iterator[Row]:
        """The same, one at a time."""
        for numbers, rows in self.blocks_from(position):
            yield from zip(numbers, rows, strict=True)


def cell_at(row: Sequence[Cell], position: int) -> Cell:
    """A row's cell, which is empty beyond the row's end."""
    return row[position] if position < len(row) else ""


def grid_sheet(grid: Grid) -> Sheet:
    """A sheet that is all in memory."""
    return Sheet(grid, lambda: iter([(grid.row_numbers, grid.rows)]))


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
    return Sheet(head, lambda: _text_blocks(text, head))


def _line_end(text: str, start: int) -> int:
    return text.find("\n", start) + 1 or len(text)


def _text_blocks(text: str, head: Grid) -> Iterator[Block]:
    start, number = 0, 1
    while start < len(text):
        end = _line_end(text, start + _BLOCK_CHARACTERS)
        lines = text[start:end].removesuffix("\n").split("\n")
        if head.separator == " ":
            lines = [line.strip() for line in lines]
        yield _block(lines, number, head)
        start, number = end, number + len(lines)


def _block(lines: list[str], number: int, head: Grid) -> Block:
    """The rows in `lines`, of which the first is line `number`."""
    lines = [*lines, ""]  # for a quote that is open at the end to swallow
    with suppress(csv.Error):
        rows = list(csv.reader(lines, delimiter=head.separator, skipinitialspace=True))
        if len(rows) == len(lines):
            return range(number, number + len(rows) - 1), rows[:-1]
    reader = csv.reader(lines, delimiter=head.separator, skipinitialspace=True)
    numbers, rows = [number], []
    with suppress(csv.Error):
        for row in reader:
            # Headers may be wrapped, but a row of numbers that runs on has swallowed others.
            if number + reader.line_num > numbers[-1] + 1 and numbers[-1] not in head.row_numbers:
                break
            rows.append(row)
            numbers.append(number + reader.line_num)
        else:
            return numbers[:-1], rows
    raise InputError(
        f'{head.place}, row {numbers[-1]}: a cell opens a quote (") that is not closed on its '
        "line, or is far too long. Close or remove the quote."
    )


def frame_sheet(frame: Any, with_index: bool) -> Sheet:
    """A DataFrame, whose index is the first column if it has a name, or `with_index`."""
    head = frame_grid(
        frame.head(max(_HEAD_CHARACTERS // 10 // max(frame.shape[1], 1), _HEAD_ROWS)),
        "matrix",
        with_index,
    )
    if len(head.rows[0]) > frame.shape[1]:
        frame = frame.reset_index(allow_duplicates=True)

    def blocks() -> Iterator[Block]:
        step = _BLOCK_CELLS // frame.shape[1] + 1
        for first in range(0, len(frame), step):
            part = frame.iloc[first : first + step]
            cells = part.astype(object).where(part.notna(), "").to_numpy().tolist()
            yield range(first + 1, first + 1 + len(cells)), cells

    return Sheet(head, blocks)
