"""The top of the page: the answer, and a few figures with their intervals."""

import re
from typing import Any, NamedTuple

from scenarios.wording import counted
from sim.report.blocks import Printed
from sim.report.estimates import target_bounds
from sim.report.labels import (
    Measure,
    StoredEstimate,
    equipment_label,
    nonzero,
    site_counts,
    telling,
)
from sim.report.run import Run
from sim.report.sections.capacity import design_of
from sim.report.sections.comparison import differences

_KINDS = {
    "simulation": "Simulation",
    "robustness": "Robustness",
    "capacity": "{} sizing",
    "hardening": "A safer plan",
    "location": "Where to build",
    "comparison": "Comparison",
}
_MOST_CARDS = 6
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


class Card(NamedTuple):
    label: str
    reading: Printed
    unit: str


class Headline(NamedTuple):
    kind: str
    facts: list[str]
    answer: str  # its first sentence
    detail: str
    cards: list[Card]


def headline(run: Run) -> Headline:
    answer, *detail = _SENTENCE_END.split(run.summary["answer"], maxsplit=1)
    cards = {
        "capacity": _design_cards,
        "hardening": _safety_cards,
        "comparison": _variant_cards,
        "location": _site_cards,
    }
    shown = cards.get(run.study, _simulation_cards)(run)[:_MOST_CARDS]
    kind = _KINDS[run.study].format(run.noun(run.stations).capitalize())
    return Headline(kind, _facts(run), answer, "".join(detail), shown)


def _facts(run: Run) -> list[str]:
    trucks = len(run.manifest["routes"])
    warmup = f" after {run.warmup_days:,} to warm up" if run.warmup_days else ""
    return [
        *site_counts(site["kind"] for site in run.sites.values()),
        *([counted(trucks, "truck")] if trucks else []),
        counted(run.summary["days"], "day") + warmup,
        counted(run.summary["reps"], "replication"),
    ]


def _card(measure: Measure, estimate: StoredEstimate, label: str = "") -> Card:
    unit = measure.axis_unit if measure.is_change else measure.unit
    return Card(label or measure.label, measure.read(estimate), unit)


def _cards(run: Run, figures: dict[str, Any], names: list[str], where: str = "") -> list[Card]:
    return [
        _card(measure, figures[measure.name], measure.label + where)
        for measure in map(run.measure, dict.fromkeys(names))
        if figures.get(measure.name, {}).get("mean") is not None
    ]


def _simulation_cards(run: Run) -> list[Card]:
    if metrics := run.metrics:
        risks = ["stranded_share", "unserved_share", "late_share", "overtime_share"]
        seen = nonzero(risks, metrics) or ["late_share"]
        extra = [name for name in telling(metrics) if name != "trips_per_day"]
        amounts = ["cost_per_day", *extra, "km_per_day", "swaps_per_day"]
        room = max(_MOST_CARDS - 1 - len(seen), 1)  # a failure is never crowded out
        return _cards(run, metrics, [*amounts[:room], "deep_share", *seen, "depot_peak_kw"])
    if not run.stations:
        return []
    station, figures = next(iter(run.stations.items()))
    names = ["wait_min", "wait_p95_min", "lost_share", "stockout_share", "swaps_per_day"]
    return _cards(run, figures, names, f" at {station}" if len(run.stations) > 1 else "")


def _design_cards(run: Run) -> list[Card]:
    nearest, headroom = run.summary["nearest"], run.summary["headroom"]
    design = design_of(nearest)
    counts = " · ".join(f"{count:,}" for count in design)
    label = "Chosen design" if run.summary["best"] else "Nearest design"
    names = [*target_bounds(run.summary["targets"]), "wait_min", "wait_p95_min", "lost_share"]
    cards = [
        Card(label, Printed(counts), " · ".join(map(equipment_label, design._fields))),
        _card(run.measure("equipment_cost_per_day"), {"mean": nearest["equipment_cost_per_day"]}),
        *_cards(run, nearest, names),
    ]
    if headroom:
        least = "" if headroom["limit_found"] else "≥ "
        extra = Printed(f"{least}{round(headroom['customers_per_hour'], 2):g}")
        cards.append(Card("Room to grow", extra, "more customers an hour"))
    return cards


def _safety_cards(run: Run) -> list[Card]:
    summary, cost = run.summary, run.measure("cost_per_day")
    cards = [_card(cost.change, summary["price_per_day"], "Price of safety")]
    for name in target_bounds(summary["targets"]):
        cards += _cards(run, summary["baseline"]["metrics"], [name], " before")
        cards += _cards(run, summary["metrics"], [name], " after")
    return cards + _cards(run, summary["metrics"], ["cost_per_day", "swaps_per_day"], " after")


def _site_cards(run: Run) -> list[Card]:
    summary, unit = run.summary, f"{run.currency} a working day"
    built = Printed(f"{len(summary['open']):,}")
    cards = [
        Card("Sites to build", built, f"of {counted(len(summary['candidates']), 'candidate')}")
    ]
    for label, key in (("Plan and sites", "total_per_day"), ("Sites alone", "sites_per_day")):
        cards.append(Card(label, Printed(f"{summary[key]:,.2f}"), unit))
    if summary["designs"]:
        equipment = {"mean": summary["equipment_cost_per_day"]}
        cards.append(_card(run.measure("equipment_cost_per_day"), equipment))
    risks = nonzero(["stranded_share", "unserved_share", "late_share"], run.metrics)
    return cards + _cards(run, run.metrics, [*risks, "swaps_per_day", "deep_share"])


def _variant_cards(run: Run) -> list[Card]:
    first = run.summary["variants"][0]
    measure, rows = differences(run)[0]
    own = run.metrics or (next(iter(run.stations.values())) if len(run.stations) == 1 else {})
    cards = _cards(run, own, [measure.name], f" with {first['name']}")
    best = run.summary.get("best")
    rows = sorted(rows, key=lambda row: row[0] != best)
    return cards + [
        _card(measure, change, f"Change with {label}" + ", the best" * (label == best))
        for label, change in rows
    ]
