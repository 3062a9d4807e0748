"""Plans and results as a person reads them in a terminal."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from planner.model.plan import Plan, Route
from scenarios.clock import format_clock
from scenarios.scenario import Scenario
from scenarios.wording import counted
from sim.cli.terminal import complain, print_table, say
from sim.studies.evidence import wording
from sim.studies.evidence.results import Result
from sim.world import BILL_PARTS

Figure = Mapping[str, float | None]  # mean, low and high, as JSON holds them

_MOST_STOPS = 14
_MAIN_FIGURES = (
    "km_per_day", "kwh_per_day", "swaps_per_day", "deep_km_per_day", "depot_peak_kw",
    "deep_share", "stranded_share", "late_share", "unserved_share",
)  # fmt: skip
_FIGURES_IF_ANY = ("overtime_share", "short_night_share", "diverted_share", "wear_cost_per_day")
_CHANGES = ("cost_per_day", "km_per_day", "swaps_per_day", "deep_share", "late_share")


def show_plan(plan: Plan, scenario: Scenario | None) -> None:
    """A plan with its cost; that of a benchmark file, which has no scenario, without."""
    if scenario is None:
        rows = [(n, _stops(r), f"{r.distance_km:,.2f}") for n, r in enumerate(plan.routes, 1)]
        say(f"{counted(plan.vehicles, 'route')}, distance {plan.distance_km:,.2f}", "bold")
        print_table(["Route", "Stops, [station]", "Distance>"], rows)
        return
    _show_heading(scenario)
    _show_routes(plan)
    parts = [(part, f"{amount:,.2f}") for part, amount in plan.cost.to_dict().items()]
    print_table(["Cost", f"{scenario.settings.currency} a day>"], parts)
    _show_note(scenario)


def show_result(result: Result, with_plan: bool) -> None:
    summary = result.to_dict()
    _show_heading(result.scenario)
    if with_plan and result.plan:
        _show_routes(result.plan)
        say()
        if result.scenario.settings.policy.replan:
            say("That is the plan to start from: each day is planned anew for its own orders.")
    warmup = f" after {result.warmup_days} to warm up" if result.warmup_days else ""
    reps = counted(result.reps, "replication")
    say(f"Simulated {counted(result.days, 'day')}{warmup}, {reps}, seed {result.seed}.")
    _TABLES[summary["study"]](summary, result.plan is not None)
    say()
    say(result.answer, "bold")
    _show_note(result.scenario)


def warn_of_unserved(plan: Plan) -> None:
    complain(
        "warning", *(f"store {store} is unserved: {why}" for store, why in plan.unserved.items())
    )


def _show_heading(scenario: Scenario) -> None:
    sites = scenario.sites
    stores = counted(len(sites.stores), "store")
    say(
        f"{scenario.settings.name}: {stores}, {counted(len(sites.stations), 'station')}",
        "bold",
    )


def _show_note(scenario: Scenario) -> None:
    if scenario.settings.note:
        say(scenario.settings.note, "dim")


def _show_routes(plan: Plan) -> None:
    trucks, swaps = counted(plan.vehicles, "truck"), counted(plan.swaps, "swap")
    say(f"The plan: {trucks}, {plan.distance_km:,.2f} km, {plan.energy_kwh:,.2f} kWh, {swaps}.")
    print_table(
        ["Route", "Stops, [station]", "km>", "kWh>", "Lowest>", "Home>"],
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


def _number(name: str, value: float | None, signed: bool = False) -> str:
    if value is None:
        return "-"
    text = wording.value(name, value)
    return f"+{text}" if signed and value > 0 else text


def _figure(name: str, figure: Figure, signed: bool = False) -> str:
    """A mean, with its interval if it has one."""
    mean, low, high = (_number(name, figure[end], signed) for end in ("mean", "low", "high"))
    return mean if low == high else f"{mean} ({low} to {high})"


def _show_simulation(summary: dict[str, Any], has_fleet: bool) -> None:
    metrics = summary["metrics"]
    if has_fleet:
        parts = dict.fromkeys(("fixed", "distance", "swap", "depot"), 0.0)
        for item, figure in summary["costs"].items():
            if figure["mean"]:
                part = item if BILL_PARTS[item] == "other" else BILL_PARTS[item]
                parts[part] = parts.get(part, 0.0) + figure["mean"]
        parts["total"] = metrics["cost_per_day"]["mean"]
        days = summary["days"]
        print_table(
            ["Bill", f"{summary['currency']} a day>", f"in {counted(days, 'day')}>"],
            [(part, f"{mean:,.2f}", f"{mean * days:,.2f}") for part, mean in parts.items()],
        )
        shown = [*_MAIN_FIGURES, *(name for name in _FIGURES_IF_ANY if metrics[name]["mean"])]
        rows = [(name, _figure(name, metrics[name])) for name in shown]
        print_table(["Figure", _mean_header(summary)], rows)
    names = ("swaps_per_day", "wait_min", "wait_p95_min", "lost_share")
    print_table(
        ["Station", *(f"{name}>" for name in names)],
        [
            (
                station,
                *(
                    _figure(name, own[name])
                    if name == "wait_min"
                    else _number(name, own[name]["mean"])
                    for name in names
                ),
            )
            for station, own in summary["stations"].items()
            if own["swaps_per_day"]["mean"] or own["lost_share"]["mean"]
        ],
    )


def _mean_header(summary: dict[str, Any]) -> str:
    return "Mean (95% interval)>" if summary["reps"] > 1 else "Value>"


def _show_robustness(summary: dict[str, Any], has_fleet: bool) -> None:
    _show_simulation(summary, has_fleet)
    risks = ("deep_share", "stranded_share", "late_share", "overtime_share")
    routes = sorted(summary["routes"], key=lambda row: -sum(row[r]["mean"] or 0 for r in risks))
    print_table(
        ["Route", *(f"{risk}>" for risk in risks)],
        [(row["route"], *(_number(risk, row[risk]["mean"]) for risk in risks)) for row in routes],
        most_rows=10,
    )

    rows = [_stress_row(stress) for stress in summary["stresses"]]
    print_table(["Stress", "Takes>", "Breaks at>", "By"], rows)


def _stress_row(stress: dict[str, Any]) -> list[str]:
    cause = stress["broken_by"] or "-"
    if stress["station"] is not None:
        return [
            f"station {stress['station']} closed",
            "yes" if stress["takes"] else "no",
            "",
            cause,
        ]
    name = stress["stress"].replace("_", " ")
    levels = (wording.stress_level(stress["unit"], stress[end]) for end in ("takes", "breaks_at"))
    return [name, *levels, cause]


def _show_capacity(summary: dict[str, Any], _: bool) -> None:
    designs = summary["designs"]
    aimed = dict.fromkeys(re.split("[<>]", target)[0] for target in summary["targets"])
    main, second, *_others = aimed | dict.fromkeys(("wait_min", "lost_share"))
    # Those nearest in cost to the answer tell the most.
    first = max(designs.index(summary["nearest"]) - 6, 0)
    print_table(
        ["Lanes>", "Packs>", "Chargers>", "Cost>", f"{main}>", f"{second}>", "Target"],
        [
            (
                *(design[count] for count in ("lanes", "packs", "chargers")),
                f"{design['equipment_cost_per_day']:,.0f}",
                _figure(main, design[main]),
                _number(second, design[second]["mean"]),
                wording.design_verdict(design, summary["best"]),
            )
            for design in designs[first : first + 10]
        ],
    )
    print_table(
        ["Station, sized apart", "Lanes>", "Packs>", "Chargers>"],
        [(station, *design.values()) for station, design in summary["tailored"].items()],
    )


def _show_hardening(summary: dict[str, Any], _: bool) -> None:
    before, after = summary["baseline"]["metrics"], summary["metrics"]
    print_table(
        ["Figure", "Before>", "After>", "Difference>"],
        [
            (
                name,
                _number(name, before[name]["mean"]),
                _number(name, after[name]["mean"]),
                _figure(name, summary["difference"][name], signed=True),
            )
            for name in (*_CHANGES, "stranded_share", "overtime_share")
        ],
    )


def _show_comparison(summary: dict[str, Any], has_fleet: bool) -> None:
    first = summary["variants"][0]
    rows = []
    for variant in summary["variants"]:
        label = variant["name"]
        for title, name, figure, change in _compared(variant, has_fleet):
            shown_change = "" if variant is first else _figure(name, change, signed=True)
            rows.append((label, title, _number(name, figure["mean"]), shown_change))
            label = ""
    print_table(["Variant", "Figure", "Mean>", "Difference>"], rows, most_rows=100)


def _compared(variant: dict[str, Any], has_fleet: bool) -> list[tuple[str, str, Figure, Figure]]:
    """The title, name, value and difference of the fleet's main figures, or else the stations'."""
    if has_fleet:
        names = (*_CHANGES, "mean_depth", "wear_cost_per_day")
        return [(n, n, variant["metrics"][n], variant["difference"][n]) for n in names]
    return [
        (f"{name} at {station}", name, variant["stations"][station][name], changes[name])
        for station, changes in variant["station_differences"].items()
        for name in ("wait_min", "wait_p95_min", "lost_share")
    ]


_TABLES: dict[str, Callable[[dict[str, Any], bool], None]] = {
    "simulation": _show_simulation,
    "robustness": _show_robustness,
    "capacity": _show_capacity,
    "hardening": _show_hardening,
    "comparison": _show_comparison,
}
