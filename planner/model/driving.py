"""One truck moving through a problem, in plain Python and apart from the search."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.model.problem import Problem
from scenarios.cargo import WEIGHT
from scenarios.energy import over_hills

# How far rounding may carry a figure past its limit, in minutes, kWh or units of load.
SLACK = 1e-6


class Truck(NamedTuple):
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


class Leg(NamedTuple):
    """An arc, and the stop that it leads to."""

    kind: str
    before: Truck
    arrival: Arrival
    after: Truck


def walk(problem: Problem, stops: Sequence[int]) -> list[Leg]:
    """Drive a route from depot to depot, whatever limits it breaks."""
    stations = set(problem.stations.tolist())
    truck = set_out(problem, float(problem.demand[list(stops), WEIGHT].sum()))
    legs = []
    for site in map(int, stops[1:]):
        arrival = drive(problem, truck, site)
        if site == problem.depot:
            kind, after = "depot", Truck(site, arrival.time_min, arrival.level_kwh, arrival.load_kg)
        elif site in stations:
            kind, after = "station", swap(problem, arrival)
        else:
            kind, after = "store", deliver(problem, arrival)
        legs.append(Leg(kind, truck, arrival, after))
        truck = after
    return legs


def set_out(problem: Problem, load_kg: float) -> Truck:
    """A truck at the depot as the day starts."""
    return Truck(problem.depot, float(problem.open_min[problem.depot]), problem.start_kwh, load_kg)


def arc_kwh(problem: Problem, origin: int, target: int, load_kg: float) -> tuple[float, ...]:
    """The energy of the whole arc, of its costliest first part and of its costliest last part."""
    energy, arc = problem.energy, (origin, target)
    flat_kwh = float(energy.empty_kwh[arc] + energy.per_kg_kwh[arc] * load_kg)
    if energy.hills is None:
        return flat_kwh, flat_kwh, flat_kwh
    return tuple(float(flat_kwh + empty + per_kg * load_kg) for empty, per_kg in energy.hills[arc])


def drive(problem: Problem, truck: Truck, target: int) -> Arrival:
    """Drive on to `target`. A charge below zero shows how much was missing."""
    parts_kwh = arc_kwh(problem, truck.site, target, truck.load_kg)
    level_kwh, lowest_kwh = over_hills(truck.level_kwh, problem.battery_kwh, *parts_kwh)
    time_min = truck.time_min + float(problem.minutes[truck.site, target])
    return Arrival(target, time_min, level_kwh, truck.load_kg, lowest_kwh)


def start_min(problem: Problem, arrival: Arrival) -> float:
    """When a delivery or a swap can start."""
    return max(arrival.time_min, float(problem.open_min[arrival.site]))


def late_min(problem: Problem, arrival: Arrival) -> float:
    """How long after closing time that start is; negative when it is in time."""
    return start_min(problem, arrival) - float(problem.close_min[arrival.site])


def deliver(problem: Problem, arrival: Arrival) -> Truck:
    """Unload a store's order."""
    site = arrival.site
    done_min = start_min(problem, arrival) + float(problem.service_min[site])
    load_kg = max(arrival.load_kg - float(problem.demand[site, WEIGHT]), 0.0)
    return Truck(site, done_min, arrival.level_kwh, load_kg)


def swap(problem: Problem, arrival: Arrival) -> Truck:
    """Take a full pack."""
    site = arrival.site
    missing_kwh = problem.battery_kwh - arrival.level_kwh
    swap_min = float(problem.service_min[site] + problem.swap_min_per_kwh[site] * missing_kwh)
    return Truck(site, start_min(problem, arrival) + swap_min, problem.battery_kwh, arrival.load_kg)
