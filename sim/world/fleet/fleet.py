"""The fleet: each morning, orders go onto routes and routes onto trucks."""

from collections.abc import Iterator, Mapping

from planner.model.plan import Plan
from scenarios.conditions import cold_factor
from sim.world.depots.depot import Depot
from sim.world.depots.truck import Truck
from sim.world.fleet.arcs import HourlyTraffic
from sim.world.fleet.drive import Drive
from sim.world.fleet.driver import Driver, WatchfulDriver
from sim.world.fleet.itinerary import Leg, itineraries_of
from sim.world.fleet.orders import Orders, Shipment
from sim.world.fleet.own_policy import PolicyDriver
from sim.world.fleet.routing import Route, Routing, plan_anew
from sim.world.fleet.shift import Trip
from sim.world.fleet.tally import FleetTally, Mishaps
from sim.world.fleet.workday import Surroundings, Workday
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.ledger import Ledger
from sim.world.stations.station import Station


class Fleet:
    """Route k of a day goes to truck k."""

    def __init__(
        self,
        context: Context,
        plan: Plan,
        stations: Mapping[int, Station],
        depot: Depot,
        ledger: Ledger,
        tally: FleetTally,
    ) -> None:
        scenario, settings, luck = context.scenario, context.settings, context.settings.uncertainty
        itineraries = itineraries_of(scenario)
        problem, speeds = itineraries.problem, settings.traffic.speed_by_hour
        self._context = context
        self._first_cold = cold_factor(settings, scenario.start_date, scenario.start_date)
        self.trucks: list[Truck] = []
        self.orders = Orders(context, tally)
        self._around = Surroundings(
            context=context,
            itineraries=itineraries,
            stations=stations,
            depot=depot,
            orders=self.orders,
            ledger=ledger,
            tally=tally,
            rates=problem.rates,
            traffic=HourlyTraffic(settings, speeds) if speeds else None,
            deep_soc=settings.prices.deep_soc,
            auxiliary_kwh_per_min=settings.vehicle.auxiliary_kw / 60 * self._first_cold,
            open_min=problem.open_min.tolist(),
            close_min=problem.close_min.tolist(),
            service_min=problem.service_min.tolist(),
        )
        self._first_routing = self._routing = Routing(
            scenario, itineraries, plan, scenario.demand, 1.0
        )
        self._driver_class = WatchfulDriver if settings.policy.recourse else Driver
        if context.job.swap_policy:
            self._driver_class = PolicyDriver
        self._service_luck = context.luck.lognormal("service", problem.ids, luck.service_cv)
        self._travel_luck = context.luck.lognormal(
            "travel to", problem.ids, luck.travel_cv, 1 - luck.travel_correlation
        )
        self._add_trucks(len(self._routing.routes))
        for number, route in enumerate(self._routing.routes, start=1):
            tally.by_route[number] = Mishaps()
            tally.by_stop.update({(number, problem.ids[stop]): Mishaps() for stop in route.stops})

    def run(self) -> Process:
        """Ends when the last truck of the last day is home."""
        days = self._context.days
        for day in range(1, days.last + 1):
            yield self._context.until(days.morning_min(day))
            self.orders.receive(day)
            if days.is_worked(day):
                self._dispatch(day)
        yield self._context.env.all_of(truck.trip for truck in self.trucks if truck.trip)

    def _dispatch(self, number: int) -> None:
        context, around = self._context, self._around
        cold = cold_factor(context.settings, context.days.date(number), context.scenario.start_date)
        weather = cold / self._first_cold
        if context.settings.policy.replan:
            self._replan(number, weather)
        routing = self._routing
        shipment = self.orders.load(number, routing.stores, routing.starts)
        day = Workday(
            number=number,
            midnight_min=midnight_min(number),
            shipment=shipment,
            totals=around.tally.of(number),
            weather=weather,
            travel_luck=self._travel_luck.on(number),
            service_luck=self._service_luck.on(number),
            base_problem=around.itineraries.problem,
        )
        around.depot.start_day(number, list(self._send_out(day)))

    def _send_out(self, day: Workday) -> Iterator[Truck]:
        """Start the day's trips, and give the trucks that have one."""
        routes = self._routing.routes
        energy, travel, breakdown_km = (draws.on(day.number) for draws in self._truck_luck)
        for index, is_changed in enumerate(self._routing.changed_routes(day.shipment.goods)):
            route, truck = routes[index], self.trucks[index]
            if legs := self._reload(route, day.shipment) if is_changed else route.legs:
                driver = self._driver_class(self._around, day, truck, legs)
                drive = Drive(driver, energy[index], travel[index], breakdown_km[index])
                trip = Trip(driver, drive, index + 1).run(truck.trip, len(legs) == len(route.legs))
                truck.trip = self._context.env.process(trip)
                yield truck

    def _reload(self, route: Route, shipment: Shipment) -> list[Leg]:
        """The route without the stores that get nothing today; no legs if none gets anything."""
        skipped = {
            leg.site
            for leg in route.legs
            if leg.kind == "store"
            and not shipment.drops_kg[leg.site]
            and not shipment.goods[leg.site].any()
        }
        stops = [stop for stop in route.stops if stop not in skipped]
        legs = self._around.itineraries.lay_out(stops[-1], stops, shipment.drops_kg)
        return legs if any(leg.kind == "store" for leg in legs) else []

    def _replan(self, day: int, weather: float) -> None:
        demand = self.orders.to_plan()
        if self._first_routing.is_for(demand, weather):
            self._routing = self._first_routing
        elif not self._routing.is_for(demand, weather):
            yesterday = self._routing.plan if self._routing.routes else self._first_routing.plan
            plan = plan_anew(self._context, day, demand, yesterday)
            scenario, itineraries = self._context.scenario, self._around.itineraries
            self._routing = Routing(scenario, itineraries, plan, demand, weather)
            if len(self._routing.routes) > len(self.trucks):
                self._add_trucks(len(self._routing.routes))

    def _add_trucks(self, count: int) -> None:
        """Bring the fleet up to `count` trucks."""
        context, luck = self._context, self._context.settings.uncertainty
        names = [str(number) for number in range(1, count + 1)]
        start_soc = context.settings.vehicle.start_soc
        self.trucks += [
            Truck(name, context.packs.make(start_soc)) for name in names[len(self.trucks) :]
        ]
        self._truck_luck = (
            context.luck.lognormal("energy", names, luck.energy_cv),
            context.luck.lognormal("travel", names, luck.travel_cv, luck.travel_correlation),
            context.luck.exponential("breakdown", names, luck.breakdowns_per_1000_km / 1000),
        )
