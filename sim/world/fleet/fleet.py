"""The fleet: each morning, orders go onto routes and routes onto trucks."""

from collections.abc import Callable, Iterator
from functools import partial

from planner.model.plan import Plan
from scenarios.conditions import cold_factor
from sim.world.depots.depot import Depot
from sim.world.depots.truck import Truck
from sim.world.fleet.drive import Drive
from sim.world.fleet.driver import Driver, WatchfulDriver
from sim.world.fleet.legs import Leg
from sim.world.fleet.logbook import Logbook
from sim.world.fleet.orders import OrderBook, Shipment
from sim.world.fleet.own_policy import PolicyDriver
from sim.world.fleet.routing import Itinerary, Routing, plan_anew
from sim.world.fleet.shift import Shift
from sim.world.fleet.subfleet import subfleet_of
from sim.world.fleet.tally import FleetTally
from sim.world.fleet.workday import Workday
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.ledger import Ledger
from sim.world.stations.roster import Roster


class Fleet:
    """Route k of a day goes to truck k."""

    def __init__(
        self,
        context: Context,
        plan: Plan,
        stations: Roster,
        depot: Depot,
        ledger: Ledger,
        tally: FleetTally,
    ) -> None:
        scenario, noise = context.scenario, context.settings.uncertainty
        self.trucks: list[Truck] = []
        self.orders = OrderBook(context, tally)
        self._context = context
        self._stations = stations
        self._depot = depot
        self._ledger = ledger
        self._tally = tally
        self._subfleet = subfleet_of(scenario)
        self._first_routing = self._routing = Routing(
            scenario, self._subfleet, plan, scenario.demand, 1.0
        )
        self._make_driver: Callable[..., Driver] = Driver
        if context.job.swap_policy:
            self._make_driver = partial(PolicyDriver, context.job.swap_policy)
        elif context.settings.policy.recourse:
            self._make_driver = WatchfulDriver
        ids = scenario.sites.ids
        self._service_noise = context.streams.lognormal("service", ids, noise.service_cv)
        self._travel_noise = context.streams.lognormal(
            "travel to", ids, noise.travel_cv, 1 - noise.travel_correlation
        )
        self._add_trucks(len(self._routing.routes))
        for number, route in enumerate([*self._routing.routes, *self._routing.surplus], start=1):
            tally.add_truck(number, route.leg_keys() if context.job.tally_stops else ())

    def run(self) -> Process:
        """Ends when the last truck of the last day is home."""
        days = self._context.days
        for day in range(1, days.last + 1):
            yield self._context.until(days.morning_min(day))
            self._depot.take_stock()
            self.orders.receive(day)
            if days.is_worked(day):
                self._dispatch(day)
        yield self._context.env.all_of(truck.shift for truck in self.trucks if truck.shift)

    def _dispatch(self, number: int) -> None:
        context = self._context
        cold = cold_factor(context.settings, context.days.date(number), context.scenario.start_date)
        weather = cold / self._subfleet.first_cold
        if context.settings.policy.replan:
            self._replan(number, weather)
        day = Workday(
            subfleet=self._subfleet,
            number=number,
            is_counted=context.days.counts(number),
            midnight_min=midnight_min(number),
            end_min=context.days.evening_min(number),
            shipment=self.orders.load(number, self._routing),
            weather=weather,
            travel_noise=self._travel_noise.on(number),
            service_noise=self._service_noise.on(number),
        )
        self._depot.start_day(number, list(self._send_out(day)))

    def _send_out(self, day: Workday) -> Iterator[Truck]:
        """Start the day's shifts, and give the trucks that have one."""
        context, routes = self._context, self._routing.routes
        energy, travel, breakdown_km = (draws.on(day.number) for draws in self._truck_noise)
        for index, is_changed in enumerate(self._routing.changed_routes(day.shipment.goods)):
            route, truck = routes[index], self.trucks[index]
            if legs := self._reload(route, day.shipment) if is_changed else route.legs:
                totals = self._tally.of(day.number, index + 1)
                totals.due_days += 1
                logbook = Logbook(context, self._ledger, totals, truck, day.number)
                drive = Drive(
                    truck, day, logbook, energy[index], travel[index], breakdown_km[index]
                )
                driver = self._make_driver(day, drive, legs, self._stations, logbook)
                shift = Shift(context, driver, self._depot, self.orders)
                has_all_stores = len(legs) == len(route.legs)
                truck.shift = context.env.process(shift.run(truck.shift, has_all_stores))
                yield truck

    def _reload(self, route: Itinerary, shipment: Shipment) -> list[Leg]:
        """The route without the stores that get nothing today; no legs if none gets anything."""
        skipped = {
            leg.site
            for leg in route.legs
            if leg.kind == "store"
            and not shipment.drops_kg[leg.site]
            and not shipment.goods[leg.site].any()
        }
        stops = [stop for stop in route.stops if stop not in skipped]
        legs = self._subfleet.legs.lay_out(stops[-1], stops, shipment.drops_kg)
        return legs if any(leg.kind == "store" for leg in legs) else []

    def _replan(self, day: int, weather: float) -> None:
        demand = self.orders.to_plan()
        if self._first_routing.is_for(demand, weather):
            self._routing = self._first_routing
        elif not self._routing.is_for(demand, weather):
            yesterday = self._routing.plan if self._routing.routes else self._first_routing.plan
            plan = plan_anew(self._context, day, demand, yesterday)
            self._routing = Routing(self._context.scenario, self._subfleet, plan, demand, weather)
            for number in range(len(self.trucks) + 1, len(self._routing.routes) + 1):
                self._tally.add_truck(number)
            if len(self._routing.routes) > len(self.trucks):
                self._add_trucks(len(self._routing.routes))

    def _add_trucks(self, count: int) -> None:
        """Bring the fleet up to `count` trucks."""
        streams, noise = self._context.streams, self._context.settings.uncertainty
        names = [str(number) for number in range(1, count + 1)]
        start_soc = self._context.settings.vehicle.start_soc
        for name in names[len(self.trucks) :]:
            truck = Truck(name, self._depot.packs.make(start_soc), self._subfleet.problem.depot)
            self.trucks.append(truck)
            self._depot.trucks.append(truck)
        self._truck_noise = (
            streams.lognormal("energy", names, noise.energy_cv),
            streams.lognormal("travel", names, noise.travel_cv, noise.travel_correlation),
            streams.exponential("breakdown", names, noise.breakdowns_per_1000_km / 1000),
        )
