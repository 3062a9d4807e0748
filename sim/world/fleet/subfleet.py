"""What does not change from day to day for the trucks of one type at one depot."""

import weakref

from planner.model.problem import build_problem
from scenarios.conditions import cold_factor
from scenarios.scenario import Scenario
from sim.world.fleet.arcs import HourlyTraffic
from sim.world.fleet.legs import LegMaker


class Subfleet:
    """Energy is in the weather of day 1. Lists are by site, and times from the day's midnight."""

    def __init__(self, scenario: Scenario) -> None:
        self.settings = settings = scenario.settings
        self.problem = problem = build_problem(scenario)
        self.legs = LegMaker(problem, scenario.sites.kinds)
        speeds = settings.traffic.speed_by_hour
        self.traffic = HourlyTraffic(settings, speeds) if speeds else None
        self.deep_soc = settings.prices.deep_soc
        self.first_cold = cold_factor(settings, scenario.start_date, scenario.start_date)
        self.auxiliary_kwh_per_min = settings.vehicle.auxiliary_kw / 60 * self.first_cold
        self.open_min: list[float] = problem.open_min.tolist()
        self.close_min: list[float] = problem.close_min.tolist()
        self.service_min: list[float] = problem.service_min.tolist()


_LATEST: weakref.WeakKeyDictionary[Scenario, Subfleet] = weakref.WeakKeyDictionary()


def subfleet_of(scenario: Scenario) -> Subfleet:
    """Shared by a scenario's replications, since a problem grows with the square of the sites.

    For the same reason only the latest is kept: a study holds on to hundreds of scenarios.
    """
    subfleet = _LATEST.get(scenario)
    if subfleet is None:
        _LATEST.clear()
        subfleet = _LATEST[scenario] = Subfleet(scenario)
    return subfleet
