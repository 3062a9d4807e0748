"""Printing. Users' text stays text: no markup is read in it, and no control code gets through."""

import contextlib
import io
import json
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from scenarios.errors import InputWarning

if TYPE_CHECKING:
    from rich.console import Console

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
    from rich import box
    from rich.table import Table

    listed = list(rows)
    if not listed:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        is_number = header.endswith(">")
        title = as_text(header.removesuffix(">"))
        table.add_column(
            title.replace(", ", ",\n", 1) if is_number else title,
            justify="right" if is_number else "left",
            no_wrap=is_number,
            overflow="fold",
        )
    for row in listed[:most_rows]:
        table.add_row(*map(as_text, row))
    say()
    console().print(table)
    if len(listed) > most_rows:
        say(f"... and {len(listed) - most_rows:,} more; --json has them all.", "dim")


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
