"""One table of sites: which of its rows count, and what each of them says."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from scenarios.arrays import Floats
from scenarios.errors import warn
from scenarios.settings import Settings
from scenarios.sites import Kind, Terms
from scenarios.tables.cells import as_id, listed, shown
from scenarios.tables.cells.dates import is_date
from scenarios.tables.columns.contents import is_weekdays
from scenarios.tables.columns.headers import Evidence, Schema
from scenarios.tables.columns.row_types import RowType, read_row_types
from scenarios.tables.columns.rows import wanted_rows
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.unread import Doubt, warn_of_unread
from scenarios.tables.columns.words import says
from scenarios.tables.files.reading import Reading
from scenarios.tables.sites.coordinates import PAIR_COLUMNS
from scenarios.tables.sites.kinds import has_kinds, lacks_kinds, read_kinds, report_unknown_kinds
from scenarios.tables.sites.own_values import OWN_VALUE_DOUBT, read_own_values
from scenarios.tables.sites.sources import Source
from scenarios.tables.stops.doubts import DEMAND_DOUBT, DEPOT_DOUBT, STOP_DOUBTS, TIMES_DOUBT
from scenarios.tables.stops.joining import joint_terms
from scenarios.tables.stops.quantities import check_demand_columns, read_quantities
from scenarios.tables.stops.terms import read_terms

Item = TypeVar("Item")

_DATES_DOUBT = Doubt(
    "days of delivery",
    "Every row of this table is served on every day. Name it as orders.file too if it has a date "
    "for each order, keep one day's rows with sites.where",
    ("date", "weekdays"),
    r"frequen|\bfreq\b|visits|频次|频率|配送日|"
    r"\b(delivery|days?|drops|calls?|time|stops) (per |a )?(week|wk|month)\b|"
    r"(week|month)ly (delivery|calls)$",
)


class Site(NamedTuple):
    place: str
    id: str
    kind: Kind
    name: str
    lat: float
    lon: float
    terms: Terms
    order: dict[str, float]
    own_values: dict[str, Any]


class SiteRows:
    """`is_orders` says that the table gives the dated orders too, and so repeats its stores."""

    def __init__(
        self, source: Source, schema: Schema, settings: Settings, reading: Reading, is_orders: bool
    ) -> None:
        self.table = table = Table(source.layout, schema, reading, key="id")
        self._source, self._settings, self._is_orders = source, settings, is_orders
        self._has_kinds = has_kinds(table, source.kind, settings.sites)
        self._choose_id()
        kinds = read_kinds(table, source.kind, settings.sites)
        if not self._has_kinds:  # a guess, so that the table's other faults can be listed
            has_goods = settings.orders.file or any(
                says(header, DEMAND_DOUBT.clue) for header in table.headers
            )
            kinds = ["store" if has_goods else "station"] * len(kinds)
        kinds = self._keep(
            wanted_rows(table, [kind not in ("store", None) for kind in kinds]), kinds
        )
        types = read_row_types(table)
        rows = self._keep([each != "skip" for each in types], list(zip(kinds, types, strict=True)))
        report_unknown_kinds(table, [kind for kind, _ in rows])
        rows = self._keep([kind is not None for kind, _ in rows], rows)
        if is_orders:
            rows = self._keep(self._first_of_each_site(), rows)
        self.kinds: list[Kind] = [kind for kind, _ in rows if kind]
        self._types: list[RowType] = [row_type for _, row_type in rows]

    @property
    def site_count(self) -> int:
        return len(set(self.table.cells("id"))) if "id" in self.table else len(self.kinds)

    @property
    def is_usable(self) -> bool:
        return self._has_kinds and "id" in self.table

    def _choose_id(self) -> None:
        columns = self.table.columns
        if "name" in columns:
            names = self.table.cells("name")
            is_vague = "id" in columns and columns["id"].evidence == Evidence.VAGUE
            if "id" not in columns or (is_vague and len(set(names)) == len(names)):
                columns["id"] = self.table.key = columns["name"]
            elif says(columns["name"].header, DEPOT_DOUBT.clue) and len(set(names)) < len(names):
                del columns["name"]  # it names the depot that supplies each store

    def _keep(self, wanted: Sequence[bool], beside: Sequence[Item]) -> list[Item]:
        """Drop the other rows. The other tables may go on naming their sites."""
        for name in ("id", "name"):
            cells = zip(self.table.cells(name), wanted, strict=True)
            self.table.reading.leave_out({as_id(cell) for cell, kept in cells if not kept})
        self.table.keep(wanted)
        return [item for item, kept in zip(beside, wanted, strict=True) if kept]

    def _first_of_each_site(self) -> list[bool]:
        keys = zip(*map(self.table.cells, ("id", "lat", "lon", *PAIR_COLUMNS)), strict=True)
        first: dict[object, int] = {}
        return [first.setdefault(key, row) == row for row, key in enumerate(keys)]

    def read(self, position: tuple[Floats, Floats], needs_orders: bool) -> list[Site]:
        """The sites, with every fault reported."""
        table, reading = self.table, self.table.reading
        with reading.going_on():
            table.require("id", "the sites' ids")
        if not self._has_kinds:
            reading.problems += lacks_kinds(table).problems
        orders = self._read_orders(needs_orders)
        columns = zip(
            map(table.at, range(len(self.kinds))),
            map(as_id, table.cells("id")),
            self.kinds,
            map(as_id, table.cells("name")),
            *position,
            self._read_terms(),
            orders,
            read_own_values(table, self.kinds, self._source.folder),
            strict=True,
        )
        sites = [Site(*values) for values in columns]
        if not self._is_orders:
            self._warn_of_unread()
        table.describe()
        return self._with_pickups_joined(sites) if "pickup" in self._types else sites

    def _read_orders(self, needed: bool) -> list[dict[str, float]]:
        table, settings = self.table, self._settings
        amounts = {} if self._is_orders else read_quantities(table, settings, self._types)
        if needed and "store" in self.kinds:
            with table.reading.going_on():
                check_demand_columns(table, settings, amounts)
        orders = []
        for row, kind in enumerate(self.kinds):
            order = {name: column[row] for name, column in amounts.items()}
            if kind != "store" and any(amount > 0 for amount in order.values()):
                warn(f"{table.at(row)}: a {kind} takes no order, so its order is not read.")
            orders.append(order if kind == "store" else dict.fromkeys(amounts, math.nan))
        return orders

    def _read_terms(self) -> list[Terms]:
        terms = read_terms(self.table, self._settings)
        others = [row for row, kind in enumerate(self.kinds) if kind != "store"]
        if rows := [r for r in others if terms[r].service_min > 0 or terms[r].goods_ready_min > 0]:
            warn(
                f"{self.table.at_all(rows)}: service_min and goods_ready are read for stores "
                "alone. The time at other sites is day.reload_min, swap_min or connect_min."
            )
        if self._is_orders:
            return [terms[row] if row in others else Terms() for row in range(len(terms))]
        return terms

    def _warn_of_unread(self) -> None:
        table, doubts = self.table, [TIMES_DOUBT]
        if "store" in self.kinds:
            days = [c for c in table.unread() if _is_a_day(c.header)]
            table.claim(column.position for column in days)
            if days:
                warn(
                    f"{table.place}: the days {listed(shown(column.header) for column in days)} "
                    "are not read, and every row is served on every day. Give orders by date in "
                    "orders.file, which may be this file, or add them to sites.ignore."
                )
            doubts += [_DATES_DOUBT, *STOP_DOUBTS]
        warn_of_unread(table, doubts + [OWN_VALUE_DOUBT] * (set(self.kinds) != {"store"}))

    def _with_pickups_joined(self, sites: list[Site]) -> list[Site]:
        """A store's row for its pickup joins that for its delivery."""
        groups: dict[object, list[int]] = {}
        for row, site in enumerate(sites):
            rows = groups.setdefault(site.id, [])
            other = sites[rows[0]] if rows else site
            is_partner = [self._types[at] for at in rows] != [self._types[row]] and len(rows) < 2
            is_elsewhere = abs(site.lat - other.lat) + abs(site.lon - other.lon) > 0
            if not is_partner or is_elsewhere or site.kind != other.kind:
                rows = groups.setdefault(row, [])  # reported as a duplicate
            rows.append(row)
        terms = joint_terms(self.table, [site.terms for site in sites], list(groups.values()))
        return [
            sites[rows[0]]._replace(terms=own, order=_added([sites[row].order for row in rows]))
            for rows, own in zip(groups.values(), terms, strict=True)
        ]


def _is_a_day(header: str) -> bool:
    return is_date(header) or (len(header) > 2 and is_weekdays(re.sub(r"[_ ].*", "", header)))


def _added(orders: list[dict[str, float]]) -> dict[str, float]:
    given = {name: [own[name] for own in orders if own[name] >= 0] for name in orders[0]}
    return {name: sum(values) if values else math.nan for name, values in given.items()}
