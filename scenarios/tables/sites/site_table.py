"""The depots, stores, stations and chargers, from one table or several."""

import math
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from scenarios.clock import format_clock
from scenarios.errors import InputError, warn
from scenarios.hours import store_windows
from scenarios.settings import Settings
from scenarios.sites import Kind, Sites
from scenarios.tables.cells import listed, shown
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import check_schema
from scenarios.tables.columns.vocabulary import SITE_ASIDES, SITE_FIELDS, TERM_FIELDS
from scenarios.tables.files.grid import Grid
from scenarios.tables.files.reading import Reading
from scenarios.tables.sites.coordinates import check_strays, read_coordinates
from scenarios.tables.sites.own_values import own_value_fields, with_settings_at_sites
from scenarios.tables.sites.site_rows import Site, SiteRows
from scenarios.tables.sites.sources import MOST_SITES, TOO_MANY_SITES, find_sources
from scenarios.tables.stops.quantities import quantity_fields
from scenarios.vehicle_types import resolve_types
from scenarios.wording import counted, shown_path


def read_sites(
    settings: Settings, frames: Mapping[str, Any], reading: Reading, orders_grid: Grid | None
) -> Sites | None:
    """The sites as far as they can be read, or None; what is wrong with them goes to `reading`."""
    own = settings.sites
    fields = {**SITE_FIELDS, **TERM_FIELDS, **own_value_fields(), **quantity_fields(settings)}
    given = (own.columns, own.units, own.ignore, own.where, own.kinds)
    schema = Schema(fields, "sites.", *given, asides=SITE_ASIDES)
    sources = find_sources(own, frames, schema, reading)
    reading.site_grids = [source.layout.grid for source in sources]
    with reading.going_on():
        check_schema(schema, [source.layout for source in sources])
    parts = [
        SiteRows(source, schema, settings, reading, is_orders=source.layout.grid is orders_grid)
        for source in sources
    ]
    if (count := sum(part.site_count for part in parts)) > MOST_SITES:
        place = max(parts, key=lambda part: part.site_count).table.place
        raise InputError(
            f"{place}: {count:,} sites are over the limit of {MOST_SITES:,}. {TOO_MANY_SITES}"
        )
    driving = any("store" in part.kinds for part in parts)
    has_matrix = bool(settings.roads.matrix) or "matrix" in frames
    has_orders = bool(settings.orders.file) or "orders" in frames
    # First, since a lack of coordinates is the one fault that no setting mends.
    positions = [read_coordinates(part.table, own, driving and not has_matrix) for part in parts]
    rows = [
        row
        for part, position in zip(parts, positions, strict=True)
        for row in part.read(position, needs_orders=not has_orders)
    ]
    if not all(part.is_usable for part in parts):
        return None
    name = shown_path(own.file) if own.file and "sites" not in frames else "the sites DataFrame"
    rows = _with_unique_ids(rows, reading)
    sites = _assemble(name, rows)
    check_strays(sites.lat, sites.lon, [row.place for row in rows], reading)
    _check_kinds(sites, reading)
    _warn_of_depot_hours(sites, settings)
    if not has_orders and not reading.problems:
        _note_idle_stores(sites, reading)
    return with_settings_at_sites(settings, sites, reading)


def _with_unique_ids(rows: list[Site], reading: Reading) -> list[Site]:
    first: dict[str, Site] = {}
    problems = []
    for row in rows:
        if not row.id:
            problems.append(f"{row.place}: has no id. Give it one, or delete the row.")
        elif row.id in first:
            file, _, rest = first[row.id].place.rpartition(", row ")
            other = f"{file}, " * (not row.place.startswith(f"{file}, row"))
            is_repeat = not abs(row.lat - first[row.id].lat) + abs(row.lon - first[row.id].lon) > 0
            export = " If each row is an order with its date, name this file as orders.file too."
            problems.append(
                f"{row.place}: duplicate id {shown(row.id)}, already used in {other}row "
                f"{rest.partition(',')[0]}. Give each site its own id, name another column in "
                "sites.columns.id, or keep one part of the table with sites.where."
                + export
                * (is_repeat and row.kind == "store" and not problems)
            )
        else:
            first[row.id] = row
    reading.report(problems)
    return list(first.values())


def _assemble(source: str, rows: list[Site]) -> Sites:
    quantities = dict.fromkeys(name for row in rows for name in row.order)
    return Sites(
        source=source,
        ids=tuple(row.id for row in rows),
        kinds=tuple(row.kind for row in rows),
        names=tuple(row.name for row in rows),
        lat=np.array([row.lat for row in rows], dtype=float),
        lon=np.array([row.lon for row in rows], dtype=float),
        quantities={
            name: np.array([row.order.get(name, math.nan) for row in rows], dtype=float)
            for name in quantities
        },
        terms=tuple(row.terms for row in rows),
        own_values={row.id: row.own_values for row in rows if row.own_values},
    )


def _check_kinds(sites: Sites, reading: Reading) -> None:
    kinds = [kind for kind in get_args(Kind) if kind != "charger" or len(sites.chargers)]
    counts = ", ".join(counted(sites.kinds.count(kind), kind) for kind in kinds)
    reading.notes.append(f"{sites.source}: {counts}.")
    if reading.problems:
        return  # a row that could not be read may be the one that is missing
    if len(sites.stores) and not len(sites.depots):
        reading.problems.append(
            f"{sites.source} has stores but no depot. Add a row of kind depot, name its code in "
            "sites.kinds, or its table in sites.depot_file."
        )
    elif len(sites) == len(sites.depots):
        reading.problems.append(
            f"{sites.source} has no stores, no stations and no chargers. Add their rows."
        )


def _warn_of_depot_hours(sites: Sites, settings: Settings) -> None:
    """Trucks keep the working day, so warn if a depot's own hours would cut it short."""
    days = [own.day for own in resolve_types(settings).values()]
    for depot in sites.depots:
        for start, end in dict.fromkeys((day.start_min, day.end_min) for day in days):
            windows = store_windows(sites.terms[depot].hours, (start, end))
            if not any(opens <= start and end <= closes for opens, closes in windows):
                warn(
                    f"{sites.source}, site {sites.ids[depot]}: a depot's hours are not read, and "
                    f"trucks work from {format_clock(start)} to {format_clock(end)}. "
                    "Set day.start and day.end, or empty these cells."
                )


def _note_idle_stores(sites: Sites, reading: Reading) -> None:
    """Say which stores have no order, and warn if that is all of them."""
    ordered = np.zeros(len(sites), dtype=bool)
    for amounts in sites.quantities.values():
        ordered |= amounts > 0
    idle = [sites.ids[site] for site in sites.stores if not ordered[site]]
    if idle:
        reading.notes.append(f"{sites.source}: skipped for having no order, site {listed(idle)}.")
    if idle and not ordered.any():
        warn(f"{sites.source}: no store has an order, so no truck will drive.")
