"""The tables that all searches of one problem share."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from planner.search.kernel.data import Indices, Singles, VehicleData
from planner.search.kernel.placing.pricing import place
from planner.search.kernel.routing.state import Flags, VehicleClass
from planner.search.layout import build_labeller, lay_out
from scenarios.arrays import Floats, Ints
from scenarios.cargo import WEIGHT
from scenarios.travel import NO_ROAD_KM

_LOAD_TOLERANCE = 1e-7
_NEIGHBOURS = 500
_SPACING_NEIGHBOURS = 10
_HAUL_WEIGHT = 0.1


@dataclass(frozen=True, eq=False)
class SharedTables:
    """Those without a comment are described in `SearchState`."""

    problem: Problem
    vehicles: tuple[VehicleClass, ...]
    amounts: Floats
    neighbours: Indices
    sweep: Indices
    order_keys: Floats
    alone_cost: Floats  # by site, with the vehicle that is cheapest for it
    spacing: float  # the typical cost of an arc between neighbouring stores, and a little for haul

    @functools.cached_property
    def limits(self) -> Floats:
        """The largest of any vehicle, by column."""
        return np.max([vehicle.limits for vehicle in self.vehicles], axis=0)

    @functools.cached_property
    def most_trips(self) -> int:
        return max(vehicle.trips for vehicle in self.vehicles)

    @functools.cached_property
    def route_limit(self) -> int:
        counts = {vehicle.type_index: vehicle.count for vehicle in self.vehicles}
        return min(len(self.problem.stores), sum(counts.values()))

    @functools.cached_property
    def fewest_trips(self) -> int:
        """That could serve every store which a truck of its own can."""
        truckloads = self.amounts[self.alone_cost < np.inf].sum(axis=0) / self.limits
        return max(math.ceil(truckloads.max()), 1)

    @functools.cached_property
    def fewest_routes(self) -> int:
        """The same for the trucks that there are, the largest first."""
        types = {each.type_index: each for each in self.vehicles}.values()
        trucks = [np.tile(each.limits * each.trips, (each.count, 1)) for each in types]
        room = -np.sort(-np.vstack(trucks), axis=0).cumsum(axis=0)
        is_short = room < self.amounts[self.alone_cost < np.inf].sum(axis=0)
        return int(is_short.sum(axis=0).max()) + 1


def share_tables(problem: Problem) -> SharedTables:
    """The shared tables of a problem that has stores."""
    stores = problem.stores
    goods = np.hstack([problem.demand, problem.pickups][: 1 + problem.pickups[stores].any()])
    amounts = np.zeros(goods.shape)
    amounts[stores] = goods[stores]
    vehicles = _vehicle_classes(problem, amounts)
    links = functools.reduce(np.minimum, {id(v.link_from): v.link_from for v in vehicles}.values())
    neighbours = _nearest_stores(links, stores)
    alone_cost = np.min([vehicle.alone_cost for vehicle in vehicles], axis=0)
    bulk = (amounts / np.max([vehicle.limits for vehicle in vehicles], axis=0)).max(axis=1)
    way = np.min([links[each.depot] + links[:, each.depot] for each in vehicles], axis=0)
    # Where full trucks drive far, how they are loaded counts for more than the arcs between stores.
    haul = abs(math.fsum((bulk * way)[alone_cost < np.inf])) / len(stores)
    return SharedTables(
        problem=problem,
        vehicles=vehicles,
        amounts=amounts,
        neighbours=neighbours,
        sweep=_sweep(links, stores),
        order_keys=_order_keys(problem, bulk, way),
        alone_cost=alone_cost,
        spacing=_spacing(vehicles, stores, neighbours) + _HAUL_WEIGHT * haul,
    )


def _vehicle_classes(problem: Problem, amounts: Floats) -> tuple[VehicleClass, ...]:
    count, type_names = len(problem.stores), list(problem.counts)
    laid_out = [lay_out(vehicle, problem.station_toll) for vehicle in problem.vehicles]
    surcharge = _fleet_weight(problem, laid_out)
    heaviest_kg = (problem.demand + problem.pickups)[problem.stores, WEIGHT].sum()
    known_links: dict[tuple[float, ...], tuple[Singles, Singles]] = {}
    classes = []
    for vehicle, data in zip(problem.vehicles, laid_out, strict=True):
        limits = np.resize(vehicle.capacity, amounts.shape[1]) + _LOAD_TOLERANCE
        may_serve = vehicle.may_call & (amounts <= limits).all(axis=1) & vehicle.is_available
        link_from, link_to = _links(data, min(limits[WEIGHT], heaviest_kg), known_links)
        fixed_cost = vehicle.rates.vehicle_day + surcharge
        start_cost = data.base_price * (data.full_kwh - data.start_kwh) + data.least_credit
        classes.append(
            VehicleClass(
                data=data,
                depot=vehicle.depot,
                type_index=type_names.index(vehicle.type_name),
                count=_at_most(vehicle.count, count),
                depot_count=_at_most(vehicle.depot_count, count),
                trips=min(vehicle.trips, count),
                limits=limits,
                may_serve=may_serve,
                link_from=link_from,
                link_to=link_to,
                min_per_link=_least_ratio(data.least_minutes, link_from),
                fixed_cost=fixed_cost,
                route_base=fixed_cost + start_cost,
                alone_cost=fixed_cost + _alone_costs(problem, data, may_serve),
            )
        )
    return tuple(classes)


def _at_most(count: int | None, most: int) -> int:
    return most if count is None else min(count, most)


def _fleet_weight(problem: Problem, laid_out: Sequence[VehicleData]) -> float:
    """What a truck must cost for no saving elsewhere to be worth one."""
    if not problem.fewest_vehicles_first:
        return 0.0

    def dearest_arc(vehicle: Vehicle, data: VehicleData) -> float:
        prices = (data.swap_deep_price, data.night_price, data.night_deep_price)
        price_kwh = max(*map(abs, prices), data.sites["price_kwh"].max())
        longest_km = vehicle.km.max(initial=0, where=vehicle.km < NO_ROAD_KM)
        wages = data.wage_min * (vehicle.end_min - vehicle.start_min) if data.wage_min else 0.0
        return data.km_price * longest_km + data.full_kwh * price_kwh + wages

    dearest_day = max(vehicle.rates.vehicle_day for vehicle in problem.vehicles)
    dearest = max(map(dearest_arc, problem.vehicles, laid_out)) + dearest_day
    return 4.0 * (len(problem.stores) + 1) * dearest


def _links(
    data: VehicleData, most_kg: float, known: dict[tuple[float, ...], tuple[Singles, Singles]]
) -> tuple[Singles, Singles]:
    """The least that each arc adds to a route's cost, whatever the load; and the transpose."""
    tables = (data.least_km, data.least_empty_kwh, data.least_per_kg_kwh)
    key: tuple[float, ...] = (data.km_price, data.base_price, id(data.least_km))
    if data.base_price:
        key += (*map(id, tables), most_kg)
    if key not in known:
        links = np.empty(data.km.shape, np.float32)
        for row, km, empty_kwh, per_kg_kwh in zip(links, *tables, strict=True):
            kwh = empty_kwh + np.minimum(per_kg_kwh, 0) * most_kg
            row[:] = data.km_price * km + data.base_price * kwh
        known[key] = links, links if np.array_equal(links, links.T) else links.T.copy()
    return known[key]


def _least_ratio(minutes: Floats, links: Singles) -> float:
    least = np.inf
    for own_minutes, own_links in zip(minutes, links, strict=True):
        counted = own_links > 0
        least = (own_minutes[counted] / own_links[counted]).min(initial=least)
    return float(least) * (1 - 1e-6) if least < np.inf else 0.0  # links are rounded


def _alone_costs(problem: Problem, data: VehicleData, may_serve: Flags) -> Floats:
    labeller, costs = build_labeller([data], 3), np.full(len(may_serve), np.inf)
    labeller.stop_count, legs = 3, labeller.legs
    legs["site"], legs["ready_min"] = data.depot, -np.inf
    sites, services, loads, readies = (
        legs[name] for name in ("site", "service_min", "load_kg", "ready_min")
    )
    service_min = data.sites["service_min"]
    for store in problem.stores[may_serve[problem.stores]].tolist():
        sites[1], services[1] = store, service_min[store]
        readies[0] = problem.goods_ready_min[store]
        loads[0], loads[1] = problem.demand[store, WEIGHT], problem.pickups[store, WEIGHT]
        costs[store] = place(labeller, np.inf)
    return costs


def _nearest_stores(links: Singles, stores: Ints) -> Indices:
    """Each site's nearest stores, in order."""
    apart = (links + links.T)[:, stores]
    apart[stores, np.arange(len(stores))] = -np.inf
    count = min(_NEIGHBOURS, len(stores))
    nearest = np.array([np.argpartition(row, count - 1)[:count].copy() for row in apart])
    order = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
    return stores[np.take_along_axis(nearest, order, axis=1)].astype(np.uint32)


def _sweep(links: Singles, stores: Ints) -> Indices:
    """The stores in the order of a walk that always goes on to the nearest one left."""
    walk, barred = [stores[0]], np.full(len(links), np.inf, np.float32)
    barred[stores[1:]] = 0
    for _ in stores[1:]:
        walk.append((links[walk[-1]] + barred).argmin())
        barred[walk[-1]] = np.inf
    return np.array(walk, np.uint32)


def _spacing(vehicles: Sequence[VehicleClass], stores: Ints, neighbours: Indices) -> float:
    arcs = stores[:, None], neighbours[stores, 1 : 1 + _SPACING_NEIGHBOURS]
    costs = []
    for vehicle in vehicles:
        data = vehicle.data
        links = (vehicle.link_from[arcs] + vehicle.link_to[arcs]) / 2
        has_road = np.maximum(data.km[arcs], data.km.T[arcs]) < NO_ROAD_KM
        costs += (links + data.wage_min * data.minutes[arcs])[has_road].tolist()
    return abs(math.fsum(costs)) / max(len(costs), 1)


def _order_keys(problem: Problem, bulk: Floats, way: Floats) -> Floats:
    """Largest order first, far first, near first and by window, each as often as it is listed."""
    keys = [-bulk] * 4 + [-way] * 2 + [way]
    first = problem.vehicles[0]
    opens = np.maximum(np.maximum(first.open_min, first.start_min), problem.goods_ready_min)
    closes = np.minimum(first.close_min, first.end_min)
    if len(np.unique(closes[problem.stores])) + len(np.unique(opens[problem.stores])) > 2:
        keys += [closes - opens] * 2 + [opens, -closes]
    return np.array(keys, dtype=float)
