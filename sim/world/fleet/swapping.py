"""A truck's call at a station."""

import math
from collections.abc import Generator
from typing import Any

import simpy

from scenarios.clock import DAY_MIN
from sim.world.fleet.driver import Driver
from sim.world.run.context import TOLERANCE_MIN
from sim.world.stations.station import Station, Visit

_LONGEST_WAIT_MIN = DAY_MIN  # after this a driver gives up on any station


def swap(driver: Driver, station: Station) -> Generator[simpy.Event, Any, float]:
    """Swap, or leave without. Gives the time at which the swap started or the truck left."""
    context, truck = driver.around.context, driver.truck
    env, is_counted = context.env, driver.day.number >= context.days.first_counted
    soc = truck.pack.level_kwh / truck.pack.capacity_kwh
    give_up_min = driver.time_min + _LONGEST_WAIT_MIN
    while True:
        stays = _stays(driver, station, give_up_min)
        done = env.event()
        visit = Visit(env.now, soc, is_counted, truck.name, truck.pack, done)
        station.arrive(visit, give_up_min - visit.arrive_min if stays else 0.0)
        yield done
        driver.time_min = env.now
        if visit.handed_in:
            _take_pack(driver, visit)
            driver.leave(station, has_swapped=True)
            return visit.start_min
        # A driver who is sent away at closing time thinks again.
        if not stays or driver.time_min >= give_up_min - TOLERANCE_MIN:
            break
    if stays:
        driver.note("gave_up", "waited a whole day")
    driver.leave(station, has_swapped=False)
    return driver.time_min


def _stays(driver: Driver, station: Station, give_up_min: float) -> bool:
    if station.is_open:
        if station.has_spare_pack:
            return True
        wait_min = station.pack_wait_min()
        driver.note("out_of_packs", f"about {wait_min:.0f} min to wait")
    else:
        reopens_min = max(station.opens_min or 0.0, station.repaired_min or 0.0)
        if reopens_min <= driver.day.midnight_min + driver.around.open_min[station.site]:
            return True  # early, as the plan allows
        wait_min = reopens_min - driver.time_min if reopens_min < give_up_min else math.inf
        driver.note("station_closed", "outage" if station.repaired_min else "not open")
    return driver.waits_at(station, wait_min)


def _take_pack(driver: Driver, visit: Visit) -> None:
    assert visit.pack is not None
    driver.truck.pack = visit.pack
    totals, rates = driver.day.totals, driver.around.rates
    totals.swaps += 1
    totals.wait_min += visit.start_min - visit.arrive_min
    totals.add_cycle(visit.depth, visit.wear_cost)
    driver.bill("swap", visit.above_kwh, rates.swap_kwh)
    if visit.below_kwh:
        driver.bill("swap_deep", visit.below_kwh, rates.swap_deep_kwh)
