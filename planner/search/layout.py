"""Laying a problem out for the kernel."""

from collections.abc import Sequence

import numpy as np

from planner.model.problem import Problem
from planner.search.kernel import state
from planner.search.kernel.placing.pricing import place
from planner.search.kernel.placing.shortcuts import least_sums
from planner.search.kernel.state import Instance, Labeller
from scenarios.arrays import Floats, Ints
from scenarios.travel import WHOLE

# Where distance or swapping is free, these make the shorter plan and the fewer swaps win a tie.
_LEAST_KM_RATE = 1e-7
_LEAST_TOLL = 1e-8
_LOAD_TOLERANCE = 1e-7
_FIRST_SLACK = 0.15  # of the mean cost of reaching the nearest station
# Room for labels. Pages that are never touched cost no memory.
_MOST_LABELS = 1 << 20
_WIDEST_FRONT = 128


def build_instance(problem: Problem) -> Instance:
    rates, energy, stations = problem.rates, problem.energy, problem.stations
    site_count = len(problem.ids)
    arcs = np.empty((site_count, site_count, 4))
    np.multiply(problem.km, max(rates.km, _LEAST_KM_RATE), out=arcs[..., state.COST])
    arcs[..., state.MINUTES] = problem.minutes
    arcs[..., state.EMPTY_KWH] = energy.empty_kwh
    arcs[..., state.PER_KG_KWH] = energy.per_kg_kwh
    toll = np.full(site_count, _LEAST_TOLL)
    if problem.station_toll is not None:
        toll += problem.station_toll
    least = _least_arcs(arcs, energy.hills, stations)
    to_station = least[:, stations, state.COST] + toll[stations]
    from_station = least[stations, :, state.COST]
    via_station = np.full((site_count, site_count), np.inf)
    _lower(via_station, to_station, from_station)
    service_min, demand = problem.service_min.astype(float), np.zeros(problem.demand.shape)
    service_min[problem.depot], demand[problem.stores] = 0, problem.demand[problem.stores]
    swap_min_per_kwh = np.zeros(site_count)
    swap_min_per_kwh[stations] = problem.swap_min_per_kwh[stations]
    return Instance(
        depot=problem.depot,
        stores=problem.stores.astype(np.uint32),
        stations=stations.astype(np.uint32),
        km=np.asarray(problem.km, dtype=float),
        arcs=arcs,
        least=least,
        to_station=to_station,
        from_station=from_station.T,
        via_station=via_station,
        hills=np.zeros((0, 0, 3, 2)) if energy.hills is None else np.asarray(energy.hills, float),
        hilly=energy.hills is not None,
        demand=demand,
        limits=np.array(list(problem.limits.values()), dtype=float) + _LOAD_TOLERANCE,
        open_min=problem.open_min.astype(float),
        close_min=problem.close_min.astype(float),
        service_min=service_min,
        swap_min_per_kwh=swap_min_per_kwh,
        toll=toll,
        keeps_reserve=problem.policy == "reserve",
        deep_kwh=problem.deep_kwh,
        vehicle_day=rates.vehicle_day + _fleet_weight(problem, arcs),
        swap_price=rates.swap_kwh,
        swap_deep_price=rates.swap_deep_kwh,
        depot_price=rates.depot_kwh,
        depot_deep_price=rates.depot_deep_kwh,
    )


def _lower(least: Floats, first: Floats, second: Floats) -> None:
    least_sums(np.array(first, order="C"), np.array(second, order="C"), least)


def _least_arcs(arcs: Floats, hills: Floats | None, stations: Ints) -> Floats:
    """Lower bounds on each arc that hold even where a way through stations is a short cut."""
    least, table = arcs, np.empty(arcs.shape[:2])
    for column in range(arcs.shape[2]):
        table[:] = arcs[..., column]
        if hills is not None and column >= state.EMPTY_KWH:
            table += hills[:, :, WHOLE, column - state.EMPTY_KWH]
        between = table[np.ix_(stations, stations)]
        for middle in range(len(stations)):
            np.minimum(between, between[:, middle, None] + between[middle], out=between)
        to_station = np.array(table[:, stations], order="C")
        _lower(to_station, to_station, between)
        _lower(table, to_station, table[stations])
        rows = zip(table, arcs[..., column], strict=True)  # one at a time, to spare memory
        if any(np.abs(lowered - own).max() > state.TOLERANCE / 100 for lowered, own in rows):
            least = arcs.copy() if least is arcs else least
            least[..., column] = table
    return least


def _fleet_weight(problem: Problem, arcs: Floats) -> float:
    """What a truck must cost for no saving elsewhere to be worth one."""
    if not problem.fewest_vehicles_first:
        return 0.0
    dearest_pack = problem.battery_kwh * max(problem.rates[2:])
    return 4.0 * (len(problem.stores) + 1) * (arcs[..., state.COST].max() + dearest_pack)


def build_labeller(problem: Problem, instance: Instance) -> Labeller:
    """Room to place swaps in, set for a truck that leaves the depot as planned."""
    station_count, stop_count = len(problem.stations), len(problem.ids) + 2
    swap_price = min(instance.swap_price, instance.swap_deep_price)
    base_price = max(min(swap_price, instance.depot_price, instance.depot_deep_price), 0.0)
    labeller = Labeller(
        instance=instance,
        stops=np.zeros(stop_count, np.uint32),
        close_min=instance.close_min.copy(),
        legs=np.zeros(stop_count, state.LEG),
        labels=np.empty(_MOST_LABELS, state.LABEL),
        fronts=np.zeros((station_count + 1, _WIDEST_FRONT), np.uint32),
        front_sizes=np.zeros(station_count + 1, np.int64),
        queue=np.empty(4 * (station_count + 1) * _WIDEST_FRONT, np.uint32),
        start_kwh=problem.start_kwh,
        start_min=problem.open_min[problem.depot],
        full_kwh=problem.battery_kwh,
        follows_rule=problem.policy != "planned",
        min_kwh=problem.min_kwh if problem.policy == "planned" else 0.0,
        energy_factor=1.0,
        base_price=base_price,
        swap_premium=swap_price - base_price,
    )
    if station_count:
        labeller.min_per_kwh = (
            0 if instance.hilly else instance.swap_min_per_kwh[problem.stations].min()
        )
        labeller.first_slack = _FIRST_SLACK * instance.to_station.min(axis=1).mean()
    return labeller


def placed_stops(labeller: Labeller, stops: Sequence[int]) -> list[int] | None:
    """`stops` with their swaps, or None if no placement keeps the rules."""
    labeller.stops[: len(stops)], labeller.stop_count = stops, len(stops)
    place(labeller, np.inf)
    label, sites, parents = labeller.last_label, labeller.labels["site"], labeller.labels["parent"]
    placed = []
    while label != state.NO_LABEL:
        placed.append(sites.item(label))
        label = parents.item(label)
    return placed[::-1] or None
