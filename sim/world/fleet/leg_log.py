"""A shift's legs, as rows and as tallies. A run that wants neither keeps no log."""

from sim.world.fleet.drive import Drive
from sim.world.fleet.legs import Leg
from sim.world.fleet.tally import LegKey, LegTotals, Totals, next_leg_key
from sim.world.run.context import Context


class LegLog:
    def __init__(self, context: Context, drive: Drive, totals: Totals, day: int) -> None:
        self._context = context
        self._drive = drive
        self._truck = drive.truck
        self._day = day
        self._ids = context.scenario.sites.ids
        self._tallies = totals.legs if context.job.tally_stops else None
        self._driven: set[LegKey] = set()
        self._turn_page()

    def arrive(self) -> None:
        pack = self._truck.pack
        self._arrive_min = self._truck.time_min
        self._soc = pack.level_kwh / pack.capacity_kwh

    def finish(self, leg: Leg, start_min: float, is_late: bool) -> None:
        """Note a leg once the delivery or swap at its end, begun at `start_min`, is over."""
        context, truck, drive, ids = self._context, self._truck, self._drive, self._ids
        if context.rows:
            context.rows["legs"].append((
                context.rep, self._day, truck.name, ids[self._origin], ids[leg.site],
                self._depart_min, self._arrive_min, drive.km - self._km, leg.load_kg,
                drive.kwh - self._kwh, self._soc, start_min, truck.time_min,
            ))  # fmt: skip
        if self._tallies is not None:
            key = next_leg_key(self._driven, 1, self._origin, leg.site)
            seen = self._tallies.get(key) or self._tallies.setdefault(key, LegTotals())
            seen.add(self._soc, drive.deep_km > self._deep_km, drive.is_stranded, is_late)
        self._turn_page()

    def _turn_page(self) -> None:
        self._origin, self._depart_min = self._truck.site, self._truck.time_min
        self._km, self._kwh, self._deep_km = self._drive.km, self._drive.kwh, self._drive.deep_km
