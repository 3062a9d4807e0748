"""Columns of numbers, in our units and under the decimal sign that the table shows."""

import datetime
import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from scenarios.arrays import Floats
from scenarios.cargo import pickup_name
from scenarios.settings.section import LARGEST
from scenarios.tables.cells import Cell, CellError, listed, plain, shown
from scenarios.tables.cells.numbers import CONVERTED, UNITS, decimal_sign, parse_number, spelled_min
from scenarios.tables.cells.times import clock_min
from scenarios.tables.columns.table import Column, Table

_LONG_ROWS = 2000
_MINUTES_AND_SECONDS = r"(?<![h:])(?<!h_)(?<![a-z])(mm?|min)[:_](ss|sec)"


def is_bare(table: Table, name: str) -> bool:
    """Whether a column's numbers come without a unit or a colon."""
    return not any(re.search(r"[:\w]\D$|:", plain(cell)) for cell in table.sample(name))


def number_reader(
    table: Table, name: str, column: Column | None = None, evidence: Sequence[Cell] = ()
) -> Callable[[Cell], float]:
    """Reads the cells of our column `name`, or of another that counts the same, in our unit.

    The decimal sign is as all those cells show it, unless `evidence` stands for them.
    """
    dimension = table.schema.fields[name].dimension
    own = table.columns.get(name)
    if own and dimension == "duration" and re.search(_MINUTES_AND_SECONDS, plain(own.header)):
        return _stopwatch_min
    is_unknown = own and own.unit and not table.unit(name) and not own.unit.startswith("hh:mm")
    if own and is_unknown and dimension in CONVERTED:
        table.reading.problems.append(
            f"{table.place}: column {shown(own.header)} has the unknown unit {shown(own.unit)}. "
            f"Set {table.schema.prefix}units.{name} to one of {listed(UNITS[dimension], 30)}."
        )
    scale = UNITS.get(dimension, {}).get(table.unit(name), 1)
    sign = table.reading.options.decimal or decimal_sign(evidence or table.cells(column or name))
    is_long = table.schema.fields[name].is_long

    def number(cell: Cell) -> float:
        if is_long and (":" in str(cell) or isinstance(cell, datetime.timedelta)):
            return spelled_min(cell) or clock_min(cell)
        return parse_number(cell, sign or _sign_for(table, cell), dimension, scale)

    return number


def _stopwatch_min(cell: Cell) -> float:
    """A spreadsheet takes a typed 12:30 for 12:30:00, and keeps a measured one as 0:12:30."""
    if not (parts := re.fullmatch(r"(?:0?0:(?=.*:))?(\d+):([0-5]\d)(?::00)?", plain(cell))):
        raise CellError("is not minutes and seconds, as its header says. Write it as in 12:30.")
    return int(parts[1]) + int(parts[2]) / 60


def _sign_for(table: Table, cell: Cell) -> str | None:
    # Semicolons suggest decimal commas, even beside coordinates pasted in with points.
    semicolons = table.separator == ";"
    if "," in str(cell):
        return None if semicolons and table.decimal_sign == "point" else table.decimal_sign
    return table.decimal_sign or (None if semicolons else "point")


def read_numbers(table: Table, name: str) -> Floats:
    """A column of numbers in our unit; NaN where a cell is blank."""
    if (quick := _plain_numbers(table, name)) is not None:
        return quick
    return np.array(table.read(name, number_reader(table, name)), dtype=float)


def _plain_numbers(table: Table, name: str) -> Floats | None:
    """A long column at once, if it is written as programs write numbers."""
    if len(table.rows) <= _LONG_ROWS or name not in table:
        return None
    number = number_reader(table, name, evidence=table.sample(name))
    try:
        cells = table.cells(name)
        values = np.array([cell if cell != "" else "nan" for cell in cells], dtype=float)
        scale = number("1")
        is_pointed = math.isclose(number("1.500"), 1.5 * scale)
    except (ValueError, TypeError, OverflowError):
        return None
    is_usable = is_pointed and bool not in set(map(type, cells))
    return values * scale if is_usable and not (abs(values * scale) > LARGEST).any() else None


def read_amounts(
    table: Table, name: str, column: Column | None = None, signless: Sequence[bool] = ()
) -> Floats:
    """Numbers that cannot be negative, but in `signless` rows; NaN where a cell is blank."""
    quick = None if column else _plain_numbers(table, name)
    if quick is not None and not (quick < 0).any():
        return quick
    number = number_reader(table, name, column)

    has_pickups = pickup_name(name) in table.schema.fields
    pickup = ', with "pickup" in a column "type" if it is taken back' * has_pickups

    def amount(cell: Cell) -> float:
        if (value := number(cell)) < 0:
            raise CellError(f"is negative. Write 0 or more{pickup}.")
        return value

    if not any(signless):
        return np.array(table.read(column or name, amount), dtype=float)
    signed = table.read(column or name, amount, only=[not each for each in signless])
    others = table.read(column or name, lambda cell: abs(number(cell)), only=signless)
    return np.fmax(np.array(signed, dtype=float), np.array(others, dtype=float))


def read_shares(table: Table, name: str) -> Floats:
    """A column as fractions, with a note on how it was read."""
    shares = read_amounts(table, name)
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
