"""Columns that name sites of the sites table."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache

import numpy as np

from scenarios.arrays import Ints
from scenarios.errors import nearest_word, warn
from scenarios.sites import Kind, Sites
from scenarios.tables.cells import Cell, IdFinder, as_id, shown
from scenarios.tables.columns.headers import Evidence
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.words import key_of
from scenarios.tables.files.reading import MOST_ALIKE_PROBLEMS
from scenarios.wording import counted

_MOST_SITES = 50_000  # a column with more different cells does not name sites


def _positions(names: Iterable[str]) -> dict[str, int | None]:
    """None for a name that several sites have."""
    positions: dict[str, int | None] = {}
    for position, name in enumerate(names):
        positions[name] = None if name in positions or not name else position
    return positions


def _finder(sites: Sites) -> Callable[[Cell], int | None]:
    ids = IdFinder(sites.ids)
    by_name, by_letters = _positions(sites.names), _positions(map(key_of, sites.names))

    @cache
    def find(cell: Cell) -> int | None:
        site = ids.find(as_id(cell))
        return by_name.get(as_id(cell), by_letters.get(key_of(cell))) if site is None else site

    return find


def adopt_site_column(table: Table, name: str, sites: Sites, kinds: Collection[Kind]) -> None:
    """Where no header says which column names the sites, take the one whose cells do."""
    own, find = table.columns.get(name), _finder(sites)

    def share(sample: Sequence[Cell]) -> float:
        found = [site for site in map(find, sample) if site is not None]
        return sum(sites.kinds[site] in kinds for site in found) / max(len(sample), 1)

    if own and (own.evidence <= Evidence.OURS or share(table.sample(own)) >= 0.5):
        if own.evidence == Evidence.VAGUE:
            _warn_of_numbering(table, name, share)
        return
    shares = {}
    for column in table.unread():
        cells = list(dict.fromkeys(table.cells(column)))
        telling = [cell for cell in cells if _is_telling(cell)] if len(cells) < _MOST_SITES else []
        shares[column] = share(telling)
    # A network's log may name our one station among hundreds.
    best = max(shares, key=shares.__getitem__, default=None)
    if best and shares[best] > (0.5 if own else 0):
        table.columns[name] = best._replace(evidence=Evidence.CLUE)
        table.key = table.columns[name] if name == "id" else table.key


def _is_telling(cell: Cell) -> bool:
    """Any column of counts or of grades holds the ids 1, 2 and A."""
    text = as_id(cell)
    return len(text) >= (4 if text.isdigit() else 2)


def _warn_of_numbering(table: Table, name: str, share: Callable[[Sequence[Cell]], float]) -> None:
    """A bare `id` that counts the rows finds the stores 1, 2 and 3 as well as their own ids do."""
    texts = list(map(as_id, table.cells(name)))
    if len(texts) < 2 or texts != [str(row + 1) for row in range(len(texts))]:
        return
    if rivals := [column for column in table.unread() if share(table.sample(column)) == 1]:
        warn(
            f"{table.place}: column {shown(table.columns[name].header)} is read as the site, but "
            f"may only number the rows. Set {table.schema.prefix}columns.{name} to it, or to "
            f"{shown(rivals[0].header)}."
        )


def read_site_column(
    table: Table, name: str, sites: Sites, kinds: Sequence[Kind], matters: Sequence[bool] = ()
) -> Ints:
    """The site that each row names by its id or its name, or -1.

    That is a fault, unless the site was left out on purpose, or is of another kind in a row that
    holds nothing that `matters`.
    """
    find, cells, header = _finder(sites), table.cells(name), table.columns[name].header
    found = {cell: find(cell) for cell in dict.fromkeys(cells)}
    usable = {c: at for c, at in found.items() if at is not None and sites.kinds[at] in kinds}
    left_out = {c for c, at in found.items() if at is None and table.reading.is_left_out(as_id(c))}
    faulty: dict[Cell, int] = {}
    for row, cell in enumerate(cells if len(usable) + len(left_out) < len(found) else ()):
        is_idle = found[cell] is not None and len(matters) and not matters[row]
        if cell not in usable and cell not in left_out and not is_idle:
            faulty.setdefault(cell, row)
    problems: list[str] = []
    for cell, row in faulty.items():
        suggest = found[cell] is None and len(problems) < MOST_ALIKE_PROBLEMS
        nearest = nearest_word(as_id(cell), sites.ids) if suggest else None
        problems.append(
            f"{table.at(row)}: {header} = {shown(cell)} is not a {' or '.join(kinds)} in "
            f"{sites.source}. "
            + (f"Did you mean {shown(nearest)}?" if nearest else "Correct it, or add it there.")
        )
    if problems:
        prefix = table.schema.prefix
        problems[0] += (
            f" To leave such rows out, list the ones to keep in {prefix}where."
            if usable
            else f" If another column names the site, set {prefix}columns.{name}; if none does, "
            f"add this one to {prefix}ignore."
        )
    table.reading.report(problems)
    if left_out:
        rows = counted(sum(cell in left_out for cell in cells), "row")
        table.note(f"{rows} left out with their sites")
    return np.array([usable.get(cell, -1) for cell in cells], dtype=np.int64)
