"""Columns of a pack's charge, which some write as a fraction and some as a percentage."""

import numpy as np

from scenarios.arrays import Floats
from scenarios.tables.cells import plain, shown
from scenarios.tables.columns.table import Table


def read_shares(table: Table, name: str) -> Floats:
    """A column as fractions, with a note on how it was read."""
    shares = table.amounts(name)
    if name not in table or name in table.schema.units:
        return shares
    is_marked = table.unit(name) or any("%" in plain(cell) for cell in table.sample(name))
    if not is_marked and (shares > 1).sum() > (shares <= 1).sum():
        reading, shares = "a percentage", shares / 100
    elif table.unit(name) and 0 < np.nan_to_num(shares).max(initial=0) <= 0.01:
        reading, shares = "a fraction", shares * 100  # as a cell formatted in percent holds it
    else:
        reading = "a percentage" if is_marked and table.unit(name) != "fraction" else "a fraction"
    header = shown(table.columns[name].header)
    table.note(f"the charge in {header} is read as {reading} ({table.schema.prefix}units.{name})")
    return shares
