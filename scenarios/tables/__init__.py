"""Reading the user's tables: sites, dated orders, logs, matrices and plans.

Each folder uses only those below it:

    sites/, orders, arrivals, trips/, plan_table, matrix/   what each table means
    stops/     the columns that sites and dated orders share
    columns/   which column is which, and which rows count
    files/     from a file to rows of cells
    cells/     numbers, dates and times as people write them
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scenarios.cargo import limit_names
from scenarios.clock import DAY_MIN
from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.sites import Sites, Tables
from scenarios.tables.arrivals import read_arrivals
from scenarios.tables.files.reading import Reading
from scenarios.tables.orders import DatedOrders, find_orders, read_orders
from scenarios.tables.sites.site_table import read_sites
from scenarios.tables.stops.fitting import check_orders_fit
from scenarios.tables.trips import read_trip_log

__all__ = ["check_orders_fit", "read_tables", "read_trip_log", "read_usable_tables", "table_inputs"]


def read_tables(settings: Settings, frames: Mapping[str, Any]) -> Tables:
    """The tables that `settings` names, or their DataFrames in `frames`."""
    reading = Reading(settings.tables)
    tables = read_usable_tables(settings, frames, reading)
    if tables is None or reading.problems:
        raise InputError(*dict.fromkeys(reading.problems))
    return tables


def read_usable_tables(
    settings: Settings, frames: Mapping[str, Any], reading: Reading
) -> Tables | None:
    """As much of the tables as can be read, with every problem left in `reading`."""
    layout, sites, orders, arrivals = None, None, DatedOrders({}, {}), {}
    unfound: tuple[str, ...] = ()
    try:  # first, since one export may hold both the orders and their stores
        layout = find_orders(settings, frames, reading)
    except InputError as error:
        unfound = error.problems
    has_sites = settings.sites.file or settings.orders.file or frames
    if settings.trip_log.file and not has_sites:  # which is enough to calibrate
        return Tables(Sites("the scenario", (), (), (), np.zeros(0), np.zeros(0), {}, ()))
    with reading.going_on():
        sites = read_sites(settings, frames, reading, layout.grid if layout else None)
    reading.problems += unfound
    if layout:
        with reading.going_on():
            orders = read_orders(
                layout, settings, sites, reading, layout.grid in reading.site_grids
            )
    if sites is None:
        return None
    with reading.going_on():
        arrivals = read_arrivals(settings, frames, sites, reading)
    tables = Tables(sites, orders.quantities, arrivals, tuple(reading.notes), orders.terms)
    with reading.going_on():
        check_orders_fit(settings, tables)
    return tables


def table_inputs(settings: Settings) -> tuple[object, ...]:
    """The settings that reading depends on: while they are equal, so are the tables."""
    traffics = (settings.stations.traffic, settings.fast_chargers.traffic)
    return (
        settings.sites,
        "datum" in settings.sites.model_fields_set,
        settings.orders.model_dump(exclude={"scale", "split"}),
        settings.tables,
        settings.at_site,
        settings.day.end_min > DAY_MIN and (settings.day.start_min, settings.day.end_min),
        [(traffic.log, traffic.replay) for traffic in traffics],
        limit_names(settings),
        list(settings.vehicle_types),
        settings.roads.matrix is None,
        (settings.cargo.box_kg, settings.cargo.garment_kg, settings.cargo.unit_kg),
    )
