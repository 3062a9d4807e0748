"""A truck's call at a station."""

import math
from collections.abc import Generator
from typing import Any

import simpy

from scenarios.clock import DAY_MIN
from sim.world.fleet.driver import Driver
from sim.world.run.context import TOLERANCE_MIN
from sim.world.stations.station import Arrival, Station

_LONGEST_WAIT_MIN = DAY_MIN  # after this a driver gives up on any station


def swap(env: simpy.Environment, driver: Driver) -> Generator[simpy.Event, Any, float]:
    """Swap, or leave without. Gives the time at which the swap started or the truck left."""
    truck = driver.truck
    station = driver.stations[truck.site]
    soc = truck.pack.level_kwh / truck.pack.capacity_kwh
    give_up_min = truck.time_min + _LONGEST_WAIT_MIN
    while True:
        stays = _stays(driver, station, give_up_min)
        arrival = Arrival(env.now, soc, driver.day.is_counted, truck.name, truck.pack, env.event())
        patience_min = give_up_min - arrival.arrive_min if stays else 0.0
        yield from driver.stations.call_at(station, arrival, patience_min)
        truck.time_min = env.now
        if arrival.handed_in:
            _take_pack(driver, arrival)
            driver.leave(station, has_swapped=True)
            return arrival.start_min
        # A driver who is sent away at closing time thinks again.
        if not stays or truck.time_min >= give_up_min - TOLERANCE_MIN:
            break
    if stays:
        driver.logbook.note("gave_up", "waited a whole day")
    driver.leave(station, has_swapped=False)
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
        if reopens_min <= day.midnight_min + day.subfleet.open_min[station.site]:
            return True  # early, as the plan allows
        wait_min = reopens_min - driver.truck.time_min if reopens_min < give_up_min else math.inf
        logbook.note("station_closed", "outage" if station.repaired_min else "not open")
    return driver.waits_at(station, wait_min)


def _take_pack(driver: Driver, arrival: Arrival) -> None:
    assert arrival.pack is not None
    driver.truck.pack = arrival.pack
    logbook, rates = driver.logbook, driver.day.subfleet.problem.rates
    logbook.totals.swaps += 1
    logbook.totals.wait_min += arrival.start_min - arrival.arrive_min
    logbook.totals.add_cycle(arrival.depth, arrival.wear_cost)
    logbook.bill("swap", arrival.above_kwh, rates.swap_kwh)
    if arrival.below_kwh:
        logbook.bill("swap_deep", arrival.below_kwh, rates.swap_deep_kwh)
