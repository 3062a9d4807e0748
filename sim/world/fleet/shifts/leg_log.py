"""A shift's legs, as rows and as tallies. A run that wants neither keeps no log."""

from sim.world.fleet.books.tally import LegKey, LegTotals, Totals, next_leg_key
from sim.world.fleet.drivers.drive import Drive
from sim.world.fleet.routes.legs import Leg
from sim.world.fleet.routes.workday import Workday
from sim.world.run.context import Context


class LegLog:
    def __init__(self, context: Context, drive: Drive, day: Workday, totals: Totals) -> None:
        self._context = context
        self._drive = drive
        self._truck = drive.truck
        self._day = day.number
        self._vehicle_type = day.subfleet.vehicle.type_name
        self._has_pack = not day.subfleet.settings.vehicle.burns_fuel
        self._ids = context.scenario.sites.ids
        self._tallies = totals.legs if context.job.tally_stops and day.is_counted else None
        self._driven: set[LegKey] = set()
        self._late = 0
        self._turn_page()

    def arrive(self, trip: int) -> None:
        pack = self._truck.pack
        self._trip, self._arrive_min = trip, self._truck.time_min
        self._soc, self._capacity_kwh = (
            pack.level_kwh / pack.capacity_kwh,
            pack.capacity_kwh * self._has_pack,
        )

    def finish(self, leg: Leg, start_min: float, late_calls: int) -> None:
        """Note a leg once the work at its end, begun at `start_min`, is over."""
        context, truck, drive, ids = self._context, self._truck, self._drive, self._ids
        if context.rows:
            context.rows["legs"].append((
                context.rep, self._day, truck.name, ids[self._origin], ids[truck.site],
                self._depart_min, self._arrive_min, drive.km - self._km, leg.load_kg,
                drive.kwh - self._kwh, self._soc, start_min, truck.time_min, self._trip,
                self._vehicle_type, self._capacity_kwh,
            ))  # fmt: skip
        if self._tallies is not None:
            key = next_leg_key(self._driven, self._trip, self._origin, truck.site)
            seen = self._tallies.get(key) or self._tallies.setdefault(key, LegTotals())
            is_late, self._late = late_calls > self._late, late_calls
            seen.add(self._soc, drive.deep_km > self._deep_km, drive.is_stranded, is_late)
        self._turn_page()

    def _turn_page(self) -> None:
        self._origin, self._depart_min = self._truck.site, self._truck.time_min
        self._km, self._kwh, self._deep_km = self._drive.km, self._drive.kwh, self._drive.deep_km
