"""Best paths through a network, and sums along many of them at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from scenarios.arrays import Floats, Ints
from scenarios.roads.access import Access
from scenarios.roads.network import Flags, RoadNetwork, offsets
from scenarios.settings.roads import RoadSettings

_BATCH_CELLS = 300_000  # origins × junctions held at once, which bounds memory
_THROUGH_TRAFFIC_COST = 10_000  # km or hours: more than any way round


def least_links(start: Ints, end: Ints, cost: Floats, size: int) -> tuple[csr_array, Ints]:
    """A sparse matrix of the cheapest of each set of parallel edges, and which edges those are.

    SciPy and networkx would add parallel edges together.
    """
    order = np.lexsort((cost, end, start))
    kept = order[np.diff((start * size + end)[order], prepend=-1) > 0]
    rows = offsets(np.bincount(start[kept], minlength=size))
    indices = end[kept].astype(np.int32), rows.astype(np.int32)
    return csr_array((cost[kept], *indices), shape=(size, size)), kept


@dataclass(frozen=True, eq=False)
class Forest:
    """The best paths from some origins to every target, as steps that paths share.

    Steps are sorted by their depth, so a step's parent comes before it. Origins have depth 0.
    """

    parent: Ints
    edge: Ints  # that leads from the parent; meaningless at an origin
    first_at_depth: Ints
    last_step: Ints  # for each origin (row) and target (column)
    reached: Flags  # likewise; where there is no path, that of no steps stands in

    def sums(self, terms: Floats) -> Floats:
        """Each column of the edges' `terms` added up along each path."""
        return self._running(terms)[self.last_step]

    def extremes(self, terms: Floats, lowest: Floats, highest: Floats) -> tuple[Floats, ...]:
        """The sums, and the least and the most that they reach on the way.

        `lowest` and `highest` are what each term reaches within its own edge.
        """
        running = self._running(terms)
        low, high = np.zeros_like(running), np.zeros_like(running)
        for steps, parent, edge in self._levels():
            before = running.take(parent, axis=0)
            low[steps] = np.minimum(low.take(parent, axis=0), before + lowest.take(edge, axis=0))
            high[steps] = np.maximum(high.take(parent, axis=0), before + highest.take(edge, axis=0))
        return running[self.last_step], low[self.last_step], high[self.last_step]

    def edges(self, origin: int, target: int) -> list[int]:
        """The edges of one path, in driving order."""
        step, edges = self.last_step[origin, target], []
        while step >= self.first_at_depth[1]:
            edges.append(int(self.edge[step]))
            step = self.parent[step]
        return edges[::-1]

    def _running(self, terms: Floats) -> Floats:
        running = np.zeros((len(self.parent), terms.shape[1]))
        for steps, parent, edge in self._levels():
            running[steps] = running.take(parent, axis=0) + terms.take(edge, axis=0)
        return running

    def _levels(self) -> Iterator[tuple[slice, Ints, Ints]]:
        for first, after in pairwise(self.first_at_depth[1:].tolist()):
            yield slice(first, after), self.parent[first:after], self.edge[first:after]


class Router:
    """Shortest or fastest paths, as the settings ask."""

    def __init__(self, network: RoadNetwork, access: Access, roads: RoadSettings) -> None:
        self._size = len(network.junctions)
        cost = network.km / access.kmh if roads.paths == "fastest" else network.km
        # Coming out of a zone for local traffic is dear. A path that starts inside pays the same
        # at every exit, one that ends inside pays nothing, and one that passes through goes round.
        public = network.touched_by(access.allowed & ~access.local)
        cost = cost + _THROUGH_TRAFFIC_COST * (access.local & public[network.end])
        edges = np.flatnonzero(access.allowed)
        ends = network.start[edges], network.end[edges]
        self._links, kept = least_links(*ends, cost[edges], self._size)
        self._edges = edges[kept]
        self._link_keys = (network.start * self._size + network.end)[self._edges]

    def batches(self, origin_count: int) -> Iterator[slice]:
        """Origins in groups whose forest is small enough to hold."""
        step = max(_BATCH_CELLS // max(self._size, origin_count), 1)
        return (slice(first, first + step) for first in range(0, origin_count, step))

    def forest(self, origins: Ints, targets: Ints) -> Forest:
        """The paths from `origins` to `targets`."""
        previous = dijkstra(self._links, indices=origins, return_predecessors=True)[1]
        # A cell is one junction as seen from one origin. An origin is its own parent.
        row_start = np.arange(len(origins))[:, None] * self._size
        parent_cell = (row_start + np.where(previous < 0, origins[:, None], previous)).ravel()
        reached = (previous[:, targets] >= 0) | (targets == origins[:, None])
        target_cells = row_start + np.where(reached, targets, origins[:, None])
        cells = _with_ancestors(parent_cell, target_cells.ravel())
        step_of = np.empty(len(parent_cell), dtype=np.int64)
        step_of[cells] = np.arange(len(cells))
        depth = _depths(step_of[parent_cell[cells]])
        cells = cells[np.argsort(depth.astype(np.min_scalar_type(depth.max())), kind="stable")]
        step_of[cells] = np.arange(len(cells))
        keys = parent_cell[cells] % self._size * self._size + cells % self._size
        return Forest(
            parent=step_of[parent_cell[cells]],
            edge=self._edges.take(np.searchsorted(self._link_keys, keys), mode="clip"),
            first_at_depth=offsets(np.bincount(depth)),
            last_step=step_of[target_cells],
            reached=reached,
        )


def _with_ancestors(parent: Ints, leaves: Ints) -> Ints:
    """All nodes on the way from `leaves` to their roots."""
    reached = np.zeros(len(parent), dtype=bool)
    while len(leaves):
        reached[leaves] = True
        leaves = parent[leaves]
        leaves = leaves[~reached[leaves]]
    return np.flatnonzero(reached)


def _depths(parent: Ints) -> Ints:
    """Each node's number of steps from its root, by pointer jumping."""
    depth = (parent != np.arange(len(parent))).astype(np.int64)
    while (further := depth[parent]).any():
        depth += further
        parent = parent[parent]
    return depth
