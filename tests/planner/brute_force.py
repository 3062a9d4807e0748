"""The optimum of a tiny problem, by trying every route and every way to share the stores."""

from itertools import combinations, permutations

from planner.checking.checker import BrokenPlanError, follow_routes, price_plan
from planner.model.driving import deliver, drive, late_min, set_out, swap
from planner.model.swap_rules import rule_route


def rank(problem, plan):
    """What solvers minimise, in order of importance."""
    return len(plan.unserved), plan.vehicles * problem.fewest_vehicles_first, plan.cost.total


def brute_force(problem):
    """The best plan."""
    stores = problem.stores.tolist()
    cheapest = {}
    for size in range(1, len(stores) + 1):
        for group in combinations(stores, size):
            priced = [
                (cost, stops)
                for order in permutations(group)
                for stops in _placements(problem, order)
                if (cost := _cost(problem, stops)) is not None
            ]
            if priced:
                cheapest[group] = min(priced)[1]
    trucks = problem.max_vehicles or len(stores)
    plans = (
        follow_routes(problem, [cheapest[group] for group in groups])
        for count in range(trucks + 1)
        for groups in combinations(cheapest, count)
        if sum(map(len, groups)) == len(set().union(*groups))
    )
    return min(plans, key=lambda plan: rank(problem, plan))


def _cost(problem, stops):
    others = {problem.ids[store]: "" for store in problem.stores if store not in stops}
    try:
        return price_plan(problem, [stops], others).cost.total
    except BrokenPlanError:
        return None


def _placements(problem, order):
    if problem.policy != "planned":
        return [rule_route(problem, order)]
    truck = set_out(problem, problem.demand[list(order), 0].sum())
    return _onward(problem, truck, [problem.depot], [*order, problem.depot], set())


def _onward(problem, truck, stops, ahead, passed):
    """Every way on that is in time and in charge, and passes no station twice on one arc."""
    for target in [ahead[0], *(set(problem.stations.tolist()) - passed)]:
        arrival = drive(problem, truck, target)
        if arrival.level_kwh < problem.min_kwh - 1e-9 or late_min(problem, arrival) > 1e-9:
            continue
        so_far = [*stops, target]
        if target == problem.depot:
            yield so_far
        elif target == ahead[0]:
            yield from _onward(problem, deliver(problem, arrival), so_far, ahead[1:], set())
        else:
            yield from _onward(problem, swap(problem, arrival), so_far, ahead, passed | {target})
