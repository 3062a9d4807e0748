"""GA-ACO as Yang, Gan and Huang 2024 describe it, and plain ACO."""

import math
from dataclasses import dataclass

from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.search.effort import Budget, Effort
from planner.search.paper.colony import ANTS, DEMAND_EXPONENT, ROUNDS, Colony
from planner.search.paper.genetic import evolve
from planner.search.tables import share_tables
from planner.search.tours import Found, routes_with_refills
from planner.search.workspace import Worker, new_worker

_GA_TIME_SHARE = 0.3  # where time is limited


@dataclass(frozen=True)
class PaperRun:
    routes: list[SiteRoute]
    cost_by_round: list[float]  # the best so far; infinite while a store is left out


def run_paper(
    problem: Problem,
    *,
    seed: int = 1,
    use_ga: bool = True,
    demand_exponent: float = DEMAND_EXPONENT,
) -> PaperRun:
    """One run with the paper's parameters, on a problem that has stores."""
    worker = new_worker(share_tables(problem), seed)
    bests = best_by_round(worker, Budget(Effort(iterations=ROUNDS)), use_ga, demand_exponent)
    return PaperRun(
        routes_with_refills(worker, bests[-1].tour),
        [math.inf if best.absent_count else best.cost for best in bests],
    )


def best_by_round(
    worker: Worker, budget: Budget, use_ga: bool, demand_exponent: float
) -> list[Found]:
    """The best plan so far after each round of ants. The budget counts rounds."""
    colony = Colony(worker, demand_exponent)
    if use_ga:
        for fittest in evolve(worker):  # noqa: B007
            if budget.used >= _GA_TIME_SHARE:
                break
        colony.lay(fittest)
    bests: list[Found] = []
    while not bests or budget.used < 1:
        plans = [colony.send_ant()]
        while len(plans) < ANTS and budget.used < 1:
            plans.append(colony.send_ant())
        colony.evaporate()
        for plan in plans:
            colony.lay(plan.tour)
        best = min([*bests[-1:], *plans], key=lambda plan: plan.rank)
        budget.iteration += 1
        if not bests or best is not bests[-1]:
            budget.best_iteration = budget.iteration
        bests.append(best)
    return bests
