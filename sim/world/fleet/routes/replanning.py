"""A new plan for each day whose orders or weather differ from the last one's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from scenarios.conditions import WeatherEffect
from scenarios.orders import Orders
from sim.world.fleet.routes.routing import Routing
from sim.world.fleet.routes.subfleet import Subfleet
from sim.world.run.context import Context

_ITERATIONS_PER_STORE = 200


class _PlannedDay(NamedTuple):
    routing: Routing
    orders: Orders
    weather: list[WeatherEffect]

    def suits(self, orders: Orders, weather: list[WeatherEffect]) -> bool:
        own = self.orders
        return (
            weather == self.weather
            and np.allclose(orders.demand, own.demand, rtol=1e-12, atol=0)
            and np.allclose(orders.pickups, own.pickups, rtol=1e-12, atol=0)
            and all(orders.terms[store] == own.terms[store] for store in own.stores.tolist())
        )


class Replanner:
    """Plans at an effort that does not depend on the machine, from yesterday's plan."""

    def __init__(self, context: Context, subfleets: Sequence[Subfleet], first: Routing) -> None:
        weather = [each.weather for each in subfleets]
        self._context = context
        self._first = self._latest = _PlannedDay(first, context.scenario.orders, weather)

    def routing(
        self, day: int, pending: Orders, subfleets: Sequence[Subfleet], owned: Sequence[int]
    ) -> Routing:
        """The day's routes. `owned` counts the trucks that each subfleet has so far."""
        orders, weather = self._truckloads(pending, subfleets), [each.weather for each in subfleets]
        if self._first.suits(orders, weather):
            self._latest = self._first
        elif not self._latest.suits(orders, weather):
            self._latest = _PlannedDay(self._plan(day, orders, owned), orders, weather)
        return self._latest.routing

    def _truckloads(self, pending: Orders, subfleets: Sequence[Subfleet]) -> Orders:
        """Unless orders may be split, a store gets at most what one truck holds."""
        problem = replace(subfleets[0].problem, demand=pending.demand, pickups=pending.pickups)
        if problem.may_split:
            return pending

        def cut(goods: np.ndarray) -> np.ndarray:
            alone = replace(problem, demand=goods, pickups=goods)
            fits = np.max([alone.fitting_shares(each.vehicle) for each in subfleets], axis=0)
            return goods * np.where(fits > 0, np.minimum(fits, 1.0), 1.0)[:, None]

        return Orders(cut(pending.demand), cut(pending.pickups), pending.terms)

    def _plan(self, day: int, orders: Orders, owned: Sequence[int]) -> Routing:
        """A truck stays at its depot, so only those not yet in use may go to any."""
        context = self._context
        problem = build_problem(context.scenario, context.days.date(day), orders)
        routing = self._solve(problem, _most_trucks(problem, owned))
        used = Counter(route.subfleet for route in routing.routes)
        most = _most_trucks(problem, owned, used)
        if any(limit is not None and used[index] > limit for index, limit in enumerate(most)):
            return self._solve(problem, most)  # several depots took the same spare trucks
        return routing

    def _solve(self, problem: Problem, most_trucks: Sequence[int | None]) -> Routing:
        from planner.planning import solve  # loads numba, which most runs never need

        if not len(problem.stores):
            return Routing(problem, Plan(()))
        limited = zip(problem.vehicles, most_trucks, strict=True)
        problem = replace(
            problem, vehicles=tuple(replace(each, depot_count=most) for each, most in limited)
        )
        yesterday = self._latest if self._latest.routing.routes else self._first
        iterations = self._context.settings.policy.replan_iterations
        plan = solve(
            problem,
            seed=self._context.job.seed,
            iterations=iterations or _ITERATIONS_PER_STORE * len(problem.stores),
            warm_start=yesterday.routing.plan,
            raise_interrupt=True,
        )
        return Routing(problem, plan)


def _most_trucks(
    problem: Problem, owned: Sequence[int], wanted: Counter[int] | None = None
) -> list[int | None]:
    """Each subfleet's own trucks and its type's spare ones: all, or else dealt out as `wanted`."""
    spare = problem.counts
    for vehicle, count in zip(problem.vehicles, owned, strict=True):
        left = spare[vehicle.type_name]
        spare[vehicle.type_name] = None if left is None else left - count
    most: list[int | None] = []
    for index, (vehicle, count) in enumerate(zip(problem.vehicles, owned, strict=True)):
        more = left = spare[vehicle.type_name]
        if left is not None and wanted is not None:
            more = min(max(wanted[index] - count, 0), left)
            spare[vehicle.type_name] = left - more
        most.append(None if more is None else count + more)
    return most
