"""A driver: the legs ahead, and the decisions to change them."""

import math
from collections.abc import Callable, Sequence

from planner.model.driving import SLACK
from sim.world.fleet.drive import Drive
from sim.world.fleet.legs import Leg
from sim.world.fleet.logbook import Logbook
from sim.world.fleet.workday import Workday
from sim.world.stations.roster import Roster
from sim.world.stations.station import Station


class Driver:
    """Follows the plan whatever happens, but waits for a closed station only if it will open."""

    has_diverted = False
    _tried: tuple[int, tuple[int, ...]] = (0, ())

    def __init__(
        self, day: Workday, drive: Drive, legs: list[Leg], stations: Roster, logbook: Logbook
    ) -> None:
        self.day = day
        self.drive = drive
        self.truck = drive.truck
        self.legs = legs
        self.step = 0  # the position in `legs` of the next one
        self.stations = stations
        self.logbook = logbook

    def must_think(self) -> bool:
        """Whether the next leg is in doubt. Asked before each one, so it must be quick."""
        return False

    def think(self) -> None:
        """Settle that doubt, with the world's clock at the truck's."""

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
        """Those called at since the last store. No driver picks one again, so every shift ends."""
        stores_left, sites = self._tried
        return sites if stores_left == len(self.stores_ahead()) else ()

    def stores_ahead(self) -> list[int]:
        return [leg.site for leg in self.legs[self.step :] if leg.kind == "store"]

    def follow(self, stops: Sequence[int]) -> None:
        """Drive `stops` from here on."""
        day = self.day
        self.legs = day.subfleet.legs.lay_out(self.truck.site, stops, day.shipment.drops_kg)
        self.step = 0


class WatchfulDriver(Driver):
    """Places the remaining swaps anew on foreseeing that the policy's limit will be broken."""

    _accepted_kwh = 0.0  # a shortfall before the next swap that no placement avoids
    _has_missed_swap = False

    def must_think(self) -> bool:
        return self._shortfall_kwh() > self._accepted_kwh + SLACK

    def think(self) -> None:
        self.review_swaps(self._cause())
        # From the next store on, the station just left is a choice again.
        is_planned = self.day.subfleet.problem.policy == "planned"
        if is_planned and self.truck.site not in self.stations.sites:
            self._accepted_kwh = max(self._shortfall_kwh(), 0.0)

    def waits_at(self, station: Station, wait_min: float) -> bool:
        """Leaves if the wait is long and going elsewhere takes less time."""
        if wait_min <= self.day.subfleet.settings.policy.patience_min:
            return True
        # Only a wait that outlasts the working day is worth breaking a limit or a window for.
        stops = self._place(
            _is_down_or_out_of_packs if station.is_open else _is_down,
            best_effort=self.truck.time_min + wait_min > self.day.end_min,
        )
        if not stops or self._extra_min(stops) >= wait_min:
            return wait_min < math.inf
        self._divert(stops, "out of packs" if station.is_open else "station closed")
        return False

    def leave(self, station: Station, has_swapped: bool) -> None:
        super().leave(station, has_swapped)
        self._accepted_kwh, self._has_missed_swap = 0.0, not has_swapped

    def review_swaps(self, reason: str) -> None:
        if stops := self._place(_is_down, best_effort=True):
            self._divert(stops, reason)

    def _shortfall_kwh(self) -> float:
        leg, pack = self.legs[self.step], self.truck.pack
        lost_kwh = self.day.subfleet.problem.battery_kwh - pack.capacity_kwh
        need_kwh = leg.need_kwh - leg.limit_soc * lost_kwh
        return need_kwh + leg.ahead_kwh * self.drive.consumption - pack.level_kwh

    def _cause(self) -> str:
        pack, problem = self.truck.pack, self.day.subfleet.problem
        if self._has_missed_swap:
            return "missed swap"
        if pack.issued_kwh < pack.capacity_kwh - SLACK:
            return "short night" if self.truck.site == problem.depot else "pack was not full"
        if self.drive.consumption > max(self.day.weather, 1) + SLACK:
            return "high consumption"
        if pack.capacity_kwh < problem.battery_kwh:
            return "aged pack"
        return "cold" if self.day.weather > 1 else "charge runs short"

    def _place(self, is_useless: Callable[[Station], bool], best_effort: bool) -> list[int] | None:
        """Asks only after the stations that a placement uses, so that quiet ones stay asleep."""
        from planner.placement import place_swaps  # loads numba, which most runs never need

        truck, stations = self.truck, self.stations
        avoid = {truck.site, *self.stations_just_tried()} & stations.sites
        while True:
            stops = place_swaps(
                self.day.problem,
                self.stores_ahead(),
                origin=truck.site,
                level_kwh=truck.pack.level_kwh,
                time_min=truck.time_min - self.day.midnight_min,
                energy_factor=self.drive.consumption,
                capacity_kwh=truck.pack.capacity_kwh,
                avoid=avoid,
                best_effort=best_effort,
            )
            used = stations.sites.intersection(stops or ())
            if not (useless := {site for site in used if is_useless(stations[site])}):
                return stops
            avoid |= useless

    def _extra_min(self, stops: list[int]) -> float:
        between = self.day.subfleet.legs.arcs.between
        arcs = zip([self.truck.site, *stops], stops, strict=False)
        new_min = sum(between(origin, site).minutes for origin, site in arcs)
        return new_min - sum(leg.minutes for leg in self.legs[self.step :])

    def _divert(self, stops: list[int], reason: str) -> None:
        if stops != [leg.site for leg in self.legs[self.step :]]:
            self.has_diverted = True
            self.follow(stops)
            self.logbook.note("diverted", reason)


def _is_down(station: Station) -> bool:
    """The planner's problem has the opening hours, but knows nothing of this."""
    return station.repaired_min is not None or station.settings.closed


def _is_down_or_out_of_packs(station: Station) -> bool:
    return _is_down(station) or not station.has_spare_pack
