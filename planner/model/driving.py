"""One truck moving through a problem, in plain Python and apart from the search."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from planner.model.problem import Problem
from scenarios.cargo import WEIGHT
from scenarios.energy import over_hills
from scenarios.travel import HEAD, TAIL, WHOLE

# How far rounding may carry a figure past its limit, in minutes, kWh or units of load.
SLACK = 1e-6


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


class Step(NamedTuple):
    """An arc, and the stop that it leads to."""

    kind: str
    before: Departure
    arrival: Arrival
    after: Departure


def walk(problem: Problem, stops: Sequence[int]) -> list[Step]:
    """Drive a route from depot to depot, whatever limits it breaks."""
    stations = set(problem.stations.tolist())
    truck = set_out(problem, float(problem.demand[list(stops), WEIGHT].sum()))
    steps = []
    for site in map(int, stops[1:]):
        arrival = drive(problem, truck, site)
        if site == problem.depot:
            kind, after = (
                "depot",
                Departure(site, arrival.time_min, arrival.level_kwh, arrival.load_kg),
            )
        elif site in stations:
            kind, after = "station", swap(problem, arrival)
        else:
            kind, after = "store", deliver(problem, arrival)
        steps.append(Step(kind, truck, arrival, after))
        truck = after
    return steps


def set_out(problem: Problem, load_kg: float) -> Departure:
    """A truck at the depot as the day starts."""
    return Departure(
        problem.depot, float(problem.open_min[problem.depot]), problem.start_kwh, load_kg
    )


def flat_kwh(problem: Problem, origin: Any, target: Any, load_kg: float) -> Any:
    """An arc's energy without its hills. Here and below, arrays of sites give arrays."""
    energy, arc = problem.energy, (origin, target)
    return energy.empty_kwh[arc] + energy.per_kg_kwh[arc] * load_kg


def arc_kwh(problem: Problem, origin: Any, target: Any, load_kg: float) -> tuple[Any, ...]:
    """The energy of the whole arc, of its costliest first part and of its costliest last part."""
    flat = flat_kwh(problem, origin, target, load_kg)
    if problem.energy.hills is None:
        return flat, flat, flat
    hills = problem.energy.hills[origin, target]
    return tuple(
        flat + hills[..., part, 0] + hills[..., part, 1] * load_kg for part in (WHOLE, HEAD, TAIL)
    )


def refill_min(problem: Problem, station: Any, level_kwh: Any) -> Any:
    """How long it takes to leave `station` with a full pack."""
    missing_kwh = problem.battery_kwh - level_kwh
    return problem.service_min[station] + problem.swap_min_per_kwh[station] * missing_kwh


def drive(problem: Problem, truck: Departure, target: int) -> Arrival:
    """Drive on to `target`. A charge below zero shows how much was missing."""
    parts_kwh = map(float, arc_kwh(problem, truck.site, target, truck.load_kg))
    level_kwh, lowest_kwh = over_hills(truck.level_kwh, problem.battery_kwh, *parts_kwh)
    time_min = truck.time_min + float(problem.minutes[truck.site, target])
    return Arrival(target, time_min, level_kwh, truck.load_kg, lowest_kwh)


def start_min(problem: Problem, arrival: Arrival) -> float:
    """When a delivery or a swap can start."""
    return max(arrival.time_min, float(problem.open_min[arrival.site]))


def late_min(problem: Problem, arrival: Arrival) -> float:
    """How long after closing time that start is; negative when it is in time."""
    return start_min(problem, arrival) - float(problem.close_min[arrival.site])


def deliver(problem: Problem, arrival: Arrival) -> Departure:
    """Unload a store's order."""
    site = arrival.site
    done_min = start_min(problem, arrival) + float(problem.service_min[site])
    load_kg = max(arrival.load_kg - float(problem.demand[site, WEIGHT]), 0.0)
    return Departure(site, done_min, arrival.level_kwh, load_kg)


def swap(problem: Problem, arrival: Arrival) -> Departure:
    """Take a full pack."""
    site = arrival.site
    swap_min = float(refill_min(problem, site, arrival.level_kwh))
    return Departure(
        site, start_min(problem, arrival) + swap_min, problem.battery_kwh, arrival.load_kg
    )
