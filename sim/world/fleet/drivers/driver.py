"""A driver: the legs ahead, and the places where a driver of another kind would decide."""

import math

from planner.model.driving import REFILLS
from sim.world.fleet.books.logbook import Logbook
from sim.world.fleet.drivers.drive import Drive
from sim.world.fleet.goods.loading import Leftover
from sim.world.fleet.routes.legs import Leg, Stop
from sim.world.fleet.routes.routing import Itinerary
from sim.world.fleet.routes.workday import Workday
from sim.world.stations.roster import Roster
from sim.world.stations.site import RefillSite


class Driver:
    """Follows the plan whatever happens, but waits for a closed site only if it will open."""

    def __init__(
        self,
        day: Workday,
        drive: Drive,
        route: Itinerary,
        legs: list[Leg],
        stations: Roster,
        logbook: Logbook,
    ) -> None:
        self.day = day
        self.drive = drive
        self.truck = drive.truck
        self.route = route
        self.legs = legs
        self.step = 0  # the position in `legs` of the next one
        self.stations = stations
        self.logbook = logbook
        self.start_min = 0.0  # of the shift, on the world's clock
        self.has_diverted = False
        self.setback = ""  # why the latest refill gave less than the plan counts on
        self.accepted_kwh = 0.0  # a shortfall before the next refill that no placement avoids
        self._tried: tuple[Stop | None, tuple[int, ...]] = (None, ())  # on the way to that call

    def must_think(self) -> bool:
        """Whether the next leg is in doubt. Asked before each one, so it must be quick."""
        return False

    def think(self) -> None:
        """Settle that doubt, with the world's clock at the truck's."""

    def review_refills(self, reason: str) -> None:
        """Place the remaining refills anew."""

    def take_along(self, leftover: Leftover) -> Leftover:
        """Put what can go of `leftover` onto the trip that is being loaded, and give the rest."""
        return leftover

    def wanted_kwh(self, stop: Stop) -> float:
        """How much to take at the charger that the truck has just reached."""
        return stop.charge_kwh

    def waits_at(self, stop: Stop, wait_min: float, reason: str) -> bool:
        """Whether to stay at a site that is closed, or has no pack or plug for the truck."""
        return wait_min < math.inf

    def refilled(self, setback: str) -> None:
        """Called after each refill, and after each that was tried in vain."""
        self.setback, self.accepted_kwh = setback, 0.0

    def leave(self, site: RefillSite, setback: str) -> None:
        """Called on driving away from a station or a charger."""
        self._tried = (self._next_call(), (*self.stations_just_tried(), site.site))
        self.refilled(setback)

    def stations_just_tried(self) -> tuple[int, ...]:
        """Those called at since the last store. No driver picks one again, so every shift ends."""
        call, sites = self._tried
        return sites if call is self._next_call() else ()

    def _next_call(self) -> Stop:
        step = self.step
        while self.legs[step].stop.kind in REFILLS:
            step += 1
        return self.legs[step].stop

    def stops_ahead(self) -> list[Stop]:
        return [leg.stop for leg in self.legs[self.step :]]

    def calls_ahead(self) -> list[Stop]:
        """The stops at stores and at the depot, whose order never changes."""
        return [leg.stop for leg in self.legs[self.step :] if leg.stop.kind not in REFILLS]

    def follow(self, stops: list[Stop]) -> None:
        """Drive `stops` from here on."""
        truck = self.truck
        self.legs = self.day.subfleet.legs.lay_out(truck.site, stops, truck.returns_kg)
        self.step = 0
