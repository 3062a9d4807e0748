"""Setting up searches: tables that they share, and each one's own room to work."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.problem import Problem
from planner.search.kernel import state
from planner.search.kernel.placing.pricing import place
from planner.search.kernel.routing.annealing import improve
from planner.search.kernel.routing.tours import load_tour, penalised_cost, send_ant
from planner.search.kernel.state import Indices, Instance, Labeller, SearchState, Singles
from planner.search.layout import build_instance, build_labeller
from scenarios.arrays import Floats, Ints

_NEIGHBOURS = 500
_SPACING_NEIGHBOURS = 10
_MEMO_BITS = 21
_SMALL_PROBLEM = 10  # stores, up to which nearly every route tried is in the memo


@dataclass(frozen=True, eq=False)
class SharedTables:
    """What all searches of one problem share. The tables are described in `Search`."""

    problem: Problem
    instance: Instance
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

    shared: SharedTables
    search: SearchState
    rng: np.random.Generator


def share_tables(problem: Problem) -> SharedTables:
    """The shared tables of a problem that has stores."""
    instance = build_instance(problem)
    labeller, stores = build_labeller(problem, instance), problem.stores
    link_from = _links(labeller)
    nearest, gaps = _nearest_stores(link_from, stores)
    alone_cost = _alone_costs(labeller)
    return SharedTables(
        problem=problem,
        instance=instance,
        link_from=link_from,
        link_to=np.ascontiguousarray(link_from.T),
        neighbours=nearest,
        order_keys=_order_keys(instance, link_from),
        alone_cost=alone_cost,
        spacing=float(gaps.mean(dtype=float)) if gaps.size else 0.0,
        fewest_routes=_fewest_routes(instance, stores[alone_cost[stores] < np.inf]),
    )


def _links(labeller: Labeller) -> Singles:
    """The least that each arc adds to a route's cost, whatever the load."""
    instance = labeller.instance
    links = np.empty(instance.km.shape, np.float32)
    for row, least in zip(links, instance.least, strict=True):
        lightest_kwh = np.minimum(least[:, state.PER_KG_KWH], 0) * instance.limits[0]
        row[:] = least[:, state.COST] + labeller.base_price * (
            least[:, state.EMPTY_KWH] + lightest_kwh
        )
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


def _alone_costs(labeller: Labeller) -> Floats:
    instance = labeller.instance
    costs = np.full(len(instance.demand), np.inf)
    labeller.stops[:3], labeller.stop_count = instance.depot, 3
    for store in instance.stores[(instance.demand[instance.stores] <= instance.limits).all(axis=1)]:
        labeller.stops[1] = store
        costs[store] = place(labeller, np.inf) + instance.vehicle_day
    return costs


def _order_keys(instance: Instance, links: Singles) -> Floats:
    """Largest order first, far first, near first and by window, each as often as it is listed."""
    bulk = (instance.demand / instance.limits).max(axis=1)
    way = links[instance.depot] + links[:, instance.depot]
    keys = [-bulk] * 4 + [-way] * 2 + [way]
    opens = np.maximum(instance.open_min, instance.open_min[instance.depot])
    closes = np.minimum(instance.close_min, instance.close_min[instance.depot])
    if len(np.unique(closes[instance.stores])) + len(np.unique(opens[instance.stores])) > 2:
        keys += [closes - opens] * 2 + [opens, -closes]
    return np.array(keys)


def _fewest_routes(instance: Instance, stores: Ints) -> int:
    truckloads = (instance.demand[stores].sum(axis=0) / instance.limits).max()
    return max(math.ceil(truckloads), 1)


def _longest_route(instance: Instance) -> int:
    """The most stores that a truck could hold."""
    smallest_first = np.sort(instance.demand[instance.stores], axis=0).cumsum(axis=0)
    return int((smallest_first <= instance.limits).all(axis=1).sum()) + 1


def new_worker(shared: SharedTables, seed: int, number: int = 0) -> Worker:
    rng = np.random.default_rng([seed, number])
    return Worker(shared, _new_search(shared, rng), rng)


def _new_search(shared: SharedTables, rng: np.random.Generator) -> SearchState:
    """A search in which no store is served yet."""
    problem, instance = shared.problem, shared.instance
    labeller, site_count, count = (
        build_labeller(problem, instance),
        len(problem.ids),
        len(problem.stores),
    )
    slots, width = count + 3, _longest_route(instance) + 2
    clocks = np.zeros(site_count, state.CLOCKS)
    start_min, end_min = labeller.start_min, instance.close_min[instance.depot]
    clocks[instance.depot] = (
        start_min,
        start_min - labeller.min_per_kwh * labeller.start_kwh,
        end_min,
        end_min - labeller.min_per_kwh * labeller.min_kwh,
    )
    store_lists = ("absent", "loose", "dropped", "changed", "saved_absent", "roomy")
    return SearchState(
        instance=instance,
        labeller=labeller,
        memo=np.zeros(1 << min(_MEMO_BITS, 8 + count // 2), state.MEMO),
        random_state=rng.integers(1 << 62),
        timed=np.isfinite(instance.close_min).any(),
        link_from=shared.link_from,
        link_to=shared.link_to,
        route_base=instance.vehicle_day
        + labeller.base_price * (labeller.full_kwh - labeller.start_kwh),
        neighbours=shared.neighbours,
        order_keys=shared.order_keys,
        alone_cost=shared.alone_cost,
        hopeless_count=np.isinf(shared.alone_cost[problem.stores]).sum(),
        tightest_limit=(instance.demand.sum(axis=0) / instance.limits).argmax(),
        stops=np.zeros((slots, width), np.uint32),
        saved_stops=np.zeros((slots, width), np.uint32),
        links=np.zeros((slots, width), np.float32),
        loads=np.zeros((len(instance.limits), slots)),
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
        route_limit=shared.route_limit,
        best_tour=np.zeros(2 * slots, np.uint32),
        best_absent_count=count + 1,
    )


def load_kernel(search: SearchState) -> None:
    """Compile or load all that a search calls, so that none of it counts as search time."""
    no_tour, no_weights = np.zeros(0, np.uint32), np.zeros(0)
    kept, search.route_limit = (search.route_limit, search.random_state), 0
    send_ant(search, np.zeros((0, 0)), no_weights)
    load_tour(search, no_tour)
    penalised_cost(search, no_tour, 0.0)
    improve(search, 0, 0.0, False)
    search.route_limit, search.random_state = kept
