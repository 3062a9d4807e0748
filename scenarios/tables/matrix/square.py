"""Tables with a row and a column for each site."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.sites import Sites
from scenarios.spreadsheet import as_text
from scenarios.tables.cells import Cell, IdFinder, as_id, is_blank, listed, shown, tidy
from scenarios.tables.files.grid import MOST_TITLE_ROWS, Grid
from scenarios.tables.matrix.amounts import MOST_PROBLEMS, Amounts
from scenarios.tables.matrix.measures import (
    DISTANCE,
    ArcMeasure,
    Entries,
    measure_in,
    warn_of_headings,
)
from scenarios.tables.matrix.sheets import Sheet, cell_at

_TURNED_CORNER = re.compile(r"(to|dest\w*|nach|终点)\W+(from|orig\w*|von|起点)", re.IGNORECASE)


def square_csv(ids: Sequence[str], values: Floats, corner: str = "id") -> str:
    """A table to six decimals, as CSV that reads back. A pair with no road is `inf`."""
    labels = [_csv_cell(as_text(site_id)) for site_id in ids]
    numbers = ",".join(["%.6f"] * len(labels))
    rows = (numbers % tuple(row) for row in values)
    lines = [",".join([corner, *labels]), *map(",".join, zip(labels, rows, strict=True))]
    return "\n".join(lines) + "\n"


def _csv_cell(text: str) -> str:
    quoted = '"' + text.replace('"', '""') + '"'
    return quoted if any(sign in text for sign in '",;|，；') else text


def id_of(cell: Any) -> str:
    """The id in a cell that has not been tidied."""
    return as_id(tidy(cell) if isinstance(cell, str) else cell)


def find_square_header(grid: Grid, sites: Sites) -> int | None:
    """The position of the row that holds the ids of the columns, if there is one."""
    finder = IdFinder(sites.ids)
    counts = [_count_ids(row[1:], finder) for row in grid.rows[:MOST_TITLE_ROWS]]
    if not max(counts):
        return None
    # Whole distances can look like ids, so the first row that comes near the best is taken.
    top = next(row for row, count in enumerate(counts) if count >= max(counts) / 2)
    return top if _count_ids(grid.rows[top], finder) >= min(2, len(sites)) else None


def square_titles(grid: Grid, top: int, sites: Sites) -> list[str]:
    """What may say what the table holds: its corner, the rows above it and its sheet's name."""
    finder, header = IdFinder(sites.ids), grid.rows[top]
    first = next(at for at, cell in enumerate(header) if finder.find(as_id(cell)) is not None)
    # Further cells before the first site's may be other sites, with ids such as M1 or H2.
    corner = header[: 1 if first or header[0] in header[1:] else 0]
    titles = [*corner, *(cell for row in grid.rows[:top] for cell in row), grid.sheet]
    return [title for title in titles if isinstance(title, str)]


def read_square(
    sheet: Sheet, top: int, measure: ArcMeasure, settings: Settings, sites: Sites
) -> Entries:
    """The table whose header is row `top` of the sheet's head. It may hold other sites too."""
    grid, place = sheet.head, sheet.head.place
    titles = square_titles(grid, top, sites)
    _refuse_other_measure(titles, measure, place)
    stated = next(filter(None, map(measure.unit_in, titles)), None)
    unit = measure.unit(settings.roads, stated, place)
    warn_of_headings(titles, measure, settings.roads, place)
    header, label = _layout(grid, top, sites)
    labels = ["" if at == label else as_id(cell) for at, cell in enumerate(header)]
    columns = _positions(labels, sites, "column", place)
    labels = [id_of(cell_at(row, label)) for _, row in sheet.rows_from(top + 1)]
    site_of = {row: site for site, row in enumerate(_positions(labels, sites, "row", place))}
    amounts = Amounts(measure, unit, grid, settings)
    amounts.learn_sign([cell_at(row, at) for row in grid.rows[top + 1 :] for at in columns])
    values = np.zeros((len(sites), len(sites)))
    for position, (number, row) in enumerate(sheet.rows_from(top + 1)):
        if (origin := site_of.get(position)) is not None:
            refuse_extra_cells(row, len(header), number, place)
            padded = [*row, *[""] * (len(header) - len(row))]
            cells = [padded[column] for column in columns]
            cells[origin] = ""  # the diagonal is not read
            values[origin] = amounts.read(cells, partial(_arc, place, sites, origin))
    if amounts.problems:
        raise InputError(*amounts.problems)
    if _TURNED_CORNER.match(str(header[label])) and not np.allclose(values, values.T):
        warn(
            f"{place}: the corner {shown(header[label])} may mean that trips lead from column to "
            "row, but they are read from row to column. Transpose the table if so, and write "
            '"from/to" there.'
        )
    return Entries(measure, values, unit, place, "a table from row to column")


def refuse_extra_cells(row: Sequence[Any], width: int, number: int, place: str) -> None:
    """Raise `InputError` if a row has filled cells beyond the headers."""
    if not all(isinstance(cell, str) and is_blank(tidy(cell)) for cell in row[width:]):
        raise InputError(
            f"{place}, row {number} has more cells than there are headers. Write numbers with a "
            "decimal point, or put them in quotes."
        )


def _arc(place: str, sites: Sites, origin: int, target: int) -> str:
    return f"{place}, from site {sites.ids[origin]} to site {sites.ids[target]}"


def _refuse_other_measure(titles: list[str], measure: ArcMeasure, place: str) -> None:
    title = next(filter(measure_in, titles), None)
    if title and (held := measure_in(title)) and held is not measure:
        keys = "roads.time_matrix, and give distances in roads.matrix"
        if held is DISTANCE:
            keys = "roads.matrix, and give times in roads.time_matrix"
        raise InputError(f"{place}: {shown(title)} says it holds {held.name}s. Name it in {keys}.")


def _layout(grid: Grid, top: int, sites: Sites) -> tuple[list[Cell], int]:
    """The header with a cell over each column, and the column that holds the rows' ids."""
    finder, header, body = IdFinder(sites.ids), grid.rows[top], grid.rows[top + 1 :]
    # Some programs write no corner cell above the rows' ids.
    if body and len(body[0]) == len(header) + 1 and finder.find(as_id(header[0])) is not None:
        header = ["", *header]
    others = [at for at, cell in enumerate(header) if finder.find(as_id(cell)) is None]
    if len(header) > len(sites) and header[0] in header[1:]:  # the corner reads like an id
        others.insert(0, 0)
    # Other sites may fill the first rows, so their ids are looked for among the headers.
    headed = IdFinder(map(as_id, header))
    counts = {
        at: _count_ids([cell_at(row, at) for row in body], headed)
        for at in others[:5] + others[-1:]
    }
    if not counts:
        raise InputError(f"{grid.place}: the rows have no ids. Start each row with its site's id.")
    return header, max(counts, key=counts.__getitem__)


def _count_ids(cells: Sequence[Cell], finder: IdFinder) -> int:
    return len({finder.find(text) for text in set(map(as_id, cells)) if text} - {None})


def _positions(labels: list[str], sites: Sites, axis: str, place: str) -> list[int]:
    """Where each site is among `labels`."""
    finder, written = IdFinder(sites.ids), set(labels)
    positions: dict[int, int] = {}
    problems = []
    for position, text in enumerate(labels):
        site = finder.find(text)
        if site is None or (text != sites.ids[site] and sites.ids[site] in written):
            continue
        if positions.setdefault(site, position) != position:
            problems.append(f"{place} has two {axis}s for site {text}. Keep one.")
    if missing := [site_id for site, site_id in enumerate(sites.ids) if site not in positions]:
        problems.append(
            f"{place} has no {axis} for site {listed(missing)}. Add it, or measure the distances "
            "anew with `swapfleet distances`."
        )
    if problems:
        raise InputError(*list(dict.fromkeys(problems))[-MOST_PROBLEMS:])
    return [position for _, position in sorted(positions.items())]
