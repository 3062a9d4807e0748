"""A quick guess of what a set of sites would cost: the same routes, with new swaps and charges."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from planner.checking.checker import follow_routes
from planner.checking.given import site_routes
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.placement import place_refills
from sim.studies.locate.choices import Choice, SiteSet, Siting

# As shares of a route's cost: a search can mend a late route more cheaply than a stranded one.
_BROKEN_RULE_SURCHARGE, _STRANDED_SURCHARGE = 0.1, 1.0


class _Placed(NamedTuple):
    cost: float
    used: SiteSet


class _Route:
    """One route's stores and reloads, priced under any set of sites."""

    def __init__(self, problem: Problem, route: SiteRoute, cost: float, weight: float) -> None:
        self._problem, self._route, self._cost, self._weight = problem, route, cost, weight
        self._calls = [at for at in route.stops[1:] if problem.kinds[at] in ("store", "depot")]
        self._prices: dict[tuple[int, ...], float] = {}

    def placed(self, unbuilt: SiteSet) -> _Placed:
        for best_effort in (False, True):
            found = place_refills(
                self._problem,
                self._calls,
                vehicle=self._route.vehicle,
                avoid=unbuilt,
                best_effort=best_effort,
            )
            if found:
                route = self._route.with_stops([self._route.stops[0], *found.stops])
                cost = self._price(route._replace(charge_kwh=found.charge_kwh))
                cost += best_effort * _BROKEN_RULE_SURCHARGE * self._cost
                return _Placed(cost * self._weight, frozenset(found.stops) - set(self._calls))
        return _Placed((1 + _STRANDED_SURCHARGE) * self._cost * self._weight, frozenset())

    def _price(self, route: SiteRoute) -> float:
        stops = tuple(route.stops)
        if stops not in self._prices:
            self._prices[stops] = follow_routes(self._problem, [route]).cost.total
        return self._prices[stops]


class Screen:
    """Ranks the sets next to a given one, by the routes of a choice."""

    def __init__(self, siting: Siting, guide: Choice) -> None:
        self._siting = siting
        self._routes = []
        for day, plan in zip(siting.days, guide.plans, strict=True):
            cautious = day.problem.cautious()
            self._routes += [
                _Route(cautious, route, priced.cost.total, day.weight)
                for route, priced in zip(site_routes(day.problem, plan), plan.routes, strict=True)
            ]
        self._placed: dict[SiteSet, list[_Placed]] = {}

    def total(self, sites: SiteSet) -> float:
        return math.fsum(each.cost for each in self._placements(sites)) + self._siting.cost_of(
            sites
        )

    def drops(self, sites: SiteSet) -> list[SiteSet]:
        """The sets with one site less, the most promising first."""
        return self._ranked(self._without(sites, site) for site in sites)

    def additions(self, sites: SiteSet) -> list[SiteSet]:
        """The sets with one more."""
        return self._ranked(sites | {site} for site in self._siting.candidates - sites)

    def exchanges(self, sites: SiteSet) -> list[SiteSet]:
        """The sets with one site in place of another."""
        larger = (sites | {site} for site in self._siting.candidates - sites)
        return self._ranked(self._without(each, site) for each in larger for site in sites)

    def improved(self, sites: SiteSet) -> SiteSet:
        """A set of the same size that no exchange makes cheaper."""
        while (others := self.exchanges(sites)) and self.total(others[0]) < self.total(
            sites
        ) - 1e-6:
            sites = others[0]
        return sites

    def _ranked(self, sets: Iterable[SiteSet]) -> list[SiteSet]:
        return sorted(sets, key=lambda sites: (round(self.total(sites), 6), sorted(sites)))

    def _placements(self, sites: SiteSet) -> list[_Placed]:
        if sites not in self._placed:
            unbuilt = self._siting.candidates - sites
            self._placed[sites] = [route.placed(unbuilt) for route in self._routes]
        return self._placed[sites]

    def _without(self, sites: SiteSet, site: int) -> SiteSet:
        """`sites` less one. Only the routes that called there are placed anew."""
        fewer = sites - {site}
        if fewer not in self._placed:
            unbuilt = self._siting.candidates - fewer
            self._placed[fewer] = [
                route.placed(unbuilt) if site in before.used else before
                for route, before in zip(self._routes, self._placements(sites), strict=True)
            ]
        return fewer
