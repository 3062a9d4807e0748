"""One truck's day: load, drive, deliver, swap, come home, plug in."""

import simpy

from planner.model.driving import SLACK
from sim.world.depots.depot import Depot
from sim.world.fleet.driver import Driver
from sim.world.fleet.leg_log import LegLog
from sim.world.fleet.orders import OrderBook
from sim.world.fleet.swapping import swap
from sim.world.run.context import TOLERANCE_MIN, Context, Process


class Shift:
    """The truck works its legs out on its own clock. The process sleeps until the world's shows
    the same time wherever the truck meets others: at a station, at the depot, or to think.
    """

    def __init__(self, context: Context, driver: Driver, depot: Depot, orders: OrderBook) -> None:
        self._context = context
        self._driver = driver
        self._depot = depot
        self._orders = orders
        self._truck, self._drive, self._day = driver.truck, driver.drive, driver.day
        self._logbook = driver.logbook
        self._late = 0

    def run(self, earlier: simpy.Process | None, has_all_stores: bool) -> Process:
        if earlier and earlier.is_alive:
            yield earlier
            if not self._can_start_late():
                self._give_goods_back(self._driver.stores_ahead(), "the truck was still out")
                self._plug_in()
                return
        self._set_out(has_all_stores)
        yield from self._drive_route()
        if self._drive.is_stranded:
            yield from self._be_towed()
        yield self._context.until(self._truck.time_min)
        self._come_home()
        self._plug_in()

    def _can_start_late(self) -> bool:
        now = self._truck.time_min = self._context.env.now
        if now >= self._day.end_min:
            return False
        if now > self._context.days.morning_min(self._day.number) + TOLERANCE_MIN:
            self._logbook.note("late_start", "not home from the day before")
        return True

    def _set_out(self, has_all_stores: bool) -> None:
        truck, pack = self._truck, self._truck.pack
        truck.time_min = self._context.env.now
        soc = pack.level_kwh / pack.capacity_kwh
        self._logbook.totals.morning_soc += soc
        if truck.day and pack.level_kwh < pack.capacity_kwh - SLACK:
            self._logbook.totals.short_nights += 1
            self._logbook.note("short_night", f"left with {soc:.1%}")
        truck.day = self._day.number
        pack.issued_kwh = pack.level_kwh
        if not has_all_stores:
            self._driver.review_swaps("stores skipped")

    def _drive_route(self) -> Process:
        """Ends at the depot, or where the pack runs empty."""
        context, driver, drive, truck = self._context, self._driver, self._drive, self._truck
        log = None
        if context.logs_legs:
            log = LegLog(context, drive, self._logbook.totals, self._day.number)
        while True:
            if driver.must_think():
                yield context.until(truck.time_min)
                driver.think()
            leg = driver.next_leg()
            drive.along(leg)
            if log:
                log.arrive()
            start_min, late_before = truck.time_min, self._late
            is_over = leg.kind == "depot" or drive.is_stranded
            if is_over:
                pass
            elif leg.kind == "store":
                start_min = self._deliver(leg.site)
            else:
                yield context.until(truck.time_min)
                start_min = yield from swap(context.env, driver)
            if log:
                log.finish(leg, start_min, self._late > late_before)
            if is_over:
                return

    def _deliver(self, store: int) -> float:
        """Gives the time at which the service started."""
        truck, day, totals = self._truck, self._day, self._logbook.totals
        subfleet = day.subfleet
        start_min = day.midnight_min + subfleet.open_min[store]
        if truck.time_min > start_min:
            start_min = truck.time_min
        late_min = start_min - day.midnight_min - subfleet.close_min[store]
        if late_min > TOLERANCE_MIN:
            self._late += 1
            totals.late_min += late_min
            self._logbook.bill("late", late_min, subfleet.settings.prices.late_min)
            self._logbook.note("late", f"{late_min:.0f} min after closing")
        totals.deliveries += 1
        totals.delivered_kg += day.shipment.drops_kg[store]
        truck.time_min = start_min + subfleet.service_min[store] * day.service_noise[store]
        return start_min

    def _be_towed(self) -> Process:
        driver, truck, subfleet = self._driver, self._truck, self._day.subfleet
        yield self._context.until(truck.time_min)
        self._logbook.note("stranded", "the pack emptied on the way there")
        self._logbook.bill("tow", 1, subfleet.settings.prices.tow)
        driver.step -= 1  # it never finished that leg
        self._give_goods_back(driver.stores_ahead(), "the truck was stranded")
        truck.site = subfleet.problem.depot
        truck.time_min += subfleet.settings.uncertainty.tow_min

    def _come_home(self) -> None:
        truck, drive, day, logbook = self._truck, self._drive, self._day, self._logbook
        subfleet, totals = day.subfleet, logbook.totals
        logbook.bill("fixed", 1, subfleet.problem.rates.vehicle_day)
        logbook.bill("distance", drive.km, subfleet.problem.rates.km)
        overtime_min = truck.time_min - day.midnight_min - subfleet.close_min[truck.site]
        if overtime_min > TOLERANCE_MIN:
            totals.overtime_days += 1
            totals.overtime_min += overtime_min
            logbook.bill("overtime", overtime_min, subfleet.settings.prices.overtime_min)
            logbook.note("overtime", f"{overtime_min:.0f} min after the day's end")
        totals.shifts += 1
        totals.trucks_out[day.number] += 1
        totals.km += drive.km
        totals.kwh += drive.kwh
        totals.deep_km += drive.deep_km
        totals.deep_days += drive.deep_km > 0
        totals.stranded_days += drive.is_stranded
        totals.late += self._late
        totals.late_days += self._late > 0
        totals.diverted_days += self._driver.has_diverted
        totals.add_cycle(*self._depot.packs.end_cycle(truck.pack))

    def _plug_in(self) -> None:
        if self._truck.shift is self._context.env.active_process:  # else its next one is waiting
            self._depot.plug_in(self._truck)

    def _give_goods_back(self, stores: list[int], reason: str) -> None:
        self._orders.take_back(self._day.shipment, stores, self._truck.name, reason)
