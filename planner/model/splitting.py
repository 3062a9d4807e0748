"""Orders that no truck can hold, cut into parts that a solver takes for stores of their own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.vehicle import Vehicle
from scenarios.arrays import Floats
from scenarios.energy import ArcEnergy
from scenarios.errors import InputError

MAX_PARTS = 2000  # in all; the tables grow with the square of the sites

_ROUNDING = 1e-12  # of an order


class Split:
    """A problem in `parts`: an order's first part keeps its site, and the others get new ones."""

    def __init__(self, problem: Problem) -> None:
        self._sites, self._shares = list(range(len(problem.ids))), [1.0] * len(problem.ids)
        for store, shares in _cut_orders(problem) if problem.may_split else ():
            self._shares[store] = shares[0]
            self._sites += [store] * (len(shares) - 1)
            self._shares += shares[1:]
        self._tables: dict[int, Floats] = {}
        self.parts = problem if len(self._sites) == len(problem.ids) else self._widened(problem)

    def joined(self, route: SiteRoute) -> SiteRoute:
        """A route through parts, as one through the sites that they belong to."""
        shares = tuple(self._shares[stop] for stop in route.stops)
        return route._replace(
            stops=tuple(self._sites[stop] for stop in route.stops),
            shares=shares if min(shares) < 1 else (),
        )

    def apart(self, routes: Sequence[SiteRoute]) -> list[SiteRoute]:
        """Routes of stores and reloads, through parts.

        Each visit takes the part that is nearest to its share. Visits for which none is left, and
        trips and routes that are then empty, are dropped.
        """
        left: dict[int, list[int]] = {}
        for part in self.parts.stores.tolist():
            left.setdefault(self._sites[part], []).append(part)
        kept = []
        for route in routes:
            stops = [depot := route.stops[0]]
            for at, site in enumerate(route.stops):
                if site == depot and stops[-1] != depot:
                    stops.append(depot)
                elif parts := left.get(site):
                    misses = [abs(self._shares[part] - route.share(at)) for part in parts]
                    stops.append(parts.pop(int(np.argmin(misses))))
            if len(stops) > 1:
                kept.append(SiteRoute(tuple(stops), route.vehicle))
        return kept

    def _widened(self, problem: Problem) -> Problem:
        sites, shares, toll = self._sites, np.array(self._shares), problem.station_toll
        return replace(
            problem,
            ids=tuple(problem.ids[site] for site in sites),
            kinds=tuple(problem.kinds[site] for site in sites),
            stores=np.append(problem.stores, np.arange(len(problem.ids), len(sites))),
            demand=problem.demand[sites] * shares[:, None],
            pickups=problem.pickups[sites] * shares[:, None],
            goods_ready_min=problem.goods_ready_min[sites],
            vehicles=tuple(self._widened_vehicle(vehicle, shares) for vehicle in problem.vehicles),
            station_toll=None if toll is None else toll[sites],
            may_split=False,
        )

    def _widened_vehicle(self, vehicle: Vehicle, shares: Floats) -> Vehicle:
        sites, energy, table = self._sites, vehicle.energy, self._widened_table
        hills = None if energy.hills is None else table(energy.hills)
        return replace(
            vehicle,
            km=table(vehicle.km),
            minutes=table(vehicle.minutes),
            energy=ArcEnergy(table(energy.empty_kwh), table(energy.per_kg_kwh), hills),
            allowed=vehicle.allowed[sites],
            windows=tuple(vehicle.windows[site] for site in sites),
            service_min=vehicle.service_min[sites] - (1 - shares) * vehicle.handling_min[sites],
            handling_min=shares * vehicle.handling_min[sites],
            refill_min_per_kwh=vehicle.refill_min_per_kwh[sites],
            charge_price_kwh=vehicle.charge_price_kwh[sites],
        )

    def _widened_table(self, table: Floats) -> Floats:
        if id(table) not in self._tables:
            self._tables[id(table)] = table[np.ix_(self._sites, self._sites)]
        return self._tables[id(table)]


def _cut_orders(problem: Problem) -> Iterator[tuple[int, list[float]]]:
    """Each order that is too large, and the shares of its parts."""
    loads = {each.type_name: _most_loads(each) for each in problem.vehicles}
    fits = {name: np.zeros(len(problem.ids)) for name in loads}
    for each in problem.vehicles:
        fits[each.type_name] = np.maximum(fits[each.type_name], problem.fitting_shares(each))
    most = np.max(list(fits.values()), axis=0)[problem.stores]
    room = MAX_PARTS
    for store in problem.stores[(most > 0) & (most < 1 - _ROUNDING)].tolist():
        sizes = [(float(fit[store]), loads[name]) for name, fit in fits.items() if fit[store]]
        shares = _full_loads(sorted(sizes, reverse=True), room)
        if (room := room - len(shares)) < 0:
            raise InputError(
                f"With the order of store {problem.ids[store]}, orders.split would make more than "
                f"{MAX_PARTS:,} parts. Check the unit of the orders, and the trucks' limits."
            )
        yield store, shares


def _most_loads(vehicle: Vehicle) -> float:
    return math.inf if vehicle.count is None else vehicle.count * vehicle.trips


def _full_loads(sizes: Sequence[tuple[float, float]], most_parts: int) -> list[float]:
    """Full loads and a rest: of the roomiest type while it has trips left, then of the next."""
    shares: list[float] = []
    for position, (size, loads) in enumerate(sizes, 1):
        last = len(shares) + loads if position < len(sizes) else math.inf
        while (left := 1 - math.fsum(shares)) > _ROUNDING and len(shares) < last:
            shares.append(min(size, left))
            if len(shares) > most_parts:
                return shares
    return shares
