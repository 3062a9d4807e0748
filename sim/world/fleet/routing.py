"""The routes of each day: the plan as it is kept, or as it is made anew."""

import itertools
from dataclasses import dataclass

import numpy as np

from planner.checking.given import check_sites
from planner.model.plan import Plan
from planner.model.problem import build_problem
from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT
from scenarios.scenario import Scenario
from sim.world.fleet.legs import Leg
from sim.world.fleet.subfleet import Subfleet
from sim.world.fleet.tally import LegKey, next_leg_key
from sim.world.run.context import Context

_ITERATIONS_PER_STORE = 200


@dataclass(frozen=True)
class Itinerary:
    """A route by site index."""

    stops: list[int]  # after the depot that it starts from
    legs: list[Leg]  # with the orders that it was planned for

    def leg_keys(self) -> list[LegKey]:
        driven: set[LegKey] = set()
        arcs = itertools.pairwise([self.stops[-1], *self.stops])
        return [next_leg_key(driven, 1, origin, site) for origin, site in arcs]


class Routing:
    """A plan by site index, for the orders and the weather that it was made for."""

    def __init__(
        self, scenario: Scenario, subfleet: Subfleet, plan: Plan, demand: Floats, weather: float
    ) -> None:
        self.plan = plan
        self.demand = demand
        self._weather = weather
        drops_kg = demand[:, WEIGHT].tolist()
        routes = [
            Itinerary(stops, subfleet.legs.lay_out(stops[-1], stops, drops_kg))
            for stops in _stops(scenario, plan)
        ]
        self.routes = routes[: scenario.settings.vehicle.count]
        self.surplus = routes[len(self.routes) :]  # for which there is no truck
        stores = [[leg.site for leg in route.legs if leg.kind == "store"] for route in routes]
        self.route_of = {store: number for number, own in enumerate(stores, 1) for store in own}
        stores = stores[: len(self.routes)]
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
    return solve(
        build_problem(context.scenario, context.days.date(day), demand),
        seed=context.job.seed,
        iterations=context.settings.policy.replan_iterations
        or _ITERATIONS_PER_STORE * int(demand.any(axis=1).sum()),
        warm_start=yesterday,
        raise_interrupt=True,
    )


def _stops(scenario: Scenario, plan: Plan) -> list[list[int]]:
    check_sites(plan, scenario)
    sites = scenario.sites
    routes = [[sites.index[stop] for stop in route.stops[1:]] for route in plan.routes]
    return [stops for stops in routes if any(sites.kinds[stop] == "store" for stop in stops)]
