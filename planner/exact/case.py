"""A problem renumbered for the kernels: stores first, then stations, then the depot.

A set of stores is an integer with bit `i` set for store `i`.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planner.compiling import compiled
from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from scenarios.arrays import Floats, Ints
from scenarios.cargo import WEIGHT
from scenarios.hours import Window
from scenarios.prices import Rates, refill_cost
from scenarios.travel import HEAD, TAIL, WHOLE

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array
Records = Any

ROUNDING = 1e-9  # of a time, a charge or a load
PLANNED, THRESHOLD, RESERVE = range(3)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to arrays."""
    return compiled(function, _nrt=False)


class Case(NamedTuple):
    """What the kernels know of a problem."""

    store_count: int
    depot: int
    km: Floats
    minutes: Floats
    kwh: Floats  # (from, to, WHOLE | HEAD | TAIL, empty | for each kg)
    open_min: Floats
    close_min: Floats  # bounds know only these two, the first opening and the last closing
    breaks: Floats  # (site, break between two windows, from | until), padded with infinity
    service_min: Floats
    swap_min_per_kwh: Floats
    most_kwh: Floats  # no truck leaves the site with more
    set_kg: Floats  # by set of stores
    set_row: Ints  # by set: its row among those that fit in a truck, or -1
    full_kwh: float
    start_kwh: float
    floor_kwh: float
    deep_kwh: float
    policy: int
    stations_close: bool
    rates: Rates
    kwh_worth: float  # the least that one more kWh aboard saves later
    # Two prices, each with a rebate: a route's refills cost at least price × kWh - rebate.
    low_price: float
    low_rebate: float
    high_price: float
    high_rebate: float
    least_min_per_kwh: float  # no swap is faster


def site_order(problem: Problem) -> Ints:
    """The problem's index of each of a case's sites."""
    (vehicle,) = problem.vehicles
    return np.array([*problem.stores, *vehicle.stations, vehicle.depot], dtype=np.int64)


def set_totals(amounts: Floats) -> Floats:
    """For each set of stores, the sum of their `amounts`."""
    totals = np.zeros(1)
    for amount in amounts:
        totals = np.concatenate([totals, totals + amount])
    return totals


def build_case(problem: Problem) -> Case:
    """Renumber `problem`, and work out what its bounds need."""
    (vehicle,), order = problem.vehicles, site_order(problem)
    rates = Rates(*map(float, vehicle.rates))
    rates = rates._replace(km=rates.km + rates.fuel_km, fuel_km=0.0)
    arcs = np.ix_(order, order)
    kwh = _arc_kwh(vehicle, order)
    set_kg = set_totals(problem.demand[problem.stores, WEIGHT])
    floor_kwh = float(vehicle.floor_kwh)
    high_price = max(min(rates.swap_kwh, rates.swap_deep_kwh), 0.0)
    cheapest_kwh = min(rates.swap_kwh, rates.swap_deep_kwh, rates.depot_kwh, rates.depot_deep_kwh)
    low_price = max(cheapest_kwh, 0.0)
    return Case(
        store_count=len(problem.stores),
        depot=len(order) - 1,
        km=vehicle.km[arcs].astype(float),
        minutes=vehicle.minutes[arcs].astype(float),
        kwh=kwh,
        open_min=vehicle.open_min[order].astype(float),
        close_min=vehicle.close_min[order].astype(float),
        breaks=_breaks([vehicle.windows[site] for site in order]),
        service_min=np.append(vehicle.service_min[order[:-1]], 0.0),
        swap_min_per_kwh=vehicle.refill_min_per_kwh[order].astype(float),
        most_kwh=_most_kwh(problem, kwh, set_kg[-1]),
        set_kg=set_kg,
        set_row=_set_rows(problem),
        full_kwh=float(vehicle.battery_kwh),
        start_kwh=float(vehicle.start_kwh),
        floor_kwh=floor_kwh,
        deep_kwh=float(vehicle.deep_kwh),
        policy={"planned": PLANNED, "threshold": THRESHOLD, "reserve": RESERVE}[vehicle.policy],
        stations_close=bool(np.isfinite(vehicle.close_min[vehicle.stations]).any()),
        rates=rates,
        # A descent may find the pack full, and then extra charge has saved nothing.
        kwh_worth=cheapest_kwh if vehicle.energy.hills is None else min(cheapest_kwh, 0.0),
        low_price=low_price,
        low_rebate=_rebate(vehicle, floor_kwh, low_price),
        high_price=high_price,
        high_rebate=_rebate(vehicle, floor_kwh, high_price),
        least_min_per_kwh=_least_min_per_kwh(vehicle, floor_kwh),
    )


@kernel
def arc_kwh(case: Case, origin: int, target: int, load_kg: float) -> tuple[float, float, float]:
    """The three energies of an arc, as `over_hills` takes them."""
    kwh = case.kwh
    return (
        kwh[origin, target, WHOLE, 0] + kwh[origin, target, WHOLE, 1] * load_kg,
        kwh[origin, target, HEAD, 0] + kwh[origin, target, HEAD, 1] * load_kg,
        kwh[origin, target, TAIL, 0] + kwh[origin, target, TAIL, 1] * load_kg,
    )


def _arc_kwh(vehicle: Vehicle, order: Ints) -> Floats:
    energy, arcs = vehicle.energy, np.ix_(order, order)
    kwh = np.zeros((len(order), len(order), 3, 2))
    kwh += np.stack([energy.empty_kwh[arcs], energy.per_kg_kwh[arcs]], axis=-1)[:, :, None]
    if energy.hills is not None:
        kwh += energy.hills[arcs]
    return kwh


def _breaks(windows: Sequence[Sequence[Window]]) -> Floats:
    breaks = np.full((len(windows), max(map(len, windows)) - 1, 2), np.inf)
    for site, own in enumerate(windows):
        breaks[site, : len(own) - 1] = np.ravel(own)[1:-1].reshape(-1, 2)
    return breaks


def _set_rows(problem: Problem) -> Ints:
    fits = np.ones(1 << len(problem.stores), dtype=bool)
    for amounts, limit in zip(
        problem.demand[problem.stores].T, problem.vehicles[0].capacity, strict=True
    ):
        fits &= set_totals(amounts) <= limit + ROUNDING
    return np.where(fits, np.cumsum(fits) - 1, -1).astype(np.int64)


def _most_kwh(problem: Problem, kwh: Floats, heaviest_kg: float) -> Floats:
    least_kwh = kwh[:, :, WHOLE, 0] + np.minimum(kwh[:, :, WHOLE, 1] * heaviest_kg, 0.0)
    count, (vehicle,) = len(problem.stores), problem.vehicles
    most_kwh = np.full(len(kwh), float(vehicle.battery_kwh))
    most_kwh[:count], most_kwh[-1] = -np.inf, vehicle.start_kwh
    for _ in range(count):
        arrival_kwh = (most_kwh[:, None] - least_kwh[:, :count]).max(axis=0)
        most_kwh[:count] = np.clip(arrival_kwh, most_kwh[:count], vehicle.battery_kwh)
    return most_kwh


def _rebate(vehicle: Vehicle, floor_kwh: float, price_kwh: float) -> float:
    """The most by which the night's charge can cost less than `price_kwh` a kWh."""
    full_kwh, deep_kwh, rates = vehicle.battery_kwh, vehicle.deep_kwh, vehicle.rates
    return float(
        max(
            price_kwh * (full_kwh - home_kwh)
            - refill_cost(home_kwh, full_kwh, deep_kwh, rates.depot_kwh, rates.depot_deep_kwh)
            for home_kwh in (floor_kwh, max(floor_kwh, deep_kwh), full_kwh)
        )
    )


def _least_min_per_kwh(vehicle: Vehicle, floor_kwh: float) -> float:
    stations, usable_kwh = vehicle.stations, vehicle.battery_kwh - floor_kwh
    if not len(stations) or usable_kwh <= 0:
        return 0.0
    paces = vehicle.service_min[stations] / usable_kwh + vehicle.refill_min_per_kwh[stations]
    return float(paces.min())
