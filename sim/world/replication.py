"""One replication, from the first midnight until the last customer and truck are seen to."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from scenarios.clock import DAY_MIN
from sim.world.depots.charging_rules import make_depot
from sim.world.fleet.fleet import Fleet
from sim.world.fleet.tally import FleetTally
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.job import Job, check_job
from sim.world.run.ledger import Ledger
from sim.world.run.outcome import Replication
from sim.world.run.records import Sink
from sim.world.stations.closures import keep_hours, schedule_outages
from sim.world.stations.customers import has_customers, other_customers
from sim.world.stations.station import Station

_MOST_EXTRA_DAYS = 3660  # for queues to clear; those still waiting then count as lost
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def run_replication(job: Job, rep: int, sink: Sink | None = None) -> Replication:
    """Simulate replication `rep`, counted from 1. `sink` receives the rows of the tables."""
    check_job(job)
    with _rare_garbage_collection():
        return _World(Context(job, rep, sink)).run()


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """A large fleet's trips outlive the young generations, and so set off one full collection
    after another: a fifth of the time for 1,000 trucks, with nothing to find.
    """
    young, *older = gc.get_threshold()
    gc.set_threshold(young and max(young, _OBJECTS_BETWEEN_COLLECTIONS), *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)


class _World:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._ledger = Ledger(context)
        self._tally = FleetTally(context.days)
        self._depot = make_depot(context, self._ledger)
        by_site = {
            site: Station(context, site) for site in context.scenario.sites.stations.tolist()
        }
        self._stations = list(by_site.values())
        self._fleet = None
        if plan := context.job.plan:
            self._fleet = Fleet(context, plan, by_site, self._depot, self._ledger, self._tally)

    def run(self) -> Replication:
        context, env = self._context, self._context.env
        for station in self._stations:
            env.process(keep_hours(context, station))
            schedule_outages(context, station, 1)
        env.run(env.process(self._keep_time()))
        self._record_packs()
        context.hand_over_rows()
        daily_cost = self._ledger.daily_cost()
        pending_kg = self._fleet.orders.pending_kg if self._fleet else 0.0
        return Replication(
            metrics=self._tally.figures(
                float(daily_cost.sum()), self._depot.peak_kw, self._depot.grid_kwh, pending_kg
            ),
            stations={station.id: station.tally.figures() for station in self._stations},
            daily_cost=daily_cost,
            bill=self._ledger.mean_by_item(),
            routes=self._tally.routes(),
            stops=self._tally.stops(),
        )

    def _keep_time(self) -> Process:
        days, env = self._context.days, self._context.env
        fleet_work = []
        customers_end_min = days.last * DAY_MIN
        if self._fleet:
            fleet_work = [env.process(self._fleet.run()), env.process(self._depot.bill_demand())]
            customers_end_min = max(customers_end_min, days.evening_min(days.last))
        for period in days.billing_periods():
            for day in range(period.first_day, period.last_day + 1):
                yield from self._pass_day(day, customers_end_min)
            for station in self._stations:
                station.tally.end_period(period, len(station.queue))
        day = days.last + 1
        while any(work.is_alive for work in fleet_work) or (
            day <= days.last + _MOST_EXTRA_DAYS and any(each.is_busy for each in self._stations)
        ):
            yield from self._pass_day(day, customers_end_min)
            day += 1
        for station in self._stations:
            station.send_queue_away()

    def _pass_day(self, day: int, customers_end_min: float) -> Process:
        context = self._context
        for station in self._stations:
            schedule_outages(context, station, day + 1)
            if midnight_min(day) < customers_end_min and has_customers(context, station):
                context.env.process(other_customers(context, station, day, customers_end_min))
        yield context.until(midnight_min(day + 1))
        context.hand_over_rows()

    def _record_packs(self) -> None:
        places = [(f"station {each.id}", each.rack.close_down()) for each in self._stations]
        if self._fleet:
            places += [(f"truck {truck.name}", [truck.pack]) for truck in self._fleet.trucks]
        if rows := self._context.rows:
            rows["packs"] += sorted(
                (
                    self._context.rep, pack.number, place, pack.cycles, pack.life_used,
                    pack.capacity_kwh, pack.level_kwh / pack.capacity_kwh,
                )
                for place, packs in places
                for pack in packs
            )  # fmt: skip
