"""A driver: where the truck is, the legs ahead, and the decisions to change them."""

import math
from collections.abc import Collection

from planner.model.driving import SLACK
from sim.world.depots.truck import Truck
from sim.world.fleet.itinerary import Leg
from sim.world.fleet.workday import Surroundings, Workday
from sim.world.stations.station import Station


class Driver:
    """Follows the plan whatever happens, but waits for a closed station only if it will open."""

    def __init__(self, around: Surroundings, day: Workday, truck: Truck, legs: list[Leg]) -> None:
        self.around = around
        self.day = day
        self.truck = truck
        self.legs = legs
        self.step = 0  # the position in `legs` of the next one
        self.site = day.base_problem.depot
        self.time_min = 0.0
        self.factor = day.weather  # consumption seen so far, as a multiple of `Leg.flat_kwh`
        self.changes = 0
        self._tried: tuple[int, tuple[int, ...]] = (0, ())

    def must_think(self) -> bool:
        """Whether the next leg is in doubt. Asked before each one, so it must be quick."""
        return False

    def think(self) -> None:
        """Settle that doubt, with the world's clock at `time_min`."""

    def review_swaps(self, reason: str) -> None:
        """Place the remaining swaps anew."""

    def next_leg(self) -> Leg:
        self.step += 1
        return self.legs[self.step - 1]

    def waits_at(self, station: Station, wait_min: float) -> bool:
        """Whether to stay at a station that is closed or has no pack for the truck."""
        return wait_min < math.inf

    def leave(self, station: Station, has_swapped: bool) -> None:
        """Called on driving away from a station."""
        self._tried = (len(self.stores_ahead()), (*self.stations_just_tried(), station.site))

    def stations_just_tried(self) -> tuple[int, ...]:
        """Those called at since the last store. No driver picks one again, so every trip ends."""
        stores_left, sites = self._tried
        return sites if stores_left == len(self.stores_ahead()) else ()

    def stores_ahead(self) -> list[int]:
        return [leg.site for leg in self.legs[self.step :] if leg.kind == "store"]

    def follow(self, stops: list[int]) -> None:
        """Drive `stops` from here on."""
        drops_kg = self.day.shipment.drops_kg
        self.legs, self.step = self.around.itineraries.lay_out(self.site, stops, drops_kg), 0

    def bill(self, item: str, quantity: float, unit_price: float) -> None:
        self.around.ledger.charge(self.day.number, self.truck.name, item, quantity, unit_price)

    def note(self, event: str, reason: str) -> None:
        context = self.around.context
        site = self.day.base_problem.ids[self.site]
        context.note(self.day.number, self.truck.name, self.time_min, site, event, reason)


class WatchfulDriver(Driver):
    """Places the remaining swaps anew on foreseeing that the policy's limit will be broken."""

    _accepted_kwh = 0.0  # a shortfall before the next swap that no placement avoids
    _has_missed_swap = False

    def must_think(self) -> bool:
        return self._shortfall_kwh() > self._accepted_kwh + SLACK

    def think(self) -> None:
        self.review_swaps(self._cause())
        # From the next store on, the station just left is a choice again.
        if self.day.base_problem.policy == "planned" and self.site not in self.around.stations:
            self._accepted_kwh = max(self._shortfall_kwh(), 0.0)

    def waits_at(self, station: Station, wait_min: float) -> bool:
        """Leaves if the wait is long and going elsewhere takes less time."""
        if wait_min <= self.around.context.settings.policy.patience_min:
            return True
        avoid = {station.site, *self._useless_stations()}
        if station.is_open:
            stations = self.around.stations.items()
            avoid.update(site for site, other in stations if not other.has_spare_pack)
        # Only a wait that outlasts the working day is worth breaking a limit or a window for.
        evening_min = self.around.context.days.evening_min(self.day.number)
        stops = self._place(avoid, best_effort=self.time_min + wait_min > evening_min)
        if not stops or self._extra_min(stops) >= wait_min:
            return wait_min < math.inf
        self._divert(stops, "out of packs" if station.is_open else "station closed")
        return False

    def leave(self, station: Station, has_swapped: bool) -> None:
        super().leave(station, has_swapped)
        self._accepted_kwh, self._has_missed_swap = 0.0, not has_swapped

    def review_swaps(self, reason: str) -> None:
        if stops := self._place(self._useless_stations(), best_effort=True):
            self._divert(stops, reason)

    def _shortfall_kwh(self) -> float:
        leg, pack = self.legs[self.step], self.truck.pack
        lost_kwh = self.day.base_problem.battery_kwh - pack.capacity_kwh
        need_kwh = leg.need_kwh - leg.limit_soc * lost_kwh
        return need_kwh + leg.ahead_kwh * self.factor - pack.level_kwh

    def _cause(self) -> str:
        pack, problem = self.truck.pack, self.day.base_problem
        if self._has_missed_swap:
            return "missed swap"
        if pack.issued_kwh < pack.capacity_kwh - SLACK:
            at_depot = self.site == problem.depot
            return "short night" if at_depot else "pack was not full"
        if self.factor > max(self.day.weather, 1) + SLACK:
            return "high consumption"
        if pack.capacity_kwh < problem.battery_kwh:
            return "aged pack"
        return "cold" if self.day.weather > 1 else "charge runs short"

    def _useless_stations(self) -> set[int]:
        """The planner's problem has the opening hours, but knows nothing of these."""
        stations = self.around.stations.items()
        shut = (site for site, each in stations if each.repaired_min or each.settings.closed)
        return {*shut, *self.stations_just_tried()}

    def _place(self, avoid: Collection[int], best_effort: bool) -> list[int] | None:
        from planner.placement import place_swaps  # loads numba, which most runs never need

        return place_swaps(
            self.day.problem,
            self.stores_ahead(),
            origin=self.site,
            level_kwh=self.truck.pack.level_kwh,
            time_min=self.time_min - self.day.midnight_min,
            energy_factor=self.factor,
            capacity_kwh=self.truck.pack.capacity_kwh,
            avoid=avoid,
            best_effort=best_effort,
        )

    def _extra_min(self, stops: list[int]) -> float:
        between = self.around.itineraries.arcs.between
        arcs = zip([self.site, *stops], stops, strict=False)
        new_min = sum(between(origin, site).minutes for origin, site in arcs)
        return new_min - sum(leg.minutes for leg in self.legs[self.step :])

    def _divert(self, stops: list[int], reason: str) -> None:
        if stops != [leg.site for leg in self.legs[self.step :]]:
            self.changes += 1
            self.follow(stops)
            self.note("diverted", reason)
