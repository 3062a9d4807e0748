"""Printing. Users' text stays text: no markup is read in it, and no control code gets through."""

import contextlib
import io
import json
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from scenarios.errors import InputWarning

if TYPE_CHECKING:
    from rich.console import Console

# Control codes, and the marks that reverse the direction of what follows.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_PROBLEMS = 50
_PIPE_WIDTH = 120
_LOG_EVERY_S = 10


def _safe(text: object) -> str:
    return _UNSAFE.sub(
        lambda match: " " if match[0].isspace() else ascii(match[0])[1:-1], str(text)
    )


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "", style: str | None = None) -> None:
    """A paragraph on standard output; in a pipe, one line."""
    console = _console()
    console.print(_safe(text), style=style, soft_wrap=not console.is_terminal)


def complain(kind: str, *messages: str) -> None:
    """Errors, warnings or notes on standard error, a line each."""
    from rich.text import Text

    console = _console(stderr=True)
    colour = {"error": "bold red", "warning": "yellow"}.get(kind, "dim")
    hidden = len(messages) - _MOST_PROBLEMS
    more = [f"... and {hidden:,} more. `swapfleet check` lists them all."] if hidden > 0 else []
    for message in (*messages[:_MOST_PROBLEMS], *more):
        console.print(Text.assemble((f"{kind}: ", colour), _safe(message)), soft_wrap=True)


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
        title = _safe(header.removesuffix(">"))
        table.add_column(
            title.replace(", ", ",\n", 1) if is_number else title,
            justify="right" if is_number else "left",
            no_wrap=is_number,
            overflow="fold",
        )
    for row in listed[:most_rows]:
        table.add_row(*map(_safe, row))
    say()
    _console().print(table)
    if len(listed) > most_rows:
        say(f"... and {len(listed) - most_rows:,} more; --json has them all.", "dim")


@contextlib.contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning about the input once, as a line of text."""
    show_other, seen = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place)
        elif str(message) not in seen:
            seen.add(str(message))
            complain("warning", str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """A bar on standard error; where that is no terminal, a line now and then."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield _progress_log()
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    label_column = TextColumn("{task.description}", markup=False)
    columns = (label_column, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading")
        yield lambda label, share: bar.update(
            task, description=_safe(label), completed=100 * min(share, 0.999)
        )


def _progress_log() -> Callable[[str, float], None]:
    last_s, announced = time.monotonic(), set()

    def log(label: str, share: float) -> None:
        nonlocal last_s
        if label.startswith("Compiling"):
            if label not in announced:
                announced.add(label)
                complain("note", label)
        elif time.monotonic() - last_s > _LOG_EVERY_S:
            last_s = time.monotonic()
            complain("note", f"{label}: {share:.0%}")

    return log
