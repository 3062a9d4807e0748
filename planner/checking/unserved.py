"""Why a plan leaves a store out: the limit, by how much it is missed, and what to change."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.checking.checker import Routes, left_out
from planner.checking.lone_trip import LoneTrips
from planner.model.driving import SLACK, Step, late_min, start_min, walk
from planner.model.problem import Problem
from planner.model.swap_rules import rule_route
from scenarios.clock import format_clock

_LIMIT_KEYS = {
    "weight_kg": "vehicle.payload_kg",
    "boxes": "cargo.box_zone_width_m",
    "hanging": "cargo.length_m",
}


def explain_unserved(problem: Problem, routes: Routes) -> dict[str, str]:
    """For each store that `routes` leave out, its id and a sentence on what stops it."""
    stores = left_out(problem, routes)
    if not stores:
        return {}
    alone, fleet = _OwnTruck(problem), _Fleet(problem, routes)
    return {problem.ids[s]: alone.obstacle(s) or fleet.obstacle(s) for s in stores}


def _limit_key(name: str) -> str:
    return _LIMIT_KEYS.get(name, f"vehicle.capacity.{name}")


def _amount(value: float) -> str:
    """A positive figure, never rounded to zero."""
    return f"{value:.1f}".removesuffix(".0") if value >= 1 else f"{value:.2g}"


class _OwnTruck:
    """What stops a store even if a truck is sent for it alone."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        opens, closes = problem.open_min.copy(), problem.close_min.copy()
        opens[problem.stations], closes[problem.stations] = -np.inf, np.inf
        self._always_open = replace(problem, open_min=opens, close_min=closes)

    @cached_property
    def _trips(self) -> LoneTrips:
        return LoneTrips(self._problem)

    @cached_property
    def _always_open_trips(self) -> LoneTrips:
        return LoneTrips(self._always_open)

    def obstacle(self, store: int) -> str | None:
        if too_big := self._too_big(store):
            return too_big
        if self._can_serve(store):
            return None
        relaxed = self._always_open
        if relaxed.policy != "planned":
            stops = rule_route(relaxed, [store])
        elif fastest := self._always_open_trips.fastest(store):
            stops = fastest
        else:
            return self._out_of_reach(self._trips.shortfall_kwh(store))
        steps = walk(relaxed, stops)
        short_kwh = -min(step.arrival.lowest_kwh for step in steps)
        if short_kwh > SLACK:
            return self._out_of_reach(short_kwh)
        return self._too_late(steps) or self._station_shut(walk(self._problem, stops))

    def _can_serve(self, store: int) -> bool:
        problem = self._problem
        if problem.policy != "planned":
            return self._is_sound(rule_route(problem, [store]))
        if self._is_sound([problem.depot, store, problem.depot]):
            return True
        fastest = self._trips.fastest(store)
        return fastest is not None and self._is_sound(fastest)

    def _is_sound(self, stops: Sequence[int]) -> bool:
        problem = self._problem
        least_kwh = problem.min_kwh if problem.policy == "planned" else 0.0
        return all(
            late_min(problem, step.arrival) <= SLACK
            and step.arrival.level_kwh >= least_kwh - SLACK
            and step.arrival.lowest_kwh >= -SLACK
            for step in walk(problem, stops)
        )

    def _too_big(self, store: int) -> str | None:
        problem = self._problem
        for (name, limit), amount in zip(
            problem.limits.items(), problem.demand[store], strict=True
        ):
            if amount > limit + SLACK:
                return (
                    f"its order of {amount:g} {name} is {_amount(amount - limit)} more than a "
                    f"truck holds. Split the order, or raise {_limit_key(name)}."
                )
        return None

    def _out_of_reach(self, short_kwh: float) -> str:
        problem = self._problem
        short = f"{_amount(short_kwh)} kWh short"
        if problem.policy != "planned":
            return (
                f"under the {problem.policy} rule the battery falls {short} on a trip to it "
                'alone. Raise vehicle.battery_kwh, add a station, or set policy.swap = "planned".'
            )
        remedies = ["raise vehicle.battery_kwh", "add a station on the way"]
        if problem.start_kwh < problem.battery_kwh:
            remedies.insert(0, "raise vehicle.start_soc")
        if problem.min_kwh > 0:
            short += " of policy.min_soc"
            if problem.min_kwh >= short_kwh:
                remedies.insert(0, "lower policy.min_soc")
        remedy = f"{', '.join(remedies[:-1])} or {remedies[-1]}".capitalize()
        return f"it is out of reach: with the best swaps the battery still falls {short}. {remedy}."

    def _too_late(self, steps: Sequence[Step]) -> str | None:
        problem = self._problem
        there = next(step.arrival for step in steps if step.kind == "store")
        home = steps[-1].arrival
        if late_min(problem, there) > SLACK:
            return (
                f"its window closes at {format_clock(problem.close_min[there.site])}, "
                f"{_amount(late_min(problem, there))} min before a truck can be there. "
                "Make its close later, or day.start earlier."
            )
        if late_min(problem, home) > SLACK:
            opens_min = problem.open_min[there.site]
            wait = (
                f"it opens at {format_clock(opens_min)}, so " if opens_min > there.time_min else ""
            )
            return (
                f"{wait}a truck that serves it alone is home {_amount(late_min(problem, home))} "
                f"min after the working day ends at {format_clock(problem.close_min[home.site])}. "
                f"Make day.end later, or {'its open' if wait else 'day.start'} earlier."
            )
        return None

    def _station_shut(self, steps: Sequence[Step]) -> str:
        """The trip works at stations that never close, so one of them is shut when it is needed."""
        problem = self._problem
        swaps = [step.arrival for step in steps if step.kind == "station"]
        for arrival in swaps:
            if late_min(problem, arrival) > SLACK:
                return (
                    f"it needs a swap at station {problem.ids[arrival.site]}, which closes at "
                    f"{format_clock(problem.close_min[arrival.site])}, "
                    f"{_amount(late_min(problem, arrival))} min before a truck can be there. "
                    "Make that station's close (or stations.close) later."
                )
        waiting = max(swaps, key=lambda arrival: start_min(problem, arrival) - arrival.time_min)
        over_min = max(late_min(problem, step.arrival) for step in steps)
        lateness = f" and then runs {_amount(over_min)} min late" if over_min > SLACK else ""
        return (
            f"it needs a swap at station {problem.ids[waiting.site]}, where a truck waits until "
            f"{format_clock(start_min(problem, waiting))}{lateness}. "
            "Make that station's open (or stations.open) earlier."
        )


class _Fleet:
    """What keeps a store that a truck of its own could serve off the planned routes."""

    def __init__(self, problem: Problem, routes: Routes) -> None:
        self._problem = problem
        self._loads = np.array([problem.demand[list(stops)].sum(axis=0) for stops in routes])
        gaps = [gap for route, stops in enumerate(routes) for gap in self._gaps(route, stops)]
        columns = np.array(gaps).reshape(-1, 6).T
        self._route, self._origin, self._target, self._binding = columns[:4].astype(np.int64)
        self._leave_min, self._latest_min = columns[4:]

    def _gaps(self, route: int, stops: Sequence[int]) -> Sequence[tuple[float, ...]]:
        """For each arc, the latest arrival at its end and the site whose closing sets that."""
        problem, gaps = self._problem, []
        latest_leave_min, binding = np.inf, problem.depot
        for step in reversed(walk(problem, stops)):
            origin, target = step.before.site, step.arrival.site
            latest_min = latest_leave_min - (step.after.time_min - start_min(problem, step.arrival))
            if problem.close_min[target] < latest_min:
                latest_min, binding = problem.close_min[target], target
            gaps.append((route, origin, target, binding, step.before.time_min, latest_min))
            latest_leave_min = latest_min - problem.minutes[origin, target]
        return gaps

    def obstacle(self, store: int) -> str:
        count = self._problem.max_vehicles
        if count is None or len(self._loads) < count:
            return (
                "a spare truck could serve it, but the search did not use one. "
                "Plan for longer, or lower policy.energy_margin and policy.time_slack."
            )
        in_use = f"every truck is in use (vehicle.count = {count})"
        if not count:
            return f"{in_use}. Raise vehicle.count."
        limits = np.array(list(self._problem.limits.values()), dtype=float)
        excess = self._loads + self._problem.demand[store] - limits
        has_room = (excess <= SLACK).all(axis=1)
        if has_room.any():
            return f"{in_use}, and {self._no_time(store, has_room)}."
        shares = excess / np.maximum(limits, SLACK)
        route = shares.max(axis=1).argmin()
        column = shares[route].argmax()
        name = list(self._problem.limits)[column]
        return (
            f"{in_use}, and the one with most room would be {_amount(excess[route, column])} "
            f"{name} over its limit of {limits[column]:g}. "
            f"Raise vehicle.count or {_limit_key(name)}."
        )

    def _no_time(self, store: int, has_room: np.ndarray) -> str:
        problem, origin, target = self._problem, self._origin, self._target
        arrive_min = self._leave_min + problem.minutes[origin, store]
        begin_min = np.maximum(arrive_min, problem.open_min[store])
        own_late_min = begin_min - problem.close_min[store]
        onward_min = begin_min + problem.service_min[store] + problem.minutes[store, target]
        over_min = np.maximum(own_late_min, onward_min - self._latest_min)
        over_min[~has_room[self._route]] = np.inf
        gap = over_min.argmin()
        if over_min[gap] <= SLACK:
            km = problem.km
            detour_km = km[origin, store] + km[store, target] - km[origin, target]
            return (
                "none with room and time has the charge for the detour of at least "
                f"{max(detour_km[over_min <= SLACK].min(), 0.0):.1f} km. "
                "Raise vehicle.count or vehicle.battery_kwh"
            )
        missed = store if own_late_min[gap] >= over_min[gap] else self._binding[gap]
        limit = "day.end" if missed == problem.depot else f"the close of site {problem.ids[missed]}"
        return (
            f"adding it to route {self._route[gap] + 1} would miss {limit} by "
            f"{_amount(over_min[gap])} min. Raise vehicle.count, or make {limit} later"
        )
