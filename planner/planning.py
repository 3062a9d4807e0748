"""Planning a day: the routes and swaps that serve the most stores at the least cost."""

import math

import numpy as np

from planner.checking.checker import price_plan
from planner.checking.unserved import explain_unserved
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.search.colony import DEMAND_EXPONENT, ROUNDS
from planner.search.effort import Effort
from planner.search.kernel.state import Indices
from planner.search.running import Recipe, search_routes
from planner.search.tours import join_routes
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario

METHODS = ("ga-aco", "paper", "aco", "exact")
MAX_WORKERS = 256

_ITERATIONS_PER_STORE = 5000
_MOST_ITERATIONS = 1_500_000
_SLOWER_FROM_STORES = 700  # beyond this an iteration takes longer, so there are fewer
_WARM_SAVING = 4


def plan_routes(
    scenario: Scenario,
    *,
    method: str = "ga-aco",
    seed: int = 1,
    seconds: float | None = None,
    iterations: int | None = None,
    patience: int | None = None,
    warm_start: Plan | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> Plan:
    """Plan the first day of a scenario.

    `method` is `ga-aco`, `paper`, `aco` or `exact`. The search ends after `seconds`, after
    `iterations` (rounds of ants for `paper` and `aco`), after `patience` iterations without a
    better plan, or at Ctrl-C. `exact` has no plan until it ends, so there Ctrl-C is passed on.
    Without `seconds`, the same seed gives the same plan. `ga-aco` starts from `warm_start` if
    given, and `workers` searches run side by side.
    """
    settings = scenario.settings
    return solve(
        build_problem(scenario),
        method=method,
        seed=seed,
        seconds=seconds,
        iterations=iterations,
        patience=patience,
        warm_start=warm_start,
        workers=workers,
        energy_margin=settings.policy.energy_margin,
        time_slack=settings.policy.time_slack,
        demand_exponent=settings.planner.demand_exponent,
        progress=progress,
    )


def solve(
    problem: Problem,
    *,
    method: str = "ga-aco",
    seed: int = 1,
    seconds: float | None = None,
    iterations: int | None = None,
    patience: int | None = None,
    warm_start: Plan | None = None,
    workers: int = 1,
    energy_margin: float = 0,
    time_slack: float = 0,
    demand_exponent: float = DEMAND_EXPONENT,
    progress: Progress | None = None,
    raise_interrupt: bool = False,
) -> Plan:
    """Plan as `plan_routes` does, with the margins in hand, and price the plan without them.

    With `raise_interrupt`, Ctrl-C is passed on, for callers to whom one plan is a small step.
    """
    _check_options(method, seed, seconds, iterations, patience, workers, warm_start)
    cautious = problem.with_margins(energy_margin, time_slack)
    if not len(problem.stores) or problem.max_vehicles == 0:
        routes = []
    elif method == "exact":
        from planner.exact import solve_exact  # a kernel of its own, which few runs need

        routes = solve_exact(cautious, progress)
    else:
        recipe = Recipe(
            seed=seed,
            workers=workers,
            use_ga=method != "aco",
            use_annealing=method == "ga-aco",
            demand_exponent=demand_exponent,
            warm_tour=None if warm_start is None else _warm_tour(problem, warm_start),
            raise_interrupt=raise_interrupt,
        )
        if iterations is None and seconds is None:
            iterations = _default_iterations(recipe, len(problem.stores))
        effort = Effort(
            seconds=math.inf if seconds is None else seconds,
            iterations=math.inf if iterations is None else iterations,
            patience=patience or math.inf,
        )
        routes = search_routes(cautious, recipe, effort, progress)
    reasons = explain_unserved(cautious, routes)
    return price_plan(problem, routes, reasons, check_rule=cautious is problem)


def _check_options(
    method: str,
    seed: int,
    seconds: float | None,
    iterations: int | None,
    patience: int | None,
    workers: int,
    warm_start: Plan | None,
) -> None:
    problems = []
    if method not in METHODS:
        problems.append(f"method is {method!r}. Choose one of {', '.join(METHODS)}.")
    elif warm_start is not None and method != "ga-aco":
        problems.append(f"method {method} takes no warm start. Leave it out, or use ga-aco.")
    if seconds is not None and not 0 <= seconds < math.inf:
        problems.append(f"seconds is {seconds}. Give a time of 0 or more.")
    counts = {
        "seed": (seed, 0),
        "iterations": (iterations, 0),
        "patience": (patience, 1),
        "workers": (workers, 1),
    }
    for name, (count, least) in counts.items():
        if count is not None and not (isinstance(count, int | np.integer) and count >= least):
            problems.append(f"{name} is {count!r}. Give a whole number of {least} or more.")
    if not problems and workers > MAX_WORKERS:
        problems.append(f"workers is {workers}. Give at most {MAX_WORKERS}.")
    if problems:
        raise InputError(*problems)


def _default_iterations(recipe: Recipe, store_count: int) -> int:
    if not recipe.use_annealing:
        return ROUNDS
    most = _MOST_ITERATIONS * min(math.sqrt(_SLOWER_FROM_STORES / store_count), 1)
    iterations = int(min(_ITERATIONS_PER_STORE * store_count, most))
    return iterations if recipe.warm_tour is None else iterations // _WARM_SAVING


def _warm_tour(problem: Problem, plan: Plan) -> Indices:
    """The plan's routes, less the stops that are not among today's stores."""
    unseen = {problem.ids[store]: store for store in problem.stores.tolist()}
    routes = [[unseen.pop(stop) for stop in route.stops if stop in unseen] for route in plan.routes]
    return join_routes(routes, problem.depot)
