"""The routes of each day: the plan as it is kept, or as it is made anew."""

import itertools
from dataclasses import dataclass

import numpy as np

from planner.model.plan import Plan
from planner.model.problem import build_problem
from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT
from scenarios.errors import InputError
from scenarios.scenario import Scenario
from sim.world.fleet.itinerary import Itineraries, Leg
from sim.world.run.context import Context

_ITERATIONS_PER_STORE = 200


@dataclass(frozen=True)
class Route:
    stops: list[int]  # after the depot that it starts from
    legs: list[Leg]  # with the orders that it was planned for


class Routing:
    """A plan by site index, for the orders and the weather that it was made for."""

    def __init__(
        self,
        scenario: Scenario,
        itineraries: Itineraries,
        plan: Plan,
        demand: Floats,
        weather: float,
    ) -> None:
        self.plan = plan
        self.demand = demand
        self._weather = weather
        drops_kg = demand[:, WEIGHT].tolist()
        depot = itineraries.problem.depot
        self.routes = [
            Route(stops, itineraries.lay_out(depot, stops, drops_kg))
            for stops in _stops(scenario, plan)[: scenario.settings.vehicle.count]
        ]
        stores = [[leg.site for leg in route.legs if leg.kind == "store"] for route in self.routes]
        self.stores = np.array(list(itertools.chain(*stores)), dtype=np.int64)
        self.starts = np.cumsum([0, *map(len, stores)])[:-1]

    def is_for(self, demand: Floats, weather: float) -> bool:
        return weather == self._weather and np.allclose(demand, self.demand, rtol=1e-12, atol=0)

    def changed_routes(self, goods: Floats) -> list[bool]:
        """For each route, whether its load is not the one that it was planned for."""
        if not self.routes:
            return []
        is_changed = (goods != self.demand).any(axis=1)[self.stores]
        return np.logical_or.reduceat(is_changed, self.starts).tolist()


def plan_anew(context: Context, day: int, demand: Floats, yesterday: Plan) -> Plan:
    """A plan for `demand`, at an effort that does not depend on the machine."""
    from planner.planning import solve

    if not demand.any():
        return Plan(())
    policy = context.settings.policy
    return solve(
        build_problem(context.scenario, context.days.date(day), demand),
        seed=context.job.seed,
        iterations=policy.replan_iterations
        or _ITERATIONS_PER_STORE * int(demand.any(axis=1).sum()),
        warm_start=yesterday,
        raise_interrupt=True,
        energy_margin=policy.energy_margin,
        time_slack=policy.time_slack,
    )


def _stops(scenario: Scenario, plan: Plan) -> list[list[int]]:
    sites = scenario.sites
    routes = []
    for number, route in enumerate(plan.routes, start=1):
        if unknown := [stop for stop in route.stops if stop not in sites.index]:
            raise InputError(
                f"Route {number} of the plan stops at {unknown[0]!r}, which is not in "
                f"{sites.source}. Use the plan with the scenario that it was made for."
            )
        stops = [sites.index[stop] for stop in route.stops[1:]]
        if any(sites.kinds[stop] == "store" for stop in stops):
            routes.append(stops)
    return routes
