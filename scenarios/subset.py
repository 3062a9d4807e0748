"""The parts of a scenario, cut down to some of its sites."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.settings import Settings
from scenarios.sites import Sites, Tables
from scenarios.travel import TravelTable


def tables_of(tables: Tables, kept: Sequence[int]) -> Tables:
    """The tables with only the sites at the positions `kept`."""
    sites, moved = tables.sites, {old: new for new, old in enumerate(kept)}

    def picked(values: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(values[site] for site in kept)

    def columns(arrays: Mapping[str, Floats]) -> dict[str, Floats]:
        return {name: values[list(kept)] for name, values in arrays.items()}

    def by_id(values: Mapping[str, Any]) -> dict[str, Any]:
        return {site: own for site, own in values.items() if sites.index[site] in moved}

    fewer = Sites(
        source=sites.source,
        ids=picked(sites.ids),
        kinds=picked(sites.kinds),
        names=picked(sites.names),
        lat=np.array(picked(sites.lat.tolist())),
        lon=np.array(picked(sites.lon.tolist())),
        quantities=columns(sites.quantities),
        terms=picked(sites.terms),
        own_values=by_id(sites.own_values),
    )
    return replace(
        tables,
        sites=fewer,
        dated_orders={date: columns(own) for date, own in tables.dated_orders.items()},
        arrivals=by_id(tables.arrivals),
        dated_terms={
            date: {moved[site]: terms for site, terms in own.items() if site in moved}
            for date, own in tables.dated_terms.items()
        },
    )


def travel_of(tables: Sequence[TravelTable], kept: Sequence[int]) -> list[TravelTable]:
    """The same for travel tables. Those that shared an array still do."""
    cut: dict[int, Floats] = {}

    def pairs(array: Floats) -> Floats:
        if id(array) not in cut:
            cut[id(array)] = array[np.ix_(kept, kept)]
        return cut[id(array)]

    return [
        TravelTable(
            km=pairs(table.km),
            minutes=pairs(table.minutes),
            drag_km3_h2=pairs(table.drag_km3_h2),
            urban_km=pairs(table.urban_km),
            hills=None if table.hills is None else pairs(table.hills),
            snap_m=None if table.snap_m is None else table.snap_m[list(kept)],
            notes=table.notes,
        )
        for table in tables
    ]


def without_outages_at(settings: Settings, site_ids: Collection[str]) -> Settings:
    """The settings without the scheduled outages of those stations and chargers."""
    sections = {}
    for name in ("stations", "fast_chargers"):
        section = getattr(settings, name)
        outages = tuple(outage for outage in section.outages if outage.station not in site_ids)
        if outages != section.outages:
            sections[name] = section.model_copy(update={"outages": outages})
    return settings.model_copy(update=sections)
