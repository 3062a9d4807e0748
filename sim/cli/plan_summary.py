"""A plan as a person reads it in a terminal."""

from planner.model.plan import Plan, Route
from scenarios.clock import format_clock
from scenarios.scenario import Scenario
from scenarios.wording import counted
from sim.cli.terminal import complain, print_table, say
from sim.report.labels import bill_label

MAIN_COSTS = ("fixed", "distance", "swap", "depot")  # shown even where they are zero

_MOST_STOPS = 14


def show_plan(plan: Plan, scenario: Scenario | None) -> None:
    """A plan with its cost; that of a benchmark file, which has no scenario, without."""
    if scenario is None:
        rows = [(n, _stops(r), f"{r.distance_km:,.2f}") for n, r in enumerate(plan.routes, 1)]
        say(f"{counted(plan.vehicles, 'route')}, distance {plan.distance_km:,.2f}", "bold")
        print_table(["Route", "Stops, [station]", "Distance>"], rows)
        return
    show_heading(scenario)
    show_routes(plan)
    parts = [(bill_label(part), f"{amount:,.2f}") for part, amount in plan.cost.to_dict().items()]
    print_table(["Cost", f"{scenario.settings.currency} a day>"], parts)
    show_note(scenario)


def warn_of_unserved(plan: Plan) -> None:
    complain(
        "warning", *(f"store {store} is unserved: {why}" for store, why in plan.unserved.items())
    )


def show_heading(scenario: Scenario) -> None:
    sites = scenario.sites
    stores = counted(len(sites.stores), "store")
    say(f"{scenario.settings.name}: {stores}, {counted(len(sites.stations), 'station')}", "bold")


def show_note(scenario: Scenario) -> None:
    if scenario.settings.note:
        say(scenario.settings.note, "dim")


def show_routes(plan: Plan) -> None:
    trucks, swaps = counted(plan.vehicles, "truck"), counted(plan.swaps, "swap")
    say(f"The plan: {trucks}, {plan.distance_km:,.2f} km, {plan.energy_kwh:,.2f} kWh, {swaps}.")
    print_table(
        ["Route", "Stops, [station]", "km>", "kWh>", "Lowest charge>", "Home>"],
        [
            (
                number,
                _stops(route),
                f"{route.distance_km:,.1f}",
                f"{route.energy_kwh:,.1f}",
                f"{min(visit.soc for visit in route.visits):.0%}",
                format_clock(route.visits[-1].arrive_min),
            )
            for number, route in enumerate(plan.routes, 1)
        ],
    )


def _stops(route: Route) -> str:
    stops = [f"[{v.site}]" if v.kind == "station" else v.site for v in route.visits]
    if len(stops) > _MOST_STOPS:
        stops[_MOST_STOPS - 3 : -2] = [f"({len(stops) - _MOST_STOPS + 1} more)"]
    return " ".join(stops)
