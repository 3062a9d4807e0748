"""Each search's own room to work."""

from typing import NamedTuple

import numpy as np

from planner.search.kernel.placing.pricing import place
from planner.search.kernel.routing import state
from planner.search.kernel.routing.annealing import improve
from planner.search.kernel.routing.state import SearchState
from planner.search.kernel.routing.tours import load_tour, penalised_cost, send_ant
from planner.search.layout import build_labeller, set_stops
from planner.search.tables import SharedTables

_MEMO_BITS = 21
_SMALL_PROBLEM = 10  # stores, up to which nearly every route tried is in the memo


class Worker(NamedTuple):
    """One of the searches that run side by side."""

    shared: SharedTables
    search: SearchState
    rng: np.random.Generator


def new_worker(shared: SharedTables, seed: int, number: int = 0) -> Worker:
    rng = np.random.default_rng([seed, number])
    return Worker(shared, _new_search(shared, rng), rng)


def _longest_route(shared: SharedTables) -> int:
    """The most stops that a route could have."""
    smallest_first = np.sort(shared.amounts[shared.problem.stores], axis=0).cumsum(axis=0)
    in_a_trip = int((smallest_first <= shared.limits).all(axis=1).sum()) + 1
    return min(in_a_trip * shared.most_trips, len(smallest_first)) + shared.most_trips + 1


def _new_search(shared: SharedTables, rng: np.random.Generator) -> SearchState:
    """A search in which no store is served yet."""
    problem, vehicles = shared.problem, shared.vehicles
    site_count, count = len(problem.ids), len(problem.stores)
    slots, width = shared.route_limit + 4, _longest_route(shared) + 1
    by_trip, longest_draft = (slots, shared.most_trips), max(2 * width, count) + 2
    labeller = build_labeller([vehicle.data for vehicle in vehicles], longest_draft)
    set_stops(labeller, problem, [vehicles[0].depot] * 2)
    place(labeller, np.inf)  # it has an address only once it has been called
    is_store = np.isin(np.arange(site_count), problem.stores)
    is_hopeless = is_store & np.isinf(shared.alone_cost)
    by_route = ("vehicle_of", "sizes", "trip_counts", "saved_sizes", "saved_vehicles", "near_since")
    costs = ("link_sums", "durations", "costs", "saved_costs", "bounds_with_refills")
    store_lists = ("absent", "loose", "dropped", "saved_absent")
    return SearchState(
        vehicles=vehicles,
        vehicle_count=len(vehicles),
        most_trips=shared.most_trips,
        stores=problem.stores.astype(np.uint32),
        centres=shared.sweep.copy(),
        centre_count=count,
        absence_price=np.full(site_count, state.ABSENCE_COST),
        broken_shares=np.zeros(2),
        retry_share=1.0,
        is_store=is_store,
        amounts=shared.amounts,
        limit_count=problem.demand.shape[1],
        tightest=(shared.amounts.sum(axis=0) / shared.limits).argmax(),
        ready_min=np.where(is_store, problem.goods_ready_min, -np.inf),
        timed=any(
            np.isfinite([*each.close_min, each.max_shift_min]).any() or each.rates.driver_min
            for each in problem.vehicles
        ),
        hours=np.column_stack(
            [
                np.min([each.open_min for each in problem.vehicles], axis=0),
                np.max([each.close_min for each in problem.vehicles], axis=0),
                np.min([each.service_min for each in problem.vehicles], axis=0),
            ]
        ),
        neighbours=shared.neighbours,
        order_keys=shared.order_keys,
        is_hopeless=is_hopeless,
        hopeless_count=is_hopeless.sum(),
        labeller=labeller,
        place=place,
        memo=np.zeros(1 << min(_MEMO_BITS, 10 + count // 2), state.MEMO),
        random_state=rng.integers(1 << 62),
        **{name: np.zeros(slots, np.int64) for name in (*by_route, "gap_after")},
        **{name: np.zeros(slots) for name in costs},
        **{name: np.zeros(count, np.uint32) for name in store_lists},
        **{name: np.zeros(slots, np.uint32) for name in ("changed", "roomy")},
        **{name: np.zeros((slots, width), np.uint32) for name in ("stops", "saved_stops")},
        **{name: np.zeros(site_count, np.int64) for name in ("route_of", "absences", "ruined_at")},
        **{name: np.zeros(len(vehicles), np.int64) for name in ("used", "used_of_type")},
        counted_as=np.full(slots, state.NO_VEHICLE),
        links=np.zeros((slots, width), np.float32),
        forward=np.zeros((slots, width), state.FORWARD),
        backward=np.zeros((slots, width), state.BACKWARD),
        trip_ends=np.zeros(by_trip, np.int64),
        trip_loads=np.zeros((*by_trip, shared.amounts.shape[1])),
        trip_ready_min=np.zeros(by_trip),
        room=np.full(slots, -np.inf),
        route_limit=shared.route_limit,
        is_changed=np.zeros(slots, np.bool_),
        sifted=np.zeros((2, slots), np.uint32),
        drafts=np.zeros((3, longest_draft), np.uint32),
        places=np.zeros(4 * count + 4, state.PLACE),
        affordable_care=min((_SMALL_PROBLEM / count) ** 2 / shared.most_trips, 1.0),
        best_tour=np.zeros(4 * count, np.uint32),
        best_absent_count=count + 1,
    )


def load_kernel(search: SearchState, for_paper: bool) -> None:
    """Compile or load all that a method calls, so that none of it counts as search time."""
    no_tour, no_weights = np.zeros(0, np.uint32), np.zeros(0)
    kept, search.route_limit = (search.route_limit, search.random_state), 0
    send_ant(search, np.zeros((0, 0)), no_weights)
    load_tour(search, no_tour)
    if for_paper:
        penalised_cost(search, no_tour, 0.0)
    else:
        improve(search, 0, 0.0, False)
    search.route_limit, search.random_state = kept
