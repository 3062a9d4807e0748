"""The columns that say how much is ordered, and whether a truck can hold it."""

import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from scenarios.arrays import Floats
from scenarios.cargo import demand_array, load_limits
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.sites import Sites, Tables
from scenarios.tables.cells import listed, plain, shown
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import (
    CAPACITY_FIELDS,
    DEMAND_CLUES,
    QUANTITY_FIELDS,
    SCALE_CLUES,
    Field,
)
from scenarios.tables.files.reading import Reading
from scenarios.wording import shown_path

_TOLERANCE = 1e-9
_LIGHTEST_LIKELY_KG = 3
_LIMIT_KEYS = {
    "weight_kg": "raise vehicle.payload_kg",
    "boxes": "enlarge the box zone (cargo.length_m, box_zone_width_m, height_m, box_side_m)",
    "hanging": "enlarge the rail (cargo.length_m, width_m, box_zone_width_m, garment_pitch_m)",
}


def quantity_fields(settings: Settings) -> dict[str, Field]:
    """A column for each load limit."""
    further = {
        name: CAPACITY_FIELDS.get(name, Field((), "count", sole=True))
        for name in settings.vehicle.capacity
    }
    return {**further, **QUANTITY_FIELDS}


def read_quantities(table: Table, settings: Settings) -> dict[str, Floats]:
    """Each row's order, in the columns that the table has."""
    amounts = {name: table.amounts(name) for name in load_limits(settings) if name in table}
    _warn_of_tonnes(table, amounts.get("weight_kg", np.zeros(0)))
    _warn_of_scales(table, amounts)
    _warn_of_weightless(table, amounts)
    return amounts


def _warn_of_tonnes(table: Table, weights: Floats) -> None:
    weights = weights[weights > 0]
    if len(weights) and weights.max() < _LIGHTEST_LIKELY_KG and not table.unit("weight_kg"):
        header = table.columns["weight_kg"].header
        if "kg" not in header.lower():
            warn(
                f"{table.place}: column {shown(header)} is read as kg, but its largest value is "
                f'{weights.max():g}. Set {table.schema.prefix}units.weight_kg to "t" or "kg".'
            )


def _warn_of_scales(table: Table, names: Iterable[str]) -> None:
    for name in names:
        header = table.columns[name].header
        if name not in table.schema.columns and re.search(SCALE_CLUES, plain(header)):
            warn(
                f"{table.place}: column {shown(header)} is read as the {name} of one delivery, "
                "with no conversion. Convert it or, if that is right, name it in "
                f"{table.schema.prefix}columns.{name}."
            )


def _warn_of_weightless(table: Table, amounts: Mapping[str, Floats]) -> None:
    """Only boxes and garments have a weight of their own, and energy follows the load."""
    ordered, weighed = np.zeros((2, len(table.rows)), dtype=bool)
    for name, column in amounts.items():
        if name in QUANTITY_FIELDS:
            weighed |= column >= 0 if name == "weight_kg" else column > 0
        else:
            ordered |= column > 0
    if len(rows := np.flatnonzero(ordered & ~weighed)):
        warn(
            f"{table.at_all(rows.tolist())}: the order has no weight, so the truck uses no more "
            "energy than when empty. Give it one in a column weight_kg."
        )


def check_demand_columns(table: Table, settings: Settings, needed: bool) -> None:
    """Report a table that lacks the columns of its orders, and warn of those left unread."""
    suspects = table.unread_like(DEMAND_CLUES)
    columns = f"{table.schema.prefix}columns"
    if needed and not any(name in table for name in load_limits(settings)):
        if suspects:
            header = shown(suspects[0].header)
            raise InputError(
                f"{table.place}: column {header} looks like demand, but does not say what it "
                f"counts. Set {columns}.weight_kg, {columns}.boxes or {columns}.hanging to "
                f"{header}, or give it a limit of its own in vehicle.capacity."
            )
        remedy = 'Head one "weight_kg", "boxes" or "hanging", give dated orders in orders.file'
        raise table.lacks(f"the stores' orders. {remedy}", "weight_kg")
    for name, limit in settings.vehicle.capacity.items():
        if needed and name not in table and name not in QUANTITY_FIELDS:
            what = f"vehicle.capacity.{name} = {limit:g}. Remove the key, head one {shown(name)}"
            table.reading.problems += table.lacks(what, name).problems
    for column in suspects:
        remedy = f"Name it in {columns}, give it a limit in vehicle.capacity"
        table.warn_unread(column, "demand", remedy)


def check_orders_fit(settings: Settings, tables: Tables) -> None:
    """Raise `InputError` if some store's order is more than a truck holds."""
    sites, reading = tables.sites, Reading(settings.tables)
    reading.report(list(_oversized(settings, sites, sites.quantities, sites.source, "")))
    source = shown_path(settings.orders.file) if settings.orders.file else "the orders DataFrame"
    reading.report(
        [
            problem
            for date, quantities in tables.dated_orders.items()
            for problem in _oversized(settings, sites, quantities, source, f" on {date}")
        ]
    )
    reading.finish()


def _oversized(
    settings: Settings, sites: Sites, quantities: Mapping[str, Floats], source: str, when: str
) -> Iterator[str]:
    limits = load_limits(settings)
    demand = demand_array(settings, quantities, len(sites))
    for site, column in np.argwhere(demand > np.array(list(limits.values())) + _TOLERANCE):
        name = list(limits)[column]
        own_limit = name in settings.vehicle.capacity
        remedy = f"raise vehicle.capacity.{name}" if own_limit else _LIMIT_KEYS[name]
        yield (
            f"{source}, site {sites.ids[site]}: its order{when} of {name} = "
            f"{demand[site, column]:.10g} is more than the {limits[name]:.10g} that a truck holds. "
            f"Correct the order, split it over two sites at one place, or {remedy}."
        )


def note_idle_stores(sites: Sites, reading: Reading) -> None:
    """Say which stores have no order, and warn if that is all of them."""
    ordered = np.zeros(len(sites), dtype=bool)
    for amounts in sites.quantities.values():
        ordered |= amounts > 0
    idle = [sites.ids[site] for site in sites.stores if not ordered[site]]
    if idle:
        reading.notes.append(f"{sites.source}: skipped for having no order, site {listed(idle)}.")
    if idle and not ordered.any() and not reading.problems:
        warn(f"{sites.source}: no store has an order, so no truck will drive.")
