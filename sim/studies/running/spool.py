"""The world's records on their way to CSV files, never more than a day's worth in memory.

A replication writes its rows to one spool file, as compressed pieces of finished CSV. Joining the
spools in order then gives the same bytes wherever and whenever each was made.
"""

import contextlib
import struct
import zlib
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from scenarios.errors import InputError
from scenarios.files import drafted
from scenarios.outputs import check_unedited, remember
from scenarios.spreadsheet import as_text
from sim.world.run.records import COLUMNS

_TABLES = tuple(COLUMNS)
_PIECE = struct.Struct("<BQ")  # which table, and how many bytes follow
_NUMBER = "%.12g"


class SpoolWriter:
    """A sink for the world that writes to a spool."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def __call__(self, table: str, rows: Sequence[tuple[Any, ...]]) -> None:
        if rows:
            piece = zlib.compress(csv_rows(rows).encode(errors="replace"), 1)
            self._file.write(_PIECE.pack(_TABLES.index(table), len(piece)) + piece)


def csv_rows(rows: Sequence[tuple[Any, ...]]) -> str:
    """Lines of CSV. One `%` formats them all, which takes half the time of the csv module."""
    formats = []
    columns: list[Sequence[Any]] = []
    for column in zip(*rows, strict=True):
        if _all_numbers(column):
            formats.append(_NUMBER)
            columns.append(column)
        else:
            cells = {value: _cell(value) for value in set(column)}
            formats.append("%s")
            columns.append([cells[value] for value in column])
    line = ",".join(formats) + "\n"
    return line * len(rows) % tuple(chain.from_iterable(zip(*columns, strict=True)))


def _all_numbers(column: Sequence[Any]) -> bool:
    try:
        total = sum(column)
    except TypeError:
        return False
    return total == total


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None or value != value else _NUMBER % value
    text = as_text(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


def refuse_foreign_tables(folder: Path) -> None:
    """Raise if writing the tables to `folder` would replace a foreign or an edited file."""
    for table, columns in COLUMNS.items():
        path = folder / f"{table}.csv"
        if path.is_file():
            with path.open("rb") as file:
                ours = ",".join(columns[:3]).encode() in file.readline(1000)
            if not ours:
                raise InputError(f"{path} is not swapfleet's. Move it, or choose another folder.")
            check_unedited(path)


def join_spools(spools: Sequence[Path], folder: Path, opening: bytes) -> None:
    """Write `folder/TABLE.csv` for each table, starting with the mark `opening` and a header."""
    with contextlib.ExitStack() as stack:
        files = [stack.enter_context(drafted(folder / f"{table}.csv")) for table in _TABLES]
        for file, columns in zip(files, COLUMNS.values(), strict=True):
            file.write(opening + ",".join(columns).encode() + b"\n")
        for path in spools:
            with path.open("rb") as spool:
                while head := spool.read(_PIECE.size):
                    table, size = _PIECE.unpack(head)
                    files[table].write(zlib.decompress(spool.read(size)))
    for table in _TABLES:
        remember(folder / f"{table}.csv")
