"""Reading the user's tables: sites, dated orders, arrival logs, matrices and plans."""

from collections.abc import Mapping
from typing import Any

from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.settings.parsing import override_station
from scenarios.sites import Tables
from scenarios.tables.arrivals import read_arrivals
from scenarios.tables.files.reading import Reading
from scenarios.tables.orders import read_orders
from scenarios.tables.sites.site_table import read_sites
from scenarios.tables.stops.quantities import check_orders_fit

__all__ = ["check_orders_fit", "read_tables", "read_usable_tables", "table_inputs"]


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
    sites, orders, arrivals = None, {}, {}
    with reading.going_on():
        sites = read_sites(settings, frames, reading)
    if sites is None:
        return None
    with reading.going_on():
        orders = read_orders(settings, frames, sites, reading)
    with reading.going_on():
        arrivals = read_arrivals(settings, frames, sites, reading)
    tables = Tables(sites, orders, arrivals, tuple(reading.notes))
    with reading.going_on():
        check_orders_fit(settings, tables)
    for station, values in sites.station_values.items():
        with reading.going_on():
            override_station(settings.stations, values, f"{sites.source}, site {station}")
    return tables


def table_inputs(settings: Settings) -> tuple[object, ...]:
    """The settings that reading depends on: while they are equal, so are the tables."""
    return (
        settings.sites,
        "datum" in settings.sites.model_fields_set,
        settings.orders.model_dump(exclude={"scale"}),
        settings.tables,
        settings.stations.traffic.log,
        tuple(settings.vehicle.capacity),
        settings.roads.matrix is None,
        settings.cargo.box_kg,
        settings.cargo.garment_kg,
    )
