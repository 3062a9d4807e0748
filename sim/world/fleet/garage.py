"""The trucks that the fleet has used so far, and which of them drives which route."""

from collections import Counter
from collections.abc import Mapping, Sequence

from scenarios.prices import depot_deep_surcharge
from sim.world.depots.depot import Depot
from sim.world.depots.truck import Truck
from sim.world.energy.packs import Packs
from sim.world.fleet.books.tally import FleetTally
from sim.world.fleet.routes.routing import Routing
from sim.world.fleet.routes.subfleet import Subfleet
from sim.world.run.context import Context
from sim.world.run.ledger import Ledger
from sim.world.run.random_streams import DailyDraws


class Garage:
    """A truck keeps its number, type, depot and pack. Numbers follow the first plan's routes."""

    def __init__(
        self,
        context: Context,
        subfleets: Sequence[Subfleet],
        depots: Mapping[int, Depot],
        packs: Packs,
        ledger: Ledger,
        tally: FleetTally,
    ) -> None:
        self.trucks: dict[int, Truck] = {}
        self.numbers: list[list[int]] = [[] for _ in subfleets]  # of each subfleet's trucks
        self._context = context
        self._subfleets = subfleets
        self._depots = depots
        self._packs = packs
        self._ledger = ledger
        self._tally = tally
        self._last_number = 0
        self._draws: tuple[DailyDraws, ...] = ()

    def assign(self, routing: Routing) -> list[int]:
        """A number for each route: a subfleet's k-th route goes to its k-th truck."""
        numbers, used = [], Counter[int]()
        for route in routing.routes:
            own = self.numbers[route.subfleet]
            if route.has_truck and used[route.subfleet] < len(own):
                numbers.append(own[used[route.subfleet]])
            else:
                self._last_number += 1
                numbers.append(self._last_number)
                legs = route.leg_keys() if self._context.job.tally_stops else ()
                vehicle = self._subfleets[route.subfleet].vehicle
                self._tally.add_truck(self._last_number, vehicle.type_name, vehicle.depot, legs)
                if route.has_truck:
                    self._add_truck(self._last_number, route.subfleet)
            used[route.subfleet] += route.has_truck
        return numbers

    def noise_on(self, day: int) -> list[tuple[float, ...]]:
        """By number from 1: the factors on energy and on driving time, and km to a breakdown."""
        if not self._draws:
            streams, noise = self._context.streams, self._context.settings.uncertainty
            names = [str(number) for number in range(1, self._last_number + 1)]
            self._draws = (
                streams.lognormal("energy", names, noise.energy_cv),
                streams.lognormal("travel", names, noise.travel_cv, noise.travel_correlation),
                streams.exponential("breakdown", names, noise.breakdowns_per_1000_km / 1000),
            )
        return list(zip(*(draws.on(day) for draws in self._draws), strict=True))

    def _add_truck(self, number: int, index: int) -> None:
        subfleet, vehicle = self._subfleets[index], self._subfleets[index].vehicle
        packs = self._packs.of_size(vehicle.battery_kwh)
        truck = self.trucks[number] = Truck(
            name=str(number),
            pack=packs.make(vehicle.start_kwh / vehicle.battery_kwh),
            account=self._ledger.open_account(str(number), vehicle.type_name),
            deep_soc=subfleet.deep_soc,
            deep_surcharge_kwh=depot_deep_surcharge(subfleet.settings),
            site=vehicle.depot,
            start_min=vehicle.start_min,
        )
        self.numbers[index].append(number)
        self._depots[vehicle.depot].trucks.append(truck)
        self._draws = ()
