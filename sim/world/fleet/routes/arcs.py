"""The roads as a truck meets them: arcs between sites, and traffic by the hour."""

import bisect
import functools
import itertools
from typing import NamedTuple

from planner.model.vehicle import Vehicle
from scenarios.clock import DAY_MIN
from scenarios.conditions import expected_slowdown
from scenarios.settings import Settings

_CACHED_ARCS = 50_000


class Arc(NamedTuple):
    """As plain floats, which are several times as quick to use as an array's entries."""

    km: float
    minutes: float  # as planned
    empty_kwh: float
    per_kg_kwh: float
    hills: list[list[float]] | None


class Arcs:
    """The cache does not refer back to this object, so its tables are freed as soon as it is."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.between = functools.lru_cache(_CACHED_ARCS)(functools.partial(_look_up, vehicle))


def _look_up(vehicle: Vehicle, origin: int, site: int) -> Arc:
    energy = vehicle.energy
    return Arc(
        vehicle.km.item(origin, site),
        vehicle.minutes.item(origin, site),
        energy.empty_kwh.item(origin, site),
        energy.per_kg_kwh.item(origin, site),
        None if energy.hills is None else energy.hills[origin, site].tolist(),
    )


class HourlyTraffic:
    """Speed changes on the hour, also in mid-drive, so who leaves later never arrives sooner."""

    def __init__(self, settings: Settings, speed_by_hour: tuple[float, ...]) -> None:
        to_planned = expected_slowdown(settings) / settings.traffic.slowdown
        # Planned minutes of driving that are covered in each hour, and since midnight.
        self._covered_in = [60 * speed * to_planned for speed in speed_by_hour]
        self._covered_by = [0.0, *itertools.accumulate(self._covered_in)]

    def duration_min(self, depart_min: float, planned_min: float) -> float:
        hour, minute = divmod(depart_min % DAY_MIN, 60)
        covered = self._covered_by[int(hour)] + self._covered_in[int(hour)] * minute / 60
        days, goal = divmod(covered + planned_min, self._covered_by[-1])
        last_hour = bisect.bisect_right(self._covered_by, goal) - 1
        last_minute = 60 * (goal - self._covered_by[last_hour]) / self._covered_in[last_hour]
        return max((days * 24 + last_hour - hour) * 60 + last_minute - minute, 0.0)
