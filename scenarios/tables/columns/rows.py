"""The user's filter on rows, such as one depot or one routing of a large export."""

from collections.abc import Callable, Sequence

from scenarios.errors import InputError, warn
from scenarios.tables.cells import Cell, CellError, as_id, is_blank, listed, loose_id, shown
from scenarios.tables.cells.dates import DateReader, is_date
from scenarios.tables.columns.table import Column, Table
from scenarios.tables.columns.words import key_of
from scenarios.wording import counted


def wanted_rows(table: Table, spared: Sequence[bool] = ()) -> list[bool]:
    """Whether each row passes `where`. A `spared` row, such as a station's, may leave it empty."""
    wanted = [True] * len(table.rows)
    for header, values in table.schema.where.items():
        keys = list(map(key_of, table.headers))
        if key_of(header) not in keys:
            continue  # it is in another of the tables of sites
        column = Column(keys.index(key_of(header)), header)
        table.claim([column.position])
        cells, setting = table.cells(column), f"{table.schema.prefix}where.{header}"
        passes = dict.fromkeys(cells, False)
        passes |= dict.fromkeys(filter(_test(table, list(passes), values), passes), True)
        blank = [row for row, cell in enumerate(cells) if is_blank(cell) and not passes[cell]]
        lost = [row for row in blank if wanted[row] and not (spared and spared[row])]
        if not any(passes.values()) and not (spared and all(spared) and len(blank) == len(cells)):
            held = listed(shown(cell) for cell in passes if not is_blank(cell))
            raise InputError(
                f"{table.place} has no row for {setting} = {listed(map(shown, values))}. "
                f"Use one of its values: {held or 'it has none'}."
            )
        if lost:
            warn(f"{table.at_all(lost)}: has no {header}, so {setting} leaves it out.")
        kept = set(blank) - set(lost)
        wanted = [was and (passes[cells[row]] or row in kept) for row, was in enumerate(wanted)]
        table.note(f"{setting} keeps {counted(sum(wanted), 'row')}")
    return wanted


def _test(table: Table, cells: list[Cell], values: Sequence[str]) -> Callable[[Cell], bool]:
    """Values are compared as ids are, and dates as dates."""
    texts = {loose_id(value) for value in values}
    options = table.reading.options
    dated = [value for value in values if is_date(value) and not value.isdigit()]
    reader = DateReader([*cells, *dated] if dated else (), options.date_order, options.time_zone)

    def date(cell: Cell) -> object:
        try:
            return reader.date(cell)
        except CellError:
            return None

    dates = set(map(date, dated)) - {None}
    return lambda cell: loose_id(as_id(cell)) in texts or bool(dates and date(cell) in dates)
