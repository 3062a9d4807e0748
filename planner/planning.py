"""Planning a day: the routes and swaps that serve the most stores at the least cost."""

import math

import numpy as np

from planner.checking.checker import price_plan
from planner.checking.given import warm_routes
from planner.checking.unserved import explain_unserved
from planner.methods import METHODS, check_coverage
from planner.model.plan import Plan
from planner.model.problem import Problem, build_problem
from planner.model.settling import settle, within_charge_limits
from planner.model.splitting import Split
from planner.search.effort import Effort
from planner.search.paper.colony import ROUNDS
from planner.search.running import Recipe, find_routes
from scenarios.assumptions import warn_of_assumptions
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario

MAX_WORKERS = 256

_ITERATIONS_PER_STORE = 5000
_MOST_ITERATIONS = 1_500_000
_SLOWER_FROM_STORES = 700  # beyond this an iteration takes longer, so there are fewer
_SLOWER_WITH_TRIPS = 4  # a long day has more refills to place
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
    """Plan a scenario's day: with dated orders, the first working date that has any.

    The search ends at the first of `seconds`, `iterations` and `patience`, or at Ctrl-C, and gives
    its best plan. `exact` has no plan until it ends, so there Ctrl-C is passed on.

    Args:
        scenario: What to plan.
        method: `ga-aco` (default), the paper's own `paper`, plain `aco`, or `exact`.
        seed: The search's random seed, default 1. Without `seconds`, it fixes the plan.
        seconds: The longest time to search, in seconds. Default: no limit.
        iterations: The most iterations, which are rounds of ants for `paper` and `aco`. Default:
            by the number of stores, unless `seconds` is given.
        patience: The most iterations without a better plan. Default: no limit.
        warm_start: A plan for `ga-aco` to start from. Default: none.
        workers: How many searches run side by side, default 1.
        progress: Called with a label and the share done, from 0 to 1. Default: none.

    Returns:
        The plan that serves the most stores, and of those the cheapest that was found. Its
        `unserved` gives the reason for each store left out.

    Raises:
        InputError: An argument is out of range, the scenario has no depot, `warm_start` belongs
            to another scenario, or `method` does not cover the scenario.
    """
    warn_of_assumptions(scenario)
    return solve(
        build_problem(scenario),
        method=method,
        seed=seed,
        seconds=seconds,
        iterations=iterations,
        patience=patience,
        warm_start=warm_start,
        workers=workers,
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
    progress: Progress | None = None,
    raise_interrupt: bool = False,
) -> Plan:
    """Plan as `plan_routes` does: with the problem's safety margins, but priced without them.

    With `raise_interrupt`, Ctrl-C is passed on, for callers to whom one plan is a small step.
    """
    _check_options(method, seed, seconds, iterations, patience, workers, warm_start)
    check_coverage(problem, method)
    cautious = problem.cautious()
    split = Split(cautious)
    parts = split.parts
    warm = None if warm_start is None else split.apart(warm_routes(problem, warm_start))
    if not len(parts.stores) or not parts.has_trucks:
        routes = []
    elif method == "exact":
        from planner.exact import solve_exact  # a kernel of its own, which few runs need

        routes = solve_exact(parts, progress)
    else:
        recipe = Recipe(
            seed=seed,
            workers=workers,
            use_ga=method != "aco",
            use_annealing=method == "ga-aco",
            demand_exponent=problem.demand_exponent,
            warm_routes=warm,
            raise_interrupt=raise_interrupt,
        )
        if iterations is None and seconds is None:
            iterations = _default_iterations(recipe, parts)
        effort = Effort(
            seconds=math.inf if seconds is None else seconds,
            iterations=math.inf if iterations is None else iterations,
            patience=patience or math.inf,
        )
        routes = find_routes(parts, recipe, effort, progress)
    # Without its margins a truck charges higher up a taper, so depart in time for the slowest pace.
    timed = parts if cautious is problem else parts.with_vehicles(tapers={})
    routes = [settle(timed, route) for route in routes]
    reasons = explain_unserved(parts, routes, problem.margins)
    joined = [within_charge_limits(problem, split.joined(route)) for route in routes]
    return price_plan(problem, joined, reasons, check_rule=cautious is problem)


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


def _default_iterations(recipe: Recipe, problem: Problem) -> int:
    if not recipe.use_annealing:
        return ROUNDS
    store_count = len(problem.stores)
    most = _MOST_ITERATIONS * min(math.sqrt(_SLOWER_FROM_STORES / store_count), 1)
    if any(vehicle.trips > 1 for vehicle in problem.vehicles):
        most /= _SLOWER_WITH_TRIPS
    iterations = int(min(_ITERATIONS_PER_STORE * store_count, most))
    return iterations if recipe.warm_routes is None else iterations // _WARM_SAVING
