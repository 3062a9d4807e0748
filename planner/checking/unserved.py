"""Why a plan leaves a store out: which limit, by how much, and which setting to change."""

from collections import Counter
from collections.abc import Sequence

from planner.checking.alone import OwnTruck, Stage
from planner.checking.checker import left_out
from planner.checking.crowded import PlannedRoutes
from planner.checking.faults import count_setting
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from scenarios.wording import counted


def explain_unserved(
    problem: Problem, routes: Sequence[SiteRoute], margins: Sequence[str] = ()
) -> dict[str, str]:
    """For each store that `routes` leave out, its id and a sentence on what stops it.

    `margins` are the keys of the safety margins that have been applied to `problem`.
    """
    stores = left_out(problem, routes)
    if not stores:
        return {}
    fleet = _AllTrucks(problem, routes)
    hint = f" The plan also keeps the margin of {' and '.join(margins)}." if margins else ""
    parts = Counter(problem.ids[store] for store in problem.stores.tolist())
    missed = Counter(problem.ids[store] for store in stores)
    reasons = {}
    for store_id, store in {problem.ids[store]: store for store in stores}.items():
        lack = f"{counted(missed[store_id], 'part')} of its {parts[store_id]} cannot be served: "
        reasons[store_id] = lack * (parts[store_id] > 1) + fleet.obstacle(store, hint)
    return reasons


class _AllTrucks:
    """All trucks: first each on a trip of its own, and then on the routes as they stand."""

    def __init__(self, problem: Problem, routes: Sequence[SiteRoute]) -> None:
        self._problem = problem
        self._alone = [OwnTruck(problem, index) for index in range(len(problem.vehicles))]
        self._routes = PlannedRoutes(problem, routes)
        self._spare = [each.is_available for each in problem.remainder((), routes).vehicles]

    def obstacle(self, store: int, margin_hint: str) -> str:
        problem = self._problem
        obstacles = [truck.obstacle(store) for truck in self._alone]
        able = [index for index, found in enumerate(obstacles) if found is None]
        if any(self._spare[index] for index in able):
            return "a spare truck could serve it, but the search did not use one. Plan for longer."
        if able:
            return self._all_in_use(store, able) + margin_hint
        found = [(obstacle, index) for index, obstacle in enumerate(obstacles) if obstacle]
        (stage, _, sentence), index = max(found, key=lambda each: (each[0].stage, -each[0].excess))
        if stage <= Stage.ROAD:
            return sentence
        vehicle, who = problem.vehicles[index], []
        if problem.names_types and len(problem.counts) > 1:
            who.append(f"for type {vehicle.type_name}")
        if len({each.depot for each in problem.vehicles}) > 1 and stage > Stage.LOAD:
            who.append(f"from depot {problem.ids[vehicle.depot]}")
        nearest = f"{' '.join(who)}, which comes closest, " if who else ""
        return nearest + sentence + margin_hint

    def _all_in_use(self, store: int, able: Sequence[int]) -> str:
        problem = self._problem
        vehicles = [problem.vehicles[index] for index in able]
        counts = {count_setting(problem, each): each.count for each in vehicles}
        limited = ", ".join(f"{key} = {n}" for key, n in counts.items() if n is not None)
        trucks = (
            "every truck" if len(able) == len(self._alone) else "every truck that could serve it"
        )
        in_use = f"{trucks} is in use" + (f" ({limited})" if limited else "")
        remedy = f"Raise {next(iter(counts))}"
        if all(count == 0 for count in counts.values()):
            return f"there is no truck that could serve it ({limited}). {remedy}."
        if obstacle := self._routes.obstacle(store, able):
            return f"{in_use}, and {obstacle[0]}. {remedy}, or {obstacle[1]}."
        return f"{in_use}. {remedy}."
