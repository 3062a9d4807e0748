"""Whether a table is a list with a row for each pair, and which of its columns is which."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from scenarios.errors import InputError, warn
from scenarios.settings.roads import PairColumn
from scenarios.sites import Sites
from scenarios.tables.cells import Cell, IdFinder, as_id, as_written, listed, shown, word
from scenarios.tables.files.grid import MOST_TITLE_ROWS, Grid
from scenarios.tables.matrix.measures import DISTANCE, TIME, ArcMeasure, measure_in, words_in
from scenarios.tables.matrix.sheets import cell_at

_SUFFIX = "(id|node|site|stop|code|no)?"
_ENDS: dict[PairColumn, re.Pattern[str]] = {
    "from": re.compile(
        f"(from|origin|origen|orig|source|src|start|input|von|o|i|起点|起始|出发|始发){_SUFFIX}"
    ),
    "to": re.compile(
        f"(to|destination|destino|dest|dst|target|end|nach|ziel|d|j|终点|目的|到达){_SUFFIX}"
    ),
}
_ID_WORDS = {"id", "code", "no", "node"}
_NOT_AN_ID = {"lat", "latitude", "lon", "lng", "longitude", "x", "y", "time", "date", "rank"}
# Headers that speak of a distance or a time, but not of the drive.
_NOT_THE_DRIVE = {"straight", "euclidean", "haversine", "crow", "air", "直线", "snap", "text"}
_NOT_THE_DRIVE |= {"departure", "depart", "arrival", "start", "end", "service", "wait", "出发"}
_NOT_THE_DRIVE |= {"到达", "speed", "per", "cost"}
_SAMPLE_ROWS = 2000
_WIDEST_UNNAMED = 8


@dataclass(frozen=True)
class PairLayout:
    """Where a list's rows begin, and its headers, which are empty if it has none."""

    first_row: int  # in the sheet's head
    headers: list[Cell]
    origin: int
    target: int

    def name(self, column: int) -> str:
        """A column as messages call it."""
        return shown(self.headers[column]) if self.headers[column] else f"column {column + 1}"


def find_pair_layout(
    grid: Grid, sites: Sites, chosen: Mapping[PairColumn, str]
) -> PairLayout | None:
    """The layout by the headers, or else by two columns of ids that repeat; None for no list."""
    finder = IdFinder(sites.ids)
    for top, row in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        body = grid.rows[top + 1 : top + _SAMPLE_ROWS]
        origin, target = (_end_column(end, row, body, finder, chosen) for end in _ENDS)
        if origin is not None and target is not None and origin != target:
            return PairLayout(top + 1, row, origin, target)
    layout = _by_contents(grid, finder)
    if layout and (named := [f"roads.columns.{end}" for end in _ENDS if end in chosen]):
        raise InputError(
            f"{grid.place} has no such columns as {' and '.join(named)} name. Give both, out of "
            f"{listed(map(shown, grid.rows[0]))}."
        )
    return layout


def _end_column(
    end: PairColumn,
    headers: list[Cell],
    body: list[list[Cell]],
    finder: IdFinder,
    chosen: Mapping[PairColumn, str],
) -> int | None:
    """Of the columns whose header names this end, the one that holds the most ids."""
    ranks = {}
    for column, header in enumerate(headers):
        if not isinstance(header, str) or not any(map(str.isalpha, header)):
            continue
        words = words_in(header)
        if end in chosen:
            fits = word(header) == word(chosen[end])
        else:
            fits = any(map(_ENDS[end].fullmatch, words)) and not _NOT_AN_ID.intersection(words)
            # In a square table, a site may be called Start, or D1.
            fits = fits and finder.find(as_id(header)) is None and not re.search(r"\d", header)
        if fits:
            ranks[column] = _id_share(body, column, finder), bool(_ID_WORDS.intersection(words))
    return max(ranks, key=ranks.__getitem__, default=None)


def _id_share(rows: list[list[Cell]], column: int, finder: IdFinder) -> float:
    found = sum(finder.find(as_id(cell_at(row, column))) is not None for row in rows)
    return found / max(len(rows), 1)


def _by_contents(grid: Grid, finder: IdFinder) -> PairLayout | None:
    body = grid.rows[1:_SAMPLE_ROWS]
    width = max(map(len, body), default=0)
    if not 3 <= width <= _WIDEST_UNNAMED:
        return None
    ends = [column for column in range(width) if _id_share(body, column, finder) > 0.9][:2]
    # The rows of a square table each have an id of their own.
    if len(ends) < 2 or len({cell_at(row, ends[0]) for row in body}) > len(body) / 1.5:
        return None
    if all(_id_share(grid.rows[:1], column, finder) for column in ends):
        return PairLayout(0, [""] * width, *ends)
    return PairLayout(1, [cell_at(grid.rows[0], column) for column in range(width)], *ends)


def value_columns(
    grid: Grid, layout: PairLayout, measures: list[ArcMeasure], chosen: Mapping[PairColumn, str]
) -> dict[ArcMeasure, int]:
    """The column of each of `measures` that the list has. It must have the first."""
    others = [at for at in range(len(layout.headers)) if at not in (layout.origin, layout.target)]
    columns = {}
    for measure in measures:
        if (column := _named_column(grid, layout, others, measure, chosen)) is not None:
            columns[measure] = column
    unnamed = [
        column
        for column in others
        if column not in columns.values() and _may_hold_amounts(grid, layout, column)
    ]
    needed, has_headers = measures[0], any(layout.headers)
    if needed not in columns:
        if not unnamed or len(unnamed) > (1 if has_headers else len(measures)):
            raise _no_column(grid, layout, needed)
        guessed = dict(zip(measures, unnamed if has_headers else unnamed[:2], strict=False))
        readings = [f"{layout.name(at)} as {measure.name}s" for measure, at in guessed.items()]
        warn(
            f"{grid.place} does not say what its numbers are, so it is read with "
            f'{" and ".join(readings)}. Head them as in "distance (km)" and "time (min)".'
        )
        return columns | guessed
    if unnamed and TIME in measures and TIME not in columns and "time" not in chosen:
        warn(
            f"{grid.place}: {layout.name(unnamed[0])} is not read. If it holds driving times, set "
            f'roads.columns.time = {layout.name(unnamed[0])}; if none does, set it to "".'
        )
    return columns


def _named_column(
    grid: Grid,
    layout: PairLayout,
    others: list[int],
    measure: ArcMeasure,
    chosen: Mapping[PairColumn, str],
) -> int | None:
    headers, key = layout.headers, f"roads.columns.{measure.name}"
    header = chosen.get("distance" if measure is DISTANCE else "time")
    if header is None:
        taken = set(map(word, chosen.values()))
        found = [
            column
            for column in others
            if measure_in(headers[column]) is measure
            and word(headers[column]) not in taken
            and not _NOT_THE_DRIVE.intersection(words_in(headers[column]))
        ]
    else:
        found = [column for column in others if header and word(headers[column]) == word(header)]
        if header and not found:
            raise InputError(
                f"{grid.place} has no column for {key} = {shown(header)}. Choose one of "
                f"{listed(shown(headers[column]) for column in others)}."
            )
    if len(found) > 1:
        remedy = "Keep one." if header else f"Name the one to read in {key}."
        raise InputError(
            f"{grid.place}: {' and '.join(map(layout.name, found))} may each hold the "
            f"{measure.name}s. {remedy}"
        )
    return found[0] if found else None


def _may_hold_amounts(grid: Grid, layout: PairLayout, column: int) -> bool:
    """Whether a column holds numbers that are no count of rows, and no header explains."""
    header = layout.headers[column]
    words = set(words_in(header))
    of_an_end = any(pattern.fullmatch(text) for pattern in _ENDS.values() for text in words)
    if measure_in(header) or of_an_end or words & (_ID_WORDS | _NOT_AN_ID):
        return False
    texts = [as_written(cell_at(row, column)) for row in grid.rows[layout.first_row :][:100]]
    counts = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    rises = len(counts) == len(texts) and all(a < b for a, b in pairwise(counts))
    counts_rows = rises and (column == 0 or min(counts, default=0) <= 1)
    numbers = sum(bool(re.fullmatch(r"[\d.,:]+", text)) for text in texts)
    return not counts_rows and numbers > len(texts) / 4


def _no_column(grid: Grid, layout: PairLayout, measure: ArcMeasure) -> InputError:
    remedy = f'Head one as in "{measure.name} ({next(iter(measure.scales))})"'
    remedy += f", or name it in roads.columns.{measure.name}."
    if measure is DISTANCE and TIME in map(measure_in, layout.headers):
        remedy += " A list of times alone goes in roads.time_matrix, beside a source of distances."
    return InputError(
        f"{grid.place} is a list of pairs with no column of {measure.name}s. {remedy}"
    )
