"""What a route costs, and its visits."""

from collections.abc import Sequence

import numpy as np

from planner.model.driving import Step
from planner.model.plan import Cost, Route, Visit
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.vehicle import Vehicle
from scenarios.clock import DAY_MIN
from scenarios.energy import deep_km
from scenarios.prices import refill_cost


def price_route(problem: Problem, route: SiteRoute, steps: Sequence[Step]) -> Route:
    """`route` has its departure, and `steps` are its walk."""
    assert route.depart_min is not None
    vehicle = problem.vehicles[route.vehicle]
    visits = [_visit(problem, vehicle, step) for step in steps]
    distance_km = sum(visit.km for visit in visits)
    return Route(
        visits=(_loading(problem, vehicle, route.depart_min, steps[0]), *visits),
        distance_km=distance_km,
        energy_kwh=sum(visit.kwh for visit in visits),
        swaps=sum(step.kind == "station" for step in steps),
        deep_km=sum(
            deep_km(visit.km, step.before.level_kwh, step.arrival.level_kwh, vehicle.deep_kwh)
            for visit, step in zip(visits, steps, strict=True)
        ),
        cost=_cost(vehicle, steps, distance_km, steps[-1].arrival.time_min - route.depart_min),
        vehicle_type=vehicle.type_name if problem.names_types else None,
    )


def _cost(vehicle: Vehicle, steps: Sequence[Step], distance_km: float, shift_min: float) -> Cost:
    rates, pack = vehicle.rates, (vehicle.battery_kwh, vehicle.deep_kwh)
    swaps = [
        refill_cost(step.arrival.level_kwh, *pack, rates.swap_kwh, rates.swap_deep_kwh)
        for step in steps
        if step.kind == "station"
    ]
    charges = [
        _received_kwh(step) * vehicle.charge_price_kwh.item(step.task.site)
        for step in steps
        if step.kind == "charger"
    ]
    top_ups = [_top_up_cost(vehicle, step) for step in steps if step.kind == "depot"]
    night = refill_cost(steps[-1].arrival.level_kwh, *pack, rates.depot_kwh, rates.depot_deep_kwh)
    return Cost(
        fixed=float(rates.vehicle_day),
        distance=rates.km * distance_km,
        swap=sum(swaps, 0.0),
        depot=night + sum(top_ups),
        labour=rates.driver_min * shift_min,
        charge=sum(charges, 0.0),
        fuel=rates.fuel_km * distance_km,
    )


def _received_kwh(step: Step) -> float:
    return step.after.level_kwh - step.arrival.level_kwh


def _top_up_cost(vehicle: Vehicle, step: Step) -> float:
    if _received_kwh(step) <= 0:
        return 0.0
    price, deep_price = vehicle.top_up_rates
    if vehicle.top_up_by_minute is not None:
        first_min = step.arrival.time_min
        last_min = first_min + vehicle.reload_min * _received_kwh(step) / vehicle.top_up_kwh
        minutes = np.arange(int(first_min), int(last_min) + 1)
        parts_min = np.minimum(minutes + 1, last_min) - np.maximum(minutes, first_min)
        prices = vehicle.top_up_by_minute[minutes % int(DAY_MIN)]
        now = float(np.average(prices, weights=parts_min) if parts_min.any() else prices[0])
        price, deep_price = now, now + deep_price - price
    levels_kwh = step.arrival.level_kwh, step.after.level_kwh
    return refill_cost(*levels_kwh, vehicle.deep_kwh, price, deep_price)


def _loading(problem: Problem, vehicle: Vehicle, depart_min: float, first: Step) -> Visit:
    """The depot as a route's first visit, which no arc leads to."""
    times_min = depart_min, depart_min, first.before.time_min
    soc = vehicle.start_kwh / vehicle.battery_kwh
    return Visit(problem.ids[vehicle.depot], "depot", *times_min, 0.0, 0.0, 0.0, soc)


def _visit(problem: Problem, vehicle: Vehicle, step: Step) -> Visit:
    before, arrival = step.before, step.arrival
    return Visit(
        site=problem.ids[arrival.site],
        kind=step.kind,
        arrive_min=arrival.time_min,
        start_min=step.start_min,
        depart_min=step.after.time_min,
        km=vehicle.km.item(before.site, arrival.site),
        load_kg=before.load_kg,
        kwh=before.level_kwh - arrival.level_kwh,
        soc=arrival.level_kwh / vehicle.battery_kwh,
        trip=step.task.trip,
        share=step.task.share,
        refill_kwh=_received_kwh(step),
    )
