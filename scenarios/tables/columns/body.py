"""The rows under a table's headers, without its totals and remarks."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from scenarios.tables.cells import Cell, is_blank, shown
from scenarios.tables.cells.dates import is_date
from scenarios.tables.columns.layout import Layout, is_remark, is_total, sums_up

_CODED = re.compile(r"[A-Z]{0,3}[-_]?\d")  # as no label of a total starts
_FOOTER_ROWS = 4


class Body(NamedTuple):
    rows: list[list[Cell]]  # each as wide as the headers
    row_numbers: list[int]
    skipped: list[str]  # each with its number and its first cell
    overlong: list[str]  # a problem for each row with more cells than there are headers


def read_body(layout: Layout, positions: Mapping[str, int], key: int | None) -> Body:
    """`positions` are those of our columns, and `key` that of the one which names a row."""
    grid, first, width = layout.grid, layout.first_row, len(layout.headers)
    body = Body([], [], [], [])
    # A filling station named Total has a kind or a position, and a row of totals has neither.
    signs = ["kind"] if "kind" in positions else ["lat", "lon_lat", "lat_lon", "coordinates"]
    of_sites = [positions[name] for name in signs if name in positions]

    def is_aside(cells: list[Cell], row: list[Cell]) -> bool:
        label = cells[key or 0]
        if row == grid.rows[first - 1]:
            return True
        is_full = row.count("") < min(len(row) / 2, len(row) - 1)
        if is_full and _CODED.match(str(label)) and not str(row[0]).startswith(("#", "/")):
            return False  # the usual row of a long table, known quickly
        if "time" in positions and is_date(label):
            return False  # a log's row may hold its time alone
        if is_total(label) or is_blank(label):
            figures = ["" if is_total(cell) else cell for cell in cells]
            if figures != cells and all(is_blank(figures[at]) for at in of_sites):
                return True
            if row in grid.rows[-_FOOTER_ROWS:] and sums_up(figures, body.rows):
                return True
        return not (is_full and str(row[0])[:1].isalnum()) and is_remark(row, width)

    for number, row in zip(grid.row_numbers[first:], grid.rows[first:], strict=True):
        cells = row if len(row) == width else row[:width] + [""] * (width - len(row))
        if is_aside(cells, row):
            body.skipped.append(f"{number} ({shown(next(cell for cell in row if cell != ''))})")
        elif len(row) > width and not all(map(is_blank, row[width:])):
            body.overlong.append(
                f"{grid.place}, row {number} has {len(row)} cells under {width} headers. Put "
                f"quotes around any cell that holds {shown(grid.separator)}, or add a header."
            )
        else:
            body.rows.append(cells)
            body.row_numbers.append(number)
    return body
