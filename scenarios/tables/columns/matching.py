"""Settling what each column of a sheet is, by its header, its cells and its neighbours."""

import re
from collections import Counter
from collections.abc import Sequence

from scenarios.tables.cells import Cell
from scenarios.tables.columns.contents import holds, may_hold, sample_of
from scenarios.tables.columns.headers import Evidence, Match, Schema, common_words
from scenarios.tables.columns.words import key_of, says


def numbered_headers(headers: Sequence[Cell]) -> list[Cell]:
    """The names by which settings mean the columns: a header that stands again is `open #2`."""
    seen: Counter[str] = Counter()
    numbered = []
    for header in headers:
        seen[key_of(header)] += 1
        is_repeat = header != "" and seen[key_of(header)] > 1
        numbered.append(f"{header} #{seen[key_of(header)]}" if is_repeat else header)
    return numbered


def without_repeat_mark(header: str) -> str:
    """`open`, for our `open #2` and for the `open.1` and `open_y` of pandas."""
    return re.sub(r"( #\d+|\.\d+|_[xy1])$", "", header)


def match_columns(
    headers: Sequence[Cell], rows: Sequence[Sequence[Cell]], schema: Schema
) -> list[Match | None]:
    """For each of `headers`, our column that it is. `rows` are those under them."""
    common = common_words(headers)
    matches: list[Match | None] = []
    weak = set()
    for position, (header, numbered) in enumerate(
        zip(headers, numbered_headers(headers), strict=True)
    ):
        if numbered != header and (
            schema.ignores(numbered) or schema.chosen(str(numbered)) is not None
        ):
            matches.append(None if schema.ignores(numbered) else schema.chosen(str(numbered)))
            continue
        candidates = schema.matches(header, common)
        if not (candidates and candidates[0].is_inferred and rows):
            matches.append(next(iter(candidates), None))
            continue
        sample = sample_of(rows, position)
        match = next((m for m in candidates if _bears_out(header, sample, m, schema)), None)
        if match and (
            match.evidence == Evidence.CLUE or not holds(sample, schema.fields[match.name].holds)
        ):
            weak.add(position)
        if match and match.evidence == Evidence.CLUE:  # clock times go before bare numbers
            match = match._replace(rank=not holds(sample, schema.fields[match.name].holds))
        matches.append(match)
    matches = [None if _has_rival(at, matches, schema) else m for at, m in enumerate(matches)]
    names = {"", *(match.name for match in matches if match)}
    return [
        None if match and at in weak and schema.fields[match.name].partner not in names else match
        for at, match in enumerate(matches)
    ]


def _bears_out(header: Cell, sample: Sequence[Cell], match: Match, schema: Schema) -> bool:
    """A mere hint needs plain cells, unless it comes as one of a pair that speaks of time."""
    column = schema.fields[match.name]
    is_timed = column.partner and says(header, r"\b(time|window)\b|zeit\b|时间")
    test = holds if match.evidence == Evidence.CLUE and not is_timed else may_hold
    return test(sample, column.holds)


def _has_rival(position: int, matches: Sequence[Match | None], schema: Schema) -> bool:
    """Whether an inferred column has another that is as likely or more, and so is not read."""
    match = matches[position]
    if not match or not match.is_inferred:
        return False
    rivals = [m for at, m in enumerate(matches) if m and m.name == match.name and at != position]
    if schema.fields[match.name].sole:
        return any(rival.evidence <= match.evidence for rival in rivals)
    return any(rival[:2] <= match[:2] for rival in rivals)
