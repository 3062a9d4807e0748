"""Working out what a route's stops leave open: how much to charge, and when to leave."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planner.model.driving import (
    REFILLS,
    SLACK,
    Step,
    Task,
    arc_kwh,
    drive,
    list_tasks,
    set_out,
    step_to,
    walk,
)
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.vehicle import Vehicle
from scenarios.hours import Window


def settle(problem: Problem, route: SiteRoute) -> SiteRoute:
    """`route` with its charges and its departure, where it does not give them."""
    if not route.charge_kwh and any(problem.kinds[site] == "charger" for site in route.stops):
        route = route._replace(charge_kwh=tuple(_least_charges(problem, route)))
    if route.depart_min is None:
        route = route._replace(depart_min=_best_departure(problem, route))
    return route


def within_charge_limits(problem: Problem, route: SiteRoute) -> SiteRoute:
    """`route` with its charges cut where they would pass a taper's limit.

    A charge that was planned with an energy margin begins higher on the day as it is.
    """
    vehicle, charges_kwh = problem.vehicles[route.vehicle], []
    loading, *tasks = list_tasks(problem, route)
    truck = set_out(vehicle, loading)
    for task in tasks:
        due = task
        if task.kind == "charger":
            room_kwh = (
                vehicle.charge_limit_kwh[task.site] - drive(vehicle, truck, task.site).level_kwh
            )
            due = task._replace(charge_kwh=min(task.charge_kwh, max(float(room_kwh), 0.0)))
            charges_kwh.append(due.charge_kwh)
        truck = step_to(vehicle, truck, due).after
    return route._replace(charge_kwh=tuple(charges_kwh))


def _least_charges(problem: Problem, route: SiteRoute) -> Iterator[float]:
    """At each charger, just enough to get to the next station or charger, or home."""
    vehicle, tasks = problem.vehicles[route.vehicle], list_tasks(problem, route)
    truck = set_out(vehicle, tasks[0])
    for task, need_kwh in zip(tasks[1:], _needs_kwh(vehicle, tasks)[1:], strict=True):
        step = step_to(vehicle, truck, task)
        truck = step.after
        if task.kind == "charger":
            level_kwh = min(max(need_kwh, truck.level_kwh), vehicle.battery_kwh)
            yield level_kwh - truck.level_kwh
            truck = truck._replace(level_kwh=level_kwh)


def _needs_kwh(vehicle: Vehicle, tasks: Sequence[Task]) -> list[float]:
    """For each stop, the charge that the truck must leave it with."""
    needs_kwh = [0.0]
    for task, onward in zip(tasks[-2::-1], tasks[:0:-1], strict=True):
        arrive_kwh = vehicle.floor_kwh
        if onward.kind not in REFILLS:
            arrive_kwh = max(arrive_kwh, needs_kwh[-1] - onward.charge_kwh)
        whole_kwh, head_kwh, _ = arc_kwh(vehicle, task.site, onward.site, task.load_kg)
        needs_kwh.append(float(max(arrive_kwh + whole_kwh, head_kwh)))
    return needs_kwh[::-1]


class _Span(NamedTuple):
    """Departures from `first_min` to `last_min`, which meet the same window at every stop so far.

    A truck that departs at such a time `t` is now at `max(t + busy_min, waited_min)`.
    """

    first_min: float
    last_min: float
    busy_min: float
    waited_min: float

    @property
    def best_min(self) -> float:
        """The first departure that does not wait, or else the last."""
        return max(min(self.waited_min - self.busy_min, self.last_min), self.first_min)

    @property
    def shift_min(self) -> float:
        return max(self.busy_min, self.waited_min - self.best_min)

    def after(self, minutes: float, not_before_min: float = float("-inf")) -> "_Span":
        waited_min = max(self.waited_min + minutes, not_before_min)
        return _Span(self.first_min, self.last_min, self.busy_min + minutes, waited_min)

    def served_in(self, windows: Sequence[Window]) -> Iterator["_Span"]:
        first_min = self.first_min
        for opens, closes in windows:
            last_min = min(self.last_min, closes - self.busy_min)
            if self.waited_min <= closes + SLACK and first_min <= last_min + SLACK:
                last_min = max(last_min, first_min)
                yield _Span(first_min, last_min, self.busy_min, max(self.waited_min, opens))
                if last_min == self.last_min:
                    return
                first_min = last_min


def _best_departure(problem: Problem, route: SiteRoute) -> float:
    """The earliest departure with the shortest shift; the day's start if every one is late."""
    vehicle = problem.vehicles[route.vehicle]
    if not vehicle.start_delay_min:
        return float(vehicle.start_min)
    steps = walk(problem, route)
    spans = [_Span(vehicle.start_min, vehicle.latest_start_min, 0.0, steps[0].before.time_min)]
    for step in steps:
        spans = [later for span in spans for later in _through(vehicle, span, step)]
    shortest_min = min((span.shift_min for span in spans), default=0.0)
    best = (span.best_min for span in spans if span.shift_min <= shortest_min + SLACK / 1000)
    depart_min = round(next(best, vehicle.start_min), 9)  # not 480.00000000000006
    return float(min(max(depart_min, vehicle.start_min), vehicle.latest_start_min))


def _through(vehicle: Vehicle, span: _Span, step: Step) -> Iterator[_Span]:
    arrived = span.after(vehicle.minutes.item(step.before.site, step.task.site))
    for served in arrived.served_in(vehicle.windows[step.task.site]):
        yield served.after(step.busy_min, step.task.ready_min)
