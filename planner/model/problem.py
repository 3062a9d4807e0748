"""One day's routing problem as plain arrays: all that a solver or the checker sees."""

import datetime
from collections.abc import Collection, Mapping, Sized
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from scenarios.arrays import Floats, Ints
from scenarios.clock import window_in_shift
from scenarios.conditions import cold_factor, expected_slowdown
from scenarios.energy import ArcEnergy, arc_energy
from scenarios.errors import InputError
from scenarios.prices import Rates, rates
from scenarios.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays are indexed by site, in the scenario's order. Times are minutes from midnight.

    A truck leaves the depot at `open_min[depot]` with `start_kwh`, is home by `close_min[depot]`
    and is refilled to `battery_kwh`. Service and swaps start between `open_min` and `close_min`.
    """

    ids: tuple[str, ...]
    depot: int
    stores: Ints  # only those with an order
    stations: Ints
    km: Floats
    minutes: Floats
    energy: ArcEnergy
    demand: Floats  # site × load limit; column 0 is the weight that `energy` depends on
    limits: Mapping[str, float]  # in the order of `demand`'s columns
    open_min: Floats
    close_min: Floats
    service_min: Floats  # at a station, the fixed part of a swap
    swap_min_per_kwh: Floats
    battery_kwh: float
    start_kwh: float
    min_kwh: float  # the least on any arrival, under `planned`
    deep_kwh: float
    policy: Literal["planned", "threshold", "reserve"]
    rates: Rates
    max_vehicles: int | None = None
    fewest_vehicles_first: bool = False  # the E-VRPTW set's objective
    station_toll: Floats | None = None  # by site: steers the search off a station, is never billed
    energy_margin: float = 0.0
    time_slack: float = 0.0
    demand_exponent: float = 2.0

    @property
    def has_trucks(self) -> bool:
        return self.max_vehicles != 0

    def with_more_margin(self, energy_margin: float = 0.0, time_slack: float = 0.0) -> "Problem":
        """A copy whose safety margins are higher by these shares."""
        return replace(
            self,
            energy_margin=self.energy_margin + energy_margin,
            time_slack=self.time_slack + time_slack,
        )

    def cautious(self) -> "Problem":
        """What is solved in place of this problem: the same, with its margins used up."""
        if not self.energy_margin and not self.time_slack:
            return self
        return replace(
            self,
            energy=self.energy.scaled(1 + self.energy_margin),
            minutes=self.minutes * (1 + self.time_slack),
            service_min=self.service_min * (1 + self.time_slack),
            energy_margin=0.0,
            time_slack=0.0,
        )

    def with_margins(self, energy_margin: float, time_slack: float) -> "Problem":
        return replace(self, energy_margin=energy_margin, time_slack=time_slack).cautious()

    def remainder(self, stores: Collection[int], routes: Sized) -> "Problem":
        """The problem of serving only `stores`, with the trucks that `routes` leave over."""
        trucks = self.max_vehicles and max(self.max_vehicles - len(routes), 0)
        kept = self.stores[np.isin(self.stores, list(stores))]
        return replace(self, stores=kept, max_vehicles=trucks)


def build_problem(
    scenario: Scenario, date: datetime.date | None = None, demand: Floats | None = None
) -> Problem:
    """The problem of `date` (by default day 1), with `demand` in place of the base orders."""
    settings, sites = scenario.settings, scenario.sites
    if sites.depot is None:
        raise InputError(
            f"{sites.source}: there is no depot, so there is nothing to plan. Add a depot and "
            "stores, or study the stations alone with `simulate` or `capacity`."
        )
    demand = scenario.demand if demand is None else demand
    shift = (settings.day.start_min, settings.day.end_min)
    windows = np.array(
        [window_in_shift(*scenario.hours(site), *shift) for site in range(len(sites))]
    )
    windows[sites.depot] = shift
    service_min = scenario.service_min.copy()
    swap_min_per_kwh = np.zeros(len(sites))
    for site in sites.stations:
        station = scenario.station(sites.ids[site])
        service_min[site], swap_min_per_kwh[site] = station.swap_min, station.swap_min_per_kwh
    minutes, slowdown = scenario.travel.minutes, expected_slowdown(settings)
    cold = cold_factor(settings, date or scenario.start_date, scenario.start_date)
    battery_kwh = settings.vehicle.battery_kwh
    return Problem(
        ids=sites.ids,
        depot=sites.depot,
        stores=sites.stores[demand[sites.stores].any(axis=1)],
        stations=sites.stations,
        km=scenario.travel.km,
        minutes=minutes if slowdown == 1 else minutes * slowdown,  # a copy can take 100s of MB
        energy=arc_energy(settings.vehicle, scenario.travel, slowdown).scaled(cold),
        demand=demand,
        limits=scenario.limits,
        open_min=windows[:, 0].copy(),
        close_min=windows[:, 1].copy(),
        service_min=service_min,
        swap_min_per_kwh=swap_min_per_kwh,
        battery_kwh=battery_kwh,
        start_kwh=battery_kwh * settings.vehicle.start_soc,
        min_kwh=battery_kwh * settings.min_soc,
        deep_kwh=battery_kwh * settings.prices.deep_soc,
        policy=settings.policy.swap,
        rates=rates(settings),
        max_vehicles=settings.vehicle.count,
        energy_margin=settings.policy.energy_margin,
        time_slack=settings.policy.time_slack,
        demand_exponent=settings.planner.demand_exponent,
    )
