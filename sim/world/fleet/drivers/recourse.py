"""A driver who changes the plan when the day turns out otherwise."""

import itertools
import math
from collections.abc import Callable

from planner.model.driving import SLACK, refill_min
from sim.world.fleet.drivers.driver import Driver
from sim.world.fleet.drivers.later_trips import room_on, ways_to_add
from sim.world.fleet.goods.loading import Leftover
from sim.world.fleet.routes.legs import Stop, goods_ready_min, loads_kg
from sim.world.fleet.routes.routing import fitting_share
from sim.world.stations.site import RefillSite


class WatchfulDriver(Driver):
    """Places the rest of the day's refills anew on foreseeing that a limit will be broken."""

    def must_think(self) -> bool:
        leg = self.legs[self.step]
        need_kwh = leg.need_kwh + leg.ahead_kwh * self.drive.consumption
        if need_kwh <= self.truck.pack.level_kwh and leg.beyond is None:  # as on most legs
            return False
        return self._shortfall_kwh() > self.accepted_kwh + SLACK

    def think(self) -> None:
        self.review_refills(self._cause())
        # From the next store on, the station just left is a choice again.
        is_planned = self.day.subfleet.vehicle.policy == "planned"
        if is_planned and self.truck.site not in self.stations.sites:
            self.accepted_kwh = max(self._shortfall_kwh(), 0.0)

    def review_refills(self, reason: str) -> None:
        if stops := self._place(self.calls_ahead(), _is_down, best_effort=True):
            self._divert(stops, reason)

    def take_along(self, leftover: Leftover) -> Leftover:
        """Only where the rest of the day still keeps its windows, its hours and its charge."""
        subfleet, calls = self.day.subfleet, self.calls_ahead()
        goods = leftover.goods * fitting_share(leftover.goods, room_on(calls, subfleet))
        for wider in ways_to_add(calls, subfleet, leftover.store, goods) if goods.any() else ():
            if stops := self._place(wider, _is_down, best_effort=False):
                self.follow(stops)
                self.logbook.note("later_trip", f"goods for {subfleet.problem.ids[leftover.store]}")
                return leftover._replace(goods=leftover.goods - goods, due=leftover.due - goods)
        return leftover

    def wanted_kwh(self, stop: Stop) -> float:
        """More than was planned, if it takes more to get to the next refill or home."""
        shortfall_kwh = self._shortfall_kwh(looks_beyond=False)
        return shortfall_kwh if shortfall_kwh > stop.charge_kwh + SLACK else stop.charge_kwh

    def waits_at(self, stop: Stop, wait_min: float, reason: str) -> bool:
        """Leaves if the wait is long and going elsewhere takes less time."""
        if wait_min <= self.day.subfleet.settings.policy.patience_min:
            return True
        # Only a wait that outlasts the working day is worth breaking a limit or a window for.
        stops = self._place(
            self.calls_ahead(),
            _is_down_or_full if self.stations[stop.site].is_open else _is_down,
            best_effort=self.truck.time_min + wait_min > self.day.end_min,
        )
        if (
            not stops
            or self._minutes(stops) - self._minutes([stop, *self.stops_ahead()]) >= wait_min
        ):
            return wait_min < math.inf
        self._divert(stops, reason)
        return False

    def _shortfall_kwh(self, looks_beyond: bool = True) -> float:
        leg, pack, consumption = self.legs[self.step], self.truck.pack, self.drive.consumption
        need_kwh = leg.need_kwh + leg.ahead_kwh * consumption
        if leg.beyond and looks_beyond:
            need_kwh = max(need_kwh, leg.beyond[0] + leg.beyond[1] * consumption)
        return need_kwh - leg.limit_soc * (pack.new_kwh - pack.capacity_kwh) - pack.level_kwh

    def _cause(self) -> str:
        pack, subfleet = self.truck.pack, self.day.subfleet
        if self.setback:
            return self.setback
        if self.drive.consumption > max(subfleet.cold, 1) + SLACK:
            return "high consumption"
        if pack.capacity_kwh < pack.new_kwh:
            return "aged pack"
        return subfleet.hardship or "charge runs short"

    def _place(
        self, calls: list[Stop], is_useless: Callable[[RefillSite], bool], best_effort: bool
    ) -> list[Stop] | None:
        """Asks only after the stations that a placement uses, so that quiet ones stay asleep."""
        from planner.placement import place_refills  # loads numba, which most runs never need

        truck, stations, midnight_min = self.truck, self.stations, self.day.midnight_min
        avoid = {truck.site, *self.stations_just_tried()} & stations.sites
        ready_min = [
            goods_ready_min(calls[at + 1 :]) if call.kind == "reload" else -math.inf
            for at, call in enumerate(calls)
        ]
        while placement := place_refills(
            self.day.subfleet.problem,
            [call.site for call in calls],
            origin=truck.site,
            loads_kg=loads_kg(calls, truck.returns_kg),
            stay_min=[call.service_min for call in calls],
            ready_min=ready_min,
            depart_min=self.start_min - midnight_min,
            time_min=truck.time_min - midnight_min,
            level_kwh=truck.pack.level_kwh,
            energy_factor=self.drive.consumption,
            capacity_kwh=truck.pack.capacity_kwh,
            avoid=avoid,
            best_effort=best_effort,
        ):
            used = stations.sites.intersection(placement.stops)
            if not (useless := {site for site in used if is_useless(stations[site])}):
                return self._merge(calls, placement.stops, placement.charge_kwh)
            avoid |= useless
        return None

    def _merge(
        self, calls: list[Stop], sites: list[int], charge_kwh: tuple[float, ...]
    ) -> list[Stop]:
        kinds, ahead, charges_kwh = self.day.subfleet.problem.kinds, iter(calls), iter(charge_kwh)

        def stop_at(site: int) -> Stop:
            if kinds[site] == "charger":
                return Stop(site, "charger", charge_kwh=next(charges_kwh))
            return Stop(site, "station") if kinds[site] == "station" else next(ahead)

        return [stop_at(site) for site in sites]

    def _minutes(self, stops: list[Stop]) -> float:
        """The time that it takes to drive to `stops`, and to charge at them."""
        subfleet = self.day.subfleet
        arcs = itertools.pairwise([self.truck.site, *(stop.site for stop in stops)])
        minutes = sum(subfleet.legs.arcs.between(origin, site).minutes for origin, site in arcs)
        charges = (stop for stop in stops if stop.kind == "charger")
        return minutes + sum(
            refill_min(subfleet.vehicle, each.site, each.charge_kwh) for each in charges
        )

    def _divert(self, stops: list[Stop], reason: str) -> None:
        """To charge another amount at the same chargers is no diversion."""
        ahead = self.stops_ahead()
        if stops != ahead:
            self.follow(stops)
        if [stop.site for stop in stops] != [stop.site for stop in ahead]:
            self.has_diverted = True
            self.logbook.note("diverted", reason)


def _is_down(site: RefillSite) -> bool:
    """The planner's problem has the opening hours, but knows nothing of this."""
    return site.repaired_min is not None or site.settings.closed


def _is_down_or_full(site: RefillSite) -> bool:
    return _is_down(site) or not site.has_room
