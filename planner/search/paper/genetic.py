"""The genetic algorithm of Yang, Gan and Huang 2024, section 3.1."""

from collections.abc import Iterator

import numpy as np

from planner.search.kernel.data import Indices
from planner.search.kernel.routing.tours import penalised_cost
from planner.search.tours import routes_of, tour_of
from planner.search.workspace import Worker
from scenarios.arrays import Floats, Ints

POPULATION = 50
GENERATIONS = 100
_CHILDREN = 45
_CROSSOVER_SHARE = 0.9
_MUTATION_SHARE = 0.05


def evolve(worker: Worker) -> Iterator[Indices]:
    """Yield the fittest tour of the first population, and then of each generation.

    An individual is a permutation of stores and route separators. Its tour may break rules.
    """
    shared, search, rng = worker
    problem, stores = shared.problem, shared.problem.stores
    routes = min(shared.fewest_trips + 1, shared.route_limit * search.most_trips)
    separators = len(problem.ids) + np.arange(routes) % len(problem.vehicles)
    sites = np.append(stores, separators).astype(np.uint32)
    alone_cost = shared.alone_cost[stores]
    penalty = 2 * alone_cost.max(initial=shared.spacing, where=alone_cost < np.inf)

    def tour(genes: Ints) -> Indices:
        return np.append(sites[-1], sites[genes])

    def fittest() -> Indices:
        return tour_of(problem, routes_of(problem, tour(population[costs.argmin()])))

    def costs_of(individuals: Ints) -> Floats:
        return np.array([penalised_cost(search, tour(genes), penalty) for genes in individuals])

    population = np.array([rng.permutation(len(sites) - 1) for _ in range(POPULATION)])
    costs = costs_of(population)
    yield fittest()
    for _ in range(GENERATIONS):
        fitness = 1 / np.maximum(costs, 1e-12)
        children = population[rng.choice(POPULATION, _CHILDREN, p=fitness / fitness.sum())]
        _breed(children, rng)
        kept = np.argsort(costs, kind="stable")[: POPULATION - _CHILDREN]
        population = np.concatenate([population[kept], children])
        costs = np.concatenate([costs[kept], costs_of(children)])
        yield fittest()


def _breed(children: Ints, rng: np.random.Generator) -> None:
    """Cross neighbouring rows and mutate a few, in place."""
    length = children.shape[1]
    cuts = np.sort(rng.integers(length, size=(len(children), 2)))
    for row in range(0, len(children) - 1, 2):
        if rng.random() < _CROSSOVER_SHARE:
            first, second = children[row], children[row + 1]
            segment = slice(cuts[row, 0], cuts[row, 1] + 1)
            first[:], second[:] = to_front(second[segment], first), to_front(first[segment], second)
    for mutant in np.flatnonzero(rng.random(len(children)) < _MUTATION_SHARE):
        pair = rng.integers(length, size=2)
        children[mutant, pair] = children[mutant, pair[::-1]]


def to_front(segment: Ints, genes: Ints) -> Ints:
    """The paper's crossover: a mate's segment goes first, and repeated genes are struck out."""
    is_new = np.ones(len(genes), dtype=bool)
    is_new[segment] = False
    return np.concatenate([segment, genes[is_new[genes]]])
