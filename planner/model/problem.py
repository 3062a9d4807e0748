"""One day's routing problem as plain arrays: all that a solver or the checker sees."""

import datetime
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from planner.model.route import SiteRoute
from planner.model.vehicle import Vehicle, build_vehicles
from scenarios.arrays import Floats, Ints
from scenarios.energy import ArcEnergy
from scenarios.errors import InputError
from scenarios.orders import Orders
from scenarios.scenario import Scenario
from scenarios.sites import Kind


@dataclass(frozen=True, eq=False)
class Problem:
    """The orders, and the vehicles that may serve them. Arrays are by site."""

    ids: tuple[str, ...]
    kinds: tuple[Kind, ...]
    stores: Ints  # only those with an order or a pickup
    demand: Floats  # site × load limit; column 0 is the weight that energy depends on
    pickups: Floats
    goods_ready_min: Floats  # minus infinity where the goods are at the depot all along
    vehicles: tuple[Vehicle, ...]  # each type at each of its depots
    names_types: bool = False  # whether plans say which type drives a route
    may_split: bool = False
    load_margin: float = 0.0
    demand_exponent: float = 2.0
    fewest_vehicles_first: bool = False  # the E-VRPTW set's objective
    station_toll: Floats | None = None  # steers the search off a station, and is never billed

    @cached_property
    def depots(self) -> Ints:
        return np.flatnonzero(np.array(self.kinds) == "depot")

    @property
    def counts(self) -> dict[str, int | None]:
        """The most trucks of each type; None where there is no limit."""
        return {vehicle.type_name: vehicle.count for vehicle in self.vehicles}

    @property
    def has_trucks(self) -> bool:
        return any(vehicle.is_available for vehicle in self.vehicles)

    @property
    def margins(self) -> list[str]:
        """The keys of the safety margins that are set."""
        shares = {
            "policy.energy_margin": max(vehicle.energy_margin for vehicle in self.vehicles),
            "policy.time_slack": max(vehicle.time_slack for vehicle in self.vehicles),
            "policy.load_margin": self.load_margin,
        }
        return [key for key, share in shares.items() if share]

    def with_vehicles(self, **changes: Any) -> "Problem":
        """A copy in which every vehicle has these values."""
        return replace(self, vehicles=tuple(replace(each, **changes) for each in self.vehicles))

    def remainder(self, stores: Collection[int], routes: Sequence[SiteRoute]) -> "Problem":
        """The problem of serving only `stores`, with the trucks that `routes` leave over."""
        used = Counter(route.vehicle for route in routes)
        of_type = Counter(self.vehicles[index].type_name for index in used.elements())
        vehicles = tuple(
            replace(
                each,
                count=each.count and max(each.count - of_type[each.type_name], 0),
                depot_count=each.depot_count and max(each.depot_count - used[index], 0),
            )
            for index, each in enumerate(self.vehicles)
        )
        kept = self.stores[np.isin(self.stores, list(stores))]
        return replace(self, stores=kept, vehicles=vehicles)

    def fitting_shares(self, vehicle: Vehicle) -> Floats:
        """For each site, how many times its order and its pickup would fit into `vehicle`."""
        amounts = np.maximum(self.demand, self.pickups)
        fits = np.divide(
            vehicle.capacity, amounts, out=np.full(amounts.shape, np.inf), where=amounts > 0
        )
        return np.where(vehicle.may_call & vehicle.is_available, fits.min(axis=1), 0.0)

    def with_more_margin(
        self, energy_margin: float = 0.0, time_slack: float = 0.0, load_margin: float = 0.0
    ) -> "Problem":
        """A copy whose safety margins are higher by these shares."""
        vehicles = tuple(
            replace(
                each,
                energy_margin=each.energy_margin + energy_margin,
                time_slack=each.time_slack + time_slack,
            )
            for each in self.vehicles
        )
        return replace(self, vehicles=vehicles, load_margin=self.load_margin + load_margin)

    def cautious(self) -> "Problem":
        """What is solved in place of this problem: the same, with its margins used up."""
        if not self.margins:
            return self
        growth = np.full(len(self.ids), 1 + self.load_margin)
        if not self.may_split:  # an order that nearly fills a truck gets one to itself
            fits = np.max([self.fitting_shares(vehicle) for vehicle in self.vehicles], axis=0)
            growth = np.clip(fits, 1.0, growth)
        tables: dict[tuple[int, float], Floats] = {}
        return replace(
            self,
            demand=self.demand * growth[:, None],
            pickups=self.pickups * growth[:, None],
            vehicles=tuple(self._cautious(each, growth, tables) for each in self.vehicles),
            load_margin=0.0,
        )

    def _cautious(
        self, vehicle: Vehicle, growth: Floats, tables: dict[tuple[int, float], Floats]
    ) -> Vehicle:
        def scaled(table: Floats, factor: float) -> Floats:
            if (id(table), factor) not in tables:
                tables[id(table), factor] = table if factor == 1 else table * factor
            return tables[id(table), factor]

        energy, hills = vehicle.energy, vehicle.energy.hills
        if hills is not None and self.load_margin:
            # Goods that may not be aboard must not be counted on to charge the pack downhill.
            if (id(hills), 0.0) not in tables:
                tables[id(hills), 0.0] = np.maximum(hills, hills / [1, 1 + self.load_margin])
            hills = tables[id(hills), 0.0]
        thirst, slowness = 1 + vehicle.energy_margin, 1 + vehicle.time_slack
        return replace(
            vehicle,
            energy=ArcEnergy(
                scaled(energy.empty_kwh, thirst), scaled(energy.per_kg_kwh, thirst), hills
            ),
            minutes=scaled(vehicle.minutes, slowness),
            service_min=(vehicle.service_min + vehicle.handling_min * (growth - 1)) * slowness,
            handling_min=vehicle.handling_min * growth * slowness,
            energy_margin=0.0,
            time_slack=0.0,
        )


def build_problem(
    scenario: Scenario, date: datetime.date | None = None, orders: Orders | None = None
) -> Problem:
    """The problem that a plan is made for, or else that of `orders` in the weather of `date`."""
    settings, sites = scenario.settings, scenario.sites
    if not len(sites.depots):
        raise InputError(
            f"{sites.source}: there is no depot, so there is nothing to plan. Add a depot and "
            "stores, or study the stations alone with `simulate` or `capacity`."
        )
    orders = orders or scenario.orders
    first_type = next(iter(scenario.vehicle_types.values()))
    return Problem(
        ids=sites.ids,
        kinds=sites.kinds,
        stores=orders.stores,
        demand=orders.demand,
        pickups=orders.pickups,
        goods_ready_min=scenario.call_terms(first_type, orders).goods_ready_min,
        vehicles=tuple(build_vehicles(scenario, date or scenario.plan_date, orders)),
        names_types=bool(settings.vehicle_types),
        may_split=settings.orders.split,
        load_margin=settings.policy.load_margin,
        demand_exponent=settings.planner.demand_exponent,
    )
