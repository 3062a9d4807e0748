"""One replication, from the first midnight until the last customer and truck are seen to."""

import numpy as np

from scenarios.cargo import WEIGHT
from scenarios.errors import InputError
from sim.garbage import rare_garbage_collection
from sim.world.depots.charging_rules import make_depot
from sim.world.depots.depot import Depot
from sim.world.energy.packs import Packs
from sim.world.energy.tariff import Tariff
from sim.world.fleet.books.figures import depot_figures, fleet_figures, truck_figures
from sim.world.fleet.books.tally import FleetTally
from sim.world.fleet.fleet import Fleet
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.job import MAX_DAYS, Job, check_job
from sim.world.run.ledger import Ledger
from sim.world.run.outcome import Replication
from sim.world.run.records import Sink
from sim.world.stations.roster import Roster

_MOST_EXTRA_DAYS = 3660  # for queues to clear; those still waiting then count as lost


def run_replication(job: Job, rep: int, sink: Sink | None = None) -> Replication:
    """Simulate replication `rep`, counted from 1. `sink` receives the rows of the tables."""
    check_job(job)
    with rare_garbage_collection():
        return _World(Context(job, rep, sink)).run()


class _World:
    def __init__(self, context: Context) -> None:
        packs, tariff = Packs(context.settings), Tariff(context.settings, context.days)
        self._context = context
        self._ledger = Ledger(context)
        self._tally = FleetTally(context.days, context.scenario.sites.ids)
        self._stations = Roster(context, packs, tariff)
        self._depots: dict[int, Depot] = {}
        self._fleet = None
        if plan := context.job.plan:
            for site in context.scenario.sites.depots.tolist():
                self._depots[site] = make_depot(context, site, tariff, self._ledger)
            self._fleet = Fleet(
                context, plan, self._stations, self._depots, packs, self._ledger, self._tally
            )

    def run(self) -> Replication:
        env = self._context.env
        env.run(env.process(self._keep_time()))
        self._record_packs()
        self._context.hand_over_rows()
        return self._outcome()

    def _outcome(self) -> Replication:
        context, ledger, tally, depots = self._context, self._ledger, self._tally, self._depots
        pending_kg = self._fleet.orders.pending.demand[:, WEIGHT].sum() if self._fleet else 0.0
        by_type = {name: tally.total(name) for name in context.scenario.vehicle_types}
        return Replication(
            metrics=fleet_figures(
                context, tally.total(), ledger, depots.values(), float(pending_kg)
            ),
            stations={station.id: station.tally.figures() for station in self._stations.running},
            daily_cost=ledger.daily_cost(),
            bill=ledger.mean_by_item(),
            routes=tally.routes(),
            stops=tally.stops(),
            depots={
                depot.id: depot_figures(depot, tally.total(depot=site), context.days)
                for site, depot in depots.items()
            },
            vehicle_types={
                name: truck_figures(context, total, ledger, name) for name, total in by_type.items()
            },
            bill_by_type={name: ledger.mean_by_item(name) for name in by_type},
            daily_trucks={name: np.array(total.trucks_out) for name, total in by_type.items()},
            depot_missing_kwh={depot.id: np.array(depot.missing_kwh) for depot in depots.values()},
            station_missing_kwh={
                station.id: np.array(station.tally.missing_kwh)
                for station in self._stations.running
            },
        )

    def _keep_time(self) -> Process:
        days, env, stations = self._context.days, self._context.env, self._stations.running
        fleet_work = [env.process(self._fleet.run())] if self._fleet else []
        fleet_work += [env.process(depot.bill_demand()) for depot in self._depots.values()]
        for period in days.billing_periods():
            for day in range(period.first_day, period.last_day + 1):
                yield from self._pass_day(day)
            for station in stations:
                station.tally.end_period(period)
        day = days.last + 1
        while any(work.is_alive for work in fleet_work) or (
            day <= days.last + _MOST_EXTRA_DAYS and any(each.is_busy for each in stations)
        ):
            if day > MAX_DAYS + _MOST_EXTRA_DAYS:
                raise InputError(
                    f"A truck is still out after {MAX_DAYS:,} days, which is the limit of a run. "
                    "Check roads.speed_kmh, traffic.slowdown, day.service_min_per and the times "
                    "under [uncertainty], which are in minutes."
                )
            yield from self._pass_day(day)
            day += 1
        for station in stations:
            station.send_queue_away()

    def _pass_day(self, day: int) -> Process:
        self._stations.start_day(day)
        yield self._context.until(midnight_min(day + 1))
        self._context.hand_over_rows()

    def _record_packs(self) -> None:
        places = [(f"station {each.id}", each.rack.close_down()) for each in self._stations]
        if self._fleet:
            places += [
                (f"truck {truck.name}", [truck.pack]) for truck in self._fleet.electric_trucks()
            ]
        if rows := self._context.rows:
            rows["packs"] += sorted(
                (
                    self._context.rep, pack.number, place, pack.cycles, pack.life_used,
                    pack.capacity_kwh, pack.level_kwh / pack.capacity_kwh,
                )
                for place, packs in places
                for pack in packs
            )  # fmt: skip
