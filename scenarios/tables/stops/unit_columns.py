"""Units that stand in a column of their own, as business systems export them."""

from collections.abc import Collection, Mapping

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import warn
from scenarios.tables.cells import Cell, is_blank, listed, plain, shown
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.columns.figures import is_bare, read_amounts
from scenarios.tables.columns.table import Column, Table
from scenarios.tables.columns.words import key_of, says, words_of

_UNIT_HEADERS = r"\b(units?|uom|um|measure|einheit|meins|gewei|unite|unidad)\b|单位"
_QUANTITY_HEADERS = (
    r"^((order|ordered|delivery|total|planned) )*(quantity|demand|amount|menge|数量|需求量|订货量)$"
)
_CODES = {
    "cs": "box",
    "ct": "box",
    "kar": "box",
    "to": "t",
    "kgm": "kg",
    "tne": "t",
    "托": "pallet",
}


def _unit(cell: Cell, names: Collection[str]) -> tuple[str, float] | None:
    """The quantity that a unit counts, and how much of ours one of it is."""
    text = _CODES.get(plain(cell), plain(cell))
    for name, dimension in (("weight_kg", "mass"), ("volume_m3", "volume")):
        if text in UNITS[dimension]:
            return name, UNITS[dimension][text]
    words = words_of({"箱": "box", "托盘": "pallet"}.get(text, text))
    same = (n for n in names if words_of(n) == words or key_of(n).rstrip("s") == key_of(text))
    return next(((name, 1.0) for name in same), None)


def with_unit_columns(
    table: Table, amounts: Mapping[str, Floats], names: Collection[str]
) -> dict[str, Floats]:
    """`amounts` under the units beside them, and a bare quantity spread over what it counts."""
    amounts = dict(amounts)
    for column in table.unread():
        sample = table.sample(column)
        is_headed = says(column.header, _UNIT_HEADERS)
        units = {cell: _unit(cell, names) for cell in sample}
        if not is_headed and (not all(units.values()) or all(len(plain(c)) < 2 for c in sample)):
            continue
        if not any(units.values()):
            continue
        cells = table.cells(column)
        units = {cell: _unit(cell, names) for cell in dict.fromkeys(cells) if not is_blank(cell)}
        rows = [units.get(cell) for cell in cells]
        counted = {unit and unit[0] for unit in units.values()}
        if len(counted) == 1 and (name := counted.pop()) in amounts:
            if not table.unit(name) and is_bare(table, name):
                amounts[name] = amounts[name] * [unit[1] if unit else 1 for unit in rows]
                table.note(f"{shown(column.header)} gives each row's unit of {name}")
            table.claim([column.position])
        elif not _spread(table, column, rows, amounts, names) and len(units) > 1:
            warn(
                f"{table.place}: column {shown(column.header)} gives the rows different units "
                f"({listed(map(shown, units), 5)}), and is not read. Give each unit a column of "
                f"its own or a limit in vehicle.capacity, or add it to {table.schema.prefix}ignore."
            )
    return amounts


def _spread(
    table: Table,
    column: Column,
    units: list[tuple[str, float] | None],
    amounts: dict[str, Floats],
    names: Collection[str],
) -> bool:
    """Add to `amounts` the table's bare quantity, if each row's unit says what it counts."""
    bare = [other for other in table.unread() if says(other.header, _QUANTITY_HEADERS)]
    if len(bare) != 1:
        return False
    cells = table.cells(bare[0])
    if any(
        not is_blank(c) and not (u and u[0] in names) for c, u in zip(cells, units, strict=True)
    ):
        return False
    numbers = read_amounts(table, "hanging", bare[0])  # a plain count, which converts nothing
    for name in {unit[0] for unit in units if unit} - amounts.keys():
        scales = [unit[1] if unit and unit[0] == name else np.nan for unit in units]
        amounts[name] = numbers * scales
    table.claim([column.position, bare[0].position])
    table.note(f"{shown(bare[0].header)} counts what {shown(column.header)} says in each row")
    return True
