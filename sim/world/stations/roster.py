"""The stations and fast chargers of a run, each kept to its hours, outages and customers."""

import math
from collections.abc import Iterator
from functools import partial
from operator import itemgetter

from scenarios.clock import DAY_MIN
from sim.world.energy.packs import Packs
from sim.world.energy.tariff import Tariff
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.records import COLUMNS
from sim.world.stations.closures import keep_hours, schedule_outages
from sim.world.stations.customers import other_customers
from sim.world.stations.fast_charger import FastCharger
from sim.world.stations.site import RefillSite, SiteArrival
from sim.world.stations.station import Station

_START, _END = (COLUMNS["swaps"].index(name) for name in ("start_min", "end_min"))


class Roster:
    """A quiet station is only brought up to date when a driver looks at it. So one that no driver
    needs costs nothing, and any other is as it would be.
    """

    def __init__(self, context: Context, packs: Packs, tariff: Tariff) -> None:
        sites, days = context.scenario.sites, context.days
        self.sites = frozenset([*sites.stations.tolist(), *sites.chargers.tolist()])
        self.running: list[RefillSite] = []  # those that are not quiet
        self._context = context
        self._by_site: dict[int, RefillSite] = {}
        customers_end_min = days.last * DAY_MIN
        if context.job.plan:
            customers_end_min = max(customers_end_min, days.evening_min(days.last))
        for site in sorted(self.sites):
            own_packs = packs.of_size(context.scenario.pack_kwh(sites.ids[site]))
            kind = Station if sites.kinds[site] == "station" else FastCharger
            station = self._by_site[site] = kind(context, site, own_packs, tariff)
            context.env.process(keep_hours(context, station))
            schedule_outages(context, station, 1)
            station.admit(other_customers(context, station.id, customers_end_min))
            if station.id not in context.job.quiet_stations:
                self.running.append(station)

    def __getitem__(self, site: int) -> RefillSite:
        return self._by_site[site]

    def __iter__(self) -> Iterator[Station]:
        """The swap stations."""
        return (each for each in self._by_site.values() if isinstance(each, Station))

    def start_day(self, day: int) -> None:
        for station in self._by_site.values():
            schedule_outages(self._context, station, day + 1)
        self._context.call_at(midnight_min(day + 1), partial(self._end_day, day))

    def call_at(self, station: RefillSite, arrival: SiteArrival, patience_min: float) -> Process:
        """Ends when a truck is served or has left."""
        assert arrival.done is not None
        arrival.patience_min = patience_min
        station.call(arrival)
        yield arrival.done

    def _end_day(self, day: int) -> None:
        for station in self.running:
            station.end_day(is_tallied=day <= self._context.days.last)
        if rows := self._context.rows:  # which the stations wrote one after the other
            rows["swaps"].sort(key=lambda row: row[_END if math.isnan(row[_START]) else _START])
            rows["stock"].sort(key=itemgetter(COLUMNS["stock"].index("time_min")))
