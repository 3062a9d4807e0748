"""Pricing routes and judging them. This shares no code with the search whose plans it checks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from planner.model.driving import SLACK, Departure, Step, late_min, start_min, walk
from planner.model.plan import Cost, Plan, Route, Visit
from planner.model.problem import Problem
from planner.model.swap_rules import rule_station
from scenarios.clock import format_clock
from scenarios.energy import deep_km
from scenarios.prices import refill_cost

Routes = Sequence[Sequence[int]]

NOT_IN_PLAN = "no route of the plan visits it"


class BrokenPlanError(RuntimeError):
    """A plan breaks a rule of its problem."""


def price_plan(
    problem: Problem,
    routes: Routes,
    unserved: Mapping[str, str] | None = None,
    *,
    check_rule: bool = True,
) -> Plan:
    """Price routes of site indices, or raise `BrokenPlanError` naming the rule and the stop.

    `unserved` gives the reason for each store left out. Swaps that were placed with safety
    margins are not those that a swap rule picks without them: pass `check_rule=False`.
    """
    unserved = dict(unserved or {})
    _refuse(layout_faults(problem, routes))
    _refuse(fleet_faults(problem, routes))
    _refuse(_coverage_faults(problem, routes, unserved))
    trips = [walk(problem, stops) for stops in routes]
    for number, steps in enumerate(trips, 1):
        _refuse(_step_faults(problem, number, steps))
        if check_rule and problem.policy != "planned":
            _refuse(_rule_faults(problem, number, steps))
    return Plan(tuple(_price(problem, steps) for steps in trips), unserved)


def follow_routes(problem: Problem, routes: Routes) -> Plan:
    """Price routes as they are, whatever rules they break."""
    priced = tuple(_price(problem, walk(problem, stops)) for stops in routes)
    return Plan(priced, {problem.ids[store]: NOT_IN_PLAN for store in left_out(problem, routes)})


def left_out(problem: Problem, routes: Routes) -> list[int]:
    """The stores with an order that no route visits."""
    visited = {site for stops in routes for site in stops}
    return [store for store in problem.stores.tolist() if store not in visited]


def is_driven(problem: Problem, stops: Sequence[int]) -> bool:
    """Whether a route leaves the depot. Other tools list an idle truck as an empty route."""
    return any(site != problem.depot for site in stops)


def layout_faults(problem: Problem, routes: Routes) -> Iterator[str]:
    """What keeps routes from being driven at all, each with its remedy."""
    ids, depot = problem.ids, problem.depot
    for number, stops in _numbered(problem, routes):
        if not all(0 <= site < len(ids) for site in stops):
            yield f"route {number} has a stop that is no site. Remove it."
            return
        if len(stops) < 2 or stops[0] != depot or stops[-1] != depot:
            yield f"route {number} does not run from depot to depot. Put {ids[depot]} at both ends."
        elif depot in stops[1:-1]:
            yield f"route {number} passes the depot {ids[depot]} midway. Split it there."
    repeatable = {depot, *problem.stations.tolist()}
    for site, count in Counter(site for stops in routes for site in stops).items():
        if count > 1 and site not in repeatable:
            yield f"store {ids[site]} is visited {count} times. Keep one visit."


def fleet_faults(problem: Problem, routes: Routes) -> Iterator[str]:
    """Where routes that can be driven need more trucks, or larger ones, than there are."""
    driven = _numbered(problem, routes)
    if problem.max_vehicles is not None and len(driven) > problem.max_vehicles:
        yield (
            f"the plan has {len(driven)} routes, but vehicle.count is {problem.max_vehicles}. "
            "Raise it, or plan again."
        )
    for number, stops in driven:
        yield from _overloads(problem, number, stops)


def driving_faults(problem: Problem, routes: Routes) -> Iterator[str]:
    """Where routes that can be driven come too late or with too little charge."""
    for number, stops in _numbered(problem, routes):
        yield from _step_faults(problem, number, walk(problem, stops))


def _numbered(problem: Problem, routes: Routes) -> list[tuple[int, Sequence[int]]]:
    return [(n, stops) for n, stops in enumerate(routes, 1) if is_driven(problem, stops)]


def _refuse(faults: Iterator[str]) -> None:
    if fault := next(faults, None):
        raise BrokenPlanError(fault)


def _overloads(problem: Problem, number: int, stops: Sequence[int]) -> Iterator[str]:
    loads = problem.demand[sorted(set(stops))].sum(axis=0)
    for (name, limit), load in zip(problem.limits.items(), loads, strict=True):
        if load > limit + SLACK:
            yield (
                f"route {number} loads {load:g} {name}, but a truck holds {limit:g}. "
                "Move a store to another route."
            )


def _coverage_faults(
    problem: Problem, routes: Routes, unserved: Mapping[str, str]
) -> Iterator[str]:
    stores = set(problem.stores.tolist())
    known = {problem.depot, *stores, *problem.stations.tolist()}
    for number, stops in enumerate(routes, 1):
        for site in sorted(set(stops) - known):
            yield f"route {number} visits store {problem.ids[site]}, which has no order"
        if stores.isdisjoint(stops):
            yield f"route {number} serves no store"
    missing = {problem.ids[store] for store in left_out(problem, routes)}
    for store_id in sorted(missing - unserved.keys()):
        yield f"store {store_id} is neither served nor reported as unserved"
    for store_id in sorted(unserved.keys() - missing):
        yield f"{store_id} is reported as unserved, but is not a store that the routes leave out"


def _step_faults(problem: Problem, number: int, steps: Sequence[Step]) -> Iterator[str]:
    for step in steps:
        arrival = step.arrival
        stop = f"{step.kind} {problem.ids[arrival.site]}"
        if arrival.lowest_kwh < -SLACK:
            yield (
                f"route {number} empties its battery on the way to {stop}, "
                f"{-arrival.lowest_kwh:.3g} kWh short"
            )
        elif problem.policy == "planned" and arrival.level_kwh < problem.min_kwh - SLACK:
            yield (
                f"route {number} reaches {stop} with {arrival.level_kwh:.2f} kWh, below the "
                f"{problem.min_kwh:.2f} kWh of policy.min_soc"
            )
        if late_min(problem, arrival) > SLACK:
            deadline = "day.end" if step.kind == "depot" else "it closes"
            yield (
                f"route {number} reaches {stop} {late_min(problem, arrival):.3g} min after "
                f"{deadline} at {format_clock(problem.close_min[arrival.site])}"
            )


def _rule_faults(problem: Problem, number: int, steps: Sequence[Step]) -> Iterator[str]:
    def named(stations: Sequence[int]) -> str:
        return " and ".join(f"station {problem.ids[site]}" for site in stations) or "no station"

    truck, used = steps[0].before, []
    for step in steps:
        site = step.arrival.site
        if step.kind == "station":
            used.append(site)
            continue
        station = rule_station(problem, truck, site)
        picked = [] if station is None else [station]
        if used != picked:
            yield (
                f"route {number} swaps at {named(used)} before {step.kind} {problem.ids[site]}, "
                f"where the {problem.policy} rule picks {named(picked)}"
            )
        truck, used = step.after, []


def _price(problem: Problem, steps: Sequence[Step]) -> Route:
    rates, full_kwh, deep_kwh = problem.rates, problem.battery_kwh, problem.deep_kwh
    visits = [_visit(problem, step) for step in steps]
    distance_km = sum(visit.km for visit in visits)
    swapped_kwh = [step.arrival.level_kwh for step in steps if step.kind == "station"]
    home_kwh = steps[-1].arrival.level_kwh
    swap_costs = [
        refill_cost(level_kwh, full_kwh, deep_kwh, rates.swap_kwh, rates.swap_deep_kwh)
        for level_kwh in swapped_kwh
    ]
    return Route(
        visits=(_departure(problem, steps[0].before), *visits),
        distance_km=distance_km,
        energy_kwh=sum(visit.kwh for visit in visits),
        swaps=len(swapped_kwh),
        deep_km=sum(
            deep_km(visit.km, step.before.level_kwh, step.arrival.level_kwh, deep_kwh)
            for visit, step in zip(visits, steps, strict=True)
        ),
        cost=Cost(
            fixed=float(rates.vehicle_day),
            distance=rates.km * distance_km,
            swap=sum(swap_costs, 0.0),
            depot=refill_cost(home_kwh, full_kwh, deep_kwh, rates.depot_kwh, rates.depot_deep_kwh),
        ),
    )


def _departure(problem: Problem, truck: Departure) -> Visit:
    """The depot as a route's first visit, which no arc leads to."""
    now_min, soc = truck.time_min, truck.level_kwh / problem.battery_kwh
    return Visit(problem.ids[truck.site], "depot", now_min, now_min, now_min, 0.0, 0.0, 0.0, soc)


def _visit(problem: Problem, step: Step) -> Visit:
    before, arrival = step.before, step.arrival
    return Visit(
        site=problem.ids[arrival.site],
        kind=step.kind,
        arrive_min=arrival.time_min,
        start_min=start_min(problem, arrival),
        depart_min=step.after.time_min,
        km=float(problem.km[before.site, arrival.site]),
        load_kg=before.load_kg,
        kwh=before.level_kwh - arrival.level_kwh,
        soc=arrival.level_kwh / problem.battery_kwh,
    )
