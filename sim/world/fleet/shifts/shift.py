"""One truck's day: set out, drive, deliver, refill, reload, come home, plug in."""

import simpy

from planner.model.driving import REFILLS, SLACK
from scenarios.hours import service_start
from sim.world.depots.depot import Depot
from sim.world.energy.packs import Packs
from sim.world.fleet.drivers.driver import Driver
from sim.world.fleet.goods.orders import OrderBook, Shipment
from sim.world.fleet.routes.legs import Stop, goods_ready_min
from sim.world.fleet.shifts.leg_log import LegLog
from sim.world.fleet.shifts.refilling import refill
from sim.world.run.context import TOLERANCE_MIN, Context, Process


class Shift:
    """The truck works its legs out on its own clock. The process sleeps until the world's shows
    the same time wherever the truck meets others: at a station, at a plug, or to think.
    """

    def __init__(
        self,
        context: Context,
        driver: Driver,
        depot: Depot,
        packs: Packs,
        orders: OrderBook,
        shipment: Shipment,
        route: int,
    ) -> None:
        self._context = context
        self._driver = driver
        self._depot = depot
        self._packs = packs
        self._orders = orders
        self._shipment = shipment
        self._route = route
        self._truck, self._drive, self._day = driver.truck, driver.drive, driver.day
        self._logbook = driver.logbook
        self._trips = 1
        self._late = 0

    def run(self, earlier: simpy.Process | None) -> Process:
        """`earlier` is the truck's shift of the day before, which may not be over."""
        depart_min = self._day.midnight_min + self._shipment.loads[self._route].depart_min
        if (earlier and earlier.is_alive) or depart_min > self._context.env.now + TOLERANCE_MIN:
            yield from self._wait_for_start(earlier, depart_min)
        if self._context.env.now < self._day.end_min:
            self._set_out()
            yield from self._drive_route()
            if self._drive.is_stranded:
                yield from self._be_towed()
            yield self._context.until(self._truck.time_min)
            self._come_home()
        else:
            self._give_goods_back("the truck was still out")
        if self._shipment.leftovers:
            self._orders.take_leftovers_back(self._shipment, self._route)
        if self._truck.shift is self._context.env.active_process:  # else its next one is waiting
            self._depot.plug_in(self._truck)

    def _wait_for_start(self, earlier: simpy.Process | None, depart_min: float) -> Process:
        context, truck = self._context, self._truck
        if earlier and earlier.is_alive:
            yield earlier
            truck.time_min = context.env.now
            if truck.time_min < depart_min - TOLERANCE_MIN:
                self._depot.plug_in(truck, depart_min)
            elif depart_min + TOLERANCE_MIN < truck.time_min < self._day.end_min:
                self._logbook.note("late_start", "not home from the day before")
        if context.env.now < depart_min - TOLERANCE_MIN:
            yield context.until(depart_min)
        self._depot.unplug(truck)

    def _set_out(self) -> None:
        driver, truck, pack = self._driver, self._truck, self._truck.pack
        driver.start_min = truck.time_min = self._context.env.now
        soc = pack.level_kwh / pack.capacity_kwh
        if not self._day.subfleet.settings.vehicle.burns_fuel:
            self._logbook.totals.electric_shifts += 1
            self._logbook.totals.morning_soc += soc
        if pack.level_kwh < pack.capacity_kwh - SLACK:
            driver.refilled("short night")
            if truck.day:
                self._logbook.totals.short_nights += 1
                self._logbook.note("short_night", f"left with {soc:.1%}")
        truck.day = self._day.number
        pack.issued_kwh = pack.level_kwh
        self._wait_for_goods()
        if self._shipment.loads[self._route].skips_stores:
            driver.review_refills("stores skipped")

    def _wait_for_goods(self) -> None:
        truck, day = self._truck, self._day
        truck.returns_kg = 0.0
        if day.subfleet.waits_for_goods:
            ready_min = day.midnight_min + goods_ready_min(self._driver.stops_ahead())
            truck.time_min = max(truck.time_min, ready_min)

    def _drive_route(self) -> Process:
        """Ends at home, or where the pack runs empty."""
        context, driver, drive, truck = self._context, self._driver, self._drive, self._truck
        log = LegLog(context, drive, self._day, self._logbook.totals) if context.logs_legs else None
        is_over = False
        while not is_over:
            if driver.must_think():
                yield context.until(truck.time_min)
                driver.think()
            leg = driver.legs[driver.step]
            drive.along(leg)
            if log:
                log.arrive(self._trips)
            stop = leg.stop
            if drive.is_stranded:
                start_min, is_over = truck.time_min, True
            else:
                driver.step += 1
                if stop.kind == "store":
                    start_min = self._serve(stop)
                elif stop.kind in REFILLS:
                    yield context.until(truck.time_min)
                    start_min = yield from refill(context.env, driver, stop)
                else:
                    start_min, is_over = truck.time_min, stop.kind == "home"
                    if not is_over:
                        yield from self._reload(stop)
            if log:
                log.finish(leg, start_min, self._late)

    def _serve(self, stop: Stop) -> float:
        """Deliver and pick up. Gives the time at which the service started."""
        truck, day, totals = self._truck, self._day, self._logbook.totals
        start_min = truck.time_min
        arrive_min = start_min - day.midnight_min
        opens_min, closes_min = day.subfleet.windows[stop.site][0]
        if arrive_min < opens_min or arrive_min > closes_min:
            start_min = self._await_window(stop.site, arrive_min)
        totals.deliveries += 1
        totals.delivered_kg += stop.drop[0]
        if stop.pickup[0]:
            totals.picked_up_kg += stop.pickup[0]
            truck.returns_kg += stop.pickup[0]
        truck.time_min = start_min + stop.service_min * day.service_noise[stop.site]
        return start_min

    def _await_window(self, store: int, arrive_min: float) -> float:
        """When service starts, for a truck that is outside the store's first window."""
        day, logbook = self._day, self._logbook
        start_min, late_min = service_start(day.subfleet.windows[store], arrive_min)
        if late_min:
            self._late += 1
            logbook.totals.late_min += late_min
            logbook.bill("late", late_min, day.subfleet.settings.prices.late_min)
            logbook.note("late", f"{late_min:.0f} min after closing")
        return day.midnight_min + start_min if start_min > arrive_min else self._truck.time_min

    def _reload(self, stop: Stop) -> Process:
        """Unload the returns, load the next trip, and top the pack up meanwhile."""
        truck = self._truck
        self._trips += 1
        if self._day.subfleet.vehicle.top_up_kwh:
            yield from self._top_up(stop.service_min)
        else:
            truck.time_min += stop.service_min
        self._wait_for_goods()
        leftovers = self._shipment.leftovers.get(self._route, [])
        for at, leftover in enumerate(leftovers):
            if leftover.trip < stop.trip and leftover.goods.any():
                yield self._context.until(truck.time_min)
                leftovers[at] = self._driver.take_along(leftover)

    def _top_up(self, minutes: float) -> Process:
        context, truck, pack = self._context, self._truck, self._truck.pack
        vehicle = self._day.subfleet.vehicle
        yield context.until(truck.time_min)
        self._logbook.totals.add_cycle(*self._packs.end_cycle(pack))
        planned_kwh = min(pack.level_kwh + vehicle.top_up_kwh, pack.capacity_kwh)
        truck.time_min += minutes
        self._depot.plug_in(truck, truck.time_min)
        yield context.until(truck.time_min)
        self._depot.unplug(truck)
        pack.issued_kwh = pack.level_kwh
        is_short = pack.level_kwh < planned_kwh - SLACK
        self._driver.refilled("missed top-up" if is_short else self._driver.setback)

    def _be_towed(self) -> Process:
        truck, subfleet = self._truck, self._day.subfleet
        yield self._context.until(truck.time_min)
        self._logbook.note("stranded", "the pack emptied on the way there")
        self._logbook.bill("tow", 1, subfleet.settings.prices.tow)
        self._give_goods_back("the truck was stranded")
        truck.site = subfleet.vehicle.depot
        truck.time_min += subfleet.settings.uncertainty.tow_min

    def _come_home(self) -> None:
        truck, drive, day, logbook = self._truck, self._drive, self._day, self._logbook
        vehicle, totals = day.subfleet.vehicle, logbook.totals
        worked_min = truck.time_min - self._driver.start_min
        logbook.bill("fixed", 1, vehicle.rates.vehicle_day)
        logbook.bill("distance", drive.km, vehicle.rates.km)
        if litres := drive.km * day.subfleet.fuel_l_km:
            totals.fuel_l += litres
            logbook.bill("fuel", litres, day.subfleet.settings.prices.fuel_l)
        if vehicle.rates.driver_min:
            logbook.bill("labour", worked_min / 60, day.subfleet.settings.prices.driver_hour)
        self._bill_overtime(worked_min)
        totals.shifts += 1
        totals.trucks_out[day.number] += 1
        totals.trips += self._trips
        totals.worked_min += worked_min
        totals.shift_min += day.subfleet.shift_min
        totals.km += drive.km
        totals.kwh += drive.kwh
        totals.deep_km += drive.deep_km
        totals.deep_days += drive.deep_km > 0
        totals.stranded_days += drive.is_stranded
        totals.late += self._late
        totals.late_days += self._late > 0
        totals.diverted_days += self._driver.has_diverted
        totals.add_cycle(*self._packs.end_cycle(truck.pack))

    def _bill_overtime(self, worked_min: float) -> None:
        subfleet, logbook = self._day.subfleet, self._logbook
        after_end_min = self._truck.time_min - self._day.midnight_min - subfleet.end_min
        too_long_min = worked_min - subfleet.vehicle.max_shift_min
        if after_end_min > TOLERANCE_MIN or too_long_min > TOLERANCE_MIN:
            minutes = max(after_end_min, too_long_min)
            logbook.totals.overtime_days += 1
            logbook.totals.overtime_min += minutes
            logbook.bill("overtime", minutes, subfleet.settings.prices.overtime_min)
            limit = "after the day's end" if minutes == after_end_min else "over the longest shift"
            logbook.note("overtime", f"{minutes:.0f} min {limit}")

    def _give_goods_back(self, reason: str) -> None:
        self._orders.take_back(self._shipment, self._route, self._driver.calls_ahead(), reason)
