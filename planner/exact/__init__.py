"""A proven optimum for small problems. It shares no code with the search.

A table over all sets of stores bounds what a route through each set can cost (`bounds`). Sharing
the stores among trucks at those costs (`partition`) shows which sets could be part of a better
plan than the best so far. Only those are solved exactly (`labelling`), the most promising first,
until none is left.
"""

import numpy as np

from planner.compiling import needs_compiling
from planner.exact.bounds import BOUND, fill_bounds, route_bounds
from planner.exact.case import build_case, set_totals, site_order
from planner.exact.labelling import NO_ROUTE, POOL_FULL, UNFINISHED, advance, start_labelling
from planner.exact.labels import NONE, WORK, new_pool
from planner.exact.partition import best_shares, chosen_sets
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from scenarios.errors import InputError
from scenarios.progress import Progress

MAX_STORES = 18
MAX_STATIONS = 200
MAX_TABLE_BYTES = 1_000_000_000
MAX_LABELS = 20_000_000  # at once, of 60 bytes each
MAX_WORK = 3_000_000_000  # steps and comparisons: a few minutes

_SAVING = 1e-6  # the least that counts as cheaper
_SETS_BETWEEN_INTERRUPTS = 4096
_REMEDY = "Use the default method, ga-aco."


def solve_exact(problem: Problem, progress: Progress | None = None) -> list[SiteRoute]:
    """The routes that serve the most stores, and of those the cheapest.

    It takes the paper's fleet: see `planner.methods`. Raises `InputError` if the problem is too
    large to prove.
    """
    (vehicle,) = problem.vehicles
    problem = problem.remainder(problem.stores[vehicle.may_call[problem.stores]], [])
    for count, most, what in (
        (len(problem.stores), MAX_STORES, "stores"),
        (len(vehicle.stations), MAX_STATIONS, "stations"),
    ):
        if count > most:
            raise InputError(
                f"The exact method takes at most {most} {what}, and this has {count}. {_REMEDY}"
            )
    if not len(problem.stores) or not problem.has_trucks:
        return []
    proof = _Proof(problem, progress or (lambda label, share: None))
    return [SiteRoute(tuple(stops)) for stops in proof.run()]


class _Proof:
    """What is known so far of each set of stores. Costs include the objective's penalties."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._progress = progress
        self._case, self._sites = build_case(problem), site_order(problem)
        count, (vehicle,) = len(problem.stores), problem.vehicles
        limits = [n for n in (vehicle.count, vehicle.depot_count) if n is not None and n < count]
        self._trucks = min(limits, default=None)
        dearest = _dearest_plan(problem)
        self._truck_penalty = dearest if problem.fewest_vehicles_first else 0.0
        self._unserved = set_totals(np.full(count, dearest + count * self._truck_penalty))
        shape = (int(self._case.set_row.max()) + 1, len(self._sites))
        if shape[0] * shape[1] * BOUND.itemsize > MAX_TABLE_BYTES:
            raise InputError(
                f"The exact method would need more than {MAX_TABLE_BYTES / 1e9:g} GB for {count} "
                f"stores and {len(vehicle.stations)} stations. "
                "List fewer stations, or use the default method, ga-aco."
            )
        self._bounds, self._pool = np.empty(shape, BOUND), new_pool(MAX_LABELS, count)
        self._least = np.empty(1 << count)  # infinite once a set is known to be of no use
        self._exact = np.full(1 << count, np.inf)
        self._routes: dict[int, list[int]] = {}
        self._best = float(self._unserved[-1])

    @property
    def _work(self) -> int:
        return int(self._pool.counts[WORK])

    def run(self) -> list[list[int]]:
        self._bound_all_sets()
        while self._close_gap():
            self._update_best()
        self._progress("Proving", 1.0)
        return [self._routes[s] for s in chosen_sets(self._exact, self._unserved, self._trucks)]

    def _bound_all_sets(self) -> None:
        if needs_compiling(fill_bounds):
            self._progress("Compiling the exact method (first run only)", 0.0)
        sets = len(self._least)
        for first in range(0, sets, _SETS_BETWEEN_INTERRUPTS):
            end = min(first + _SETS_BETWEEN_INTERRUPTS, sets)
            fill_bounds(self._case, self._bounds, first, end)
            self._progress("Bounding", end / sets)
        route_bounds(self._case, self._bounds, self._least)
        self._least += self._truck_penalty

    def _close_gap(self) -> bool:
        """Solve promising sets until it pays to rank them anew. False once none is left."""
        other_trucks = None if self._trucks is None else self._trucks - 1
        # Read backwards, a table of sets is the table of their complements.
        rest = best_shares(self._least, self._unserved, other_trucks)[-1][::-1]
        promise = self._least + rest
        self._least[promise > self._best + _SAVING] = np.inf
        candidates = np.flatnonzero((promise < self._best - _SAVING) & np.isinf(self._exact))
        candidates = candidates[np.argsort(promise[candidates], kind="stable")]
        enough_work = self._work + max(16 * len(rest), self._work // 2)
        done = 0
        while done < len(candidates) and promise[candidates[done]] < self._best - _SAVING:
            if self._work > enough_work:
                return True
            stores = candidates[done]
            self._solve(stores, self._best - rest[stores])
            done += 1
            if done & (done - 1) == 0:
                self._update_best()
                hopeful = int(np.count_nonzero(promise[candidates] < self._best))
                self._progress("Proving", done / max(hopeful, done + 1))
        return False

    def _solve(self, stores: int, budget: float) -> None:
        budget -= self._truck_penalty + _SAVING
        start_labelling(self._case, self._pool, stores)
        last = UNFINISHED
        while last == UNFINISHED and self._work < MAX_WORK:
            last = advance(self._case, self._bounds, self._pool, budget)
        if last in (POOL_FULL, UNFINISHED):
            raise InputError(
                "The exact method gave up: this case has too many routes of nearly equal cost to "
                f"prove one the best within its limits of memory and work. {_REMEDY}"
            )
        if last == NO_ROUTE:
            self._least[stores] = np.inf
            return
        labels, stops = self._pool.labels, []
        self._least[stores] = self._exact[stores] = labels[last]["cost"] + self._truck_penalty
        while last != NONE:
            stops.append(int(self._sites[labels[last]["site"]]))
            last = labels[last]["parent"]
        self._routes[stores] = stops[::-1]

    def _update_best(self) -> None:
        self._best = float(best_shares(self._exact, self._unserved, self._trucks)[-1][-1])


def _dearest_plan(problem: Problem) -> float:
    """More than the costs of two plans can differ, if neither passes a station twice on an arc."""
    (vehicle,), sites = problem.vehicles, site_order(problem)
    rates, longest_km = vehicle.rates, vehicle.km[np.ix_(sites, sites)].max()
    kwh_prices = (rates.swap_kwh, rates.swap_deep_kwh, rates.depot_kwh, rates.depot_deep_kwh)
    arc = (rates.km + rates.fuel_km) * longest_km + 2 * vehicle.battery_kwh * max(
        map(abs, kwh_prices)
    )
    return float(
        1 + len(problem.stores) * (rates.vehicle_day + 2 * (len(vehicle.stations) + 1) * arc)
    )
