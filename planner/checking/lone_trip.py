"""What a truck could do if it served one store only, filling its pack wherever it likes."""

from functools import lru_cache
from types import FunctionType

import numpy as np

from planner.model.driving import SLACK, arc_kwh, refill_min
from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from scenarios.arrays import Floats, Ints
from scenarios.cargo import WEIGHT
from scenarios.energy import over_hills
from scenarios.hours import service_start

# The same formula for arrays, a hundred times as fast as calling it for each arc.
_over_many_hills = FunctionType(over_hills.__code__, {"min": np.minimum, "max": np.maximum})


class LoneTrips:
    """Trips between hubs, which are the depot (hub 0), stations and chargers, and one store."""

    def __init__(self, problem: Problem, vehicle: Vehicle) -> None:
        self._problem, self._vehicle = problem, vehicle
        self._hubs = np.array([vehicle.depot, *vehicle.stations, *vehicle.chargers], dtype=np.int64)
        self._leaving_kwh = vehicle.charge_limit_kwh[self._hubs]
        self._leaving_kwh[0] = vehicle.start_kwh
        self._hub_minutes = vehicle.minutes[np.ix_(self._hubs, self._hubs)]
        self._between_hubs = lru_cache(maxsize=8)(self._drive_between_hubs)
        self._has_breaks = [at for at, hub in enumerate(self._hubs) if vehicle.windows[hub][1:]]

    def shortfall_kwh(self, store: int) -> float:
        """How far below its limit the charge must fall on the best of all such trips."""
        out_kwh = _bottlenecks(self._between_hubs(self._loads_kg(store)[0])[1])
        through_kwh, home_kwh = self._through(store)[1], self._home_short_kwh(store)
        return float(np.maximum(np.maximum(out_kwh[:, None], through_kwh), home_kwh).min())

    def fastest(self, store: int) -> list[int] | None:
        """The stops of the trip that is home first, among those that reach the store in time.

        If none does, the trip that reaches it first; `None` if charge or station hours allow none.
        """
        vehicle, hubs, (out_kg, home_kg) = self._vehicle, self._hubs, self._loads_kg(store)
        everywhere = np.arange(len(hubs), dtype=np.int64)
        leave_min = np.full(len(hubs), np.inf)
        leave_min[0] = max(vehicle.start_min, self._problem.goods_ready_min[store])
        leave_min, out_from = self._spread(leave_min, everywhere[:1], out_kg)
        level_kwh, short_kwh = self._through(store)
        is_possible = (short_kwh <= SLACK) & (self._home_short_kwh(store) <= SLACK)
        arrive_min = leave_min + vehicle.minutes[hubs, store]
        arrive_min[~is_possible.any(axis=1)] = np.inf
        start_min = self._start_min(store, arrive_min)
        if np.isinf(start_min).all():
            start_min = np.where(arrive_min <= arrive_min.min() + SLACK, arrive_min, np.inf)
        done_min = start_min + vehicle.service_min[store]
        onward_min = self._leave_min(done_min[:, None] + vehicle.minutes[store, hubs], level_kwh)
        onward_min[~is_possible] = np.inf
        home_min, home_from = self._spread(onward_min.min(axis=0), everywhere[1:], home_kg)
        if np.isinf(home_min[0]):
            return None
        homeward = _path_to(0, home_from)
        outward = _path_to(int(onward_min[:, homeward[0]].argmin()), out_from)
        return [*hubs[outward].tolist(), store, *hubs[homeward].tolist()]

    def _loads_kg(self, store: int) -> tuple[float, float]:
        """On the way out, and on the way home."""
        return self._problem.demand.item(store, WEIGHT), self._problem.pickups.item(store, WEIGHT)

    def _home_short_kwh(self, store: int) -> Floats:
        return _bottlenecks(self._between_hubs(self._loads_kg(store)[1])[1].T)

    def _drive_between_hubs(self, load_kg: float) -> tuple[Floats, Floats]:
        return self._drive(self._hubs[:, None], self._hubs, self._leaving_kwh[:, None], load_kg)

    def _through(self, store: int) -> tuple[Floats, Floats]:
        """As `_drive`, from each hub by way of the store to each hub."""
        site, (out_kg, home_kg) = np.array([store]), self._loads_kg(store)
        there_kwh, short_kwh = self._drive(self._hubs, site, self._leaving_kwh, out_kg)
        level_kwh, later_short_kwh = self._drive(site, self._hubs, there_kwh[:, None], home_kg)
        return level_kwh, np.maximum(short_kwh[:, None], later_short_kwh)

    def _drive(
        self, origins: Ints, targets: Ints, level_kwh: Floats, load_kg: float
    ) -> tuple[Floats, Floats]:
        """For many arcs, the charge on arrival and by how much it falls short."""
        vehicle = self._vehicle
        parts_kwh = arc_kwh(vehicle, origins, targets, load_kg)
        arrival_kwh, lowest_kwh = _over_many_hills(level_kwh, vehicle.battery_kwh, *parts_kwh)
        return arrival_kwh, np.maximum(vehicle.min_kwh - arrival_kwh, -lowest_kwh)

    def _leave_min(self, arrive_min: Floats, level_kwh: Floats) -> Floats:
        """When a truck is done at the hub of each column; never, at a closed station."""
        vehicle, hubs = self._vehicle, self._hubs
        start_min = np.maximum(arrive_min, vehicle.open_min[hubs])
        start_min[start_min > vehicle.close_min[hubs] + SLACK] = np.inf
        for hub in self._has_breaks:
            start_min[:, hub] = self._start_min(hubs[hub], arrive_min[:, hub])
        leave_min = start_min + refill_min(vehicle, hubs, (self._leaving_kwh - level_kwh).clip(0.0))
        leave_min[:, 0] = arrive_min[:, 0]
        return leave_min

    def _start_min(self, site: int, arrive_min: Floats) -> Floats:
        """When service starts; never, after the last window."""
        starts = (service_start(self._vehicle.windows[site], each) for each in arrive_min.tolist())
        return np.array([np.inf if late_min else start_min for start_min, late_min in starts])

    def _spread(self, leave_min: Floats, sources: Ints, load_kg: float) -> tuple[Floats, Ints]:
        """The earliest time at each hub from `sources`, and the hub before it (-1 for none)."""
        level_kwh, short_kwh = self._between_hubs(load_kg)
        came_from = np.full(len(leave_min), -1, dtype=np.int64)
        drive_min = np.where(short_kwh > SLACK, np.inf, self._hub_minutes)
        changed = sources
        while len(changed):
            offers_min = self._leave_min(
                leave_min[changed, None] + drive_min[changed], level_kwh[changed]
            )
            best_min = offers_min.min(axis=0)
            is_better = best_min < leave_min
            came_from[is_better] = changed[offers_min.argmin(axis=0)[is_better]]
            leave_min = np.minimum(leave_min, best_min)
            changed = np.flatnonzero(is_better[1:]) + 1
        return leave_min, came_from


def _bottlenecks(short_kwh: Floats) -> Floats:
    """For each hub, the worst shortfall on the best chain of arcs from hub 0."""
    worst_kwh = np.full(len(short_kwh), np.inf)
    worst_kwh[0] = -np.inf
    changed = np.zeros(1, dtype=np.int64)
    while len(changed):
        offers_kwh = np.maximum(worst_kwh[changed, None], short_kwh[changed]).min(axis=0)
        offers_kwh = np.maximum(offers_kwh, 0.0)
        changed = np.flatnonzero(offers_kwh < worst_kwh)
        worst_kwh = np.minimum(worst_kwh, offers_kwh)
    return worst_kwh


def _path_to(hub: int, came_from: Ints) -> list[int]:
    path = [hub]
    while came_from[path[-1]] >= 0:
        path.append(int(came_from[path[-1]]))
    return path[::-1]
