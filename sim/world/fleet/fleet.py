"""The fleet: each morning, orders go onto routes and routes onto trucks."""

from collections.abc import Callable, Mapping
from functools import partial

from planner.model.plan import Plan
from sim.world.depots.depot import Depot
from sim.world.depots.truck import Truck
from sim.world.energy.packs import Packs
from sim.world.fleet.books.logbook import Logbook
from sim.world.fleet.books.tally import FleetTally
from sim.world.fleet.drivers.drive import Drive
from sim.world.fleet.drivers.driver import Driver
from sim.world.fleet.drivers.own_policy import PolicyDriver
from sim.world.fleet.drivers.recourse import WatchfulDriver
from sim.world.fleet.garage import Garage
from sim.world.fleet.goods.loading import Loader
from sim.world.fleet.goods.orders import OrderBook, Shipment
from sim.world.fleet.routes.replanning import Replanner
from sim.world.fleet.routes.routing import lay_out_plan
from sim.world.fleet.routes.subfleet import Subfleet
from sim.world.fleet.routes.workday import Workday
from sim.world.fleet.shifts.shift import Shift
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.ledger import Ledger
from sim.world.stations.roster import Roster


class Fleet:
    def __init__(
        self,
        context: Context,
        plan: Plan,
        stations: Roster,
        depots: Mapping[int, Depot],
        packs: Packs,
        ledger: Ledger,
        tally: FleetTally,
    ) -> None:
        subfleets, routing = lay_out_plan(context.scenario, plan)
        self.orders = OrderBook(context, tally)
        self.garage = Garage(context, subfleets, depots, packs, ledger, tally)
        self._context = context
        self._stations = stations
        self._depots = depots
        self._packs = packs
        self._tally = tally
        self._subfleets = subfleets
        self._make_drivers = [self._driver_for(each) for each in subfleets]
        self._first = self._latest = Loader(routing), self.garage.assign(routing)
        self._replanner = None
        if context.settings.policy.replan:
            self._replanner = Replanner(context, subfleets, routing)
        ids, noise = context.scenario.sites.ids, context.settings.uncertainty
        self._service_noise = context.streams.lognormal("service", ids, noise.service_cv)
        self._travel_noise = context.streams.lognormal(
            "travel to", ids, noise.travel_cv, 1 - noise.travel_correlation
        )

    def run(self) -> Process:
        """Ends when the last truck of the last day is home."""
        days = self._context.days
        for day in range(1, days.last + 1):
            yield self._context.until(days.morning_min(day))
            for depot in self._depots.values():
                depot.take_stock()
            self.orders.receive(day)
            if days.is_worked(day):
                self._send_out(self._load(day))
        trucks = self.garage.trucks.values()
        yield self._context.env.all_of(truck.shift for truck in trucks if truck.shift)

    def electric_trucks(self) -> list[Truck]:
        return [
            self.garage.trucks[number]
            for subfleet, numbers in zip(self._subfleets, self.garage.numbers, strict=True)
            if not subfleet.settings.vehicle.burns_fuel
            for number in numbers
        ]

    def _driver_for(self, subfleet: Subfleet) -> Callable[..., Driver]:
        if self._context.job.swap_policy:
            return partial(PolicyDriver, self._context.job.swap_policy)
        return WatchfulDriver if subfleet.settings.policy.recourse else Driver

    def _load(self, day: int) -> Shipment:
        scenario, date = self._context.scenario, self._context.days.date(day)
        self._subfleets = [each.on(scenario, date, self.orders.terms) for each in self._subfleets]
        if self._replanner:
            owned = [len(numbers) for numbers in self.garage.numbers]
            routing = self._replanner.routing(day, self.orders.pending, self._subfleets, owned)
            if routing is self._first[0].routing:
                self._latest = self._first
            elif routing is not self._latest[0].routing:
                self._latest = Loader(routing), self.garage.assign(routing)
        return self.orders.load(day, *self._latest, self._subfleets)

    def _send_out(self, shipment: Shipment) -> None:
        """Start a shift for each route that has goods."""
        context, number = self._context, shipment.day
        noise = self._travel_noise.on(number), self._service_noise.on(number)
        days = [
            Workday(subfleet, number, context.days.counts(number), midnight_min(number), *noise)
            for subfleet in self._subfleets
        ]
        truck_noise = self.garage.noise_on(number)
        departures_min: dict[int, dict[Truck, float]] = {site: {} for site in self._depots}
        for index, route in enumerate(shipment.routing.routes):
            legs, _, depart_min = shipment.loads[index]
            if legs:
                day, truck_number = days[route.subfleet], shipment.trucks[index]
                truck, home = self.garage.trucks[truck_number], day.subfleet.vehicle.depot
                logbook = Logbook(context, self._tally.of(number, truck_number), truck, number)
                drive = Drive(truck, day, logbook, *truck_noise[truck_number - 1])
                driver = self._make_drivers[route.subfleet](
                    day, drive, route, legs, self._stations, logbook
                )
                shift = Shift(
                    context, driver, self._depots[home], self._packs, self.orders, shipment, index
                )
                truck.shift = context.env.process(shift.run(truck.shift))
                truck.start_min = route.depart_min
                departures_min[home][truck] = day.midnight_min + depart_min
        for site, depot in self._depots.items():
            depot.start_day(number, departures_min[site])
