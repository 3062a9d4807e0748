"""What keeps a store that a truck of its own could serve off the planned routes."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.checking.alone import amount, limit_key
from planner.checking.faults import rule_faults
from planner.model.driving import SLACK, arc_loads, overrun_min, shortfall_kwh, walk
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from scenarios.arrays import Floats


class _Gap(NamedTuple):
    """A place in a route where one more store might go. Its fields are also stacked as arrays."""

    route: int
    position: int  # of the stop before it; the last stop stands for a further trip
    origin: int
    target: int
    leave_min: float  # at the earliest
    latest_min: float  # to reach `target`, with every later stop in time
    out_load: Floats  # the trip's highest load so far, which a delivery would add to
    home_load: Floats  # its highest from here on, which a pickup would add to


class PlannedRoutes:
    """Finds the most promising place for a store, and says what goes wrong there."""

    def __init__(self, problem: Problem, routes: Sequence[SiteRoute]) -> None:
        self._problem = problem
        self._routes = [settle(problem, route)._replace(depart_min=None) for route in routes]

    @cached_property
    def _gaps(self) -> dict[int, list[np.ndarray]]:
        """For each vehicle in use, the columns of its routes' gaps."""
        gaps: dict[int, list[_Gap]] = {}
        for number, route in enumerate(self._routes):
            gaps.setdefault(route.vehicle, []).extend(self._gaps_of(number, route))
        return {at: list(map(np.array, zip(*own, strict=True))) for at, own in gaps.items()}

    def _gaps_of(self, number: int, route: SiteRoute) -> Iterator[_Gap]:
        problem, vehicle = self._problem, self._problem.vehicles[route.vehicle]
        steps, loads = walk(problem, route), arc_loads(problem, route)
        if len(route.trips) < vehicle.trips:
            ends, empty = (vehicle.depot, vehicle.depot), np.zeros(loads.shape[1])
            leave_min = steps[-1].arrival.time_min + vehicle.reload_min
            yield _Gap(number, len(steps), *ends, leave_min, vehicle.end_min, empty, empty)
        latest_leave_min = np.inf
        for trip in reversed(route.trips):
            for at in reversed(trip[:-1]):
                step, arc = steps[at], (route.stops[at], route.stops[at + 1])
                latest_min = min(latest_leave_min - step.busy_min, vehicle.close_min[arc[1]])
                highest = loads[trip.start : at + 1].max(axis=0), loads[at : trip[-1]].max(axis=0)
                yield _Gap(number, at, *arc, step.before.time_min, latest_min, *highest)
                latest_leave_min = latest_min - vehicle.minutes[arc]

    def obstacle(self, store: int, vehicles: Collection[int]) -> tuple[str, str] | None:
        """What stands in the way on the routes of `vehicles`, and a remedy; None with no routes."""
        best = [self._best_gap(store, index) for index in vehicles if index in self._gaps]
        if not best:
            return None
        (overload, *_), gap = min(best, key=lambda each: each[0])
        return self._no_room(store, gap) if overload else self._no_time(store, gap)

    def _best_gap(self, store: int, index: int) -> tuple[tuple[float, ...], _Gap]:
        """The least overload, then the least lateness, then the shortest detour."""
        vehicle, columns = self._problem.vehicles[index], self._gaps[index]
        _, _, origin, target, leave_min, latest_min, out_load, home_load = columns
        overload = _overloads(self._loads(store, out_load, home_load), vehicle.capacity).max(axis=1)
        begin_min = np.maximum(leave_min + vehicle.minutes[origin, store], vehicle.open_min[store])
        onward_min = begin_min + vehicle.service_min[store] + vehicle.minutes[store, target]
        late_min = np.maximum(begin_min - vehicle.close_min[store], onward_min - latest_min)
        km = vehicle.km
        ranks = (
            overload,
            late_min.clip(0.0),
            km[origin, store] + km[store, target] - km[origin, target],
        )
        best = np.lexsort(ranks[::-1])[0]
        return tuple(rank[best] for rank in ranks), _Gap(*(column[best] for column in columns))

    def _loads(self, store: int, out_load: Floats, home_load: Floats) -> Floats:
        """The trip's highest loads, with the store on it."""
        problem = self._problem
        return np.maximum(out_load + problem.demand[store], home_load + problem.pickups[store])

    def _no_room(self, store: int, gap: _Gap) -> tuple[str, str]:
        vehicle = self._problem.vehicles[self._routes[gap.route].vehicle]
        loads = self._loads(store, gap.out_load, gap.home_load)
        column = _overloads(loads, vehicle.capacity).argmax()
        name, limit = list(vehicle.limits.items())[column]
        excess = amount(loads[column] - limit)
        return (
            f"the one with most room would pass its limit of {limit:g} {name} by {excess}",
            f"allow more room ({limit_key(name)}) or more trips (day.trips)",
        )

    def _no_time(self, store: int, gap: _Gap) -> tuple[str, str]:
        problem, route = self._problem, self._routes[gap.route]
        vehicle = problem.vehicles[route.vehicle]
        onward = route.stops[gap.position + 1 :] or [vehicle.depot]
        tried = settle(
            problem, route.with_stops([*route.stops[: gap.position + 1], store, *onward])
        )
        steps, adding = walk(problem, tried), f"adding it to route {gap.route + 1} would"
        latest = max(steps, key=lambda step: step.late_min)
        if latest.late_min:
            site_id = problem.ids[latest.task.site]
            limit = "day.end" if latest.kind == "depot" else f"the close of site {site_id}"
            return f"{adding} miss {limit} by {amount(latest.late_min)} min", f"make {limit} later"
        over_min = overrun_min(vehicle, tried, steps)
        if over_min > SLACK:
            return (
                f"{adding} pass day.max_shift_min by {amount(over_min)} min",
                "allow a longer shift",
            )
        if (short_kwh := shortfall_kwh(vehicle, steps)) > SLACK:
            shortage = f"leave its battery {amount(short_kwh)} kWh short"
            return f"{adding} {shortage}", "make vehicle.battery_kwh larger"
        if any(rule_faults(problem, tried)):
            return f"{adding} need other swaps than its rule's", 'set policy.swap = "planned"'
        return f"route {gap.route + 1} could take it, which the search missed", "plan for longer"


def _overloads(loads: Floats, capacity: Floats) -> Floats:
    """The share of each load that is too much."""
    excess = loads - capacity
    return np.divide(excess, loads, out=np.zeros(loads.shape), where=excess > SLACK)
