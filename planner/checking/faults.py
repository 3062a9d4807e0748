"""The rules that a plan must keep, each as a sentence on how it is broken."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from planner.model.driving import REFILLS, SLACK, Step, arc_loads, overrun_min
from planner.model.problem import Problem
from planner.model.route import SiteRoute
from planner.model.swap_rules import rule_route
from planner.model.vehicle import Vehicle
from scenarios.clock import format_clock
from scenarios.travel import NO_ROAD_KM
from scenarios.wording import counted


def is_driven(route: SiteRoute) -> bool:
    """Whether a route leaves the depot. Other tools list an idle truck as an empty route."""
    return len(set(route.stops)) > 1


def served_shares(problem: Problem, routes: Sequence[SiteRoute]) -> dict[int, float]:
    """For each store that is visited, how much of its order is delivered."""
    shares: dict[int, float] = {}
    for route in routes:
        for at, site in enumerate(route.stops):
            if problem.kinds[site] == "store":
                shares[site] = shares.get(site, 0.0) + route.share(at)
    return shares


def truck_name(problem: Problem, vehicle: Vehicle) -> str:
    if vehicle.numbers:
        return f"vehicle {vehicle.numbers[0]}"
    return f"type {vehicle.type_name}" if problem.names_types else "a truck"


def count_setting(problem: Problem, vehicle: Vehicle) -> str:
    """Where the number of trucks like `vehicle` is set."""
    if vehicle.numbers:
        return f"the number of vehicles like {vehicle.numbers[0]}"
    return f"vehicle_types.{vehicle.type_name}." * problem.names_types + "vehicle.count"


def layout_faults(problem: Problem, routes: Sequence[SiteRoute]) -> Iterator[str]:
    """What keeps routes from being driven at all, each with its remedy."""
    for number, route in enumerate(routes, 1):
        if not all(0 <= site < len(problem.ids) for site in route.stops):
            yield f"route {number} has a stop that is no site. Remove it."
            return
        yield from (f"route {number} {fault}" for fault in route_layout_faults(problem, route))
    visits = Counter(site for route in routes for site in route.stops)
    for site, share in served_shares(problem, routes).items():
        if visits[site] > 1 and not problem.may_split:
            yield (
                f"store {problem.ids[site]} is visited {visits[site]} times. "
                "Keep one visit, or set orders.split = true."
            )
        elif share > 1 + SLACK:
            yield f"the shares of store {problem.ids[site]} add up to {share:g}. Make them 1."


def route_layout_faults(problem: Problem, route: SiteRoute) -> Iterator[str]:
    vehicle, ids, stops = problem.vehicles[route.vehicle], problem.ids, route.stops
    home = ids[vehicle.depot]
    if len(stops) < 2 or stops[0] != vehicle.depot or stops[-1] != vehicle.depot:
        yield f"does not run from depot to depot. Put {home} at both ends."
        return
    if len(route.trips) > vehicle.trips:
        yield (
            f"passes the depot {home} midway, which makes {len(route.trips)} trips where day.trips "
            f"is {vehicle.trips}. Split it there, or raise day.trips."
        )
    for site in dict.fromkeys(stops):
        kind = problem.kinds[site]
        if kind == "depot" and site != vehicle.depot:
            yield f"calls at depot {ids[site]}, but a truck keeps to one depot. Reload at {home}."
        elif not vehicle.allowed[site]:
            keys = "" if kind == "store" else " or vehicle.refill"
            yield (
                f"stops at {kind} {ids[site]}, where {truck_name(problem, vehicle)} may not call. "
                f"Remove the stop, or change that site's vehicle_types{keys}."
            )
    for origin, target in pairwise(stops):
        if vehicle.km[origin, target] >= NO_ROAD_KM:
            yield f"drives from {ids[origin]} to {ids[target]}, where there is no road. Plan again."
    yield from _amount_faults(problem, route)


def _amount_faults(problem: Problem, route: SiteRoute) -> Iterator[str]:
    calls = sum(problem.kinds[site] == "charger" for site in route.stops)
    if route.charge_kwh and len(route.charge_kwh) != calls:
        yield (
            f"has {counted(calls, 'call')} at chargers, but {len(route.charge_kwh)} under "
            "charge_kwh. Give an amount for each call, or leave charge_kwh out."
        )
    if wrong := [kwh for kwh in route.charge_kwh if not -SLACK <= kwh < math.inf]:
        yield f"has charge_kwh = {wrong[0]:g}. Give an amount of 0 or more."
    if route.shares and len(route.shares) != len(route.stops):
        yield (
            f"has {len(route.stops)} stops, but {len(route.shares)} under shares. "
            "Give a share for each stop, or leave shares out."
        )
    if wrong := [share for share in route.shares if not 0 <= share <= 1 + SLACK]:
        yield f"has a share of {wrong[0]:g}. Give one from 0 to 1."


def fleet_faults(problem: Problem, routes: Sequence[SiteRoute]) -> Iterator[str]:
    """Where routes that can be driven need more trucks, or larger ones, than there are."""
    used = Counter(route.vehicle for route in routes if is_driven(route))
    of_type = Counter(problem.vehicles[index].type_name for index in used.elements())
    for name, vehicle in {each.type_name: each for each in problem.vehicles}.items():
        if vehicle.count is not None and of_type[name] > vehicle.count:
            which = f" of {truck_name(problem, vehicle)}" if len(problem.counts) > 1 else ""
            yield (
                f"the plan has {counted(of_type[name], 'route')}{which}, but "
                f"{count_setting(problem, vehicle)} is {vehicle.count}. Raise it, or plan again."
            )
    for index, vehicle in enumerate(problem.vehicles):
        if vehicle.depot_count is not None and used[index] > vehicle.depot_count:
            yield (
                f"{counted(used[index], 'route')} of {truck_name(problem, vehicle)} leave depot "
                f"{problem.ids[vehicle.depot]}, which has {vehicle.depot_count}. Plan again."
            )
    for number, route in enumerate(routes, 1):
        yield from (f"route {number} {fault}" for fault in load_faults(problem, route))


def load_faults(problem: Problem, route: SiteRoute) -> Iterator[str]:
    vehicle, loads = problem.vehicles[route.vehicle], arc_loads(problem, route)
    for (name, limit), load in zip(vehicle.limits.items(), loads.T, strict=True):
        arc = int(load.argmax())
        if load[arc] > limit + SLACK:
            origin, where = route.stops[arc], ""
            if origin != vehicle.depot:
                where = f" on leaving {problem.ids[origin]}"
            elif len(route.trips) > 1:
                where = f" for trip {list(route.stops[: arc + 1]).count(origin)}"
            yield (
                f"loads {load[arc]:g} {name}{where}, but {truck_name(problem, vehicle)} holds "
                f"{limit:g}. Move a store to another route."
            )


def step_faults(problem: Problem, route: SiteRoute, steps: Sequence[Step]) -> Iterator[str]:
    """Where a route that has its departure comes too late or with too little charge."""
    vehicle, depart_min = problem.vehicles[route.vehicle], route.depart_min
    assert depart_min is not None
    if not vehicle.start_min - SLACK <= depart_min <= vehicle.latest_start_min + SLACK:
        yield f"departs at {format_clock(depart_min)}, outside day.start to day.latest_start"
    for step in steps:
        arrival = step.arrival
        stop = f"{step.kind} {problem.ids[arrival.site]}"
        if arrival.lowest_kwh < -SLACK:
            yield f"empties its battery on the way to {stop}, {-arrival.lowest_kwh:.3g} kWh short"
        elif arrival.level_kwh < vehicle.floor_kwh - SLACK:
            yield (
                f"reaches {stop} with {arrival.level_kwh:.2f} kWh, below the "
                f"{vehicle.floor_kwh:.2f} kWh of policy.min_soc"
            )
        if step.late_min:
            deadline = "day.end" if step.kind == "depot" else "it closes"
            yield (
                f"reaches {stop} {step.late_min:.3g} min after {deadline} at "
                f"{format_clock(vehicle.close_min[arrival.site])}"
            )
    over_min = overrun_min(vehicle, route, steps)
    if over_min > SLACK:
        yield f"takes {over_min:.3g} min longer than day.max_shift_min = {vehicle.max_shift_min:g}"


def rule_faults(problem: Problem, route: SiteRoute) -> Iterator[str]:
    """Where a truck that follows a swap rule does not swap as the rule says."""
    policy = problem.vehicles[route.vehicle].policy
    if policy == "planned":
        return
    both = _refills_before(problem, route), _refills_before(problem, rule_route(problem, route))
    for (stop, used), (_, picked) in zip(*both, strict=True):
        if used != picked:
            yield f"swaps at {used} before {stop}, where the {policy} rule picks {picked}"
            return


def _refills_before(problem: Problem, route: SiteRoute) -> Iterator[tuple[str, str]]:
    passed: list[str] = []
    for site in route.stops[1:]:
        stop = f"{problem.kinds[site]} {problem.ids[site]}"
        if problem.kinds[site] in REFILLS:
            passed.append(stop)
        else:
            yield stop, " and ".join(passed) or "no station"
            passed = []
