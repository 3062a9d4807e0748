"""Which tables hold the sites."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.settings.tables import SiteSettings
from scenarios.sites import Kind
from scenarios.tables.cells import listed, shown
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import Layout, find_layout, only_layout
from scenarios.tables.columns.vocabulary import KIND_WORDS
from scenarios.tables.files.grid import MOST_ROWS, TooLongError, frame_grid
from scenarios.tables.files.reading import Reading
from scenarios.tables.sites.coordinates import has_coordinates
from scenarios.tables.sites.kinds import kind_named
from scenarios.wording import shown_path

MOST_SITES = 6000
_MOST_ROWS = 10_000  # with titles, subtotals and skipped kinds
TOO_MANY_SITES = (
    'Keep one part of the table, as in sites.where.Depot = "North". If each row is an order with '
    "its date, name the file as orders.file too."
)


class Source(NamedTuple):
    """A table of sites, and the kind of its rows where it has just one."""

    layout: Layout
    kind: Kind | None
    folder: Path


def find_sources(
    settings: SiteSettings, frames: Mapping[str, Any], schema: Schema, reading: Reading
) -> list[Source]:
    """The tables to read: the depots', the main ones, then those of stations and chargers."""

    def layouts(path: Path, sheet: str | None, key: str) -> list[Layout]:
        try:
            grids = reading.sheets(path, sheet, key, MOST_ROWS if settings.where else _MOST_ROWS)
        except TooLongError as error:
            if settings.where:
                raise
            raise InputError(
                f"{shown_path(path)} is over the limit of {MOST_SITES:,} sites. {TOO_MANY_SITES}"
            ) from error
        return [find_layout(grid, schema) for grid in grids]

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
    stations += apart(
        "charger", settings.chargers_file, settings.chargers_sheet, "sites.chargers_sheet"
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
    return kind_named(layout.grid.sheet)


def _main_sources(layouts: list[Layout], folder: Path) -> list[Source]:
    """The one sheet of sites, or several that are each named for a kind."""
    tables = [layout for layout in layouts if layout.names & {"id", "name"}]
    named = {kind: layout for layout in tables if (kind := _kind_of_sheet(layout))}
    tables = [layout for layout in tables if _is_located(layout)] or tables
    if len(named) > 1 and all(layout in named.values() for layout in tables):
        return [Source(named[kind], kind, folder) for kind in KIND_WORDS if kind in named]
    layout = only_layout(tables or layouts, lambda layout: layout in tables, "sites.sheet")
    return [Source(layout, None if "kind" in layout.names else _kind_of_sheet(layout), folder)]
