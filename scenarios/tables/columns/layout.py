"""Where a table lies in a sheet: under titles, and among totals and remarks."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import zip_longest

from scenarios.errors import InputError, nearest_word
from scenarios.tables.cells import Cell, as_written, is_blank, listed, plain, shown
from scenarios.tables.cells.dates import is_date
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.columns.headers import Evidence, Match, Schema, common_words, is_unit
from scenarios.tables.columns.matching import match_columns
from scenarios.tables.columns.vocabulary import SIMPLIFIED, TOTAL_WORDS
from scenarios.tables.columns.words import key_of, says
from scenarios.tables.files.grid import MOST_TITLE_ROWS, Grid

_TOTAL = re.compile(rf"(?:{TOTAL_WORDS})(?:\s*[:(].*|\s+\d+ \w+)?|.{{0,12}}(?:小计|合计|\btotal):?")
_LABEL = re.compile(r"[^\d:]{1,30}:(?![!-~])|[^ -~]{1,10}:")  # `Note: …`, but not the id `WH:1`
_TITLE_UNIT = re.compile(r"(?:\(|\bin |(?:units?|单位|單位) ?: ?)(\w+)\)?$")
_FIGURE = re.compile(r"[-+]?\d[\d.,' ]*[^\W\d]{0,5}")
_RULE = re.compile(r"[-=_+:|` ]*")


@dataclass(frozen=True, eq=False)
class Layout:
    """A sheet's headers, what they stand for, and where the rows under them start."""

    grid: Grid
    headers: list[Cell]
    matches: list[Match | None]
    first_row: int

    @property
    def names(self) -> set[str]:
        """Our columns that it has."""
        return {match.name for match in self.matches if match}

    @property
    def is_figures(self) -> bool:
        """Whether so many of the headers are numbers that they are rather a row of data."""
        filled = [header for header in self.headers if header != ""]
        return 2 * sum(_is_number(cell) and not is_date(cell) for cell in filled) >= len(filled)

    @cached_property
    def weight_unit(self) -> str:
        """The unit that a title gives for the whole table, as in `单位：吨` or `Orders (t)`."""
        titles = (cell for row in self.grid.rows[: self.first_row - 1] for cell in row)
        found = (_TITLE_UNIT.search(plain(title)) for title in titles)
        return next((unit[1] for unit in found if unit and unit[1] in UNITS["mass"]), "")


def find_layout(
    grid: Grid, schema: Schema, also_header: Callable[[Cell], bool] | None = None
) -> Layout:
    """Find a sheet's headers, and settle what each column is."""
    found = _header_rows(grid, schema, also_header)
    matches = match_columns(found.headers, grid.rows[found.first_row :], schema)
    return replace(found, matches=matches)


def _header_rows(grid: Grid, schema: Schema, also_header: Callable[[Cell], bool] | None) -> Layout:
    """Take the row with the most known headers, completed by the rows next to it."""

    match = cache(schema.match)

    def at(position: int, headers: list[Cell]) -> Layout:
        common = common_words(headers)
        return Layout(grid, headers, [match(cell, common) for cell in headers], position + 1)

    def score(layout: Layout) -> int:
        others = also_header and layout.names and any(map(also_header, layout.headers))
        return 0 if layout.is_figures else len(layout.names) + bool(others)

    candidates = []
    for position, row in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        alone = at(position, row)
        candidates.append(alone)
        if position and alone.names and not any(map(_is_number, row)):
            # In two rows of headers, the lower has gaps under those that span both.
            above = grid.rows[position - 1]
            joined = [own or upper for own, upper in zip_longest(row, above, fillvalue="")]
            candidates.append(at(position, joined))
            if (grouped := _under_groups(row, above, match)) != joined:
                candidates.insert(-2, at(position, grouped))  # first, so that it wins a tie
    best = max(candidates, key=lambda layout: (score(layout), _repeats_above(layout)))
    below = grid.rows[best.first_row] if best.first_row < len(grid.rows) else []
    if any(map(is_unit, below)) and all(is_blank(cell) or is_unit(cell) for cell in below):
        units = (as_written(cell).strip("()[]") for cell in below)
        pairs = zip_longest(best.headers, units, fillvalue="")
        return at(best.first_row, [h if is_blank(unit) else f"{h} ({unit})" for h, unit in pairs])
    return best


def _under_groups(
    row: Sequence[Cell], above: Sequence[Cell], match: Callable[[Cell], Match | None]
) -> list[Cell]:
    """Headers with the one that spans them in front, where they need it: `Window 2` over `From`."""
    pairs = list(zip_longest(row, above, fillvalue=""))
    groups: list[Cell] = []
    for _, upper in pairs:
        groups.append(upper or (groups[-1] if groups else ""))
    group_counts = Counter(own for own, _ in set(zip(row, groups, strict=False)))
    headers: list[Cell] = []
    for (own, upper), group in zip(pairs, groups, strict=True):
        is_taken_back = says(group, "^pickup$") and match(f"{group} {own}")
        is_needed = own and group and (group_counts[own] > 1 or is_taken_back)
        headers.append(f"{group} {own}" if is_needed else own or upper)
    return headers


def only_layout(layouts: Sequence[Layout], fits: Callable[[Layout], bool], key: str) -> Layout:
    """The one sheet that fits; if none does, the nearest, whose faults are then reported."""
    fitting = [layout for layout in layouts if fits(layout)]
    if len(fitting) > 1:
        others = listed(shown(layout.grid.sheet) for layout in fitting[1:])
        raise InputError(
            f"{fitting[0].grid.place} has the columns, and so has {others}. "
            f"Set {key} to the sheet to read."
        )
    return fitting[0] if fitting else max(layouts, key=lambda layout: len(layout.names))


def check_schema(schema: Schema, layouts: Sequence[Layout]) -> None:
    """Raise `InputError` if the settings name a column that we or the user's tables lack."""
    problems = []
    matches = (match for layout in layouts for match in layout.matches if match)
    chosen = {match.name for match in matches if match.evidence == Evidence.CHOSEN}
    headers = [as_written(cell) for layout in layouts for cell in layout.headers if cell != ""]
    for setting, values in (("columns", schema.columns), ("units", schema.units)):
        for name, value in values.items():
            key = f"{schema.prefix}{setting}.{name} = {shown(value)}"
            if name not in schema.fields:
                remedy = _choice(name, schema.fields)
                problems.append(f"{key}: {name} is not one of our columns. {remedy}")
            elif setting == "columns" and name not in chosen:
                place, remedy = layouts[0].grid.place, _choice(value, headers)
                problems.append(f"{place} has no column for {key}. {remedy}")
            elif setting == "units":
                units = UNITS.get(schema.fields[name].dimension, {})
                if plain(value) not in units:
                    remedy = _choice(value, units) if units else "Remove the key."
                    problems.append(f"{key}: {name} has no such unit. {remedy}")
    for header in schema.where:
        if key_of(header) not in map(key_of, headers):
            place, remedy = layouts[0].grid.place, _choice(header, headers)
            problems.append(f"{place} has no column for {schema.prefix}where.{header}. {remedy}")
    if problems:
        raise InputError(*problems)


def _choice(given: str, known: Iterable[str]) -> str:
    nearest = nearest_word(given, known)
    return f"Did you mean {shown(nearest)}?" if nearest else f"Use one of: {listed(known, 30)}."


def _repeats_above(layout: Layout) -> bool:
    """Whether these are the lower of two rows, into which merged headers were repeated."""
    rows, position = layout.grid.rows, layout.first_row - 1
    pairs = zip(rows[position], rows[position - 1], layout.matches, strict=False)
    return position > 0 and any(match and own == upper for own, upper, match in pairs)


def _is_number(cell: Cell) -> bool:
    return not math.isnan(_loose_number(cell))


def _loose_number(cell: Cell) -> float:
    try:
        return float(as_written(cell).replace(",", "."))
    except ValueError:
        return math.nan


def is_total(cell: Cell) -> bool:
    """Whether a cell labels a row or column of totals."""
    if not isinstance(cell, str) or not 1 < len(cell) < 40:
        return False
    return bool(_TOTAL.fullmatch(plain(cell).translate(SIMPLIFIED).replace(" 计", "计")))


def is_remark(row: Sequence[Cell], width: int) -> bool:
    """Whether a row is a comment, a footer or a ruled line in a table of `width` columns."""
    filled = [as_written(cell) for cell in row if cell != ""]
    if all(_RULE.fullmatch(text) or is_blank(text) for text in filled):
        return True
    if re.match(r"#\s|//", filled[0]) or (len(filled) == 1 and re.match(r"#\D", filled[0])):
        return True
    if len(filled) <= max(len(row) / 2, 1) and _LABEL.match(plain(filled[0])):
        # With figures beside it, `Outlet: North` is a name and no label.
        figures = (text for text in filled[1:] if _FIGURE.fullmatch(plain(text)))
        return plain(filled[0]).endswith(":") or all(map(is_date, figures))
    # A lone id is a row that lacks its values, and must not pass for a heading.
    return width > 1 and len(filled) == 1 and not re.fullmatch(r"\S{0,12}\d\S{0,12}", filled[0])


def sums_up(row: Sequence[Cell], above: Sequence[Sequence[Cell]]) -> bool:
    """Whether `row` holds nothing but the sums of the columns `above` it."""

    def total(position: int) -> float:
        values = (_loose_number(other[position]) for other in above)
        return sum(value for value in values if not math.isnan(value))

    filled = [(position, cell) for position, cell in enumerate(row) if not is_blank(cell)]
    return len(above) > 1 and all(
        math.isclose(_loose_number(cell), total(position), rel_tol=1e-4)
        for position, cell in filled
    )
