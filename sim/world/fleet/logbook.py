"""A trip's legs, as rows and as tallies by stop. A run that wants neither keeps no logbook."""

from sim.world.fleet.drive import Drive
from sim.world.fleet.driver import Driver
from sim.world.fleet.itinerary import Leg


class Logbook:
    def __init__(self, driver: Driver, drive: Drive, route: int) -> None:
        self._driver = driver
        self._drive = drive
        self._route = route
        self._turn_page()

    def arrive(self) -> None:
        pack = self._driver.truck.pack
        self._arrive_min = self._driver.time_min
        self._soc = pack.level_kwh / pack.capacity_kwh

    def finish(self, leg: Leg, start_min: float, is_late: bool) -> None:
        """Note a leg once the delivery or swap at its end, begun at `start_min`, is over."""
        driver, drive = self._driver, self._drive
        context, day, ids = driver.around.context, driver.day.number, driver.day.base_problem.ids
        if context.rows:
            context.rows["legs"].append((
                context.rep, day, driver.truck.name, ids[self._origin], ids[leg.site],
                self._depart_min, self._arrive_min, drive.km - self._km, leg.load_kg,
                drive.kwh - self._kwh, self._soc, start_min, driver.time_min,
            ))  # fmt: skip
        if context.job.tally_stops and day >= context.days.first_counted:
            stop = driver.around.tally.by_stop[self._route, ids[leg.site]]
            stop.add(drive.deep_km > self._deep_km, drive.is_stranded, is_late)
            stop.lowest_soc = min(stop.lowest_soc, self._soc)
            stop.soc += self._soc
        self._turn_page()

    def _turn_page(self) -> None:
        self._origin, self._depart_min = self._driver.site, self._driver.time_min
        self._km, self._kwh, self._deep_km = self._drive.km, self._drive.kwh, self._drive.deep_km
