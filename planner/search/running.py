"""Running searches side by side, in threads: the kernel frees the interpreter while it works."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from planner.compiling import needs_compiling
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.search.effort import Budget, Effort
from planner.search.genetics.migration import Migration, migrations
from planner.search.hybrid import Hybrid
from planner.search.kernel.routing.annealing import improve
from planner.search.kernel.routing.tours import penalised_cost
from planner.search.paper.colony import DEMAND_EXPONENT, Colony
from planner.search.paper.method import best_by_round
from planner.search.tables import share_tables
from planner.search.tours import Found, routes_with_refills
from planner.search.workspace import Worker, load_kernel, new_worker
from scenarios.progress import Progress

_REPORT_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to search. Without annealing this is the paper's method, with the paper's own GA."""

    seed: int = 1
    workers: int = 1
    use_ga: bool = True
    use_ants: bool = True
    use_annealing: bool = True
    demand_exponent: float = DEMAND_EXPONENT
    warm_routes: Sequence[SiteRoute] | None = None
    raise_interrupt: bool = False


def find_routes(
    problem: Problem, recipe: Recipe, effort: Effort, progress: Progress | None = None
) -> list[SiteRoute]:
    """The best routes that any worker finds for a problem that has stores, refills included."""
    report = progress or (lambda label, share: None)
    if needs_compiling(improve if recipe.use_annealing else penalised_cost):
        report("Compiling the planner (first run only)", 0.0)
    shared = share_tables(problem)
    workers = [new_worker(shared, recipe.seed, number) for number in range(recipe.workers)]
    load_kernel(workers[0].search, for_paper=not recipe.use_annealing)
    halted = threading.Event()
    budgets = [Budget(effort, halted) for _ in workers]
    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            own = zip(workers, budgets, migrations(len(workers)), strict=True)
            runs = [pool.submit(_run, recipe, *each) for each in own]
            try:
                report("Planning", 0.0)
                while wait(runs, _REPORT_SECONDS).not_done:
                    report("Planning", min(budget.used for budget in budgets))
            except KeyboardInterrupt:
                if recipe.raise_interrupt:
                    raise
        finally:
            halted.set()
    best = min((run.result() for run in runs), key=lambda found: found.rank)
    report("Planning", 1.0)
    return routes_with_refills(workers[0], best.tour)


def _run(recipe: Recipe, worker: Worker, budget: Budget, migration: Migration) -> Found:
    if not recipe.use_annealing:
        return best_by_round(worker, budget, recipe.use_ga, recipe.demand_exponent)[-1]
    try:
        colony = Colony(worker, recipe.demand_exponent) if recipe.use_ants else None
        return Hybrid(worker, budget, colony).run(recipe.warm_routes, recipe.use_ga, migration)
    finally:
        migration.leave()
