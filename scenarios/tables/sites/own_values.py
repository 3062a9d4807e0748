"""A station's own values for the `stations` keys, as columns of the sites table."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from scenarios.errors import warn
from scenarios.settings.keys import holds, key_types
from scenarios.settings.parsing import parse_value
from scenarios.settings.stations import StationSettings
from scenarios.tables.cells import Cell, as_written, is_blank, plain, shown
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import SITE_FIELDS, STATION_HEADERS, Field

_DIMENSIONS = {"_min": "duration", "_kw": "power", "soc": "share", "efficiency": "share"}
_DENIALS = ("0", "no", "false", "否")
_ANSWERS = {"是": True, **dict.fromkeys(_DENIALS, False)}


def station_fields() -> dict[str, Field]:
    """A column for each key, headed with or without the names of the tables that hold it."""
    keys = [key for key in key_types(StationSettings) if key not in SITE_FIELDS]
    last_names = Counter(key.rpartition(".")[2] for key in keys)
    fields = {}
    for key in keys:
        last = key.rpartition(".")[2]
        short = [last] if last != key and "_" in last and last_names[last] == 1 else []
        dimension = next((kind for end, kind in _DIMENSIONS.items() if key.endswith(end)), "count")
        stem = (
            [last.rpartition("_")[0]] if dimension == "duration" and last_names[last] == 1 else []
        )
        headers = (f"stations.{key}", *short, *stem, *STATION_HEADERS.get(key, ()))
        fields[key] = Field(headers, dimension)
    return fields


def read_station_values(table: Table, kinds: Sequence[str], folder: Path) -> list[dict[str, Any]]:
    """For each row, the keys that it sets; paths are relative to `folder`."""
    values: list[dict[str, Any]] = [{} for _ in kinds]
    stations = [kind == "station" for kind in kinds]
    for key, declared in key_types(StationSettings).items():
        if key in table and key not in SITE_FIELDS:
            read = table.read(key, _reader(table, key, declared, folder), only=stations)
            for row, value in enumerate(read):
                if value is not None:
                    values[row][key] = value
            _warn_of_stores(table, key, kinds)
    return values


def _warn_of_stores(table: Table, key: str, kinds: Sequence[str]) -> None:
    for row, cell in enumerate(table.cells(key)):
        if kinds[row] == "store" and not is_blank(cell) and plain(cell) not in _DENIALS:
            warn(
                f"{table.at(row)}: {table.columns[key].header} = {shown(cell)} is not read, since "
                f"{key} is a value of stations and this is a store."
            )
            return


def _reader(table: Table, key: str, declared: Any, folder: Path) -> Callable[[Cell], Any]:
    if holds(declared, Path):
        return lambda cell: folder / as_written(cell).replace("\\", "/")
    if holds(declared, tuple):
        return lambda cell: parse_value(as_written(cell))
    if holds(declared, bool):
        return lambda cell: _ANSWERS.get(plain(cell), cell)
    if not holds(declared, float) and not holds(declared, int):
        return as_written
    number = table.number_reader(key)
    return lambda cell: int(value) if (value := number(cell)).is_integer() else value
