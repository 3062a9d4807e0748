"""Columns that are not read, though their cells or their header say that they matter."""

import re
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from scenarios.errors import warn
from scenarios.tables.cells import listed, plain, shown
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.headers import Evidence
from scenarios.tables.columns.matching import without_repeat_mark
from scenarios.tables.columns.table import Column, Table
from scenarios.tables.columns.vocabulary import UNRELATED_CLUES, Content
from scenarios.tables.columns.words import key_of, says

_CLOCK_DIGITS = re.compile(r"([01]\d|2[0-4])(00|15|30|45)(00)?")
# A table may well have several of these, of which one is enough.
_LABELS = frozenset(["id", "name", "kind", "station", "lon_lat", "lat_lon", "coordinates"])


class Doubt(NamedTuple):
    """What an unread column may be, and how to have it read."""

    looks_like: str
    remedy: str | Callable[[Table, list[Column]], str]  # a text may hold {prefix} and {header}
    contents: tuple[Content, ...] = ()  # which show it, whatever the header
    clue: str = ""  # a pattern of header words that shows it
    needs: Literal["figures", "choice", "anything"] = (
        "figures"  # in the cells, for the clue to count
    )

    def is_seen_in(self, table: Table, column: Column) -> bool:
        return any(holds(table.sample(column), content) for content in self.contents)

    def is_hinted_by(self, table: Table, column: Column) -> bool:
        sample = table.sample(column)
        has_figures = any(re.match(r"[-+]?\d", plain(cell)) for cell in sample)
        is_borne_out = {"figures": has_figures, "choice": len(sample) > 1, "anything": True}
        return is_borne_out[self.needs] and says(column.header, self.clue)


_FIGURES = Doubt("data", "If we have a column for it, name it in {prefix}columns")
_HALF_OF_DAY = Doubt(
    "the half of the day", 'Write it into the times or windows, as in "2:30 PM"', ("half of day",)
)


def _is_lesser(table: Table, column: Column) -> bool:
    """Whether it is the net weight beside the weight that is read."""
    match = table.schema.match(column.header)
    is_net = match and match.name == "weight_kg" and match.evidence == Evidence.VAGUE
    return bool(is_net) and "weight_kg" in table


def _is_measure(table: Table, column: Column) -> bool:
    """Whether a column holds figures that are neither codes nor about something else."""
    sample = table.sample(column)
    is_coded = all(re.fullmatch(r"[-+ \d]{5,}|0\d+", plain(cell)) for cell in sample)
    is_coded &= not all(_CLOCK_DIGITS.fullmatch(plain(cell)) for cell in sample)
    is_known = not column.header or says(column.header, UNRELATED_CLUES)
    return holds(sample, "number") and not is_coded and not is_known


def warn_of_unread(table: Table, doubts: Sequence[Doubt], of_figures: bool = True) -> None:
    """Warn of each unread column that fits one of `doubts`, or vies with one that is read.

    With `of_figures`, also of any other that measures something under a header we do not know.
    """
    doubted: dict[Doubt, list[Column]] = {}
    doubts = [*doubts, _HALF_OF_DAY]
    for column in table.unread():
        if not says(column.header, table.schema.asides) and not _is_lesser(table, column):
            tests = (Doubt.is_seen_in, Doubt.is_hinted_by)
            fitting = (doubt for test in tests for doubt in doubts if test(doubt, table, column))
            last = _FIGURES if of_figures and _is_measure(table, column) else None
            if doubt := _as_rival(table, column) or next(fitting, last):
                doubted.setdefault(doubt, []).append(column)
    prefix = table.schema.prefix
    for doubt, columns in doubted.items():
        found = [shown(column.header) for column in columns]
        one = len(found) == 1
        subject = f"column {found[0]} looks" if one else f"columns {listed(found)} look"
        remedy = (
            doubt.remedy(table, columns)
            if callable(doubt.remedy)
            else doubt.remedy.format(prefix=prefix, header=found[0])
        )
        warn(
            f"{table.place}: {subject} like {doubt.looks_like} but {'is' if one else 'are'} not "
            f"read. {remedy}, or add {'it' if one else 'them'} to {prefix}ignore."
        )


def _as_rival(table: Table, column: Column) -> Doubt | None:
    """The doubt about a second column for something that is read from another."""
    bare = without_repeat_mark(column.header)
    match = table.schema.match(bare)
    if not match or match.name not in table:
        return None
    read = table.columns[match.name]
    is_repeat = key_of(without_repeat_mark(read.header)) == key_of(bare)
    if not is_repeat and (match.name in _LABELS or match.is_inferred):
        return None
    remedy = f"To read it instead, set {{prefix}}columns.{match.name} = {{header}}"
    if f"{match.name}_2" in table.schema.fields:
        remedy += f"; for a second window, {{prefix}}columns.{match.name}_2"
    return Doubt(f"{match.name}, which comes from {shown(read.header)},", remedy)
