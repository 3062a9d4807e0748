"""A study's result as a person reads it in a terminal, in the words of the report."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.wording import capitalised, counted
from sim.cli.figure_tables import Figures, mean_text, print_bill, print_figures, with_interval
from sim.cli.plan_summary import show_heading, show_note, show_routes
from sim.cli.terminal import print_table, say
from sim.report.estimates import target_bounds
from sim.report.labels import (
    DEPOT_FIGURES,
    RISKS,
    TYPE_FIGURES,
    Measure,
    StoredEstimate,
    equipment_label,
    mean_of,
    measure,
    nonzero,
    spelt_out,
    telling,
)
from sim.report.sections.location import curve_points
from sim.studies.evidence import wording
from sim.studies.evidence.results import Result

_MAIN_FIGURES = (
    "km_per_day", "kwh_per_day", "swaps_per_day", "deep_km_per_day", "depot_peak_kw",
    "deep_share", "stranded_share", "late_share", "unserved_share",
)  # fmt: skip
_FIGURES_IF_ANY = (
    "overtime_share", "short_night_share", "diverted_share", "shift_use", "picked_up_kg_per_day",
    "charges_per_day", "fuel_l_per_day", "co2_kg_per_day", "wear_cost_per_day",
)  # fmt: skip
_STATION_FIGURES = ("wait_min", "wait_p95_min", "lost_share")
_CHANGES = ("cost_per_day", "km_per_day", "swaps_per_day", "deep_share", "late_share")
_CHANGES_IF_ANY = ("stranded_share", "unserved_share", "overtime_share", "co2_kg_per_day")
_ACCOUNT = ("revenue_per_day", "profit_per_day", "break_even_swaps_per_day")
_SUMMED_UP = ("deep_share", "stranded_share", "unserved_share", "co2_kg_per_day")
_MOST_CHANGES = 24
_WEAR = ("mean_depth", "wear_cost_per_day")


def show_result(result: Result, with_plan: bool) -> None:
    show_heading(result.scenario)
    if with_plan and result.plan:
        show_routes(result.plan, result.scenario)
        say()
        if result.scenario.settings.policy.replan:
            say("That is the plan to start from: each day is planned anew for its own orders.")
    warmup = f" after {result.warmup_days} to warm up" if result.warmup_days else ""
    reps = counted(result.reps, "replication")
    say(f"Simulated {counted(result.days, 'day')}{warmup}, {reps}, seed {result.seed}.")
    _Tables(result).show()
    say()
    say(result.answer, "bold")
    show_note(result.scenario)


class _Tables:
    """The tables above a study's answer."""

    def __init__(self, result: Result) -> None:
        self._summary = result.to_dict()
        self._sites = result.scenario.sites
        self._has_fleet = result.plan is not None

    def show(self) -> None:
        {
            "simulation": self._simulation,
            "robustness": self._robustness,
            "capacity": self._capacity,
            "hardening": self._hardening,
            "location": self._location,
            "comparison": self._comparison,
        }[self._summary["study"]]()

    def _measures(self, *names: str) -> list[Measure]:
        return [measure(name, self._summary["currency"]) for name in dict.fromkeys(names)]

    def _by_row(
        self, title: str, rows: Mapping[Any, Figures], names: Sequence[str], **layout: Any
    ) -> None:
        print_figures(title, rows, self._measures(*names), **layout)

    def _simulation(self) -> None:
        summary, metrics = self._summary, self._summary["metrics"]
        if self._has_fleet:
            print_bill(summary)
            figures = self._measures(
                *telling(metrics), *_MAIN_FIGURES, *nonzero(_FIGURES_IF_ANY, metrics)
            )
            print_table(
                ["Figure", "Mean (95% interval)>" if summary["reps"] > 1 else "Value>"],
                [(each.heading, with_interval(each, metrics[each.name])) for each in figures],
            )
        for title, group, names in (
            ("Type", summary["vehicle_types"], TYPE_FIGURES),
            ("Depot", summary["depots"], DEPOT_FIGURES),
        ):
            if len(group) > 1:
                self._by_row(title, group, names)
        visited = {
            station: own
            for station, own in summary["stations"].items()
            if nonzero(("swaps_per_day", "lost_share"), own)
        }
        for title, count in (("Station", "swaps_per_day"), ("Charger", "charges_per_day")):
            rows = {
                site: own | {count: own["swaps_per_day"]}  # a charger's calls go by that name too
                for site, own in visited.items()
                if self._sites.kinds[self._sites.index[site]] == title.lower()
            }
            self._by_row(title, rows, (count, *_STATION_FIGURES), interval_of="wait_min")

    def _robustness(self) -> None:
        self._simulation()
        routes = sorted(
            self._summary["routes"], key=lambda row: -sum(row[r]["mean"] or 0 for r in RISKS)
        )
        risks = [risk._replace(unit="of its days") for risk in self._measures(*RISKS)]
        print_figures("Route", {row["route"]: row for row in routes}, risks, most_rows=10)
        rows = [self._stress_row(stress) for stress in self._summary["stresses"]]
        print_table(["Stress", "Takes>", "Breaks at>", "By"], rows)

    def _stress_row(self, stress: dict[str, Any]) -> list[str]:
        causes = [each.label for each in self._measures(*(stress["broken_by"] or "").split())]
        cause = ", ".join(causes) or "-"
        if stress["station"] is not None:
            kind = self._sites.kinds[self._sites.index[stress["station"]]].capitalize()
            takes = "yes" if stress["takes"] else "?" if stress["breaks_at"] is None else "no"
            return [f"{kind} {stress['station']} closed", takes, "", cause]
        ends = (stress["takes"], stress["breaks_at"])
        levels = [wording.stress_level(stress["unit"], end) for end in ends]
        return [spelt_out(stress["stress"]), *levels, cause]

    def _capacity(self) -> None:
        summary, designs = self._summary, self._summary["designs"]
        aimed = target_bounds(summary["targets"])
        main, second, *_ = self._measures(*aimed, "wait_min", "lost_share")
        labels = map(equipment_label, summary["equipment"])
        counts = [f"{capitalised(label)}>" for label in labels]
        # Those nearest in cost to the answer tell the most.
        first = max(designs.index(summary["nearest"]) - 6, 0)
        print_table(
            [*counts, "Cost>", f"{main.heading}>", f"{second.heading}>", "Target"],
            [
                (
                    *(design[key] for key in summary["equipment"]),
                    f"{design['equipment_cost_per_day']:,.0f}",
                    with_interval(main, design[main.name]),
                    mean_text(second, design[second.name]),
                    wording.design_verdict(design, summary["best"]),
                )
                for design in designs[first : first + 10]
            ],
        )
        print_table(
            ["Site, sized apart", *counts],
            [(station, *design.values()) for station, design in summary["tailored"].items()],
        )
        self._accounts()

    def _accounts(self) -> None:
        accounts = {
            site: {name: v if isinstance(v, dict) else {"mean": v} for name, v in own.items()}
            for site, own in self._summary["owner"].items()
        }
        self._by_row("Owner's account", accounts, _ACCOUNT)

    def _location(self) -> None:
        summary = self._summary
        costs = ("plan_per_day", "sites_per_day", "total_per_day")
        print_table(
            ["Sites>", "Build", "Trucks>", "Plan>", "Sites' cost>", "Total a day>", ""],
            [
                (
                    point["stations"],
                    " ".join(point["open"]) or "none",
                    point["vehicles"],
                    *(f"{point[key]:,.2f}" for key in costs),
                    "chosen" * (point["open"] == summary["open"]),
                )
                for point in curve_points(summary)
            ],
            50,
        )
        if summary["designs"]:
            self._accounts()

    def _hardening(self) -> None:
        summary = self._summary
        before, after = summary["baseline"]["metrics"], summary["metrics"]
        print_table(
            ["Figure", "Before>", "After>", "Difference>"],
            [
                (
                    figure.heading,
                    mean_text(figure, before[figure.name]),
                    mean_text(figure, after[figure.name]),
                    with_interval(figure.change, summary["difference"][figure.name]),
                )
                for figure in self._measures(*_CHANGES, *nonzero(_CHANGES_IF_ANY, before, after))
            ],
        )

    def _comparison(self) -> None:
        variants = self._summary["variants"]
        rows = []
        for variant in variants[1:]:
            label = variant["name"]
            for where, figure, change in self._changes(variant):
                rows.append((label, where + figure.heading, with_interval(figure.change, change)))
                label = ""
        print_table(["Variant", "Figure", "Difference from the first>"], rows, _MOST_CHANGES)
        if self._has_fleet:
            runs = [each["metrics"] for each in variants]
            is_total = "total_cost_per_day" in telling(*runs)
            names = ["total_cost_per_day" if is_total else "cost_per_day", "most_trucks"]
            names += ["late_share", *nonzero(_SUMMED_UP, *runs)]
            figures = {self._standing(each): each["metrics"] for each in variants}
        else:
            names = list(_STATION_FIGURES)
            figures = {
                f"{self._standing(each)} at {station}": own
                for each in variants
                for station, own in each["stations"].items()
            }
        self._by_row("Variant", figures, names, most_rows=100)

    def _standing(self, variant: dict[str, Any]) -> str:
        is_best = variant["name"] == self._summary["best"]
        return variant["name"] + " (best)" * is_best + " (out)" * bool(variant["out"])

    def _changes(self, variant: dict[str, Any]) -> list[tuple[str, Measure, StoredEstimate]]:
        """The fleet's main figures that moved, or else the stations': where, which and how far."""
        if self._has_fleet:
            runs = [each["metrics"] for each in self._summary["variants"]]
            places = {"": variant["difference"]}
            names = (*telling(*runs), *_CHANGES, *_CHANGES_IF_ANY, *_WEAR)
        else:
            places = {f"{at}: ": own for at, own in variant["station_differences"].items()}
            names = _STATION_FIGURES
        return [
            (where, figure, changes[figure.name])
            for where, changes in places.items()
            for figure in self._measures(*names)
            if round(mean_of(changes[figure.name]), 6)
        ]
