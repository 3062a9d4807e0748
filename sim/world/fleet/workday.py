"""What the trips of one day share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.model.problem import Problem
from scenarios.prices import Rates
from sim.world.depots.depot import Depot
from sim.world.fleet.arcs import HourlyTraffic
from sim.world.fleet.itinerary import Itineraries
from sim.world.fleet.orders import Orders, Shipment
from sim.world.fleet.tally import FleetTally, Totals
from sim.world.run.context import Context
from sim.world.run.ledger import Ledger
from sim.world.stations.station import Station


@dataclass(frozen=True, eq=False)
class Surroundings:
    """All that a truck deals with. Lists are by site, and times are from the day's midnight."""

    context: Context
    itineraries: Itineraries
    stations: Mapping[int, Station]
    depot: Depot
    orders: Orders
    ledger: Ledger
    tally: FleetTally
    rates: Rates
    traffic: HourlyTraffic | None
    deep_soc: float
    auxiliary_kwh_per_min: float  # in the weather of day 1, like the legs
    open_min: list[float]
    close_min: list[float]
    service_min: list[float]


@dataclass(frozen=True, eq=False)
class Workday:
    number: int
    midnight_min: float
    shipment: Shipment
    totals: Totals
    weather: float  # consumption as a multiple of that in the weather of day 1
    travel_luck: list[float]  # by the site driven to
    service_luck: list[float]
    base_problem: Problem

    @cached_property
    def problem(self) -> Problem:
        """The problem with the loads that the trucks carry today."""
        if np.array_equal(self.shipment.goods, self.base_problem.demand):
            return self.base_problem
        return replace(self.base_problem, demand=self.shipment.goods)
