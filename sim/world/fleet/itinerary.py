"""A route laid out as legs, each with the charge that it takes to keep the policy's limit."""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass

from planner.model.problem import Problem, build_problem
from scenarios.scenario import Scenario
from sim.world.fleet.arcs import Arcs


@dataclass(slots=True)
class Leg:
    """An arc with its load. `flat_kwh` is in the weather of day 1."""

    site: int
    kind: str
    km: float
    minutes: float
    load_kg: float
    flat_kwh: float
    climbs_kwh: tuple[float, float, float] | None
    # Setting out takes `need_kwh + ahead_kwh` × the consumption factor, which makes the
    # driver's look ahead one comparison, however far it reaches.
    need_kwh: float = 0.0
    ahead_kwh: float = 0.0
    limit_soc: float = 0.0  # the part of `need_kwh` that shrinks with an aged pack

    def peak_kwh(self, factor: float) -> float:
        """The most that the leg has taken from the pack at any point."""
        climb_kwh = max(self.climbs_kwh[:2]) if self.climbs_kwh else 0.0
        return max(self.flat_kwh * factor + climb_kwh, 0.0)


class Itineraries:
    """Lays out routes for one problem."""

    def __init__(self, scenario: Scenario, problem: Problem) -> None:
        self.problem = problem
        self.arcs = Arcs(problem)
        self._kinds = scenario.sites.kinds
        limits_kwh = {"planned": problem.min_kwh, "threshold": problem.deep_kwh, "reserve": 0.0}
        self._limit_soc = limits_kwh[problem.policy] / problem.battery_kwh

    def leg(self, origin: int, site: int, load_kg: float) -> Leg:
        km, minutes, empty_kwh, per_kg_kwh, hills = self.arcs.between(origin, site)
        climbs_kwh = None
        if hills:
            whole, head, tail = (empty + per_kg * load_kg for empty, per_kg in hills)
            climbs_kwh = whole, head, tail
        flat_kwh = empty_kwh + per_kg_kwh * load_kg
        return Leg(site, self._kinds[site], km, minutes, load_kg, flat_kwh, climbs_kwh)

    def lay_out(self, origin: int, stops: Sequence[int], drops_kg: Sequence[float]) -> list[Leg]:
        """The legs from `origin` through `stops`, carrying what is dropped at them."""
        legs = []
        load_kg = 0.0
        for position in reversed(range(len(stops))):
            load_kg += drops_kg[stops[position]]
            legs.append(
                self.leg(stops[position - 1] if position else origin, stops[position], load_kg)
            )
        legs.reverse()
        if self.problem.policy == "planned":
            self._look_to_next_swap(legs)
        else:
            self._look_to_next_stop(origin, legs)
        return legs

    def _look_to_next_swap(self, legs: list[Leg]) -> None:
        min_kwh = self.problem.min_kwh
        need_kwh = ahead_kwh = 0.0
        for leg in reversed(legs):
            if leg.kind != "store":
                need_kwh, ahead_kwh = min_kwh, 0.0
            if leg.climbs_kwh:
                whole_kwh, head_kwh, _ = leg.climbs_kwh
                arrival_kwh = max(need_kwh, min_kwh - ahead_kwh)
                need_kwh = max(arrival_kwh + whole_kwh, head_kwh - ahead_kwh)
            ahead_kwh += leg.flat_kwh
            leg.need_kwh, leg.ahead_kwh, leg.limit_soc = need_kwh, ahead_kwh, self._limit_soc

    def _look_to_next_stop(self, origin: int, legs: list[Leg]) -> None:
        """A rule is not asked on the way to or from a station: there, getting through will do."""
        problem = self.problem
        kind_left: str = self._kinds[origin]
        for position, leg in enumerate(legs):
            limit_kwh = reserve_kwh = 0.0
            is_asked = "station" not in (kind_left, leg.kind)
            if is_asked and problem.policy == "threshold":
                limit_kwh = problem.deep_kwh
            elif is_asked and leg.kind == "store" and len(problem.stations):
                nearest = self.arcs.nearest_station(leg.site)
                onward = self.leg(leg.site, nearest, legs[position + 1].load_kg)
                reserve_kwh = onward.flat_kwh
                limit_kwh = onward.peak_kwh(1.0) - reserve_kwh
            whole_kwh, head_kwh, _ = leg.climbs_kwh or (0.0, 0.0, 0.0)
            leg.need_kwh = max(limit_kwh + whole_kwh, head_kwh - reserve_kwh)
            leg.ahead_kwh = leg.flat_kwh + reserve_kwh
            leg.limit_soc = self._limit_soc if is_asked else 0.0
            kind_left = leg.kind


_LATEST: weakref.WeakKeyDictionary[Scenario, Itineraries] = weakref.WeakKeyDictionary()


def itineraries_of(scenario: Scenario) -> Itineraries:
    """Shared by a scenario's replications, since a problem grows with the square of the sites.

    For the same reason only the latest is kept: a study holds on to hundreds of scenarios.
    """
    itineraries = _LATEST.get(scenario)
    if itineraries is None:
        _LATEST.clear()
        itineraries = _LATEST[scenario] = Itineraries(scenario, build_problem(scenario))
    return itineraries
