"""What stops a store even if a truck is sent for it alone."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from planner.checking.faults import step_faults
from planner.checking.lone_trip import LoneTrips
from planner.model.driving import REFILLS, SLACK, Step, overrun_min, shortfall_kwh, walk
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from planner.model.swap_rules import rule_route
from scenarios.clock import format_clock
from scenarios.hours import ALWAYS_OPEN
from scenarios.wording import capitalised


class Stage(IntEnum):
    """How far a truck gets before it is stopped."""

    ADMISSION = 0
    ROAD = 1
    LOAD = 2
    CHARGE = 3
    TIME = 4


class Obstacle(NamedTuple):
    stage: Stage
    excess: float  # by how much the limit is missed, in its own unit
    sentence: str


def limit_key(name: str) -> str:
    return "vehicle.payload_kg" if name == "weight_kg" else f"vehicle.capacity.{name}"


def amount(value: float) -> str:
    """A positive figure, never rounded to zero."""
    return f"{value:.1f}".removesuffix(".0") if value >= 1 else f"{value:.2g}"


class OwnTruck:
    """One of a problem's vehicles, with nothing else to do."""

    def __init__(self, problem: Problem, index: int) -> None:
        self._vehicle = problem.vehicles[index]
        self._problem = replace(problem, vehicles=(self._vehicle,))

    @cached_property
    def _trips(self) -> LoneTrips:
        return LoneTrips(self._problem, self._vehicle)

    @cached_property
    def _always_open(self) -> "OwnTruck":
        """The same truck, if no station or charger ever closed."""
        windows = tuple(
            ALWAYS_OPEN if kind in REFILLS else own
            for kind, own in zip(self._problem.kinds, self._vehicle.windows, strict=True)
        )
        return OwnTruck(self._problem.with_vehicles(windows=windows), 0)

    def obstacle(self, store: int) -> Obstacle | None:
        if barred := self._barred(store) or self._too_big(store):
            return barred
        direct = [self._vehicle.depot, store, self._vehicle.depot]
        if self._vehicle.policy == "planned" and self._is_sound(direct):
            return None
        if (stops := self._best_stops(store)) and self._is_sound(stops):
            return None
        found = self._on_the_way(store)
        return found._replace(sentence=found.sentence + self._short_cut(store))

    def _on_the_way(self, store: int) -> Obstacle:
        stops = self._always_open._best_stops(store)
        if stops is None:
            return self._out_of_reach(self._trips.shortfall_kwh(store))
        route, steps = self._always_open._walk(stops)
        if (short_kwh := shortfall_kwh(self._vehicle, steps)) > SLACK:
            return self._out_of_reach(short_kwh)
        return (
            self._too_late(store, steps)
            or self._too_long(route, steps)
            or self._shut(self._walk(stops)[1])
        )

    def _best_stops(self, store: int) -> Sequence[int] | None:
        if self._vehicle.policy == "planned":
            return self._trips.fastest(store)
        depot = self._vehicle.depot
        return rule_route(self._problem, SiteRoute((depot, store, depot))).stops

    def _walk(self, stops: Sequence[int]) -> tuple[SiteRoute, list[Step]]:
        route = settle(self._problem, SiteRoute(stops))
        return route, walk(self._problem, route)

    def _is_sound(self, stops: Sequence[int]) -> bool:
        return not any(step_faults(self._problem, *self._walk(stops)))

    def _barred(self, store: int) -> Obstacle | None:
        vehicle = self._vehicle
        if not vehicle.allowed[store]:
            sentence = "no type of truck may call there. Add one to its vehicle_types."
            return Obstacle(Stage.ADMISSION, 0.0, sentence)
        if not vehicle.has_road[store]:
            sentence = (
                "there is no road to it and back from any depot whose trucks may call there. "
                "Check its distances or its place on the map."
            )
            return Obstacle(Stage.ROAD, 0.0, sentence)
        return None

    def _too_big(self, store: int) -> Obstacle | None:
        problem = self._problem
        for what, amounts in (("order", problem.demand), ("pickup", problem.pickups)):
            for (name, limit), own in zip(
                self._vehicle.limits.items(), amounts[store], strict=True
            ):
                if own > limit + SLACK:
                    return Obstacle(
                        Stage.LOAD,
                        1 - limit / own,
                        f"its {what} of {own:g} {name} is {amount(own - limit)} more than a truck "
                        f"holds. Set orders.split = true, or raise {limit_key(name)}.",
                    )
        return None

    def _short_cut(self, store: int) -> str:
        """Distances need not keep the triangle inequality, so a trip of its own proves nothing."""
        vehicle, stores = self._vehicle, self._problem.stores
        stores = stores[vehicle.may_call[stores]]
        for table in (vehicle.km, vehicle.minutes):
            for origin, target in ((vehicle.depot, store), (store, vehicle.depot)):
                by_way_of = table[origin, stores] + table[stores, target]
                if by_way_of.min() < 0.9 * table[origin, target]:
                    other = self._problem.ids[stores[by_way_of.argmin()]]
                    return (
                        f" That is for a trip of its own. The way by store {other} is shorter, "
                        "but no route was found that takes it."
                    )
        return ""

    def _out_of_reach(self, short_kwh: float) -> Obstacle:
        vehicle, short = self._vehicle, f"{amount(short_kwh)} kWh short"
        if vehicle.policy != "planned":
            return Obstacle(
                Stage.CHARGE,
                short_kwh,
                f"under the {vehicle.policy} rule the battery falls {short} on a trip to it "
                'alone. Raise vehicle.battery_kwh, add a station, or set policy.swap = "planned".',
            )
        best, remedy = "with the best swaps ", "add a station on the way"
        if len(vehicle.chargers):
            best, remedy = "with the best charging ", "add a charger on the way"
        elif not len(vehicle.stations):
            best, remedy = "with nowhere to refill, ", "give the truck a station or charger to use"
        remedies = ["raise vehicle.battery_kwh", remedy]
        if not vehicle.tapers.keys().isdisjoint(vehicle.chargers.tolist()):
            best = "charging only as far as fast_chargers.taper_soc allows, "
        if vehicle.start_kwh < vehicle.battery_kwh:
            remedies.insert(0, "raise vehicle.start_soc")
        if vehicle.min_kwh > 0:
            short += " of policy.min_soc"
            if vehicle.min_kwh >= short_kwh:
                remedies.insert(0, "lower policy.min_soc")
        remedy = capitalised(f"{', '.join(remedies[:-1])} or {remedies[-1]}")
        sentence = f"it is out of reach: {best}the battery falls {short}. {remedy}."
        return Obstacle(Stage.CHARGE, short_kwh, sentence)

    def _too_late(self, store: int, steps: Sequence[Step]) -> Obstacle | None:
        vehicle, ready_min = self._vehicle, self._problem.goods_ready_min[store]
        there, home = next(step for step in steps if step.kind == "store"), steps[-1]
        cause, lever = "", "day.start"
        if ready_min > vehicle.start_min:
            cause, lever = f"its goods are ready at {format_clock(ready_min)}, so ", "goods_ready"
        if there.late_min:
            return Obstacle(
                Stage.TIME,
                there.late_min,
                f"{cause}its window closes at {format_clock(vehicle.close_min[store])}, "
                f"{amount(there.late_min)} min before a truck can be there. "
                f"Make its close later, or {lever} earlier.",
            )
        if not home.late_min:
            return None
        if there.start_min > there.arrival.time_min:
            cause, lever = f"it opens at {format_clock(there.start_min)}, so ", "its open"
        return Obstacle(
            Stage.TIME,
            home.late_min,
            f"{cause}a truck that serves it alone is home {amount(home.late_min)} min after the "
            f"working day ends at {format_clock(vehicle.end_min)}. "
            f"Make day.end later, or {lever} earlier.",
        )

    def _too_long(self, route: SiteRoute, steps: Sequence[Step]) -> Obstacle | None:
        vehicle, depart_min = self._vehicle, route.depart_min or 0.0
        over_min = overrun_min(vehicle, route, steps)
        if over_min <= SLACK:
            return None
        waits = steps[0].before.time_min > depart_min + SLACK or any(map(_wait_min, steps))
        later = ", or make day.latest_start later so that it waits less" if waits else ""
        return Obstacle(
            Stage.TIME,
            over_min,
            f"a truck that serves it alone works {amount(over_min)} min longer than "
            f"day.max_shift_min = {vehicle.max_shift_min:g}. Raise that{later}.",
        )

    def _shut(self, steps: Sequence[Step]) -> Obstacle:
        """The trip works if nothing closes, so a station or charger is shut when it is needed."""
        refills = [step for step in steps if step.kind in REFILLS]
        late = [step for step in refills if step.late_min]
        step = late[0] if late else max(refills, key=_wait_min)
        site, kind = step.task.site, step.kind
        need, section = (
            ("a swap", "stations") if kind == "station" else ("a charge", "fast_chargers")
        )
        place = f"it needs {need} at {kind} {self._problem.ids[site]}"
        if late:
            return Obstacle(
                Stage.TIME,
                step.late_min,
                f"{place}, which closes at {format_clock(self._vehicle.close_min[site])}, "
                f"{amount(step.late_min)} min before a truck can be there. "
                f"Make that {kind}'s close (or {section}.close) later.",
            )
        over_min = max(each.late_min for each in steps)
        lateness = f" and then runs {amount(over_min)} min late" if over_min else ""
        return Obstacle(
            Stage.TIME,
            over_min,
            f"{place}, where a truck waits until {format_clock(step.start_min)}{lateness}. "
            f"Make that {kind}'s open (or {section}.open) earlier.",
        )


def _wait_min(step: Step) -> float:
    wait_min = step.start_min - step.arrival.time_min
    return wait_min if wait_min > SLACK else 0.0
