"""Placing swaps and charges on what is left of a day, for drivers who must change their plan."""

import contextlib
import threading
import weakref
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from planner.search.kernel.data import CLOSE, Labeller, VehicleData
from planner.search.layout import Placement, build_labeller, lay_out, placement, set_stops
from scenarios.arrays import Floats

_HALVINGS = 14  # of the range in which the highest lowest charge is sought


# For each vehicle: the tolls that it was laid out with, its last departure, and its labeller.
_known = weakref.WeakKeyDictionary[Vehicle, tuple[Floats | None, float, Labeller]]()
_lock = threading.Lock()


def place_refills(
    problem: Problem,
    stops: Sequence[int],
    *,
    vehicle: int = 0,
    origin: int | None = None,
    loads_kg: Sequence[float] | None = None,
    stay_min: Sequence[float] | None = None,
    ready_min: Sequence[float] | None = None,
    depart_min: float | None = None,
    time_min: float | None = None,
    level_kwh: float | None = None,
    energy_factor: float = 1.0,
    capacity_kwh: float | None = None,
    avoid: Collection[int] = (),
    best_effort: bool = False,
) -> Placement | None:
    """The cheapest swaps and charges for a truck that goes on from `origin` to `stops` in order.

    Args:
        problem: The roads, hours and prices. Load limits are not checked.
        stops: The stores and reloads ahead, and last the depot.
        vehicle: Its index among the problem's vehicles.
        origin: The site that the truck is about to leave. Default: its depot.
        loads_kg: What is aboard on the way to each of `stops`. Default: by the problem's orders.
        stay_min: The time of service or reload at each. Default: the problem's.
        ready_min: The earliest time to leave each. Default: when the next trip's goods are ready.
        depart_min: When the shift began. Default: `time_min`.
        time_min: When the truck leaves `origin`. Default: whenever a plan would have it depart.
        level_kwh: Its charge then. Default: that at the start of the day.
        energy_factor: Its consumption on the flat, as a multiple of the problem's.
        capacity_kwh: What its packs hold; the limits on charge shrink with it. Default: new packs.
        avoid: Stations and chargers to keep off.
        best_effort: Whether the rules give way one by one: first windows and the working day, and
            then the limit on the charge, which is kept as high as it can be.

    Returns:
        The stops after `origin`. None if no placement keeps the rules, or with `best_effort`, if
        the truck strands whatever it does.
    """
    own = problem.vehicles[vehicle]
    with _lock:
        labeller = _reset_labeller(own, problem.station_toll, len(stops) + 1)
        data = labeller.vehicle
        route = [own.depot if origin is None else origin, *stops]
        set_stops(labeller, problem, route, loads_kg, stay_min, ready_min)
        if began := [each for each in (depart_min, time_min) if each is not None]:
            data.start_min = data.latest_start_min = min(began)
            ready = labeller.legs["ready_min"]
            ready[0] = max(ready[0], began[-1])
        data.full_kwh = own.battery_kwh if capacity_kwh is None else capacity_kwh
        data.start_kwh = min(own.start_kwh if level_kwh is None else level_kwh, data.full_kwh)
        health, data.energy_factor = data.full_kwh / own.battery_kwh, energy_factor
        data.min_kwh, data.deep_kwh = own.floor_kwh * health, own.deep_kwh * health
        with _closing_at(data, avoid, -np.inf):
            placed = placement(labeller)
            if placed is None and best_effort:
                data.max_shift_min = np.inf
                with _closing_at(data, stops, np.inf):
                    placed = placement(labeller) or _arriving_highest(labeller)
    return placed and Placement(placed.stops[1:], placed.charge_kwh)


def _reset_labeller(vehicle: Vehicle, tolls: Floats | None, stop_count: int) -> Labeller:
    known = _known.get(vehicle)
    if known is None or known[0] is not tolls or len(known[2].legs) < stop_count:
        data = lay_out(vehicle, tolls)
        labeller = build_labeller([data], max(2 * stop_count, len(data.sites)))
        known = _known[vehicle] = tolls, data.latest_start_min, labeller
    _, latest_start_min, labeller = known
    data = labeller.vehicle
    data.start_min, data.latest_start_min = vehicle.start_min, latest_start_min
    data.max_shift_min, data.follows_rule = vehicle.max_shift_min, vehicle.policy != "planned"
    return labeller


@contextlib.contextmanager
def _closing_at(data: VehicleData, sites: Collection[int], close_min: float) -> Iterator[None]:
    """For a while, let the last window of these sites close at this time, and none later."""
    closes_min, counts = data.sites["close_min"], data.sites["window_count"]
    kept = {site: data.windows[site, : counts[site], CLOSE].tolist() for site in sites}
    try:
        for site, own in kept.items():
            closes_min[site] = close_min
            for window, own_min in enumerate([*own[:-1], np.inf]):
                data.windows[site, window, CLOSE] = min(own_min, close_min)
        yield
    finally:
        for site, own in kept.items():
            closes_min[site], data.windows[site, : len(own), CLOSE] = own[-1], own


def _arriving_highest(labeller: Labeller) -> Placement | None:
    """The cheapest placement among those whose lowest arrival is highest."""
    data = labeller.vehicle
    kept_kwh, missed_kwh = 0.0, data.deep_kwh if data.follows_rule else data.min_kwh
    data.follows_rule, data.min_kwh = False, kept_kwh
    best = placement(labeller)
    for _ in range(_HALVINGS if best else 0):
        data.min_kwh = (kept_kwh + missed_kwh) / 2
        if placed := placement(labeller):
            best, kept_kwh = placed, data.min_kwh
        else:
            missed_kwh = data.min_kwh
    return best
