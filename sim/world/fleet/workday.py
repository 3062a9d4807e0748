"""What the shifts of one day share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.model.problem import Problem
from sim.world.fleet.orders import Shipment
from sim.world.fleet.subfleet import Subfleet


@dataclass(frozen=True, eq=False)
class Workday:
    subfleet: Subfleet
    number: int
    is_counted: bool
    midnight_min: float
    end_min: float  # when trucks should be home
    shipment: Shipment
    weather: float  # consumption as a multiple of that in the weather of day 1
    travel_noise: list[float]  # by the site driven to
    service_noise: list[float]

    @cached_property
    def problem(self) -> Problem:
        """The problem with the loads that the trucks carry today."""
        problem = self.subfleet.problem
        if np.array_equal(self.shipment.goods, problem.demand):
            return problem
        return replace(problem, demand=self.shipment.goods)
