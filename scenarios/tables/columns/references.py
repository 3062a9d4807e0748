"""Columns that name sites of the sites table."""

import numpy as np

from scenarios.arrays import Ints
from scenarios.errors import nearest_word
from scenarios.sites import Kind, Sites
from scenarios.tables.cells import Cell, IdFinder, as_id, shown
from scenarios.tables.columns.table import Table
from scenarios.tables.files.reading import MOST_ALIKE_PROBLEMS


def read_site_column(table: Table, name: str, sites: Sites, kind: Kind) -> Ints:
    """The site that each row names by its id or its name; -1, and reported, where there is none."""
    finder = IdFinder(sites.ids)
    by_name: dict[str, int | None] = {}
    for position, site_name in enumerate(sites.names):
        by_name[site_name] = None if site_name in by_name or not site_name else position
    cells = table.cells(name)
    first_rows = {cell: row for row, cell in reversed(list(enumerate(cells)))}
    found: dict[Cell, int] = {}
    problems: list[str] = []
    for cell in dict.fromkeys(cells):
        text = as_id(cell)
        site = finder.find(text)
        site = by_name.get(text) if site is None else site
        found[cell] = site if site is not None and sites.kinds[site] == kind else -1
        if found[cell] < 0:
            suggest = site is None and len(problems) < MOST_ALIKE_PROBLEMS
            nearest = nearest_word(text, sites.ids) if suggest else None
            problems.append(
                f"{table.at(first_rows[cell])}: {table.columns[name].header} = {shown(cell)} is "
                f"not a {kind} in {sites.source}. "
                + (f"Did you mean {shown(nearest)}?" if nearest else "Correct it, or add it there.")
            )
    table.reading.report(problems)
    return np.array([found[cell] for cell in cells], dtype=np.int64)
