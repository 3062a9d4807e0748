"""One truck's day: load, drive, deliver, swap, come home, plug in."""

import simpy

from planner.model.driving import SLACK
from sim.world.fleet.drive import Drive
from sim.world.fleet.driver import Driver
from sim.world.fleet.itinerary import Leg
from sim.world.fleet.logbook import Logbook
from sim.world.fleet.swapping import swap
from sim.world.run.context import TOLERANCE_MIN, Process


class Trip:
    """The driver has a watch of their own, and the process sleeps until it shows the same time
    wherever the truck meets others: at a station, at the depot, or before a swap policy is asked.
    """

    def __init__(self, driver: Driver, drive: Drive, route: int) -> None:
        self._driver = driver
        self._drive = drive
        self._route = route
        self._context = driver.around.context
        self._late = 0

    def run(self, earlier_trip: simpy.Process | None, has_all_stores: bool) -> Process:
        driver, drive, context = self._driver, self._drive, self._context
        if earlier_trip and earlier_trip.is_alive:
            yield earlier_trip
            if not self._can_start_late():
                return
        self._set_out(has_all_stores)
        logbook = Logbook(driver, drive, self._route) if context.logs_legs else None
        while True:
            if driver.must_think():
                yield context.until(driver.time_min)
                driver.think()
            leg = driver.next_leg()
            drive.along(leg)
            if logbook:
                logbook.arrive()
            start_min, late_before = driver.time_min, self._late
            if leg.kind == "store" and not drive.is_stranded:
                start_min = self._deliver(leg.site)
            elif leg.kind == "station" and not drive.is_stranded:
                yield context.until(driver.time_min)
                start_min = yield from swap(driver, driver.around.stations[leg.site])
            if logbook:
                logbook.finish(leg, start_min, self._late > late_before)
            if leg.kind == "depot" or drive.is_stranded:
                break
        if drive.is_stranded:
            yield from self._be_towed(leg)
        yield context.until(driver.time_min)
        self._come_home()
        self._plug_in()

    def _can_start_late(self) -> bool:
        driver, days, day = self._driver, self._context.days, self._driver.day.number
        now = driver.time_min = self._context.env.now
        if now < days.evening_min(day):
            if now > days.morning_min(day) + TOLERANCE_MIN:
                driver.note("late_start", "not home from the day before")
            return True
        self._return_goods(driver.stores_ahead(), "the truck was still out")
        self._plug_in()
        return False

    def _set_out(self, has_all_stores: bool) -> None:
        driver = self._driver
        truck, pack = driver.truck, driver.truck.pack
        driver.time_min = self._context.env.now
        if truck.day and pack.level_kwh < pack.capacity_kwh - SLACK:
            driver.day.totals.short_nights += 1
            driver.note("short_night", f"left with {pack.level_kwh / pack.capacity_kwh:.1%}")
        truck.day = driver.day.number
        pack.issued_kwh = pack.level_kwh
        if not has_all_stores:
            driver.review_swaps("stores skipped")

    def _deliver(self, store: int) -> float:
        """Gives the time at which the service started."""
        driver = self._driver
        around, day = driver.around, driver.day
        start_min = day.midnight_min + around.open_min[store]
        if driver.time_min > start_min:
            start_min = driver.time_min
        late_min = start_min - day.midnight_min - around.close_min[store]
        if late_min > TOLERANCE_MIN:
            self._late += 1
            day.totals.late_min += late_min
            driver.bill("late", late_min, self._context.settings.prices.late_min)
            driver.note("late", f"{late_min:.0f} min after closing")
        day.totals.deliveries += 1
        day.totals.delivered_kg += day.shipment.drops_kg[store]
        driver.time_min = start_min + around.service_min[store] * day.service_luck[store]
        return start_min

    def _be_towed(self, leg: Leg) -> Process:
        driver, settings = self._driver, self._context.settings
        yield self._context.until(driver.time_min)
        driver.note("stranded", "the pack emptied on the way there")
        driver.bill("tow", 1, settings.prices.tow)
        missed = [leg.site] if leg.kind == "store" else []
        self._return_goods([*missed, *driver.stores_ahead()], "the truck was stranded")
        driver.site = driver.day.base_problem.depot
        driver.time_min += settings.uncertainty.tow_min

    def _come_home(self) -> None:
        driver, drive, context = self._driver, self._drive, self._context
        around, day, totals = driver.around, driver.day, driver.day.totals
        driver.bill("fixed", 1, around.rates.vehicle_day)
        driver.bill("distance", drive.km, around.rates.km)
        overtime_min = driver.time_min - day.midnight_min - around.close_min[driver.site]
        if is_overtime := overtime_min > TOLERANCE_MIN:
            totals.overtime_min += overtime_min
            driver.bill("overtime", overtime_min, context.settings.prices.overtime_min)
            driver.note("overtime", f"{overtime_min:.0f} min after the day's end")
        totals.trips += 1
        totals.km += drive.km
        totals.kwh += drive.kwh
        totals.deep_km += drive.deep_km
        totals.late += self._late
        totals.diverted += driver.changes > 0
        totals.add_cycle(*context.packs.end_cycle(driver.truck.pack))
        if day.number >= context.days.first_counted:
            route = around.tally.by_route[self._route]
            route.add(drive.deep_km > 0, drive.is_stranded, self._late > 0)
            route.overtime += is_overtime

    def _plug_in(self) -> None:
        truck = self._driver.truck
        if truck.trip is self._context.env.active_process:  # else its next trip is waiting
            self._driver.around.depot.plug_in(truck)

    def _return_goods(self, stores: list[int], reason: str) -> None:
        driver = self._driver
        driver.around.orders.take_back(driver.day.shipment, stores, driver.truck.name, reason)
