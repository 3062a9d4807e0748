"""Orders by date: a row for each order, or a column for each date."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from scenarios.arrays import Floats, Ints
from scenarios.cargo import WEIGHT, demand_array, load_limits
from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.sites import Sites
from scenarios.tables.cells import Cell, CellError, as_written, is_blank, listed, plain, shown
from scenarios.tables.cells.dates import DateReader, is_date
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import Layout, check_schema, find_layout, is_total, only_layout
from scenarios.tables.columns.references import read_site_column
from scenarios.tables.columns.table import Column, Table
from scenarios.tables.columns.vocabulary import ORDER_FIELDS
from scenarios.tables.files.grid import frame_grid
from scenarios.tables.files.reading import Reading
from scenarios.tables.stops.quantities import check_demand_columns, quantity_fields, read_quantities
from scenarios.wording import counted

MOST_STORE_DATES = 20_000_000

DatedOrders = dict[datetime.date, dict[str, Floats]]
# For each order: its date as an ordinal and its site (either -1 if unusable), and its amounts.
_Orders = tuple[Ints, Ints, dict[str, Floats]]


def read_orders(
    settings: Settings, frames: Mapping[str, Any], sites: Sites, reading: Reading
) -> DatedOrders:
    """Each date's orders, those of one store added up; nothing without an orders table."""
    own = settings.orders
    if "orders" in frames:
        grids = [frame_grid(frames["orders"], "orders")]
    elif own.file:
        grids = reading.sheets(own.file, own.sheet, "orders.sheet")
    else:
        return {}
    fields = {**ORDER_FIELDS, **quantity_fields(settings)}
    schema = Schema(fields, "orders.", own.columns, own.units, own.ignore)
    layouts = [find_layout(grid, schema, is_date) for grid in grids]
    layout = only_layout(layouts, _has_dates, "orders.sheet")
    check_schema(schema, [layout])
    table = Table(layout, schema, reading, key="id")
    table.require("id", "the store")
    if not _has_dates(layout):
        raise table.lacks(
            'dates. Put orders that hold every day in the sites table, head one column "date" or '
            "each with a date such as 2024-03-01",
            "date",
        )
    stores = read_site_column(table, "id", sites, "store")
    if "date" in table:
        orders = _from_rows(table, stores, settings)
    else:
        orders = _from_columns(table, stores, settings, sites)
    dated = _add_up(orders, settings, len(sites), table.place)
    if dated:
        span = f"{counted(len(dated), 'date')} from {min(dated)} to {max(dated)}"
        reading.notes.append(f"{table.place}: {span}; other dates have no orders.")
    elif not reading.problems:
        raise InputError(f"{table.place} has no orders. Add some, or remove orders.file.")
    return dated


def _has_dates(layout: Layout) -> bool:
    return "id" in layout.names and ("date" in layout.names or any(map(is_date, layout.headers)))


def _from_rows(table: Table, stores: Ints, settings: Settings) -> _Orders:
    table.describe()
    check_demand_columns(table, settings, needed=True)
    cells = table.cells("date")
    dates = table.read("date", DateReader(cells, settings.tables.date_order).date)
    table.reading.report(
        [f"{table.at(row)}: has no date. Fill it in." for row, c in enumerate(cells) if is_blank(c)]
    )
    ordinals = np.array([date.toordinal() if date else -1 for date in dates], dtype=np.int64)
    return ordinals, stores, read_quantities(table, settings)


def _from_columns(table: Table, stores: Ints, settings: Settings, sites: Sites) -> _Orders:
    name = _counted_quantity(table, settings, sites)
    headers = {at: cell for at, cell in enumerate(table.headers) if _is_meant_as_date(cell, table)}
    reader = DateReader(headers.values(), settings.tables.date_order)
    ordinals, amounts, problems = [], [], []
    for position, header in headers.items():
        try:
            ordinals.append(reader.date(header).toordinal())
        except CellError as error:
            ordinals.append(-1)
            problems.append(f"{table.place}: the header {shown(header)} {error}")
        amounts.append(table.amounts(name, Column(position, as_written(header))))
    table.reading.report(problems)
    table.claim(headers)
    table.claim(at for at, header in enumerate(table.headers) if is_total(header))
    table.describe()
    table.reading.notes.append(f"{table.place}: a column for each date, counting {name}.")
    check_demand_columns(table, settings, needed=False)
    all_stores = np.tile(stores, len(ordinals))
    return np.repeat(ordinals, len(stores)), all_stores, {name: np.ravel(amounts)}


def _is_meant_as_date(header: Cell, table: Table) -> bool:
    """A mistyped date must be reported, or its orders would vanish."""
    datelike = is_date(header) or re.match(r"\d+[-/.年月]\s*\w+", plain(header))
    return bool(datelike) and not table.schema.ignores(header)


def _counted_quantity(table: Table, settings: Settings, sites: Sites) -> str:
    limits, name = list(load_limits(settings)), settings.orders.quantity
    if name is None and len(sites.quantities) == 1:
        name = next(iter(sites.quantities))
    if name is None or name not in limits:
        given = f", and {shown(name)} is no load limit" if name else ""
        raise InputError(
            f"{table.place} has a column for each date but does not say what the cells count"
            f"{given}. Set orders.quantity to one of {listed(map(shown, limits))}."
        )
    return name


def _add_up(orders: _Orders, settings: Settings, site_count: int, place: str) -> DatedOrders:
    ordinals, stores, amounts = orders
    if "weight_kg" in amounts:
        # An order with no weight is weighed by its count before it joins one that has its own.
        weights = demand_array(settings, amounts, len(stores))[:, WEIGHT]
        amounts = {**amounts, "weight_kg": weights}
    usable = (ordinals >= 0) & (stores >= 0)
    days, day_of_order = np.unique(ordinals[usable], return_inverse=True)
    if len(days) * site_count > MOST_STORE_DATES:
        raise InputError(
            f"{place}: {len(days):,} dates for {site_count:,} sites are over the limit of "
            f"{MOST_STORE_DATES:,} in all. Keep only the period to simulate."
        )
    totals = {name: np.zeros((len(days), site_count)) for name in amounts}
    for name, total in totals.items():
        np.add.at(total, (day_of_order, stores[usable]), np.nan_to_num(amounts[name][usable]))
    return {
        datetime.date.fromordinal(int(ordinal)): {name: totals[name][day] for name in totals}
        for day, ordinal in enumerate(days)
    }
