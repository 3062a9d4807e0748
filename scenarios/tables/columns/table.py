"""A table's rows under our column names, read with every problem reported."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple, TypeVar

from scenarios.errors import InputError, warn
from scenarios.tables.cells import (
    Cell,
    CellError,
    as_id,
    as_written,
    is_blank,
    listed,
    plain,
    shown,
)
from scenarios.tables.cells.numbers import UNITS, decimal_sign
from scenarios.tables.columns.body import read_body
from scenarios.tables.columns.contents import holds, sample_of
from scenarios.tables.columns.headers import Evidence, Match, Schema
from scenarios.tables.columns.layout import Layout
from scenarios.tables.columns.matching import numbered_headers
from scenarios.tables.columns.words import says
from scenarios.tables.files.reading import Reading
from scenarios.wording import counted

Value = TypeVar("Value")

_EVIDENCE_ROWS = 2000
_SPELLED = {unit.lower(): unit for unit in ("kW", "kWh", "Wh", "J", "kJ", "MJ")}
_OUR_UNITS = {
    "mass": "kg",
    "duration": "min",
    "volume": "m3",
    "power": "kw",
    "distance": "km",
    "energy": "kwh",
    "height": "m",
}


class Column(NamedTuple):
    """One of the user's columns."""

    position: int
    header: str
    unit: str = ""
    evidence: Evidence = Evidence.CHOSEN

    @property
    def is_inferred(self) -> bool:
        return self.evidence >= Evidence.REWORDED


class Table:
    """`key` is the column that names a row, such as a site's id.

    A table that `is_lenient` takes a faulty cell as blank, unless most of its column is faulty.
    """

    def __init__(
        self, layout: Layout, schema: Schema, reading: Reading, key: str, is_lenient: bool = False
    ) -> None:
        self.is_lenient = is_lenient
        self.place = layout.grid.place
        self.separator = layout.grid.separator
        self.headers = layout.headers
        self.names = numbered_headers(layout.headers)  # by which settings mean the columns
        self.reading = reading
        self.schema = schema
        self._layout = layout
        self._notes: list[str] = []
        self._claimed: set[int] = set()
        self.columns = {name: self._best_column(name) for name in sorted(layout.names)}
        self.key = self.columns.get(key) or self.columns.get("name")
        positions = {name: column.position for name, column in self.columns.items()}
        body = read_body(layout, positions, self.key.position if self.key else None)
        self.rows, self.row_numbers, self._skipped = body.rows, body.row_numbers, body.skipped
        self._rows_read, self.overlong_rows = len(body.rows), len(body.overlong)
        if not is_lenient or self.overlong_rows > len(self.rows):
            reading.report(body.overlong)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def _best_column(self, name: str) -> Column:
        found: list[tuple[Match, int]] = sorted(
            (match, position)
            for position, match in enumerate(self._layout.matches)
            if match and match.name == name
        )
        (best, position), body = found[0], self._layout.grid.rows[self._layout.first_row :]
        for rival, at in found[1:]:
            is_tied = rival[:2] == best[:2] or (self.schema.fields[name].sole and not best.is_sure)
            if all(row[at : at + 1] == row[position : position + 1] for row in body):
                self._claimed.add(at)  # a join repeats columns
            elif is_tied and not rival.is_inferred:
                self.reading.problems.append(self._tie(name, position, at))
                self._claimed.add(at)
        return Column(position, as_written(self.headers[position]), best.unit, best.evidence)

    def _tie(self, name: str, first: int, second: int) -> str:
        one, other, prefix = shown(self.names[first]), shown(self.names[second]), self.schema.prefix
        remedy = f", or set {prefix}columns.{name} to the one to read" * bool(prefix)
        if self.headers[second] != self.names[second]:
            remedy = f", or add {other} to {prefix}ignore" * bool(prefix)
            if f"{name}_2" in self.schema.fields:
                remedy += f". For a second window, set {prefix}columns.{name}_2 = {other}"
        return f"{self.place}: columns {one} and {other} both look like {name}. Rename one{remedy}."

    def keep(self, wanted: Sequence[bool]) -> None:
        """Drop the other rows."""
        if all(wanted):
            return
        self.rows = [row for row, kept in zip(self.rows, wanted, strict=True) if kept]
        self.row_numbers = [n for n, kept in zip(self.row_numbers, wanted, strict=True) if kept]

    def require(self, name: str, meaning: str) -> None:
        """Raise `InputError` if the column is missing."""
        if name not in self:
            raise self.lacks(f"{meaning}. Head one {shown(name)}", name)

    def report_blanks(self, name: str) -> None:
        """Report the rows that leave a column empty."""
        cells, header = self.cells(name), self.columns[name].header
        blanks = set(filter(is_blank, set(cells)))
        self.reading.report(
            [
                f"{self.at(row)}: has no {name} in column {shown(header)}. Fill it in."
                for row, cell in enumerate(cells)
                if cell in blanks
            ]
        )

    def lacks(self, what_and_remedy: str, name: str) -> InputError:
        """The error for a missing column, with the setting that would name it."""
        headers = listed((shown(header) for header in self.headers if header != ""), 20)
        content = self.schema.fields[name].holds
        others = (c for c in self.unread() if not says(c.header, self.schema.asides))
        fitting = [column for column in others if holds(self.sample(column), content)]
        is_telling = content not in ("text", "number", "duration", "degrees")
        is_telling &= 0 < len(fitting) < 4
        likely = " or ".join(shown(column.header) for column in fitting)
        return InputError(
            f"{self.place} has no column for {what_and_remedy}, or name yours in "
            f"{self.schema.prefix}columns.{name}{f', perhaps {likely}' * is_telling}. "
            f"Its headers are {headers}."
            + " That looks like a row of data: add a row of headers above it."
            * self._layout.is_figures
        )

    def at(self, row: int) -> str:
        """The place of a row, for messages."""
        site = as_id(self.rows[row][self.key.position]) if self.key and "id" in self else ""
        return f"{self.place}, row {self.row_numbers[row]}" + (f", site {site[:50]}" * bool(site))

    def at_all(self, rows: Sequence[int]) -> str:
        """The place of the first of `rows`, and how many more there are."""
        return self.at(rows[0]) + f" and {len(rows) - 1:,} more" * (len(rows) > 1)

    def cells(self, column: str | Column) -> list[Cell]:
        """A column's cells; empty ones if the table lacks it."""
        found = self.columns.get(column) if isinstance(column, str) else column
        return list(map(itemgetter(found.position), self.rows)) if found else [""] * len(self.rows)

    def read(
        self, column: str | Column, parse: Callable[[Cell], Value], only: Sequence[bool] = ()
    ) -> list[Value | None]:
        """Each cell through `parse`; None where it is blank, or faulty and reported."""
        cells = self.cells(column)
        if only:
            cells = [cell if wanted else "" for cell, wanted in zip(cells, only, strict=True)]
        values: dict[Cell, Value | None] = {}
        faults: dict[Cell, str] = {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = None if is_blank(cell) else parse(cell)
            except CellError as error:
                values[cell], faults[cell] = None, str(error)
        parsed = [values[cell] for cell in cells]
        if faults:
            header = (self.columns[column] if isinstance(column, str) else column).header
            problems = [
                f"{self.at(row)}: {header} = {shown(cell)} {faults[cell]}"
                for row, cell in enumerate(cells)
                if cell in faults
            ]
            self._report_faults(problems, sum(value is not None for value in parsed))
        return parsed

    def _report_faults(self, problems: list[str], sound: int) -> None:
        if self.is_lenient and len(problems) < sound:
            warn(f"{problems[0]} {counted(len(problems), 'such cell')} in all counted as empty.")
            return
        self.reading.report(problems)
        if len(problems) > 1 and not sound and self.schema.prefix:
            remedy = f"add it to {self.schema.prefix}ignore"
            self.reading.problems[-1] += f" If the column is about something else, {remedy}."

    def unit(self, name: str) -> str:
        """The unit of a column, from the settings, its header or a title; else empty."""
        units = UNITS.get(self.schema.fields[name].dimension, {})
        written = self.columns[name].unit if name in self else ""
        if name == "weight_kg" and not (name in self and "kg" in plain(self.columns[name].header)):
            written = written or self._layout.weight_unit
        chosen = plain(self.schema.units.get(name, ""))
        return next((unit for unit in (chosen, written) if unit in units), "")

    @cached_property
    def decimal_sign(self) -> str | None:
        """The sign that the table's numbers show, if they agree on one."""
        texts = {self.columns[name].position for name in ("id", "name") if name in self}
        rows = self.rows[:_EVIDENCE_ROWS]
        return decimal_sign(c for row in rows for at, c in enumerate(row) if at not in texts)

    def sample(self, column: str | Column) -> list[Cell]:
        """Some of the different cells of a column, by which to judge it."""
        found = self.columns.get(column) if isinstance(column, str) else column
        return sample_of(self.rows, found.position) if found else []

    def claim(self, positions: Iterable[int]) -> None:
        """Count columns as read that are not among ours, such as those headed by a date."""
        self._claimed.update(positions)

    def is_ignored(self, position: int) -> bool:
        return any(map(self.schema.ignores, (self.headers[position], self.names[position])))

    def unread(self) -> list[Column]:
        """The columns that hold something and are neither read nor knowingly ignored."""
        taken = self._claimed | {column.position for column in self.columns.values()}
        return [
            Column(position, as_written(name))
            for position, name in enumerate(self.names)
            if position not in taken
            and not self.is_ignored(position)
            and not all(is_blank(row[position]) for row in self.rows)
        ]

    def note(self, text: str) -> None:
        """Tell `check` how something was read."""
        self._notes += [text] * (text not in self._notes)

    def _unit_note(self, name: str) -> str:
        dimension = self.schema.fields[name].dimension
        unit = self.unit(name) or _OUR_UNITS.get(dimension)
        has_own_note = dimension in ("clock", "temperature")
        return f" (in {_SPELLED.get(unit, unit)})" if unit and not has_own_note else ""

    def describe(self) -> None:
        """Note how the table was understood, once all its columns have been read."""
        header_row = self._layout.grid.row_numbers[self._layout.first_row - 1]
        columns = [
            f"{shown(column.header)} as {name}{self._unit_note(name)}"
            for name, column in sorted(self.columns.items(), key=lambda item: item[1])
        ]
        unread = [shown(column.header) for column in self.unread()]
        form = self._layout.grid.form + ", with decimal commas" * (self.decimal_sign == "comma")
        notes = [
            f"{form}; {counted(self._rows_read, 'row')} under the headers"
            + f" in row {header_row}" * bool(header_row),
            f"read {listed(columns, 40)}",
            f"did not read {listed(unread, 40)}" * bool(unread),
            f"skipped as totals or remarks, row {listed(self._skipped)}" * bool(self._skipped),
        ]
        self.reading.notes += [f"{self.place}: {note}." for note in notes + self._notes if note]
