"""Children that take whole routes from two parents (after Nagata and Kobayashi 2010)."""

from typing import NamedTuple

import numpy as np

from planner.search.kernel.data import Indices
from planner.search.kernel.routing.state import Flags
from planner.search.workspace import Worker
from scenarios.arrays import Floats, Ints

_MOST_STORES, _MOST_SHARE = 80, 0.6  # that the second parent's routes bring
_LEAST_PART = 0.15  # of those
_DRAWS = 5
_NEIGHBOURS = 200
_OWN_COPY_SHARE = 0.3  # of children, in which a store with two routes stays on the first parent's
_SAME_ROUTES = 6  # the mismatch that none at all counts as: most often nothing would change
_NO_ROUTE = -1


class Child(NamedTuple):
    """A tour that may leave out stores, and the region in which it differs from its parent."""

    tour: Indices
    region: Flags


class _Routes(NamedTuple):
    total: int
    by_entry: Ints  # of the tour
    by_site: Ints  # _NO_ROUTE for all but the stores served


def cross(worker: Worker, first: Indices, second: Indices, same_count: bool) -> Child:
    """Replace some neighbouring routes of `first` by routes of `second` with much the same stores.

    With `same_count`, the child has as many routes as `first`.
    """
    is_store = worker.search.is_store
    own, other = _routes(first, is_store), _routes(second, is_store)
    replaced, given = _choose_routes(worker, own, other, same_count)
    is_kept = np.append(~replaced, False)[own.by_site]
    is_given = np.append(given, False)[other.by_site]
    parts = [second[given[other.by_entry]], first[~replaced[own.by_entry]]]
    loser = int(worker.rng.random() >= _OWN_COPY_SHARE)
    is_twice = np.append(is_kept & is_given, False)
    parts[loser] = parts[loser][~is_twice[np.minimum(parts[loser], len(is_store))]]
    return Child(np.concatenate(parts), is_given | is_store & ~is_kept)


def _routes(tour: Indices, is_store: Flags) -> _Routes:
    is_site = tour < len(is_store)
    by_entry, by_site = np.cumsum(~is_site) - 1, np.full(len(is_store), _NO_ROUTE)
    by_site[tour[is_site]] = by_entry[is_site]
    by_site[~is_store] = _NO_ROUTE
    return _Routes(int((~is_site).sum()), by_entry, by_site)


def _choose_routes(
    worker: Worker, own: _Routes, other: _Routes, same_count: bool
) -> tuple[Flags, Flags]:
    """Of a few draws, that in which the fewest stores are lost or doubled, for its size.

    A child with many such stores is hardly ever mended into a better plan.
    """
    rng, stores = worker.rng, np.flatnonzero((own.by_site >= 0) & (other.by_site >= 0))
    rows, columns = own.by_site[stores], other.by_site[stores]
    shared = np.bincount(rows * other.total + columns, minlength=own.total * other.total)
    shared = shared.reshape(own.total, other.total).astype(float)
    own_sizes, other_sizes = shared.sum(axis=1), shared.sum(axis=0)
    differs = shared[rows, columns] < np.maximum(own_sizes[rows], other_sizes[columns])
    centres = stores[differs] if differs.any() else stores
    most = min(_MOST_STORES, _MOST_SHARE * len(stores))
    best, least = (np.zeros(own.total, bool), np.zeros(other.total, bool)), np.inf
    for draw, part in rng.random((_DRAWS if len(stores) else 0, 2)).tolist():
        near = worker.shared.neighbours[centres[int(draw * len(centres))], :_NEIGHBOURS]
        nearest = [route for route in dict.fromkeys(other.by_site[near].tolist()) if route >= 0]
        wanted = most * (_LEAST_PART + part * (1 - _LEAST_PART))
        nearest = nearest[: max(other_sizes[nearest].cumsum().searchsorted(wanted) + 1, 2)]
        # Each parent's routes are fitted to the other's in turn.
        replaced = _highest(2 * shared[:, nearest].sum(axis=1) - own_sizes, len(nearest))
        given = _highest(2 * (replaced @ shared) - other_sizes, len(nearest))
        saved, size = 2 * (shared @ given) - own_sizes, other_sizes @ given
        replaced = _highest(saved, len(nearest)) if same_count else saved > 0
        mismatch = (size - saved @ replaced or _SAME_ROUTES) / max(size, 1) ** 0.5
        if mismatch < least:
            best, least = (replaced, given), mismatch
    return best


def _highest(scores: Floats, count: int) -> Flags:
    chosen = np.zeros(len(scores), bool)
    chosen[(-scores).argsort(kind="stable")[:count]] = True
    return chosen
