"""A truck's call at a station."""

import math
from collections.abc import Generator
from typing import Any

import simpy

from planner.model.driving import SLACK
from scenarios.clock import DAY_MIN
from sim.world.fleet.driver import Driver
from sim.world.run.context import TOLERANCE_MIN
from sim.world.stations.station import Arrival, Station

_LONGEST_WAIT_MIN = DAY_MIN  # after this a driver gives up on any station


def swap(env: simpy.Environment, driver: Driver) -> Generator[simpy.Event, Any, float]:
    """Swap, or leave without. Gives the time at which the swap started or the truck left."""
    truck, subfleet = driver.truck, driver.day.subfleet
    station = driver.stations[truck.site]
    soc = truck.pack.level_kwh / truck.pack.capacity_kwh
    give_up_min = truck.time_min + _LONGEST_WAIT_MIN
    while True:
        stays = _stays(driver, station, give_up_min)
        arrival = Arrival(env.now, soc, driver.day.is_counted, truck.name, truck.pack, env.event())
        arrival.rates, arrival.deep_soc = subfleet.vehicle.rates, subfleet.deep_soc
        patience_min = give_up_min - arrival.arrive_min if stays else 0.0
        yield from driver.stations.call_at(station, arrival, patience_min)
        truck.time_min = env.now
        if arrival.handed_in:
            _take_pack(driver, station, arrival)
            is_full = truck.pack.level_kwh >= truck.pack.capacity_kwh - SLACK
            driver.leave(station, "" if is_full else "pack was not full")
            return arrival.start_min
        # A driver who is sent away at closing time thinks again.
        if not stays or truck.time_min >= give_up_min - TOLERANCE_MIN:
            break
    if stays:
        driver.logbook.note("gave_up", "waited a whole day")
    driver.leave(station, "missed swap")
    return truck.time_min


def _stays(driver: Driver, station: Station, give_up_min: float) -> bool:
    day, logbook = driver.day, driver.logbook
    if station.is_open:
        if station.has_spare_pack:
            return True
        wait_min = station.pack_wait_min()
        logbook.note("out_of_packs", f"about {wait_min:.0f} min to wait")
    else:
        reopens_min = max(station.opens_min or 0.0, station.repaired_min or 0.0)
        if reopens_min <= day.midnight_min + _planned_opening_min(driver, station.site):
            return True  # early, as the plan allows
        wait_min = reopens_min - driver.truck.time_min if reopens_min < give_up_min else math.inf
        logbook.note("station_closed", "outage" if station.repaired_min else "not open")
    return driver.waits_at(station, wait_min)


def _planned_opening_min(driver: Driver, site: int) -> float:
    """The latest opening time that the plan is content to wait for."""
    windows = driver.day.subfleet.windows[site]
    if len(windows) == 1:
        return windows[0][0]
    return max(windows[0][0], driver.route.refill_starts_min.get(site, -math.inf)) + TOLERANCE_MIN


def _take_pack(driver: Driver, station: Station, arrival: Arrival) -> None:
    assert arrival.pack is not None
    driver.truck.pack = arrival.pack
    logbook, rates = driver.logbook, driver.day.subfleet.vehicle.rates
    logbook.totals.swaps += 1
    logbook.totals.wait_min += arrival.start_min - arrival.arrive_min
    logbook.totals.add_cycle(arrival.depth, arrival.wear_cost)
    received_kwh = arrival.above_kwh + arrival.below_kwh
    driver.truck.account.draw(driver.day.number, received_kwh / station.settings.efficiency)
    logbook.bill("swap", arrival.above_kwh, rates.swap_kwh)
    if arrival.below_kwh:
        logbook.bill("swap_deep", arrival.below_kwh, rates.swap_deep_kwh)
