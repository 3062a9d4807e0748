"""The depot, the stores and the stations, from one table or several."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.sites import Kind, Sites
from scenarios.tables.cells import as_id, listed, shown
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import check_schema
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import SITE_FIELDS
from scenarios.tables.files.reading import Reading
from scenarios.tables.sites.coordinates import check_strays, read_coordinates
from scenarios.tables.sites.own_values import read_station_values, station_fields
from scenarios.tables.sites.sources import MOST_SITES, Source, find_sources, read_kinds
from scenarios.tables.stops.hours import read_hours, warn_of_depot_hours
from scenarios.tables.stops.quantities import (
    check_demand_columns,
    note_idle_stores,
    quantity_fields,
    read_quantities,
)
from scenarios.wording import counted, shown_path


class _Site(NamedTuple):
    place: str
    id: str
    kind: Kind
    name: str
    lat: float
    lon: float
    open_min: float
    close_min: float
    service_min: float
    order: dict[str, float]
    station_values: dict[str, Any]


def read_sites(settings: Settings, frames: Mapping[str, Any], reading: Reading) -> Sites:
    """The sites as far as they can be read; what is wrong with them goes to `reading`."""
    own = settings.sites
    fields = {**SITE_FIELDS, **station_fields(), **quantity_fields(settings)}
    schema = Schema(fields, "sites.", own.columns, own.units, own.ignore)
    sources = find_sources(own, frames, schema, reading)
    check_schema(schema, [source.layout for source in sources])
    tables = [_site_table(source, schema, reading) for source in sources]
    if (count := sum(len(table.rows) for table in tables)) > MOST_SITES:
        raise InputError(
            f"{tables[0].place}: {count:,} sites are over the limit of {MOST_SITES:,}. "
            "Split the study by region."
        )
    kinds = [read_kinds(t, source.kind, own) for t, source in zip(tables, sources, strict=True)]
    driving = any("store" in table_kinds for table_kinds in kinds)
    has_matrix = bool(settings.roads.matrix) or "matrix" in frames
    has_orders = bool(settings.orders.file) or "orders" in frames
    rows: list[_Site] = []
    for source, table, table_kinds in zip(sources, tables, kinds, strict=True):
        table.describe()
        if "store" in table_kinds:
            with reading.going_on():
                check_demand_columns(table, settings, needed=not has_orders)
        rows += _read_rows(source, table, table_kinds, settings, driving and not has_matrix)
    name = shown_path(own.file) if own.file and "sites" not in frames else "the sites DataFrame"
    rows = _with_unique_ids(rows, reading)
    sites = _assemble(name, rows)
    check_strays(sites.lat, sites.lon, [row.place for row in rows], reading)
    _check_kinds(sites, reading)
    warn_of_depot_hours(sites, settings.day)
    if not has_orders:
        note_idle_stores(sites, reading)
    return sites


def _site_table(source: Source, schema: Schema, reading: Reading) -> Table:
    table = Table(source.layout, schema, reading, key="id")
    if "id" not in table and "name" in table:
        table.columns["id"] = table.columns["name"]
    table.require("id", "the sites' ids")
    return table


def _read_rows(
    source: Source, table: Table, kinds: list[Kind], settings: Settings, located: bool
) -> list[_Site]:
    columns = zip(
        map(table.at, range(len(kinds))),
        map(as_id, table.cells("id")),
        kinds,
        map(as_id, table.cells("name")),
        *read_coordinates(table, settings.sites, needed=located),
        *read_hours(table),
        table.amounts("service_min"),
        _read_orders(table, kinds, settings),
        read_station_values(table, kinds, source.folder),
        strict=True,
    )
    return [_Site(*values) for values in columns]


def _read_orders(table: Table, kinds: list[Kind], settings: Settings) -> list[dict[str, float]]:
    amounts = read_quantities(table, settings)
    orders = [{name: column[row] for name, column in amounts.items()} for row in range(len(kinds))]
    for row, kind in enumerate(kinds):
        if kind != "store":
            if any(amount > 0 for amount in orders[row].values()):
                warn(f"{table.at(row)}: a {kind} takes no order, so its order is not read.")
            orders[row] = dict.fromkeys(amounts, math.nan)
    return orders


def _with_unique_ids(rows: list[_Site], reading: Reading) -> list[_Site]:
    first: dict[str, _Site] = {}
    problems = []
    for row in rows:
        if not row.id:
            problems.append(f"{row.place}: has no id. Give it one, or delete the row.")
        elif row.id in first:
            file, _, rest = first[row.id].place.rpartition(", row ")
            other = f"{file}, " * (not row.place.startswith(f"{file}, row"))
            problems.append(
                f"{row.place}: duplicate id {shown(row.id)}, already used in {other}row "
                f"{rest.partition(',')[0]}. Give each site its own id, or name another column "
                "in sites.columns.id."
            )
        else:
            first[row.id] = row
    reading.report(problems)
    return list(first.values())


def _assemble(source: str, rows: list[_Site]) -> Sites:
    def numbers(name: str) -> Any:
        return np.array([getattr(row, name) for row in rows], dtype=float)

    quantities = dict.fromkeys(name for row in rows for name in row.order)
    return Sites(
        source=source,
        ids=tuple(row.id for row in rows),
        kinds=tuple(row.kind for row in rows),
        names=tuple(row.name for row in rows),
        lat=numbers("lat"),
        lon=numbers("lon"),
        quantities={
            name: np.array([row.order.get(name, math.nan) for row in rows], dtype=float)
            for name in quantities
        },
        open_min=numbers("open_min"),
        close_min=numbers("close_min"),
        service_min=numbers("service_min"),
        station_values={row.id: row.station_values for row in rows if row.station_values},
    )


def _check_kinds(sites: Sites, reading: Reading) -> None:
    depots = [site for site, kind in zip(sites.ids, sites.kinds, strict=True) if kind == "depot"]
    counts = ", ".join(counted(sites.kinds.count(kind), kind) for kind in get_args(Kind))
    reading.notes.append(f"{sites.source}: {counts}.")
    if len(depots) > 1:
        reading.problems.append(
            f"{sites.source}: sites {listed(depots)} are all depots, and a scenario has one. "
            "Keep one, and make a scenario for each of the others."
        )
    elif reading.problems:
        return  # a row that could not be read may be the one that is missing
    elif len(sites.stores) and not depots:
        reading.problems.append(
            f"{sites.source} has stores but no depot. Add a row of kind depot, or name its table "
            "in sites.depot_file."
        )
    elif not len(sites.stores) and not len(sites.stations):
        reading.problems.append(f"{sites.source} has no stores and no stations. Add their rows.")
