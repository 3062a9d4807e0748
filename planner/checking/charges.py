"""How much to take at each charger of a route that gives only its stops."""

from collections.abc import Sequence

import numpy as np

from planner.checking.faults import step_faults
from planner.checking.pricing import price_route
from planner.model.driving import REFILLS, Step, arc_kwh, walk
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from planner.model.vehicle import Vehicle

_MOST_STOPS = 300  # beyond this the programme is slow, and the least charges must do
_LEVEL, _TAKEN, _DEEP, _START = range(4)  # at each stop: kWh on arrival, taken, taken when deep


def with_charges(problem: Problem, route: SiteRoute) -> SiteRoute:
    """`route` with the cheapest charges that keep it in time, or else the least that will do."""
    has_chargers = any(problem.kinds[site] == "charger" for site in route.stops)
    if route.charge_kwh or not has_chargers or len(route.stops) > _MOST_STOPS:
        return route
    least = settle(problem, route)
    steps = walk(problem, least._replace(depart_min=route.depart_min))
    cheapest = _cheapest_charges(problem.vehicles[route.vehicle], steps, route.depart_min)
    options = [route._replace(charge_kwh=kwh) for kwh in (least.charge_kwh, cheapest) if kwh]
    return min(options, key=lambda option: _rank(problem, settle(problem, option)))


def _rank(problem: Problem, route: SiteRoute) -> tuple[bool, float]:
    steps = walk(problem, route)
    cost = price_route(problem, route, steps).cost.total
    return any(step_faults(problem, route, steps)), round(cost, 6)


def _cheapest_charges(
    vehicle: Vehicle, steps: Sequence[Step], depart_min: float | None
) -> tuple[float, ...]:
    """A linear programme, which keeps to the windows that `steps` meet. Empty if it has no answer.

    It lets a truck waste charge and refuse a top-up, so its answer must still be judged.
    """
    from scipy.optimize import linprog

    count, rates, full_kwh = len(steps) + 1, vehicle.rates, vehicle.battery_kwh
    cost, bounds = np.zeros((count, 4)), np.zeros((count, 4, 2))
    rows: list[np.ndarray] = []
    limits: list[float] = []

    def at_most(limit: float, *terms: tuple[int, int, float]) -> None:
        rows.append(np.zeros((count, 4)))
        limits.append(limit)
        for stop, variable, factor in terms:
            rows[-1][stop, variable] += factor

    bounds[0, _LEVEL] = vehicle.start_kwh
    free = vehicle.start_min, vehicle.latest_start_min
    bounds[0, _START] = free if depart_min is None else depart_min
    busy_min, pace, ready_min = 0.0, 0.0, steps[0].before.time_min
    for at, step in enumerate(steps, 1):
        site, kind, is_last = step.task.site, step.kind, at == len(steps)
        whole, head, tail = arc_kwh(vehicle, step.before.site, site, step.before.load_kg)
        left = (at - 1, _LEVEL, -1.0), (at - 1, _TAKEN, -1.0)
        at_most(-head, *left)
        at_most(-whole, (at, _LEVEL, 1), *left)
        bounds[at, _LEVEL] = vehicle.floor_kwh, full_kwh - max(tail, 0.0)
        drive_min = vehicle.minutes[step.before.site, site]
        left_at = (at - 1, _START, 1.0), (at - 1, _TAKEN, pace)
        at_most(-busy_min - drive_min, *left_at, (at, _START, -1))
        windows = vehicle.windows[site]
        opens, closes = next((w for w in windows if step.start_min <= w[1]), windows[-1])
        bounds[at, _START] = max(opens, ready_min + drive_min), closes
        is_refill = kind in REFILLS
        busy_min = vehicle.service_min[site] if is_refill else step.busy_min
        pace, ready_min = vehicle.refill_min_per_kwh[site], step.task.ready_min
        bounds[at, _TAKEN, 1] = full_kwh if is_refill or is_last else step.task.charge_kwh
        at_most(vehicle.charge_limit_kwh[site], (at, _LEVEL, 1), (at, _TAKEN, 1))
        price, deep_price = vehicle.top_up_rates
        if kind == "station" or is_last:
            at_most(-full_kwh, (at, _LEVEL, -1), (at, _TAKEN, -1))
            at_most(-vehicle.deep_kwh, (at, _LEVEL, -1), (at, _DEEP, -1))
            price = rates.depot_kwh if is_last else rates.swap_kwh
            deep_price = rates.depot_deep_kwh if is_last else rates.swap_deep_kwh
            bounds[at, _DEEP, 1], cost[at, _DEEP] = full_kwh, max(deep_price - price, 0.0)
        cost[at, _TAKEN] = vehicle.charge_price_kwh[site] if kind == "charger" else price
    cost[[0, -1], _START] = -rates.driver_min, rates.driver_min
    if np.isfinite(vehicle.max_shift_min):
        at_most(vehicle.max_shift_min, (-1, _START, 1), (0, _START, -1))
    found = linprog(
        cost.ravel(), np.reshape(rows, (len(rows), -1)), limits, bounds=bounds.reshape(-1, 2)
    )
    if not found.success:
        return ()
    taken_kwh = found.x.reshape(count, 4)[1:, _TAKEN].clip(0.0).tolist()
    return tuple(kwh for kwh, step in zip(taken_kwh, steps, strict=True) if step.kind == "charger")
