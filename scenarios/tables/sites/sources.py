"""Which tables hold the sites, and what kind of site each row is."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.settings.tables import SiteSettings
from scenarios.sites import Kind
from scenarios.tables.cells import Cell, as_written, is_blank, listed, shown
from scenarios.tables.columns.headers import Schema, key_of
from scenarios.tables.columns.layout import Layout, find_layout, only_layout
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import KIND_WORDS
from scenarios.tables.files.grid import frame_grid
from scenarios.tables.files.reading import Reading
from scenarios.tables.sites.coordinates import has_coordinates
from scenarios.wording import shown_path

MOST_SITES = 6000
_MOST_ROWS = 10_000  # with titles, subtotals and skipped kinds
_KINDS: dict[str, Kind] = {
    key_of(word) + plural: kind
    for kind, words in KIND_WORDS.items()
    for word in words.split(", ")
    for plural in ("", "s", "列表", "信息", "表", "清单", "名单", "明细", "list", "master")
}


class Source(NamedTuple):
    """A table of sites, and the kind of its rows where it has just one."""

    layout: Layout
    kind: Kind | None
    folder: Path


def find_sources(
    settings: SiteSettings, frames: Mapping[str, Any], schema: Schema, reading: Reading
) -> list[Source]:
    """The tables to read: the depot's, then the main ones, then the stations'."""

    def layouts(path: Path, sheet: str | None, key: str) -> list[Layout]:
        return [find_layout(grid, schema) for grid in reading.sheets(path, sheet, key, _MOST_ROWS)]

    def apart(kind: Kind, file: Path | None, sheet: str | None, key: str) -> list[Source]:
        path = file or (settings.file if sheet else None)
        if path is None:
            return []
        found = layouts(path, sheet, key)
        named = [layout for layout in found if _kind_of_sheet(layout) == kind]
        return [Source(only_layout(named or found, _is_located, key), kind, path.parent)]

    depot = apart("depot", settings.depot_file, settings.depot_sheet, "sites.depot_sheet")
    stations = apart(
        "station", settings.stations_file, settings.stations_sheet, "sites.stations_sheet"
    )
    if "sites" in frames:
        main = [Source(_frame_layout(frames["sites"], schema), None, Path.cwd())]
    elif settings.file:
        taken = [source.layout.grid for source in depot + stations]
        found = layouts(settings.file, settings.sheet, "sites.sheet")
        free = [layout for layout in found if layout.grid not in taken]
        main = _main_sources(free, settings.file.parent) if free else []
    else:
        raise InputError(
            'sites.file is missing. Name the sites table under [sites], as in file = "sites.csv".'
        )
    sources = depot + main + stations
    if settings.file and "sites" not in frames:
        read = [source.layout.grid for source in sources]
        if unread := [shown(g.sheet) for g in reading.grids(settings.file) if g not in read]:
            place = shown_path(settings.file)
            reading.notes.append(f"{place}: no sites read from sheet {listed(unread)}.")
    return sources


def _frame_layout(frame: Any, schema: Schema) -> Layout:
    layout = find_layout(frame_grid(frame, "sites"), schema)
    if "id" in layout.names or "name" in layout.names:
        return layout
    return find_layout(frame_grid(frame.rename_axis("id"), "sites"), schema)


def _is_located(layout: Layout) -> bool:
    return has_coordinates(layout.names)


def _kind_of_sheet(layout: Layout) -> Kind | None:
    return _KINDS.get(key_of(layout.grid.sheet))


def _main_sources(layouts: list[Layout], folder: Path) -> list[Source]:
    """The one sheet of sites, or several that are each named for a kind."""
    tables = [layout for layout in layouts if layout.names & {"id", "name"}]
    named = {kind: layout for layout in tables if (kind := _kind_of_sheet(layout))}
    tables = [layout for layout in tables if _is_located(layout)] or tables
    if len(named) > 1 and all(layout in named.values() for layout in tables):
        return [Source(named[kind], kind, folder) for kind in KIND_WORDS if kind in named]
    layout = only_layout(tables or layouts, lambda layout: layout in tables, "sites.sheet")
    return [Source(layout, None if "kind" in layout.names else _kind_of_sheet(layout), folder)]


def read_kinds(table: Table, given: Kind | None, settings: SiteSettings) -> list[Kind]:
    """The kind of each row, after dropping from `table` those to skip and those unknown."""
    depot_apart = settings.depot_file or settings.depot_sheet
    if "kind" not in table and not given and not depot_apart:
        raise table.lacks(
            'the kind of site. Head one "kind" and write depot, store or station in it, keep the '
            "depot and stations apart in sites.depot_file and sites.stations_file",
            "kind",
        )
    own_codes = {key_of(code): kind for code, kind in settings.kinds.items()}
    codes = {**_KINDS, **own_codes}
    cells = table.cells("kind")
    if given and not all(is_blank(cell) or key_of(cell) in codes for cell in cells):
        codes = own_codes  # among formats such as Mall, a Station is a shop
    if depot_apart:
        codes[""] = given or "store"
    kinds: list[Any] = [codes.get(key_of(cell), given) for cell in cells]
    unknown: dict[Cell, list[int]] = {}
    for row, kind in enumerate(kinds):
        if kind is None:
            unknown.setdefault(cells[row], []).append(row)
    table.reading.report([_unknown_kind(table, code, rows) for code, rows in unknown.items()])
    skipped = [str(table.row_numbers[row]) for row, kind in enumerate(kinds) if kind == "skip"]
    if skipped:
        table.reading.notes.append(f"{table.place}: skipped by sites.kinds, row {listed(skipped)}.")
    table.keep([kind in KIND_WORDS for kind in kinds])
    return [kind for kind in kinds if kind in KIND_WORDS]


def _unknown_kind(table: Table, code: Cell, rows: list[int]) -> str:
    place = table.at_all(rows)
    header = table.columns["kind"].header
    if code == "":
        return f"{place}: {header} is empty. Write depot, store or station."
    key = as_written(code) if as_written(code).isascii() and str(code).isalnum() else shown(code)
    return (
        f"{place}: {header} = {shown(code)} is not a kind of site. Write depot, store or station, "
        f'or say what it means, as in sites.kinds.{key} = "store" ("skip" leaves it out). '
        "If the column is about something else, add it to sites.ignore."
    )
