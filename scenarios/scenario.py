"""A scenario: settings, tables and roads, ready to plan and simulate."""

import datetime
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from scenarios import calendar, roads, subset
from scenarios.arrays import Floats
from scenarios.conditions import check_outages
from scenarios.content import content_hash
from scenarios.errors import InputError
from scenarios.hours import Window, daily_periods, turn_of_day_min
from scenarios.orders import CallTerms, Orders, build_call_terms, build_orders
from scenarios.settings import Settings
from scenarios.settings.parsing import SectionT, override, override_section
from scenarios.settings.stations import FastChargerSettings, StationSettings
from scenarios.settings.world import DepotSettings
from scenarios.sites import Kind, Sites, Tables
from scenarios.tables import check_orders_fit, read_tables, table_inputs
from scenarios.travel import TravelTable
from scenarios.vehicle_types import VehicleType, build_types, check_types, pack_sizes
from scenarios.wording import counted

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A fleet, its sites, its roads and its prices. `load_scenario` and `build_scenario` make one.

    It never changes: `with_settings` and `with_station` give changed copies. Those two and
    `settings` are public; the rest serves the planner and the world, and may change.

    Attributes:
        settings: Every scenario key as an attribute, with defaults filled in, as in
            `scenario.settings.vehicle.battery_kwh`. Each key's name carries its unit.
        tables: What the sites table, the dated orders and the logs say.
        frames: The tables that were given in memory.
        graph: The road network, if it was given in memory.
        sites: The sites table, as arrays in the order of its rows.
        vehicle_types: Each kind of truck by name; one, if the scenario names none.
    """

    settings: Settings
    tables: Tables
    frames: "Mapping[str, pd.DataFrame]" = field(default_factory=dict)  # tables given in memory
    graph: "nx.MultiDiGraph | None" = None  # roads given in memory

    def __repr__(self) -> str:
        stores, stations = len(self.sites.stores), len(self.sites.stations)
        counts = f"{counted(stores, 'store')}, {counted(stations, 'station')}"
        return f"<Scenario {self.settings.name!r}: {counts}>"

    def __getstate__(self) -> dict[str, Any]:
        # Workers get the travel tables, never the road graph.
        travel = self._travel
        return {**self.__dict__, "_travel": travel, "graph": None, "frames": {}}

    @property
    def sites(self) -> Sites:
        return self.tables.sites

    @cached_property
    def vehicle_types(self) -> dict[str, VehicleType]:
        return build_types(self.settings, self.sites)

    @cached_property
    def limits(self) -> dict[str, float]:
        """The most that any truck holds, in the order of the columns of a demand array."""
        limits = [each.limits for each in self.vehicle_types.values()]
        return {name: max(own[name] for own in limits) for name in limits[0]}

    @property
    def travel(self) -> TravelTable:
        """The first vehicle type's travel table."""
        return next(iter(self._travel.values()))

    def travel_of(self, vehicle_type: VehicleType) -> TravelTable:
        """Distances and times between the sites, measured when first needed."""
        return self._travel[vehicle_type.name]

    @cached_property
    def _travel(self) -> dict[str, TravelTable]:
        types = {name: each.settings for name, each in self.vehicle_types.items()}
        earlier = self.__dict__.pop("_earlier_travel", [])
        return roads.measure_types(
            types, self.sites, self.graph, self.frames.get("matrix"), earlier
        )

    @cached_property
    def start_date(self) -> datetime.date:
        """The date of day 1."""
        return calendar.start_date(self.settings, self.tables)

    @cached_property
    def plan_date(self) -> datetime.date:
        """The date that a plan is made for."""
        return calendar.plan_date(self.settings, self.tables)

    @cached_property
    def data_days(self) -> int | None:
        """The days until the dated orders or the logs end; None where there are neither."""
        return calendar.data_days(self.settings, self.tables)

    @cached_property
    def orders(self) -> Orders:
        """The orders that a plan is made for: the sites table's, or else those of `plan_date`."""
        usual = build_orders(self.settings, self.sites, self.sites.quantities, {})
        is_dated = self.tables.dated_orders and not len(usual.stores)
        return self.orders_on(self.plan_date) if is_dated else usual

    def orders_on(self, date: datetime.date) -> Orders:
        """The orders of `date`: the orders table's if there is one, else the sites table's."""
        tables = self.tables
        if not tables.dated_orders:
            return self.orders
        quantities, terms = tables.dated_orders.get(date, {}), tables.dated_terms.get(date, {})
        return build_orders(self.settings, self.sites, quantities, terms)

    def call_terms(self, vehicle_type: VehicleType, orders: Orders) -> CallTerms:
        """When, for how long and whether trucks of a type may call at each site."""
        end_min = min(each.shift[1] for each in self.vehicle_types.values())
        return build_call_terms(vehicle_type, self.sites, orders, self.opening_periods, end_min)

    def opening_periods(self, site: int) -> tuple[Window, ...]:
        """When a station or a charger is open, day after day."""
        own = self.refill_site(self.sites.ids[site])
        usual = [math.nan if side is None else side for side in (own.open, own.close)]
        turn_min = max(turn_of_day_min(*each.shift) for each in self.vehicle_types.values())
        return daily_periods(self.sites.terms[site].hours or ((usual[0], usual[1]),), turn_min)

    def station(self, station_id: str) -> StationSettings:
        """One station's settings: the scenario's, under its own values from the sites table."""
        return self._of_site(self._stations, "station", station_id)

    def charger(self, charger_id: str) -> FastChargerSettings:
        """One fast charger's settings, likewise."""
        return self._of_site(self._chargers, "charger", charger_id)

    def refill_site(self, site_id: str) -> StationSettings | FastChargerSettings:
        """The settings of a site that is a station or a charger."""
        return self._chargers.get(site_id) or self.station(site_id)

    def depot(self, depot_id: str) -> DepotSettings:
        """One depot's settings, likewise."""
        return self._of_site(self._depots, "depot", depot_id)

    def settings_at(self, vehicle_type: VehicleType, depot: int) -> Settings:
        """The settings that hold for trucks of a type that are based at a depot."""
        return vehicle_type.settings.model_copy(update={"depot": self.depot(self.sites.ids[depot])})

    def pack_kwh(self, station_id: str) -> float:
        """The size of a station's packs: that of the types that may swap there.

        Other customers have packs of this size, at a charger too.
        """
        terms = self.sites.terms[self.sites.index[station_id]]
        sizes = {} if station_id in self._chargers else pack_sizes(self.vehicle_types, terms)
        return next(iter(sizes.values()), self.settings.vehicle.battery_kwh)

    @cached_property
    def _stations(self) -> dict[str, StationSettings]:
        return self._by_site(self.settings.stations, "station")

    @cached_property
    def _chargers(self) -> dict[str, FastChargerSettings]:
        return self._by_site(self.settings.fast_chargers, "charger")

    @cached_property
    def _depots(self) -> dict[str, DepotSettings]:
        return self._by_site(self.settings.depot, "depot")

    def _by_site(self, section: SectionT, kind: Kind) -> dict[str, SectionT]:
        sites = self.sites
        return {
            site_id: override_section(
                section, sites.own_values.get(site_id, {}), f"{sites.source}, site {site_id}"
            )
            for site_id, own_kind in zip(sites.ids, sites.kinds, strict=True)
            if own_kind == kind
        }

    def _of_site(self, sections: Mapping[str, SectionT], kind: Kind, site_id: str) -> SectionT:
        if site_id not in sections:
            known = ", ".join(list(sections)[:20]) or "none"
            raise InputError(
                f"{self.sites.source} has no {kind} {site_id!r}. Its {kind}s are: {known}."
            )
        return sections[site_id]

    def with_settings(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy of the scenario with other settings.

        Args:
            changes: Values by dotted key, such as `{"policy.min_soc": 0.1}`. None leaves a key
                out. A vehicle type keeps any value of its own.

        Returns:
            The changed scenario.

        Raises:
            InputError: A key is unknown, or a value cannot be used.
        """
        settings = override(self.settings, changes)
        same_tables = table_inputs(settings) == table_inputs(self.settings)
        tables = self.tables if same_tables else read_tables(settings, self.frames)
        changed = replace(self, settings=settings, tables=tables)
        changed.check()
        return self._lending_travel(changed) if same_tables else changed

    def with_station(self, station_id: str, changes: Mapping[str, Any]) -> "Scenario":
        """A copy of the scenario in which one station or fast charger has other settings.

        Args:
            station_id: Its id in the sites table.
            changes: Values by key under `stations` or `fast_chargers`, such as `{"packs": 10}`.

        Returns:
            The changed scenario.

        Raises:
            InputError: There is no such station, a key is unknown, or a value cannot be used.
        """
        self.refill_site(station_id)
        values = dict(self.sites.own_values)
        values[station_id] = {**values.get(station_id, {}), **changes}
        tables = replace(self.tables, sites=replace(self.sites, own_values=values))
        changed = self._lending_travel(replace(self, tables=tables))
        changed.refill_site(station_id)
        return changed

    def without_stations(self, station_ids: Collection[str]) -> "Scenario":
        """A copy of the scenario in which some stations or fast chargers do not exist.

        Args:
            station_ids: Their ids in the sites table.

        Returns:
            The smaller scenario, with the same distances and times between the other sites.

        Raises:
            InputError: There is no such station or charger.
        """
        for station_id in station_ids:
            self.refill_site(station_id)
        kept = [site for site, own in enumerate(self.sites.ids) if own not in station_ids]
        settings = subset.without_outages_at(self.settings, station_ids)
        changed = replace(self, settings=settings, tables=subset.tables_of(self.tables, kept))
        travel = subset.travel_of(list(self._travel.values()), kept)
        changed.__dict__["_travel"] = dict(zip(self._travel, travel, strict=True))
        return changed

    def _lending_travel(self, changed: "Scenario") -> "Scenario":
        """Let a scenario with the same sites reuse the travel tables that still hold for it."""
        measured = self.__dict__.get("_travel", {})
        changed.__dict__["_earlier_travel"] = [
            *((self.vehicle_types[name].settings, table) for name, table in measured.items()),
            *self.__dict__.get("_earlier_travel", ()),
        ]
        return changed

    def check(self) -> None:
        """Raise `InputError` if the tables and the settings do not fit together."""
        check_types(self.vehicle_types, self.tables)
        check_orders_fit(self.settings, self.tables)
        check_outages(self.settings.stations, self._stations, "stations", "station")
        check_outages(self.settings.fast_chargers, self._chargers, "fast_chargers", "charger")
        self._by_site(self.settings.depot, "depot")

    def paths(
        self, arcs: Sequence[tuple[int, int]], vehicle_type: str | None = None
    ) -> list[Floats]:
        """The lines that trucks drive between sites: along the roads, or straight without any.

        Args:
            arcs: Pairs of positions in `sites`.
            vehicle_type: The name of the type that drives them. Default: the first type.

        Returns:
            For each arc its points as (lon, lat) rows, in degrees.
        """
        driver = self.vehicle_types[vehicle_type or next(iter(self.vehicle_types))]
        return roads.trace(driver.settings, self.sites, arcs, self.graph)

    def road_lines(self) -> list[Floats]:
        """The road network around the sites as (lon, lat) lines, for the background of a map."""
        return roads.outline(self.settings, self.sites, self.graph)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a result can depend on."""
        tables = self.tables
        return content_hash(
            self.settings.model_dump(mode="json"),
            replace(self.sites, source=""),  # which follows the working folder
            tables.dated_orders,
            tables.dated_terms,
            tables.arrivals,
            [replace(travel, notes=()) for travel in self._travel.values()],
        )
