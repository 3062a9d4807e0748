"""A route laid out as legs, each with the charge that it takes to keep the policy's limit."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.model.problem import Problem
from planner.model.swap_rules import rule_limit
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


class LegMaker:
    """Lays out routes for one problem."""

    def __init__(self, problem: Problem, kinds: Sequence[str]) -> None:
        self.problem = problem
        self.arcs = Arcs(problem)
        self._kinds = kinds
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
        kind_left = self._kinds[origin]
        for position, leg in enumerate(legs):
            limit_kwh = reserve_kwh = 0.0
            if is_asked := "station" not in (kind_left, leg.kind):
                onward_kg = legs[position + 1].load_kg if leg.kind == "store" else 0.0
                limit_kwh, reserve_kwh = rule_limit(self.problem, leg.site, onward_kg)
            whole_kwh, head_kwh, _ = leg.climbs_kwh or (0.0, 0.0, 0.0)
            leg.need_kwh = max(limit_kwh + whole_kwh, head_kwh - reserve_kwh)
            leg.ahead_kwh = leg.flat_kwh + reserve_kwh
            leg.limit_soc = self._limit_soc if is_asked else 0.0
            kind_left = leg.kind
