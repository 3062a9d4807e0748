"""Tables of distances from each site (row) to each other (column)."""

import csv
import io
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.settings.section import LARGEST
from scenarios.sites import Sites
from scenarios.spreadsheet import as_text
from scenarios.tables.cells import Cell, CellError, IdFinder, as_id, is_blank, listed, plain, shown
from scenarios.tables.cells.numbers import UNITS, decimal_sign, parse_number
from scenarios.tables.columns.headers import unit_in
from scenarios.tables.files.grid import MOST_TITLE_ROWS, Grid, frame_grid
from scenarios.tables.files.reading import Reading
from scenarios.text import read_bytes
from scenarios.wording import shown_path

_EVIDENCE_CELLS = 20_000


def matrix_csv(scenario: Any) -> str:
    """The scenario's distances in km."""
    return square_csv(scenario.sites.ids, scenario.travel.km)


def square_csv(ids: Sequence[str], km: Floats) -> str:
    """Distances in km, to the millimetre, as CSV that `roads.matrix` can read."""
    labels = [_csv_cell(as_text(site_id)) for site_id in ids]
    numbers = ",".join(["%.6f"] * len(labels))
    rows = (numbers % tuple(row) for row in km)
    lines = [",".join(["id", *labels]), *map(",".join, zip(labels, rows, strict=True))]
    return "\n".join(lines) + "\n"


def _csv_cell(text: str) -> str:
    quoted = '"' + text.replace('"', '""') + '"'
    return quoted if any(sign in text for sign in '",;|，；') else text


def read_matrix(settings: Settings, sites: Sites, frame: Any = None) -> Floats:
    """Distances in km in the order of `sites`, from `frame` or else from `roads.matrix`."""
    reading, path = Reading(settings.tables), settings.roads.matrix
    if frame is not None or path is None:
        km = _from_frame(frame, sites, reading)
    else:
        quick = _from_own_file(path, sites)
        km = _from_grids(reading.sheets(path, None, ""), sites, reading) if quick is None else quick
    reading.finish()
    np.fill_diagonal(km, 0)
    place = shown_path(path) if path else "the matrix DataFrame"
    return _mirrored(km, km == 0, place)  # some programs fill the other triangle with zeros


def _from_own_file(path: Path, sites: Sites) -> Floats | None:
    """A file just as `matrix_csv` writes it, read without a look at each cell; else None."""
    text = io.TextIOWrapper(io.BytesIO(read_bytes(path)), encoding="utf-8-sig")
    labels = [as_text(site_id) for site_id in sites.ids]
    km = np.empty((len(sites), len(sites)))
    try:
        rows = csv.reader(text)
        if next(rows, None) != ["id", *labels]:
            return None
        for site, (label, row) in enumerate(zip(labels, rows, strict=True)):
            if row[:1] != [label] or len(row) != len(sites) + 1:
                return None
            km[site] = row[1:]
    except (ValueError, csv.Error):
        return None
    return km if _are_distances(km) else None


def _are_distances(km: Floats) -> bool:
    return bool(((km >= 0) & (km <= LARGEST)).all())


def _from_frame(frame: Any, sites: Sites, reading: Reading) -> Floats:
    import pandas as pd

    if isinstance(frame, np.ndarray) and frame.shape == (len(sites), len(sites)):
        frame = pd.DataFrame(frame, index=sites.ids, columns=sites.ids)
    if not isinstance(frame, pd.DataFrame):
        raise InputError("matrix must be a DataFrame with the sites' ids as index and as columns.")
    in_order = all(tuple(map(str, axis)) == sites.ids for axis in frame.axes)
    if in_order and all(dtype.kind in "fiu" for dtype in frame.dtypes):
        km = frame.to_numpy(dtype=float, copy=True, na_value=np.nan)
        if _are_distances(km):
            return km
    ids_in_index = len(frame.columns) > 0 and IdFinder(sites.ids).find(as_id(frame.columns[0]))
    grid = frame_grid(frame, "matrix", with_index=ids_in_index is not None)
    return _from_grids([grid], sites, reading)


def _from_grids(grids: list[Grid], sites: Sites, reading: Reading) -> Floats:
    grid, top = _find_header(grids, sites)
    header, body = grid.rows[top], grid.rows[top + 1 :]
    finder = IdFinder(sites.ids)
    # Some programs write no corner cell above the rows' ids.
    if body and finder.find(as_id(header[0])) is not None and len(body[0]) == len(header) + 1:
        header = ["", *header]
    first = next(at for at, cell in enumerate(header) if finder.find(as_id(cell)) is not None)
    if first == 0 and not (len(header) > len(sites) and header[0] in header[1:]):
        raise InputError(
            f"{grid.place}: the rows have no ids. Start each row with its site's id. A list of "
            "from, to and km must first be pivoted to a row and a column for each site."
        )
    first = max(first, 1)
    label = max(range(first), key=lambda at: _count_ids([_cell(row, at) for row in body], finder))
    columns = _positions(["", *header[1:]], sites, "column", grid.place, reading)
    rows = _positions([_cell(row, label) for row in body], sites, "row", grid.place, reading)
    reading.report(
        [
            f"{grid.place}, row {grid.row_numbers[top + 1 + row]} has more cells than there are "
            "headers. Write numbers with a decimal point, or put them in quotes."
            for row in rows
            if not all(map(is_blank, body[row][len(header) :]))
        ]
    )
    reading.finish()
    titles = [*header[:first], *(cell for row in grid.rows[:top] for cell in row), grid.sheet]
    cells = [[_cell(body[row], column) for column in columns] for row in rows]
    return _read_cells(cells, _km_per_unit(titles, grid.place), grid, sites, reading)


def _cell(row: list[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def _count_ids(cells: list[Cell], finder: IdFinder) -> int:
    return len({finder.find(as_id(cell)) for cell in cells} - {None})


def _find_header(grids: list[Grid], sites: Sites) -> tuple[Grid, int]:
    """The sheet and the row that hold the ids of the columns."""
    finder = IdFinder(sites.ids)
    found = []
    for grid in grids:
        counts = [_count_ids(row[1:], finder) for row in grid.rows[:MOST_TITLE_ROWS]] or [0]
        # Whole distances can look like ids, so the first row that comes near the best is taken.
        top = next(row for row, count in enumerate(counts) if count >= max(counts) / 2)
        found.append((_count_ids(grid.rows[top], finder) if max(counts) else 0, grid, top))
    most = max(count for count, _, _ in found)
    best = [(grid, top) for count, grid, top in found if count == most]
    if most < min(2, len(sites)):
        raise InputError(
            f"{grids[0].place} is not a matrix of these sites. Put their ids "
            f"({listed(sites.ids, 3)}) across the first row and down the first column, and the km "
            "from row to column in the cells, as `swapfleet distances` writes them."
        )
    named = [(g, top) for g, top in best if re.search(r"dist|km|距离|里程", plain(g.sheet))]
    if len(best) > 1 and len(named) != 1:
        raise InputError(
            f"{best[0][0].place} holds a matrix, and so does sheet {shown(best[1][0].sheet)}. "
            'Name the one to read "Distances".'
        )
    return (named or best)[0]


def _positions(
    labels: list[Cell], sites: Sites, axis: str, place: str, reading: Reading
) -> list[int]:
    """Where each site is among `labels`, which may hold other sites too."""
    texts = [as_id(label) for label in labels]
    finder, written = IdFinder(sites.ids), set(texts)
    positions: dict[int, int] = {}
    for position, text in enumerate(texts):
        site = finder.find(text)
        if site is None or (text != sites.ids[site] and sites.ids[site] in written):
            continue
        if positions.setdefault(site, position) != position:
            reading.problems.append(f"{place} has two {axis}s for site {text}. Keep one.")
    if missing := [site_id for site, site_id in enumerate(sites.ids) if site not in positions]:
        reading.problems.append(
            f"{place} has no {axis} for site {listed(missing)}. Add the distances, or measure "
            "them anew with `swapfleet distances`."
        )
    return [position for _, position in sorted(positions.items())]


def _km_per_unit(titles: list[Cell], place: str) -> float:
    for title in titles:
        if unit := unit_in(title, "distance"):
            return UNITS["distance"][unit]
        if isinstance(title, str) and unit_in(title, "duration"):
            raise InputError(f"{place}: {shown(title)} says it holds times. Give distances in km.")
    return 1


def _read_cells(
    cells: list[list[Cell]], scale: float, grid: Grid, sites: Sites, reading: Reading
) -> Floats:
    sample = [cell for row in cells[: _EVIDENCE_CELLS // len(cells) + 1] for cell in row]
    sign = reading.options.decimal or decimal_sign(sample)

    @cache
    def distance(cell: Cell) -> float:
        if is_blank(cell):
            return np.nan
        usual = None if grid.separator == ";" or "," in str(cell) else "point"
        if (km := parse_number(cell, sign or usual, "distance", scale)) < 0:
            raise CellError("is negative. Write 0 or more.")
        return km

    km, problems = np.zeros((len(sites), len(sites))), []
    for origin, row in enumerate(cells):
        for target, cell in enumerate(row):
            try:
                km[origin, target] = 0 if origin == target else distance(cell)
            except CellError as error:
                arc = f"from site {sites.ids[origin]} to site {sites.ids[target]}"
                problems.append(f"{grid.place}, {arc}: {shown(cell)} {error}")
    reading.report(problems)
    km = _mirrored(km, np.isnan(km), grid.place)
    _report_holes(km, sites, grid.place, reading)
    return km


def _mirrored(km: Floats, unfilled: NDArray[np.bool_], place: str) -> Floats:
    """`km`, with the way back filled in if each pair of sites has a distance one way only."""
    one_way = unfilled ^ unfilled.T
    if len(km) < 2 or one_way.sum() < one_way.size - len(km):
        return km
    warn(f"{place} gives each distance one way only, so the way back is taken to be as long.")
    return np.where(unfilled, km.T, km)


def _report_holes(km: Floats, sites: Sites, place: str, reading: Reading) -> None:
    holes = np.isnan(km)
    reading.report(
        [
            f"{place} has no distance from site {sites.ids[origin]} to site "
            f"{listed(sites.ids[target] for target in np.flatnonzero(holes[origin]))}. Fill it in."
            for origin in np.flatnonzero(holes.any(axis=1))
        ]
    )
