"""One truck moving through its day, in plain Python and apart from the search."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.vehicle import Vehicle
from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT
from scenarios.energy import over_hills
from scenarios.hours import service_start
from scenarios.travel import HEAD, TAIL, WHOLE

# How far rounding may carry a figure past its limit, in minutes, kWh or units of load.
SLACK = 1e-6
REFILLS = ("station", "charger")  # the kinds of site that a truck calls at for energy alone


class Departure(NamedTuple):
    """A truck about to leave `site`."""

    site: int
    time_min: float
    level_kwh: float
    load_kg: float


class Arrival(NamedTuple):
    """A truck that has just reached `site`, and the lowest its charge was on the way."""

    site: int
    time_min: float
    level_kwh: float
    load_kg: float
    lowest_kwh: float


class Task(NamedTuple):
    """What is to be done at a stop, whenever the truck gets there."""

    site: int
    kind: str
    trip: int  # from 1; a reload belongs to the trip that it ends
    load_kg: float  # on leaving
    service_min: float = 0.0  # at a store, or for a reload
    ready_min: float = -np.inf  # at the depot, when the next trip's goods are there
    charge_kwh: float = 0.0  # wanted from a charger, or from the depot's plug during a reload
    share: float = 1.0


class Step(NamedTuple):
    """An arc, and the stop that it leads to."""

    task: Task
    before: Departure
    arrival: Arrival
    start_min: float
    late_min: float
    busy_min: float  # from the start until the work is done
    after: Departure

    @property
    def kind(self) -> str:
        return self.task.kind


def walk(problem: Problem, route: SiteRoute) -> list[Step]:
    """Drive a route whatever limits it breaks. With no departure given, it leaves at once."""
    vehicle = problem.vehicles[route.vehicle]
    loading, *tasks = list_tasks(problem, route)
    truck = set_out(vehicle, loading, route.depart_min)
    steps = []
    for task in tasks:
        steps.append(step_to(vehicle, truck, task))
        truck = steps[-1].after
    return steps


def list_tasks(problem: Problem, route: SiteRoute) -> list[Task]:
    """A task for each stop. The first is to load the first trip."""
    vehicle, charges = problem.vehicles[route.vehicle], iter(route.charge_kwh)
    tasks: list[Task] = []
    for number, trip in enumerate(route.trips, 1):
        sites = list(route.stops[trip.start : trip.stop])
        shares = np.array([route.share(at) for at in trip])
        load_kg = float((problem.demand[sites, WEIGHT] * shares).sum())
        ready_min = float(problem.goods_ready_min[sites].max())
        loading = Task(vehicle.depot, "depot", max(number - 1, 1), load_kg, ready_min=ready_min)
        if tasks:
            loading = loading._replace(
                service_min=vehicle.reload_min, charge_kwh=vehicle.top_up_kwh
            )
        tasks.append(loading)
        for site, share in zip(sites[1:-1], shares[1:-1].tolist(), strict=True):
            kind = problem.kinds[site]
            if kind == "store":
                load_kg = max(load_kg - share * problem.demand.item(site, WEIGHT), 0.0)
                load_kg += share * problem.pickups.item(site, WEIGHT)
                spared_min = (1 - share) * vehicle.handling_min.item(site)
                service_min = vehicle.service_min.item(site) - spared_min
                tasks.append(Task(site, kind, number, load_kg, service_min, share=share))
            else:
                wanted_kwh = next(charges, 0.0) if kind == "charger" else 0.0
                tasks.append(Task(site, kind, number, load_kg, charge_kwh=wanted_kwh))
    return [*tasks, Task(vehicle.depot, "depot", len(route.trips), 0.0)]


def arc_loads(problem: Problem, route: SiteRoute) -> Floats:
    """For each arc and load limit, the deliveries still aboard and the trip's pickups so far."""
    loads = []
    for trip in route.trips:
        sites = list(route.stops[trip.start : trip.stop])
        shares = np.array([[route.share(at)] for at in trip])
        ahead = np.cumsum((problem.demand[sites] * shares)[::-1], axis=0)[::-1]
        loads.append(ahead[1:] + np.cumsum(problem.pickups[sites] * shares, axis=0)[:-1])
    return np.concatenate(loads)


def set_out(vehicle: Vehicle, loading: Task, depart_min: float | None = None) -> Departure:
    """A truck as it leaves on its first trip."""
    start_min = vehicle.start_min if depart_min is None else depart_min
    leave_min = float(max(start_min, loading.ready_min))
    return Departure(vehicle.depot, leave_min, vehicle.start_kwh, loading.load_kg)


def step_to(vehicle: Vehicle, truck: Departure, task: Task) -> Step:
    """Drive to a task's site, wait for it to open, and do the task."""
    site = task.site
    arrival = drive(vehicle, truck, site)
    start_min, late_min = service_start(vehicle.windows[site], arrival.time_min)
    wanted_kwh = np.inf if task.kind == "station" else task.charge_kwh
    level_kwh = min(arrival.level_kwh + wanted_kwh, vehicle.battery_kwh)
    busy_min = task.service_min
    if site in vehicle.tapers:
        busy_min = _tapered_min(vehicle, site, arrival.level_kwh, level_kwh)
    elif task.kind in REFILLS:
        busy_min = float(refill_min(vehicle, site, level_kwh - arrival.level_kwh))
    after = Departure(site, max(start_min + busy_min, task.ready_min), level_kwh, task.load_kg)
    return Step(task, truck, arrival, float(start_min), late_min, busy_min, after)


def drive(vehicle: Vehicle, truck: Departure, target: int) -> Arrival:
    """Drive on to `target`. A charge below zero shows how much was missing."""
    parts_kwh = map(float, arc_kwh(vehicle, truck.site, target, truck.load_kg))
    level_kwh, lowest_kwh = over_hills(truck.level_kwh, vehicle.battery_kwh, *parts_kwh)
    time_min = truck.time_min + vehicle.minutes.item(truck.site, target)
    return Arrival(target, time_min, level_kwh, truck.load_kg, lowest_kwh)


def flat_kwh(vehicle: Vehicle, origin: Any, target: Any, load_kg: float) -> Any:
    """An arc's energy without its hills. Here and below, arrays of sites give arrays."""
    energy, arc = vehicle.energy, (origin, target)
    return energy.empty_kwh[arc] + energy.per_kg_kwh[arc] * load_kg


def arc_kwh(vehicle: Vehicle, origin: Any, target: Any, load_kg: float) -> tuple[Any, ...]:
    """The energy of the whole arc, of its costliest first part and of its costliest last part."""
    flat = flat_kwh(vehicle, origin, target, load_kg)
    if vehicle.energy.hills is None:
        return flat, flat, flat
    hills = vehicle.energy.hills[origin, target]
    return tuple(
        flat + hills[..., part, 0] + hills[..., part, 1] * load_kg for part in (WHOLE, HEAD, TAIL)
    )


def refill_min(vehicle: Vehicle, site: Any, received_kwh: Any) -> Any:
    """How long a swap or a charge takes; under a taper, at most, while below its limit."""
    return vehicle.service_min[site] + vehicle.refill_min_per_kwh[site] * received_kwh


def _tapered_min(vehicle: Vehicle, charger: int, from_kwh: float, to_kwh: float) -> float:
    minutes = vehicle.service_min.item(charger)
    for end_kwh, min_per_kwh in vehicle.tapers[charger].stages:
        received_kwh = max(min(end_kwh, to_kwh) - from_kwh, 0.0)
        minutes, from_kwh = minutes + received_kwh * min_per_kwh, from_kwh + received_kwh
    return minutes


def shortfall_kwh(vehicle: Vehicle, steps: Sequence[Step]) -> float:
    """The most by which the charge falls below its limit; zero or less if it never does."""
    return max(
        max(vehicle.floor_kwh - step.arrival.level_kwh, -step.arrival.lowest_kwh) for step in steps
    )


def overrun_min(vehicle: Vehicle, route: SiteRoute, steps: Sequence[Step]) -> float:
    """By how much the shift is longer than `max_shift_min`; zero or less if it is not."""
    assert route.depart_min is not None
    return steps[-1].arrival.time_min - route.depart_min - vehicle.max_shift_min
