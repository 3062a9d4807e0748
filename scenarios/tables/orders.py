"""Orders by date: a row for each order, or a column for each date."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scenarios.arrays import Floats, Ints
from scenarios.cargo import limit_names, pickup_name
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.sites import Sites, Terms
from scenarios.tables.cells import Cell, CellError, as_id, as_written, listed, plain, shown
from scenarios.tables.cells.dates import is_date
from scenarios.tables.columns.contents import holds
from scenarios.tables.columns.figures import read_amounts
from scenarios.tables.columns.headers import Evidence, Schema
from scenarios.tables.columns.layout import Layout, check_schema, find_layout, is_total, only_layout
from scenarios.tables.columns.moments import date_reader, read_ordinals
from scenarios.tables.columns.references import adopt_site_column, read_site_column
from scenarios.tables.columns.row_types import RowType, read_row_types
from scenarios.tables.columns.rows import wanted_rows
from scenarios.tables.columns.table import Column, Table
from scenarios.tables.columns.unread import Doubt, warn_of_unread
from scenarios.tables.columns.vocabulary import ORDER_ASIDES, ORDER_FIELDS, TERM_FIELDS
from scenarios.tables.columns.words import says
from scenarios.tables.files.grid import frame_grid
from scenarios.tables.files.reading import Reading
from scenarios.tables.stops.doubts import STOP_DOUBTS
from scenarios.tables.stops.joining import joint_terms, warn_of_repeats
from scenarios.tables.stops.quantities import (
    as_pickups,
    check_demand_columns,
    quantity_fields,
    read_quantities,
    warn_of_weightless,
    with_weights,
)
from scenarios.tables.stops.stamps import shift_ordinals
from scenarios.tables.stops.terms import read_terms
from scenarios.wording import counted

MOST_STORE_DATES = 20_000_000

_PERIOD_CLUES = r"\b(week|wk|w c|month|period|woche|monat)\b|周|月份"
_DATE_DOUBT = Doubt(
    "a date", "If it is the date of delivery, set orders.columns.date = {header}", ("date",)
)


class DatedOrders(NamedTuple):
    quantities: dict[datetime.date, dict[str, Floats]]
    terms: dict[datetime.date, dict[int, Terms]]


class _Orders(NamedTuple):
    """An entry for each order."""

    rows: Ints  # of the table
    ordinals: Floats  # NaN where the date is faulty
    amounts: dict[str, Floats]


def find_orders(settings: Settings, frames: Mapping[str, Any], reading: Reading) -> Layout | None:
    """Where the dated orders stand, if the scenario has any."""
    own = settings.orders
    if "orders" in frames:
        grids = [frame_grid(frames["orders"], "orders")]
    elif own.file:
        grids = reading.sheets(own.file, own.sheet, "orders.sheet")
    else:
        return None
    layouts = [find_layout(grid, _schema(settings), is_date) for grid in grids]
    return only_layout(layouts, _has_dates, "orders.sheet")


def _schema(settings: Settings) -> Schema:
    own, fields = settings.orders, {**ORDER_FIELDS, **TERM_FIELDS, **quantity_fields(settings)}
    given = (own.columns, own.units, own.ignore, own.where, own.kinds)
    return Schema(fields, "orders.", *given, asides=ORDER_ASIDES)


def _has_dates(layout: Layout) -> bool:
    is_listed = any(m and m.name == "date" and m.evidence < Evidence.CLUE for m in layout.matches)
    return "id" in layout.names and (is_listed or any(map(is_date, layout.headers)))


def read_orders(
    layout: Layout, settings: Settings, sites: Sites | None, reading: Reading, is_sites: bool
) -> DatedOrders:
    """Each date's orders, those of one store added up. Without `sites`, only their faults.

    `is_sites` says that the same table gives the sites.
    """
    schema = _schema(settings)
    if is_sites:
        own = settings.sites
        ids = {"id": own.columns["id"]} if "id" in own.columns else {}
        schema = replace(
            schema,
            columns={**ids, **schema.columns},
            where={**own.where, **schema.where},
            kinds={**own.kinds, **schema.kinds},
        )
    with reading.going_on():
        check_schema(schema, [layout])
    table = Table(layout, schema, reading, key="id")
    if is_sites and sites is not None:
        others = {sites.ids[site] for site, kind in enumerate(sites.kinds) if kind != "store"}
        table.keep([as_id(cell) not in others for cell in table.cells("id")])
    try:
        return _read_table(table, settings, sites)
    finally:
        table.describe()


def _read_table(table: Table, settings: Settings, sites: Sites | None) -> DatedOrders:
    table.keep(wanted_rows(table))
    if sites is not None:
        adopt_site_column(table, "id", sites, ["store"])
    with table.reading.going_on():
        table.require("id", "the store")
    types = read_row_types(table)
    table.keep([row_type != "skip" for row_type in types])
    types = [row_type for row_type in types if row_type != "skip"]
    is_inferred = "date" not in table or table.columns["date"].evidence > Evidence.LISTED
    if is_inferred and any(map(is_date, table.headers)):
        orders = _from_columns(table, types, settings, sites)
    else:
        orders = _from_rows(table, types, settings)
    terms = read_terms(table, settings, orders.ordinals if "date" in table else None)
    warn_of_unread(table, [_DATE_DOUBT, *STOP_DOUBTS])
    if sites is None or "id" not in table:
        return DatedOrders({}, {})
    is_placed = sum(
        (amounts > 0 for amounts in orders.amounts.values()), np.zeros(len(orders.rows))
    )
    matters = np.bincount(orders.rows, is_placed, len(table.rows)) > 0
    stores = read_site_column(table, "id", sites, ["store"], matters.tolist())[orders.rows]
    usable = ~np.isnan(orders.ordinals) & (stores >= 0)
    dated = _add_up(orders, stores, usable, settings, len(sites), table.place)
    if dated:
        span = f"{counted(len(dated), 'date')} from {min(dated)} to {max(dated)}"
        table.note(f"{span}; other dates have no orders")
    elif not table.reading.problems:
        raise InputError(f"{table.place} has no orders. Add some, or remove orders.file.")
    return DatedOrders(dated, _dated_terms(table, terms, orders, stores, usable & (is_placed > 0)))


def _from_rows(table: Table, types: Sequence[RowType], settings: Settings) -> _Orders:
    stamped = (name for name in ("open", "close") if holds(table.sample(name), "date"))
    if "date" not in table and (name := next(stamped, None)):
        table.columns["date"] = table.columns[name]
    if "date" in table:
        ordinals = shift_ordinals(table, settings, read_ordinals(table, "date"))
        table.report_blanks("date")
        _warn_of_periods(table)
    else:
        ordinals = np.full(len(table.rows), np.nan)
        table.reading.problems += table.lacks(
            'dates. Put orders that hold every day in the sites table, head one column "date" or '
            "each with a date such as 2024-03-01",
            "date",
        ).problems
    amounts = read_quantities(table, settings, types)
    with table.reading.going_on():
        check_demand_columns(table, settings, amounts)
    warn_of_repeats(table, ordinals, amounts)
    if not table.reading.problems:
        _warn_of_blank_orders(table, amounts)
    return _Orders(np.arange(len(table.rows)), ordinals, amounts)


def _warn_of_blank_orders(table: Table, amounts: Mapping[str, Floats]) -> None:
    """A row is there for an order, which may not have been weighed yet."""
    if rows := np.flatnonzero(np.isnan(list(amounts.values())).all(axis=0)).tolist():
        warn(
            f"{table.at_all(rows)}: the order has no amount, so no truck calls for it. Fill it "
            "in, or write 0 if there is none."
        )


def _warn_of_periods(table: Table) -> None:
    header = table.columns["date"].header
    if "date" not in table.schema.columns and says(header, _PERIOD_CLUES):
        warn(
            f"{table.place}: column {shown(header)} is read as the day of delivery, so a whole "
            "period's orders go out on one day. Give each order its own date or, if that is "
            f"right, set orders.columns.date = {shown(header)}."
        )


def _from_columns(
    table: Table, types: Sequence[RowType], settings: Settings, sites: Sites | None
) -> _Orders:
    name = _counted_quantity(table, settings, sites)
    for unused in ("date", *quantity_fields(settings)):
        table.columns.pop(unused, None)
    headers = {
        at: header
        for at, header in enumerate(table.headers)
        if _is_meant_as_date(header) and not table.is_ignored(at)
    }
    reader = date_reader(table, list(headers.values()), "the headers")
    is_pickup = [row_type == "pickup" for row_type in types]
    ordinals: list[float] = []
    amounts, problems = [], []
    for position, header in headers.items():
        try:
            if (date := reader.date(header)).toordinal() in ordinals:
                raise CellError(
                    f"is a second column for {date}. Add the two up, or add "
                    f"{shown(table.names[position])} to orders.ignore."
                )
            ordinals.append(date.toordinal())
        except CellError as error:
            ordinals.append(np.nan)
            problems.append(f"{table.place}: the header {shown(header)} {error}")
        amounts.append(read_amounts(table, name, Column(position, as_written(header)), is_pickup))
    table.reading.report(problems)
    table.claim(headers)
    table.claim(at for at, header in enumerate(table.headers) if _is_a_sum(header))
    table.note(f"a column for each date, counting {name} (orders.quantity)")
    rows = np.tile(np.arange(len(table.rows)), len(ordinals))
    given = as_pickups({name: np.ravel(amounts)}, np.array(is_pickup, bool)[rows], [name])
    warn_of_weightless(table, settings, given, by_date=True)
    return _Orders(rows, np.repeat(ordinals, len(table.rows)), given)


def _is_a_sum(header: Cell) -> bool:
    return is_total(header) or is_total(plain(header).partition(" ")[0])


def _is_meant_as_date(header: Cell) -> bool:
    """A mistyped date must be reported, or its orders would vanish."""
    return bool(is_date(header) or re.match(r"\d+[-/.年月]\s*\w+", plain(header)))


def _counted_quantity(table: Table, settings: Settings, sites: Sites | None) -> str:
    limits, name = limit_names(settings), settings.orders.quantity
    if name is None and (sites is None or len(sites.quantities) == 1):
        name = next(iter(sites.quantities)) if sites else limits[0]
    if name is None or name not in (*limits, *map(pickup_name, limits)):
        given = f", and {shown(name)} is no load limit" if name else ""
        raise InputError(
            f"{table.place} has a column for each date but does not say what the cells count"
            f"{given}. Set orders.quantity to one of {listed(map(shown, limits))}."
        )
    return name


def _add_up(
    orders: _Orders, stores: Ints, usable: Any, settings: Settings, site_count: int, place: str
) -> dict[datetime.date, dict[str, Floats]]:
    days, day_of_order = np.unique(orders.ordinals[usable], return_inverse=True)
    if len(days) * site_count > MOST_STORE_DATES:
        raise InputError(
            f"{place}: {len(days):,} dates for {site_count:,} sites are over the limit of "
            f"{MOST_STORE_DATES:,} in all. Keep only the period to simulate."
        )
    totals = {}
    for name, amounts in with_weights(settings, orders.amounts).items():
        totals[name] = np.zeros((len(days), site_count))
        np.add.at(totals[name], (day_of_order, stores[usable]), np.nan_to_num(amounts[usable]))
    return {
        datetime.date.fromordinal(int(ordinal)): {name: totals[name][day] for name in totals}
        for day, ordinal in enumerate(days)
    }


def _says_something(terms: Terms) -> bool:
    has_times = terms.service_min >= 0 or terms.goods_ready_min >= 0
    return bool(terms.hours or terms.vehicle_types or has_times)


def _dated_terms(
    table: Table, terms: list[Terms], orders: _Orders, stores: Ints, placed: Any
) -> dict[datetime.date, dict[int, Terms]]:
    calls: dict[tuple[float, int], list[int]] = {}
    has_terms = np.array([_says_something(own) for own in terms], dtype=bool)
    given = placed & has_terms[orders.rows]
    columns = (orders.ordinals[given], stores[given], orders.rows[given])
    for ordinal, store, row in zip(*(column.tolist() for column in columns), strict=True):
        calls.setdefault((ordinal, store), []).append(row)
    dated: dict[datetime.date, dict[int, Terms]] = {}
    joint = joint_terms(table, terms, list(calls.values()))
    for (ordinal, store), own in zip(calls, joint, strict=True):
        dated.setdefault(datetime.date.fromordinal(int(ordinal)), {})[store] = own
    return dated
