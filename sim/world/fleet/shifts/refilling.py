"""A truck's call at a station or a fast charger."""

import math
from collections.abc import Generator
from typing import Any

import simpy

from planner.model.driving import SLACK
from scenarios.clock import DAY_MIN
from sim.world.fleet.drivers.driver import Driver
from sim.world.fleet.routes.legs import Stop
from sim.world.run.context import TOLERANCE_MIN
from sim.world.stations.site import RefillSite, SiteArrival

_LONGEST_WAIT_MIN = DAY_MIN  # after this a driver gives up on any site


def refill(
    env: simpy.Environment, driver: Driver, stop: Stop
) -> Generator[simpy.Event, Any, float]:
    """Swap or charge, or leave without. Gives the time at which that started or the truck left."""
    truck, site = driver.truck, driver.stations[stop.site]
    give_up_min = truck.time_min + _LONGEST_WAIT_MIN
    while True:
        stays = _stays(driver, stop, site, give_up_min)
        arrival = _arrival(env, driver, stop)
        yield from driver.stations.call_at(site, arrival, give_up_min - env.now if stays else 0.0)
        truck.time_min = env.now
        if not math.isnan(arrival.start_min):
            _settle(driver, site, arrival)
            return arrival.start_min
        # A driver who is sent away at closing time thinks again.
        if not stays or truck.time_min >= give_up_min - TOLERANCE_MIN:
            break
    if stays:
        driver.logbook.note("gave_up", "waited a whole day")
    driver.leave(site, "missed swap" if stop.kind == "station" else "missed charge")
    return truck.time_min


def _stays(driver: Driver, stop: Stop, site: RefillSite, give_up_min: float) -> bool:
    if site.is_open:
        if site.has_room:
            return True
        wait_min = site.expected_wait_min()
        event = "out_of_packs" if stop.kind == "station" else "out_of_plugs"
        driver.logbook.note(event, f"about {wait_min:.0f} min to wait")
    else:
        reopens_min = max(site.opens_min or 0.0, site.repaired_min or 0.0)
        if reopens_min <= driver.day.midnight_min + _planned_opening_min(driver, stop.site):
            return True  # early, as the plan allows
        wait_min = reopens_min - driver.truck.time_min if reopens_min < give_up_min else math.inf
        event = "station_closed"
        driver.logbook.note(event, "outage" if site.repaired_min else "not open")
    return driver.waits_at(stop, wait_min, event.replace("_", " "))


def _planned_opening_min(driver: Driver, site: int) -> float:
    """The latest opening time that the plan is content to wait for."""
    windows = driver.day.subfleet.windows[site]
    if len(windows) == 1:
        return windows[0][0]
    return max(windows[0][0], driver.route.refill_starts_min.get(site, -math.inf)) + TOLERANCE_MIN


def _arrival(env: simpy.Environment, driver: Driver, stop: Stop) -> SiteArrival:
    truck, pack, subfleet = driver.truck, driver.truck.pack, driver.day.subfleet
    soc = pack.level_kwh / pack.capacity_kwh
    arrival = SiteArrival(env.now, soc, driver.day.is_counted, truck.name, pack, env.event())
    if stop.kind == "station":
        arrival.rates, arrival.deep_soc = subfleet.vehicle.rates, subfleet.deep_soc
    else:
        arrival.wanted_kwh = driver.wanted_kwh(stop)
        arrival.max_kw = subfleet.settings.vehicle.charge_kw or math.inf
    return arrival


def _settle(driver: Driver, site: RefillSite, arrival: SiteArrival) -> None:
    """Take the pack or the charge, pay, and drive off."""
    assert arrival.pack is not None
    truck, logbook, totals = driver.truck, driver.logbook, driver.logbook.totals
    pack = truck.pack = arrival.pack
    wait_min, vehicle = arrival.start_min - arrival.arrive_min, driver.day.subfleet.vehicle
    totals.add_cycle(arrival.depth, arrival.wear_cost)
    if arrival.counted:
        truck.account.grid_kwh += arrival.received_kwh / site.settings.efficiency
    if arrival.handed_in:
        totals.swaps += 1
        totals.wait_min += wait_min
        logbook.bill("swap", arrival.above_kwh, vehicle.rates.swap_kwh)
        logbook.bill("swap_deep", arrival.below_kwh, vehicle.rates.swap_deep_kwh)
        driver.leave(
            site, "pack was not full" if pack.level_kwh < pack.capacity_kwh - SLACK else ""
        )
    else:
        totals.charges += 1
        totals.charge_kwh += arrival.received_kwh
        totals.plug_wait_min += wait_min
        logbook.bill("charge", arrival.received_kwh, vehicle.charge_price_kwh.item(site.site))
        driver.leave(site, "")
