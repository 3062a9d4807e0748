"""Printing. Users' text stays text: no markup is read in it, and no control code gets through."""

import contextlib
import io
import json
import re
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from scenarios.errors import InputWarning

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

# Control codes, and the marks that reverse the direction of what follows.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_PROBLEMS = 50
_PIPE_WIDTH = 120


def as_text(text: object) -> str:
    """`text` with its control codes spelt out."""
    return _UNSAFE.sub(
        lambda match: " " if match[0].isspace() else ascii(match[0])[1:-1], str(text)
    )


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "", style: str | None = None) -> None:
    """A paragraph on standard output; in a pipe, one line."""
    out = console()
    out.print(as_text(text), style=style, soft_wrap=not out.is_terminal)


def complain(kind: str, *messages: str) -> None:
    """Errors, warnings or notes on standard error, a line each."""
    from rich.text import Text

    out = console(stderr=True)
    colour = {"error": "bold red", "warning": "yellow"}.get(kind, "dim")
    hidden = len(messages) - _MOST_PROBLEMS
    more = [f"... and {hidden:,} more. `swapfleet check` lists them all."] if hidden > 0 else []
    for message in (*messages[:_MOST_PROBLEMS], *more):
        out.print(Text.assemble((f"{kind}: ", colour), as_text(message)), soft_wrap=True)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], most_rows: int = 25
) -> None:
    """A table after a blank line, unless it is empty.

    A header that ends in `>` aligns right, and has the unit after its comma on a second line.
    """
    listed = list(rows)
    if not listed:
        return
    out, cells = console(), [list(map(as_text, row)) for row in listed[:most_rows]]
    table = _table(headers, cells, is_tight=False)
    if out.measure(table, options=out.options.update_width(10_000)).maximum > out.width:
        table = _table(headers, cells, is_tight=True)
    say()
    out.print(table)
    if len(listed) > most_rows:
        say(f"... and {len(listed) - most_rows:,} more; --json has them all.", "dim")


def _table(headers: Sequence[str], cells: Sequence[Sequence[str]], is_tight: bool) -> "Table":
    """A tight one wraps its headers, and folds a cell rather than cut a number short."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=is_tight)
    for header, column in zip(headers, zip(*cells, strict=True), strict=True):
        title, is_number = as_text(header.removesuffix(">")), header.endswith(">")
        if is_number and is_tight:
            title = textwrap.fill(title, max(7, *map(len, column)), break_long_words=False)
        elif is_number:
            title = title.replace(", ", ",\n", 1)
        table.add_column(title, justify="right" if is_number else "left", overflow="fold")
    for row in cells:
        table.add_row(*row)
    return table


@contextlib.contextmanager
def plain_warnings() -> Iterator[list[str]]:
    """Show each warning about the input once, as a line of text. Gives those shown so far."""
    show_other = warnings.showwarning
    shown: list[str] = []

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place)
        elif str(message) not in shown:
            shown.append(str(message))
            complain("warning", str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield shown
