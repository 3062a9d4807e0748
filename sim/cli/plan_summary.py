"""A plan as a person reads it in a terminal."""

from collections import Counter
from collections.abc import Sequence

from planner.model.plan import Plan, Route
from scenarios.clock import format_clock
from scenarios.scenario import Scenario
from scenarios.wording import counted
from sim.cli.terminal import complain, print_table, say
from sim.report.labels import bill_label, site_counts

MAIN_COSTS = ("fixed", "distance", "swap", "depot")  # shown even where they are zero

_MOST_STOPS = 24


def show_plan(plan: Plan, scenario: Scenario) -> None:
    show_heading(scenario)
    show_routes(plan, scenario)
    parts = [
        (bill_label(part), f"{amount:,.2f}")
        for part, amount in plan.cost.to_dict().items()
        if amount or part in (*MAIN_COSTS, "total")
    ]
    print_table(["Cost", f"{scenario.settings.currency} a day>"], parts)
    show_note(scenario)


def show_benchmark_plan(plan: Plan) -> None:
    """Distance and cost are in the file's own units."""
    distance, cost = f"{plan.distance_km:,.2f}", f"{plan.cost.total:,.2f}"
    headline = f"{counted(plan.vehicles, 'route')}, distance {distance}"
    say(headline + f", cost {cost}" * (cost != distance), "bold")
    is_numbered = any(route.vehicle for route in plan.routes)
    print_table(
        ["Vehicle" if is_numbered else "Route", "Stops, [station]", "Distance>"],
        [
            (route.vehicle or number, _stops(route), f"{route.distance_km:,.2f}")
            for number, route in enumerate(plan.routes, 1)
        ],
    )


def warn_of_unserved(plan: Plan) -> None:
    complain(
        "warning", *(f"store {store} is unserved: {why}" for store, why in plan.unserved.items())
    )


def show_heading(scenario: Scenario) -> None:
    say(f"{scenario.settings.name}: {', '.join(site_counts(scenario.sites.kinds))}", "bold")


def show_note(scenario: Scenario) -> None:
    if scenario.settings.note:
        say(scenario.settings.note, "dim")


def show_routes(plan: Plan, scenario: Scenario) -> None:
    routes, has_trips = plan.routes, plan.trips > plan.vehicles
    types = Counter(route.vehicle_type for route in routes if route.vehicle_type)
    mix = ", ".join(f"{name} {count:,}" for name, count in types.items())
    trucks = counted(plan.vehicles, "truck") + f" ({mix})" * bool(mix)
    trips = f", {counted(plan.trips, 'trip')}" * has_trips
    driven = f"{plan.distance_km:,.2f} km, {plan.energy_kwh:,.2f} kWh"
    charges = sum(len(route.charge_kwh) for route in routes)
    refills = counted(plan.swaps, "swap") + f", {counted(charges, 'fast charge')}" * bool(charges)
    say(f"The plan: {trucks}{trips}, {driven}, {refills}.")
    departures = {route.depart_min for route in routes} | {scenario.settings.day.start_min}
    columns: dict[str, Sequence[object]] = {
        "Route": range(1, len(routes) + 1),
        "Type": [route.vehicle_type for route in routes if types],
        "Stops, [station]": [_stops(route) for route in routes],
        "Trips>": [route.trips for route in routes if has_trips],
        "km>": [f"{route.distance_km:,.1f}" for route in routes],
        "kWh>": [f"{route.energy_kwh:,.1f}" for route in routes],
        "Lowest charge>": [_lowest_charge(route, scenario) for route in routes],
        "Leaves>": [format_clock(route.depart_min) for route in routes if len(departures) > 1],
        "Home>": [format_clock(route.return_min) for route in routes],
    }
    shown = {header: cells for header, cells in columns.items() if cells}
    print_table(list(shown), zip(*shown.values(), strict=True))


def _lowest_charge(route: Route, scenario: Scenario) -> str:
    own = scenario.vehicle_types.get(route.vehicle_type or "", scenario)
    lowest_soc = min(visit.soc for visit in route.visits)
    return "-" if own.settings.vehicle.burns_fuel else f"{lowest_soc:.0%}"


def _stops(route: Route) -> str:
    stops = [v.site if v.kind in ("store", "depot") else f"[{v.site}]" for v in route.visits]
    if len(stops) > _MOST_STOPS:
        stops[_MOST_STOPS - 3 : -2] = [f"({len(stops) - _MOST_STOPS + 1} more)"]
    return " ".join(stops)
