"""Placing the swaps on what is left of a route, for drivers who must change their plan."""

import operator
import threading
import weakref
from collections.abc import Collection, Sequence

import numpy as np

from planner.model.problem import Problem
from planner.search.kernel.state import Labeller
from planner.search.layout import build_instance, build_labeller, placed_stops
from scenarios.energy import ArcEnergy

_HALVINGS = 14  # of the range in which the highest lowest charge is sought

# Copies of a problem that differ only in orders, closing times, charge or policy share tables.
_tables_depend_on = operator.attrgetter(
    "km", "minutes", "stations", "rates", "station_toll", "open_min", "service_min",
    "swap_min_per_kwh", "limits",
)  # fmt: skip
_labellers = weakref.WeakKeyDictionary[ArcEnergy, tuple[tuple[object, ...], Labeller]]()
_lock = threading.Lock()


def place_swaps(
    problem: Problem,
    stores: Sequence[int],
    *,
    origin: int | None = None,
    level_kwh: float | None = None,
    time_min: float | None = None,
    energy_factor: float = 1.0,
    capacity_kwh: float | None = None,
    avoid: Collection[int] = (),
    best_effort: bool = False,
) -> list[int] | None:
    """The stops after `origin`, stations and the depot included, that serve `stores` in order.

    The truck carries those stores' orders, and by default leaves the depot as planned. Its
    consumption on the flat is `energy_factor` times the problem's, its packs hold `capacity_kwh`
    (the limits on charge shrink with it), and it keeps off the stations in `avoid`. None means that
    no placement keeps the rules. Load limits are not checked.

    With `best_effort` the rules give way one by one: first windows and the working day, and then
    the limit on the charge, which is kept as high as it can be. None then means that the truck
    strands whatever it does.
    """
    stops = [problem.depot if origin is None else origin, *stores, problem.depot]
    with _lock:
        labeller = _labeller_of(problem)
        labeller.full_kwh = full_kwh = problem.battery_kwh if capacity_kwh is None else capacity_kwh
        labeller.start_kwh = min(problem.start_kwh if level_kwh is None else level_kwh, full_kwh)
        labeller.start_min = problem.open_min[problem.depot] if time_min is None else time_min
        labeller.energy_factor = energy_factor
        health, follows_rule = full_kwh / problem.battery_kwh, problem.policy != "planned"
        labeller.follows_rule, labeller.instance.keeps_reserve = (
            follows_rule,
            problem.policy == "reserve",
        )
        labeller.min_kwh = 0.0 if follows_rule else problem.min_kwh * health
        labeller.instance.deep_kwh = problem.deep_kwh * health
        labeller.instance.demand[:] = problem.demand
        labeller.close_min[:] = problem.close_min
        for station in avoid:
            labeller.close_min[station] = -np.inf
        placed = placed_stops(labeller, stops)
        if placed is None and best_effort:
            labeller.close_min[stops[1:]] = np.inf
            placed = placed_stops(labeller, stops) or _arriving_highest(labeller, stops)
    return placed and placed[1:]


def _labeller_of(problem: Problem) -> Labeller:
    sources, known = _tables_depend_on(problem), _labellers.get(problem.energy)
    if known is None or not all(map(operator.is_, sources, known[0])):
        known = _labellers[problem.energy] = (
            sources,
            build_labeller(problem, build_instance(problem)),
        )
    return known[1]


def _arriving_highest(labeller: Labeller, stops: Sequence[int]) -> list[int] | None:
    """The cheapest placement among those whose lowest arrival is highest."""
    kept_kwh, missed_kwh = (
        0.0,
        labeller.instance.deep_kwh if labeller.follows_rule else labeller.min_kwh,
    )
    labeller.follows_rule, labeller.min_kwh = False, kept_kwh
    best = placed_stops(labeller, stops)
    for _ in range(_HALVINGS if best else 0):
        labeller.min_kwh = (kept_kwh + missed_kwh) / 2
        if placed := placed_stops(labeller, stops):
            best, kept_kwh = placed, labeller.min_kwh
        else:
            missed_kwh = labeller.min_kwh
    return best
