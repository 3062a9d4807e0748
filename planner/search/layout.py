"""Laying out a vehicle and its stops for the kernel, and reading a placement back."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from planner.search.kernel.data import LABEL, LEG, NO_LABEL, SITE, Labeller, Records, VehicleData
from planner.search.kernel.placing.pricing import place
from planner.search.shortcuts import find_shortcuts, steady_pace
from scenarios.arrays import Floats
from scenarios.cargo import WEIGHT

# Where distance or refilling is free, these make the shorter plan and the fewer refills win a tie.
_LEAST_KM_PRICE = 1e-7
_LEAST_TOLL = 1e-8
_FIRST_SLACK = 0.15  # of the mean cost of reaching the nearest refill
# Room for labels. Pages that are never touched cost no memory.
_MOST_LABELS = 1 << 19
_WIDEST_FRONT = 128


class Placement(NamedTuple):
    """Stops with their refills, and what is taken at each charger among them."""

    stops: list[int]
    charge_kwh: tuple[float, ...]


def lay_out(vehicle: Vehicle, tolls: Floats | None = None) -> VehicleData:
    """A vehicle as it leaves the depot in a plan. `tolls` are by site."""
    follows_rule = vehicle.policy != "planned"
    refills = vehicle.stations if follows_rule else np.union1d(vehicle.stations, vehicle.chargers)
    refills, energy, rates = refills.astype(np.int64), vehicle.energy, vehicle.rates
    sites, windows = _sites(vehicle, tolls)
    # A later departure is worth nothing unless the length of the shift counts.
    is_flexible = rates.driver_min > 0 or vehicle.max_shift_min < np.inf
    data = VehicleData(
        depot=vehicle.depot,
        sites=sites,
        windows=windows,
        refills=refills.astype(np.uint32),
        km=_floats(vehicle.km),
        minutes=_floats(vehicle.minutes),
        empty_kwh=_floats(energy.empty_kwh),
        per_kg_kwh=_floats(energy.per_kg_kwh),
        hills=np.zeros((0, 0, 3, 2)) if energy.hills is None else _floats(energy.hills),
        hilly=energy.hills is not None,
        **find_shortcuts(vehicle, refills)._asdict(),
        start_min=vehicle.start_min,
        latest_start_min=vehicle.latest_start_min if is_flexible else vehicle.start_min,
        max_shift_min=vehicle.max_shift_min,
        start_kwh=vehicle.start_kwh,
        full_kwh=vehicle.battery_kwh,
        min_kwh=vehicle.floor_kwh,
        deep_kwh=vehicle.deep_kwh,
        top_up_kwh=vehicle.top_up_kwh,
        energy_factor=1.0,
        follows_rule=follows_rule,
        keeps_reserve=vehicle.policy == "reserve",
        first_slack=np.inf,
        **_prices(vehicle, sites["price_kwh"][refills].tolist()),
    )
    if len(refills):
        if not (data.hilly or data.top_up_kwh):  # either adds charge in no time
            data.min_per_kwh = sites["min_per_kwh"][refills].min()
        nearest_km = data.to_refill_km.min(axis=1)[vehicle.has_road].mean()
        data.least_call_min = sites["service_min"][refills].min()
        data.only_swaps = not sites["is_charger"][refills].any()
        pace = steady_pace(vehicle)
        data.detour_min_per_cost = pace / data.km_price
        data.first_slack = _FIRST_SLACK * (data.km_price + data.wage_min * pace) * nearest_km
    return data


def _floats(table: Floats) -> Floats:
    return np.asarray(table, dtype=float)


def _sites(vehicle: Vehicle, tolls: Floats | None) -> tuple[Records, Floats]:
    sites = np.zeros(len(vehicle.windows), SITE)
    sites["open_min"], sites["close_min"] = vehicle.open_min, vehicle.close_min
    sites["service_min"], sites["min_per_kwh"] = vehicle.service_min, vehicle.refill_min_per_kwh
    sites["service_min"][vehicle.depot] = vehicle.reload_min
    sites["price_kwh"][vehicle.stations] = vehicle.rates.swap_kwh
    sites["price_kwh"][vehicle.chargers] = vehicle.charge_price_kwh[vehicle.chargers]
    sites["is_charger"][vehicle.chargers], sites["top_soc"] = True, 1.0
    limits_kwh = vehicle.charge_limit_kwh[vehicle.chargers]
    sites["top_soc"][vehicle.chargers] = np.minimum(limits_kwh / vehicle.battery_kwh, 1.0)
    sites["toll"] = _LEAST_TOLL if tolls is None else _LEAST_TOLL + tolls
    counts = sites["window_count"] = np.fromiter(map(len, vehicle.windows), int)
    windows = np.zeros((len(sites), counts.max(), 2))
    windows[:, 0] = np.column_stack([vehicle.open_min, vehicle.close_min])
    for site in np.flatnonzero(counts > 1):
        windows[site, : counts[site]] = vehicle.windows[site]
    return sites, windows


def _prices(vehicle: Vehicle, refill_prices: list[float]) -> dict[str, Any]:
    rates, top_up_kwh = vehicle.rates, vehicle.top_up_kwh * (vehicle.trips - 1)
    top_up_price, top_up_deep_price = vehicle.top_up_rates
    night = min(rates.depot_kwh, rates.depot_deep_kwh)
    top_up = min(vehicle.top_up_rates) if top_up_kwh else np.inf
    deep = [rates.swap_deep_kwh] if len(vehicle.stations) else []
    refill = min(refill_prices + deep, default=max(night, 0.0))
    base = max(min(night, top_up, refill), 0.0)
    # A fuller pack may waste a descent, forgo a negative price, or top up in a dearer tier.
    lead_risk = base * (vehicle.energy.hills is not None) - min(night, top_up, 0.0)
    if top_up_kwh:
        lead_risk += max(top_up_price - top_up_deep_price, 0.0) * (vehicle.trips - 1)
    return {
        "km_price": max(rates.km + rates.fuel_km, _LEAST_KM_PRICE),
        "wage_min": rates.driver_min,
        "swap_deep_price": rates.swap_deep_kwh,
        "night_price": rates.depot_kwh,
        "night_deep_price": rates.depot_deep_kwh,
        "top_up_price": top_up_price,
        "top_up_deep_price": top_up_deep_price,
        "base_price": base,
        "least_credit": min(night, 0.0) * vehicle.battery_kwh + min(top_up, 0.0) * top_up_kwh,
        "refill_premium": refill - base,
        "lead_risk": lead_risk,
    }


def build_labeller(vehicles: Sequence[VehicleData], most_stops: int) -> Labeller:
    """Room to place refills in, for any of these vehicles."""
    nodes = max(len(vehicle.refills) for vehicle in vehicles) + 1
    return Labeller(
        vehicle=vehicles[0],
        legs=np.zeros(most_stops, LEG),
        labels=np.zeros(_MOST_LABELS, LABEL),
        fronts=np.zeros((nodes, _WIDEST_FRONT), np.uint32),
        front_sizes=np.zeros(nodes, np.int64),
        queue=np.empty(4 * nodes * _WIDEST_FRONT, np.uint32),
    )


def set_stops(
    labeller: Labeller,
    problem: Problem,
    stops: Sequence[int],
    loads_kg: Sequence[float] | None = None,
    stay_min: Sequence[float] | None = None,
    ready_min: Sequence[float] | None = None,
) -> None:
    """Give the labeller stops that end at its vehicle's depot.

    The other arguments are for each stop but the first, and come from `problem` if left out.
    """
    count, legs, data = len(stops), labeller.legs, labeller.vehicle
    if loads_kg is None or ready_min is None:
        own_kg, own_min = _goods(problem, stops, data.depot)
    if stay_min is None:
        stay_min = list(map(data.sites["service_min"].item, stops[1:]))
    labeller.stop_count, legs["site"][:count] = count, stops
    legs["service_min"][:count] = [0.0, *stay_min[:-1], 0.0]
    legs["load_kg"][:count] = [*(own_kg if loads_kg is None else loads_kg), 0.0]
    legs["ready_min"][:count] = own_min if ready_min is None else [-np.inf, *ready_min]


def _goods(problem: Problem, stops: Sequence[int], depot: int) -> tuple[list[float], list[float]]:
    """The load on each arc, and for each stop the time at which the next trip's goods are ready."""
    loads_kg, ready_min, first = list[float](), [-np.inf] * len(stops), 0
    for end in range(1, len(stops)):
        if stops[end] == depot:
            stores = stops[first + 1 : end]
            loads_kg.append(sum(problem.demand.item(store, WEIGHT) for store in stores))
            for store in stores:
                change_kg = problem.pickups.item(store, WEIGHT) - problem.demand.item(store, WEIGHT)
                loads_kg.append(loads_kg[-1] + change_kg)
            if stops[first] == depot and stores:
                ready_min[first] = max(map(problem.goods_ready_min.item, stores))
            first = end
    return loads_kg, ready_min


def placement(labeller: Labeller) -> Placement | None:
    """The labeller's stops with their refills, or None if no placement keeps the rules."""
    place(labeller, np.inf)
    labels, is_charger = labeller.labels, labeller.vehicle.sites["is_charger"]
    sites, parents, added_kwh = labels["site"], labels["parent"], labels["added_kwh"]
    label, stops, charges, kwh = labeller.last_label, [], [], 0.0
    while label != NO_LABEL:
        stops.append(sites.item(label))
        if is_charger.item(stops[-1]) and parents.item(label) != NO_LABEL:
            charges.append(kwh)
            kwh = 0.0
        kwh += added_kwh.item(label)
        label = parents.item(label)
    return Placement(stops[::-1], tuple(charges[::-1])) if stops else None
