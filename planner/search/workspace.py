"""Setting up searches: tables that they share, and each one's own room to work."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.problem import Problem
from planner.search.kernel import state
from planner.search.kernel.annealing import improve
from planner.search.kernel.pricing import place
from planner.search.kernel.state import Indices, Network, Search, Singles, Trip
from planner.search.kernel.tours import load_tour, penalised_cost, send_ant
from planner.search.network import build_network, build_trip
from scenarios.arrays import Floats, Ints

_NEIGHBOURS = 500
_SPACING_NEIGHBOURS = 10
_MEMO_BITS = 21
_SMALL_PROBLEM = 10  # stores, up to which nearly every route tried is in the memo


@dataclass(frozen=True, eq=False)
class Groundwork:
    """What all searches of one problem share. The tables are described in `Search`."""

    problem: Problem
    network: Network
    link_from: Singles
    link_to: Singles
    neighbours: Indices
    order_keys: Floats
    alone_cost: Floats
    spacing: float  # the typical cost of an arc between neighbouring stores
    fewest_routes: int  # that could serve every store which a truck of its own can

    @property
    def route_limit(self) -> int:
        count, most = len(self.problem.stores), self.problem.max_vehicles
        return count if most is None else min(count, most)


class Worker(NamedTuple):
    """One of the searches that run side by side."""

    groundwork: Groundwork
    search: Search
    rng: np.random.Generator


def lay_groundwork(problem: Problem) -> Groundwork:
    """The shared tables of a problem that has stores."""
    network = build_network(problem)
    trip, stores = build_trip(problem, network), problem.stores
    link_from = _links(trip)
    nearest, gaps = _nearest_stores(link_from, stores)
    alone_cost = _alone_costs(trip)
    return Groundwork(
        problem=problem,
        network=network,
        link_from=link_from,
        link_to=np.ascontiguousarray(link_from.T),
        neighbours=nearest,
        order_keys=_order_keys(network, link_from),
        alone_cost=alone_cost,
        spacing=float(gaps.mean(dtype=float)) if gaps.size else 0.0,
        fewest_routes=_fewest_routes(network, stores[alone_cost[stores] < np.inf]),
    )


def _links(trip: Trip) -> Singles:
    """The least that each arc adds to a route's cost, whatever the load."""
    network = trip.network
    links = np.empty(network.km.shape, np.float32)
    for row, least in zip(links, network.least, strict=True):
        lightest_kwh = np.minimum(least[:, state.PER_KG_KWH], 0) * network.limits[0]
        row[:] = least[:, state.COST] + trip.base_price * (least[:, state.EMPTY_KWH] + lightest_kwh)
    return links


def _nearest_stores(links: Singles, stores: Ints) -> tuple[Indices, Singles]:
    """Each site's nearest stores in order, and the links from each store to its nearest others."""
    apart = (links + links.T)[:, stores] / 2
    apart[stores, np.arange(len(stores))] = -np.inf
    count = min(_NEIGHBOURS, len(stores))
    nearest = np.array([np.argpartition(row, count - 1)[:count].copy() for row in apart])
    order = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
    nearest = np.take_along_axis(nearest, order, axis=1)
    gaps = np.take_along_axis(apart, nearest[:, 1 : 1 + _SPACING_NEIGHBOURS], axis=1)
    return stores[nearest].astype(np.uint32), gaps[stores]


def _alone_costs(trip: Trip) -> Floats:
    network = trip.network
    costs = np.full(len(network.demand), np.inf)
    trip.stops[:3], trip.stop_count = network.depot, 3
    for store in network.stores[(network.demand[network.stores] <= network.limits).all(axis=1)]:
        trip.stops[1] = store
        costs[store] = place(trip, np.inf) + network.vehicle_day
    return costs


def _order_keys(network: Network, links: Singles) -> Floats:
    """Largest order first, far first, near first and by window, each as often as it is listed."""
    bulk = (network.demand / network.limits).max(axis=1)
    way = links[network.depot] + links[:, network.depot]
    keys = [-bulk] * 4 + [-way] * 2 + [way]
    opens = np.maximum(network.open_min, network.open_min[network.depot])
    closes = np.minimum(network.close_min, network.close_min[network.depot])
    if len(np.unique(closes[network.stores])) + len(np.unique(opens[network.stores])) > 2:
        keys += [closes - opens] * 2 + [opens, -closes]
    return np.array(keys)


def _fewest_routes(network: Network, stores: Ints) -> int:
    truckloads = (network.demand[stores].sum(axis=0) / network.limits).max()
    return max(math.ceil(truckloads), 1)


def _longest_route(network: Network) -> int:
    """The most stores that a truck could hold."""
    smallest_first = np.sort(network.demand[network.stores], axis=0).cumsum(axis=0)
    return int((smallest_first <= network.limits).all(axis=1).sum()) + 1


def new_worker(groundwork: Groundwork, seed: int, number: int = 0) -> Worker:
    rng = np.random.default_rng([seed, number])
    return Worker(groundwork, _new_search(groundwork, rng), rng)


def _new_search(groundwork: Groundwork, rng: np.random.Generator) -> Search:
    """A search in which no store is served yet."""
    problem, network = groundwork.problem, groundwork.network
    trip, site_count, count = build_trip(problem, network), len(problem.ids), len(problem.stores)
    slots, width = count + 3, _longest_route(network) + 2
    clocks = np.zeros(site_count, state.CLOCKS)
    start_min, end_min = trip.start_min, network.close_min[network.depot]
    clocks[network.depot] = (
        start_min,
        start_min - trip.min_per_kwh * trip.start_kwh,
        end_min,
        end_min - trip.min_per_kwh * trip.min_kwh,
    )
    store_lists = ("absent", "loose", "dropped", "changed", "saved_absent", "roomy")
    return Search(
        network=network,
        trip=trip,
        memo=np.zeros(1 << min(_MEMO_BITS, 8 + count // 2), state.MEMO),
        random_state=rng.integers(1 << 62),
        timed=np.isfinite(network.close_min).any(),
        link_from=groundwork.link_from,
        link_to=groundwork.link_to,
        route_base=network.vehicle_day + trip.base_price * (trip.full_kwh - trip.start_kwh),
        neighbours=groundwork.neighbours,
        order_keys=groundwork.order_keys,
        alone_cost=groundwork.alone_cost,
        hopeless_count=np.isinf(groundwork.alone_cost[problem.stores]).sum(),
        tightest_limit=(network.demand.sum(axis=0) / network.limits).argmax(),
        stops=np.zeros((slots, width), np.uint32),
        saved_stops=np.zeros((slots, width), np.uint32),
        links=np.zeros((slots, width), np.float32),
        loads=np.zeros((len(network.limits), slots)),
        keys=np.zeros(slots, np.uint64),
        is_changed=np.zeros(slots, np.bool_),
        **{
            name: np.zeros(slots)
            for name in ("bounds", "costs", "saved_costs", "bounds_with_swaps")
        },
        **{name: np.zeros(slots, np.int64) for name in ("sizes", "saved_sizes", "near_since")},
        **{name: np.zeros(site_count, np.int64) for name in ("route_of", "absences")},
        **{name: np.zeros(slots, np.uint32) for name in store_lists},
        clocks=clocks,
        places=np.zeros(2 * slots, state.PLACE),
        affordable_care=min((_SMALL_PROBLEM / count) ** 2, 1.0),
        route_limit=groundwork.route_limit,
        best_tour=np.zeros(2 * slots, np.uint32),
        best_absent_count=count + 1,
    )


def load_kernel(search: Search) -> None:
    """Compile or load all that a search calls, so that none of it counts as search time."""
    no_tour, no_weights = np.zeros(0, np.uint32), np.zeros(0)
    kept, search.route_limit = (search.route_limit, search.random_state), 0
    send_ant(search, np.zeros((0, 0)), no_weights)
    load_tour(search, no_tour)
    penalised_cost(search, no_tour, 0.0)
    improve(search, 0, 0.0, False)
    search.route_limit, search.random_state = kept
