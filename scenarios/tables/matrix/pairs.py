"""Lists with a row for each pair of sites: from, to, distance and perhaps time."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, compress
from typing import Any

import numpy as np

from scenarios.arrays import Floats, Ints
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.sites import Sites
from scenarios.tables.cells import IdFinder, listed, shown
from scenarios.tables.matrix.amounts import Amounts, says_no_road
from scenarios.tables.matrix.measures import ArcMeasure, Entries, warn_of_headings, words_in
from scenarios.tables.matrix.pair_columns import PairLayout, value_columns
from scenarios.tables.matrix.sheets import Block, Sheet
from scenarios.tables.matrix.square import id_of, refuse_extra_cells
from scenarios.wording import counted

_BATCH_ROWS = 5000
_SAME_ENTRY = 1e-9  # relative
_OTHER = -1  # a site that is not in the sites table


def read_pairs(
    sheet: Sheet, layout: PairLayout, measures: list[ArcMeasure], settings: Settings, sites: Sites
) -> list[Entries]:
    """Those of `measures` that the list holds. Rows of other sites are passed over."""
    grid, place = sheet.head, sheet.head.place
    columns = value_columns(grid, layout, measures, settings.roads.columns)
    units = {
        measure: measure.unit(settings.roads, measure.unit_in(layout.headers[column]), place)
        for measure, column in columns.items()
    }
    for measure, column in columns.items():
        warn_of_headings([layout.headers[column]], measure, settings.roads, place)
    amounts = {measure: Amounts(measure, units[measure], grid, settings) for measure in columns}
    values = {measure: np.full((len(sites), len(sites)), np.nan) for measure in columns}
    index = _SiteIndex(sites)
    statuses = [at for at, header in enumerate(layout.headers) if "status" in words_in(header)]
    for numbers, cells in _batches(sheet.blocks_from(layout.first_row), len(layout.headers), place):
        origins, targets = index.of(cells[layout.origin]), index.of(cells[layout.target])
        kept = (origins != _OTHER) & (targets != _OTHER) & (origins != targets)
        pairs, rows = (origins[kept], targets[kept]), np.array(numbers, dtype=np.int64)[kept]
        failed = _failed_rows([cells[column] for column in statuses], len(numbers))[kept]
        for measure, column in columns.items():
            wanted = list(compress(cells[column], kept.tolist()))
            found = amounts[measure].read(wanted, partial(_row, place, rows))
            found[np.isnan(found) | failed] = np.inf  # an empty cell says that there is no road
            if not amounts[measure].problems:
                _enter(values[measure], pairs, found, rows, sites, place)
    if problems := [problem for own in amounts.values() for problem in own.problems]:
        raise InputError(*problems)
    has_gaps = np.isnan(values[measures[0]]).sum() > len(sites)
    form = f"a list from {layout.name(layout.origin)} to {layout.name(layout.target)}"
    if others := index.check(place, has_gaps):
        form += f", without the rows of {counted(others, 'other site')}"
    return [
        Entries(measure, values[measure], units[measure], place, f"{layout.name(column)} in {form}")
        for measure, column in columns.items()
        if measure is measures[0] or np.isfinite(values[measure]).any()
    ]


def _failed_rows(statuses: list[list[Any]], count: int) -> np.ndarray:
    """The rows whose status says that the router found no road; their numbers may be 0."""
    failed = np.zeros(count, dtype=bool)
    for cells in statuses:
        for status in filter(says_no_road, set(cells)):
            failed |= [cell == status for cell in cells]
    return failed


def _row(place: str, numbers: Ints, position: int) -> str:
    return f"{place}, row {numbers[position]}"


def _batches(
    blocks: Iterator[Block], width: int, place: str
) -> Iterator[tuple[list[int], list[list[Any]]]]:
    """The numbers of many rows at a time, and their cells by column."""
    numbers: list[int] = []
    cells: list[Any] = []
    for own_numbers, rows in blocks:
        if set(map(len, rows)) != {width}:
            for number, row in zip(own_numbers, rows, strict=True):
                refuse_extra_cells(row, width, number, place)
            rows = [[*row, *[""] * width][:width] for row in rows]
        numbers += own_numbers
        cells += chain.from_iterable(rows)
        if len(numbers) >= _BATCH_ROWS:
            yield numbers, [cells[column::width] for column in range(width)]
            numbers, cells = [], []
    yield numbers, [cells[column::width] for column in range(width)]


def _enter(
    table: Floats, pairs: tuple[Ints, Ints], found: Floats, rows: Ints, sites: Sites, place: str
) -> None:
    before = table[pairs]
    table[pairs] = found
    other = np.where(np.isnan(before), table[pairs], before)
    if len(clashes := np.flatnonzero(~np.isclose(found, other, _SAME_ENTRY, 0))):
        at = clashes[0]
        raise InputError(
            f"{place}, row {rows[at]}: from site {sites.ids[pairs[0][at]]} to site "
            f"{sites.ids[pairs[1][at]]} is {found[at]:g} here and {other[at]:g} in another row. "
            "Keep one row for each pair."
        )


class _SiteIndex(dict[Any, int]):
    """The site that each cell names, worked out once for each spelling."""

    def __init__(self, sites: Sites) -> None:
        self._sites, self._finder = sites, IdFinder(sites.ids)

    def __missing__(self, cell: Any) -> int:
        site = self._finder.find(id_of(cell))
        self[cell] = _OTHER if site is None else site
        return self[cell]

    def of(self, cells: Sequence[Any]) -> Ints:
        return np.fromiter(map(self.__getitem__, cells), np.int64, len(cells))

    def check(self, place: str, has_gaps: bool) -> int:
        """The number of other sites. Speaks up if some of ours lack rows."""
        named = set(self.values())
        missing = [site_id for site, site_id in enumerate(self._sites.ids) if site not in named]
        unknown = [shown(id_of(c)) for c, site in self.items() if site == _OTHER and id_of(c)]
        if missing and unknown:
            raise InputError(
                f"{place} has no row for site {listed(missing)}, but has rows for "
                f"{listed(unknown, 5)}, which {self._sites.source} lacks. Use the same ids in "
                "both. If no road leads to a site, give it one row with an empty distance."
            )
        if missing:
            warn(f"{place} has no row for site {listed(missing)}, so no road leads there.")
        elif unknown and has_gaps:
            warn(
                f"{place} lacks some pairs, and has rows for {listed(unknown, 5)}, which "
                f"{self._sites.source} lacks. If an id is mistyped, correct it."
            )
        return len(unknown)
