"""The stations of a run, each kept to its hours, outages and customers."""

import itertools
from collections.abc import Iterator

from scenarios.clock import DAY_MIN
from sim.world.energy.packs import Packs
from sim.world.energy.tariff import Tariff
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.stations.closures import keep_hours, schedule_outages
from sim.world.stations.customers import has_customers, other_customers
from sim.world.stations.station import Arrival, Station

_SAME_MIN = 1e-7  # two clocks that were sent to the same time differ by rounding


class Roster:
    """A quiet station has a clock of its own, which is only brought forward when a driver looks
    at the station. So one that no driver needs costs nothing, and any other is as it would be.
    """

    def __init__(self, context: Context, packs: Packs, tariff: Tariff) -> None:
        sites, days = context.scenario.sites, context.days
        self.sites = frozenset(sites.stations.tolist())
        self.running: list[Station] = []  # on the world's clock
        self.visited: set[str] = set()  # the ids of those at which a truck has called
        self._context = context
        self._by_site: dict[int, Station] = {}
        self._own_clocks: dict[int, Context] = {}
        self._customers_end_min = days.last * DAY_MIN
        if context.job.plan:
            self._customers_end_min = max(self._customers_end_min, days.evening_min(days.last))
        for site in sites.stations.tolist():
            is_quiet = sites.ids[site] in context.job.quiet_stations
            clock = context.with_own_clock() if is_quiet else context
            own_packs = packs.of_size(context.scenario.pack_kwh(sites.ids[site]))
            station = self._by_site[site] = Station(clock, site, own_packs, tariff)
            clock.env.process(keep_hours(clock, station))
            schedule_outages(clock, station, 1)
            if is_quiet:
                self._own_clocks[site] = clock
                clock.env.process(self._pass_days(clock, station))
            else:
                self.running.append(station)

    def __getitem__(self, site: int) -> Station:
        """The station as it is now."""
        if site in self._own_clocks:
            self._catch_up(site)
        return self._by_site[site]

    def __iter__(self) -> Iterator[Station]:
        return iter(self._by_site.values())

    def start_day(self, day: int) -> None:
        for station in self.running:
            self._start_day(self._context, station, day)

    def call_at(self, station: Station, arrival: Arrival, patience_min: float) -> Process:
        """Ends when a truck has swapped or left."""
        assert arrival.done is not None
        self.visited.add(station.id)
        station.arrive(arrival, patience_min)
        if clock := self._own_clocks.get(station.site):
            while not arrival.done.triggered:
                yield arrival.done | self._context.until(clock.env.peek())
                self._catch_up(station.site)
        yield arrival.done

    def _catch_up(self, site: int) -> None:
        clock, now = self._own_clocks[site], self._context.env.now
        clock.until(now)
        while clock.env.peek() <= now + _SAME_MIN:
            clock.env.step()

    def _pass_days(self, clock: Context, station: Station) -> Process:
        for day in itertools.count(1):
            self._start_day(clock, station, day)
            yield clock.until(midnight_min(day + 1))

    def _start_day(self, clock: Context, station: Station, day: int) -> None:
        schedule_outages(clock, station, day + 1)
        if midnight_min(day) < self._customers_end_min and has_customers(clock, station):
            clock.env.process(other_customers(clock, station, day, self._customers_end_min))
