"""CSV and its kin, with whichever separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from scenarios.errors import InputError
from scenarios.tables.files.grid import Grid, filled_rows

# In order of trust: a comma may also be a decimal sign, and a tab is hardly ever anything else.
_SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    "，": "full-width commas",
    "；": "full-width semicolons",
}
_SAMPLE_LINES = 60
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)


def delimited_grid(text: str, place: str, encoding: str, most_rows: int) -> Grid:
    """The cells of `text`."""
    if re.match(r"\s*(<([?!]|html|table|meta|head)|[{\[]\s*[\"{\[]|%pdf)", text[:200].lower()):
        raise InputError(
            f"{place} holds a web page, XML, JSON or PDF, not a table. "
            "Open it in a spreadsheet and save it as XLSX or CSV."
        )
    declared = _DECLARATION.match(text)
    start = declared.end() - 1 if declared else 0
    separator = declared[1] if declared else ""
    if separator not in _SEPARATORS:
        separator = _separator(list(islice(_lines(text, start), 1000)))
    rows, numbers = filled_rows(_records(_lines(text, start), separator, place), place, most_rows)
    form = f"{encoding} text, separated by {_SEPARATORS.get(separator, 'spaces')}"
    return Grid(place, form, rows, numbers, separator=separator)


def _lines(text: str, start: int) -> Iterator[str]:
    while (end := text.find("\n", start)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _reader(lines: Iterable[str], separator: str) -> Any:
    ended = (f"{line.strip() if separator == ' ' else line}\n" for line in lines)
    return csv.reader(ended, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    sample = [line for line in lines if line.strip()][:_SAMPLE_LINES]
    fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
    best = max(fits, key=lambda separator: fits[separator])
    # Spaces also split names and timestamps, so they must split every line alike.
    spaced = fits[best] <= len(sample) / 2 and _fit(sample, " ") == len(sample) > 1
    if spaced and not any(re.search(r"\d[-/.]\d+[-/.]\d+ \d+:", line) for line in sample):
        return " "
    return best if fits[best] else ","


def _fit(sample: list[str], separator: str) -> float:
    """How many lines split into cells, counting in full those of the commonest width."""
    try:
        widths = Counter(len(row) for row in _reader(sample, separator) if len(row) > 1)
    except csv.Error:
        return 0
    return (max(widths.values(), default=0) + widths.total()) / 2


def _records(lines: Iterable[str], separator: str, place: str) -> Iterator[tuple[int, list[str]]]:
    reader = _reader(lines, separator)
    start, width = 1, 0
    try:
        for row in reader:
            if reader.line_num > start and _swallows_rows(row, separator, width):
                raise csv.Error
            yield start, row
            start, width = reader.line_num + 1, max(width, len(row))
    except csv.Error as error:
        raise InputError(
            f'{place}, row {start}: a cell opens a quote (") that is not closed, or is far too '
            "long. Close or remove the quote."
        ) from error


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a quoted cell runs on over a line that has as many cells as the rows above."""
    run_on = (line for cell in row for line in cell.split("\n")[1:])
    return width > 2 and any(line.count(separator) >= width - 1 for line in run_on)
