"""Driving a pair that has no road of its own by the shortest chain of other sites."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from scenarios.arrays import Floats, Ints

_LINK_COST = 1e-9  # SciPy may take a link of no length for no link
_BATCH_CELLS = 1_000_000
_DENSE_SHARE = 0.4  # of all links from all origins, beyond which Floyd-Warshall is the quicker


def chain_sums(sums: Floats, by: int) -> Floats:
    """The `sums` along each missing pair's chain, in the order of the pairs; infinite for none.

    `sums` holds square tables that are all infinite for the same pairs, and chains are the least
    in table `by`.
    """
    missing = np.isinf(sums[by])
    links = ~missing & ~np.eye(len(missing), dtype=bool)
    hopeful = missing & links.any(axis=1)[:, None] & links.any(axis=0)
    origins = np.flatnonzero(hopeful.any(axis=1))
    previous = _previous_sites(sums[by], links, origins)
    chained = np.full_like(sums, np.inf)
    step = max(_BATCH_CELLS // len(missing), 1)
    for first in range(0, len(origins), step):
        batch = slice(first, first + step)
        chained[:, origins[batch]] = _added_up(sums, origins[batch], previous[batch])
    return chained[:, missing]


def _previous_sites(cost: Floats, links: np.ndarray, origins: Ints) -> Ints:
    """The site before each other on the way from each origin; negative where there is none."""
    size = len(cost)
    if not len(origins):
        return np.zeros((0, size), dtype=np.int64)
    graph = csr_array(np.where(links, cost + _LINK_COST, 0))
    if len(origins) * graph.nnz > _DENSE_SHARE * size**3:
        return shortest_path(graph, "FW", return_predecessors=True)[1][origins]
    return shortest_path(graph, "D", return_predecessors=True, indices=origins)[1]


def _added_up(sums: Floats, origins: Ints, previous: Ints) -> Floats:
    """Sums from each origin to all sites, by pointer jumping."""
    row, site = np.arange(len(origins))[:, None], np.arange(previous.shape[1])
    reached = previous >= 0
    ancestor = np.where(reached, previous, site)
    total = np.where(reached, sums[:, ancestor, site], 0)
    while reached[row, ancestor].any():
        total += total[:, row, ancestor]
        ancestor = ancestor[row, ancestor]
    return np.where(reached, total, np.inf)
